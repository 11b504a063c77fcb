"""The one definition of blocking, on the table of limits.

A pair's *room* under a limit is the quota, less the hours that the owner would not give up for it: those
on pairs that it ranks at least as high, and those that are fixed. Its *offer* is its least room, in whole
blocks. It blocks if its offer is above 0, unless its firm is closed and the offers could not open it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np

from .._model.arrays import Array, starts, totals
from .._model.tiers import GROUP, KIND, Limits, Tier, ladders

Sums: TypeAlias = list[tuple[int, int]]
"""A set of whole numbers, as ranges in order, with both ends in."""


def bars(tier: Tier, arcs: Array, held: Array) -> Array:
    """The key that an arc must beat for its owner to want more of it, if it could give up these `arcs`."""
    found = np.zeros(len(tier.quota), dtype=tier.key.dtype)
    np.maximum.at(found, tier.owner[arcs], tier.key[arcs])
    found[(held < tier.quota) | ~tier.real] = np.iinfo(found.dtype).max
    return found


def up_to(limits: Limits, tier: int, values: Array, *, tied: bool = True) -> Array:
    """For each arc, the sum of its owner's values on the better arcs, and on the `tied` ones, itself too."""
    ladder, owner = ladders(limits.market)[tier], limits.tiers[tier].owner
    running, found = starts(values[ladder.order]), np.empty_like(values)
    found[ladder.order] = running[ladder.past if tied else ladder.first]
    return np.asarray(found - running[ladder.start[:-1]][owner])


def free_quota(limits: Limits, tier: int) -> Array:
    """For each arc, its owner's quota less its fixed units."""
    own = limits.tiers[tier]
    fixed = totals(own.owner, limits.fixed, len(own.quota)) if limits.market.terms else 0
    return np.asarray((own.quota - fixed)[own.owner])


def rooms(limits: Limits, units: Array) -> list[Array]:
    """Each arc's room in each tier."""
    loose = units - limits.fixed
    return [free_quota(limits, at) - up_to(limits, at, loose) for at in range(len(limits.tiers))]


def offers(limits: Limits, units: Array, room: Sequence[Array]) -> Array:
    least = reduce(np.minimum, room, limits.most - units)
    return np.asarray(least - least % limits.block)


def blocked(limits: Limits, arcs: Array, units: Array) -> Array:
    """The arcs that block the plan with these `units` on these `arcs`."""
    market, count = limits.market, len(limits.capacity)
    loose = arcs[units > limits.fixed[arcs]] if market.terms else arcs
    held = [totals(tier.owner[arcs], units, len(tier.quota)) for tier in limits.tiers]
    # Some room is needed in any case, and that takes no sums.
    found: Array = np.flatnonzero(
        market.firm_rank < bars(limits.tiers[0], loose, held[0]).repeat(np.diff(market.firm_start))
    )
    for tier, used in zip(limits.tiers[1:], held[1:]):
        found = found[tier.key[found] < bars(tier, loose, used)[tier.owner[found]]]
    full = np.zeros(count, dtype=bool)
    full[arcs] = units == limits.capacity[arcs]
    found = found[~full[found] & (limits.capacity[found] != 0)]
    if limits.is_flow or not len(found):
        return np.asarray(found)
    every = np.zeros(count, dtype=units.dtype)
    every[arcs] = units
    room = rooms(limits, every)
    offer = offers(limits, every, room)
    found, shut = found[offer[found] > 0], limits.closes & (held[0] == 0)
    offered = totals(market.arc_firm, offer, len(shut))
    for firm in np.flatnonzero(shut & (offered > 0) & (offered >= limits.tiers[0].least)).tolist():
        shut[firm] = opening(limits, firm, offer, room) is None
    return np.asarray(found[~shut[market.arc_firm[found]]])


def opening(
    limits: Limits, firm: int, offer: Array, room: Sequence[Array]
) -> dict[int, int] | None:
    """Whole blocks of the offers, by arc, that would open a closed firm, if there are such."""
    start, end = limits.market.firm_start[firm : firm + 2]
    arcs = start + np.flatnonzero(offer[start:end])
    names = {tier.name: at for at, tier in enumerate(limits.tiers) if tier.side == 0}
    least, quota = int(limits.tiers[0].least[firm]), int(limits.tiers[0].quota[firm])
    kinds, needs = np.zeros(len(arcs), dtype=np.int32), {0: (0, quota)}
    if KIND in names and (tier := limits.tiers[names[KIND]]).above is not None:
        kinds, owners = tier.owner[arcs], range(*tier.above.searchsorted([firm, firm + 1]))
        needs = {owner: (int(tier.least[owner]), int(tier.quota[owner])) for owner in owners}
    # In a group, the newcomers must all fit the room of the worst of them.
    fits = np.minimum(room[names.get(GROUP, 0)][arcs], quota)
    for most in sorted({*fits.tolist()}, reverse=True):
        if most < least or offer[arcs[fits >= most]].sum() < least:
            continue
        members = [arcs[(fits >= most) & (kinds == kind)].tolist() for kind in needs]
        pieces = [
            [_multiples(int(offer[a]), int(limits.block[a]), most) for a in own] for own in members
        ]
        steps = [_running(own, most) for own in pieces]
        parts = [_within(own[-1], *need) for own, need in zip(steps, needs.values())]
        if reached := _within((across := _running(parts, most))[-1], max(least, 1), most):
            found: dict[int, int] = {}
            for at, share in enumerate(_shares(reached[0][0], parts, across)):
                found |= zip(members[at], _shares(share, pieces[at], steps[at]))
            return {arc: units for arc, units in found.items() if units}
    return None


def _multiples(offer: int, block: int, most: int) -> Sums:
    return [(0, offer)] if block == 1 else [(x, x) for x in range(0, min(offer, most) + 1, block)]


def _within(sums: Iterable[tuple[int, int]], least: int, most: int) -> Sums:
    return [(max(a, least), min(b, most)) for a, b in sums if max(a, least) <= min(b, most)]


def _running(parts: Iterable[Sums], most: int) -> list[Sums]:
    """The sums up to `most` of one number from each of the first 0, 1, 2, ... parts."""
    found = [[(0, 0)]]
    for part in parts:
        merged: Sums = []
        for a, b in sorted(
            _within(((a + c, b + d) for a, b in found[-1] for c, d in part), 0, most)
        ):
            if merged and a <= merged[-1][1] + 1:
                merged[-1] = merged[-1][0], max(b, merged[-1][1])
            else:
                merged.append((a, b))
        found.append(merged)
    return found


def _shares(total: int, parts: Sequence[Sums], running: Sequence[Sums]) -> list[int]:
    """A number from each part, so that they make the total, with the least from the later parts."""
    found = []
    for part, before in zip(parts[::-1], running[-2::-1]):
        found.append(min(x for a, b in before for x, _ in _within(part, total - b, total - a)))
        total -= found[-1]
    return found[::-1]
