"""A market's quotas in one form, so that an algorithm need not tell a firm from a worker or a group."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Array, joined, sort_keys, starts
from .market import Market, derived


class Tier(NamedTuple):
    """Every arc counts against the `quota` of its `owner`, who orders its arcs by `key`, least first."""

    owner: Array
    key: Array
    quota: Array


def tiers(market: Market) -> list[Tier]:
    """The firms, the workers and, if there are any, the groups."""
    found = [Tier(market.ends[side], market.ranks[side], market.quotas[side]) for side in (0, 1)]
    return [*found, _group_tier(market)] if market.groups else found


@derived
def _group_tier(market: Market) -> Tier:
    """A firm that is in no group stands as one of its own, after the real ones."""
    groups = market.groups
    assert groups is not None
    alone = groups.of_firm < 0
    of_firm = np.where(alone, len(groups.names) + np.cumsum(alone) - 1, groups.of_firm).astype(
        np.int32
    )
    key = np.where(groups.rank > 0, joined(groups.rank, market.worker_rank), market.firm_rank)
    return Tier(of_firm[market.arc_firm], key, np.concatenate((groups.quota, market.demand[alone])))


class Ladder(NamedTuple):
    """A tier's arcs in `order` of owner and key, with ties by declaration.

    Owner i has the places ``start[i]:start[i + 1]``. The arc at a place is tied with those from
    `first` up to `past`.
    """

    order: Array
    start: Array
    first: Array
    past: Array


@derived
def ladders(market: Market) -> list[Ladder]:
    """One for each tier."""
    found = []
    for tier, order, start in zip(tiers(market), orders(market), owner_starts(market)):
        owner, key = tier.owner[order], tier.key[order]
        opens = np.flatnonzero((np.diff(owner, prepend=-1) != 0) | (np.diff(key, prepend=-1) != 0))
        sizes = np.diff(opens, append=len(order))
        found.append(Ladder(order, start, np.repeat(opens, sizes), np.repeat(opens + sizes, sizes)))
    return found


@derived
def owner_starts(market: Market) -> list[Array]:
    """For each tier, where each owner's arcs start in its order."""
    groups = [starts(np.bincount(t.owner, minlength=len(t.quota))) for t in tiers(market)[2:]]
    return [market.firm_start, market.worker_start, *groups]


@derived
def orders(market: Market) -> list[Array]:
    found = [np.arange(len(market.arc_firm), dtype=np.int32), market.worker_arcs]
    if market.groups:
        # From the workers' order, ties fall to the worker declared first, and then to the firm.
        owner, key, _ = _group_tier(market)
        by_key = market.worker_arcs[sort_keys(key[market.worker_arcs])[1]]
        found.append(by_key[sort_keys(owner[by_key].astype(np.int64))[1]])
    return found
