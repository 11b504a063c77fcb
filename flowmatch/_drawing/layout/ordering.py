"""The order of the agents down each column."""

from __future__ import annotations

import numpy as np

from ..._model.allocation import Allocation
from ..._model.arrays import Array
from ..._model.errors import require_option
from ..._model.market import Market
from ..marks.styles import DETAILED, NAMED

ORDERS = ("auto", "given", "crossings")


def arrange(network: Market, plan: Allocation | None, order: str) -> list[Array]:
    """Each side's agents from top to bottom.

    "auto" keeps the user's order on a side that is small enough to be named, since on another side
    nobody could see it.
    """
    require_option("order", order, ORDERS)
    sizes = len(network.firms), len(network.workers)
    free = [
        side for side in (1, 0) if order == "crossings" or (order == "auto" and sizes[side] > NAMED)
    ]
    ends = network.arc_firm, network.arc_worker
    weight = np.full(len(ends[0]), 1.0 if plan is None else 1e-3)
    if plan is not None:
        weight[plan.arcs] = 1
    used, ranks = weight == 1, (network.firm_rank, network.worker_rank)
    places = best = [np.arange(size) for size in sizes]
    countable = len(weight) <= 5 * DETAILED
    fewest = _crossings(ends, places, weight) if free and countable else np.inf
    for side in free * (8 if len(free) > 1 else 1):
        places = list(places)
        partner_place = places[1 - side][ends[1 - side]]
        # Among those with the same partners, named agents follow their idle arcs, and the rest go
        # from the partner's worst down to its best, as its copies do.
        then = partner_place + 1 if sizes[side] <= NAMED else -ranks[1 - side] * used
        places[side] = _by_barycentre(ends[side], partner_place, used, then, places[side])
        crossings = _crossings(ends, places, weight) if countable else -np.inf
        if crossings < fewest or not countable:
            best, fewest = places, crossings
    return [np.argsort(side) for side in best]


def order_notes(network: Market, order: str) -> list[str]:
    """A reader cannot see that a side with no names was sorted, so the figure says it."""
    sides = [
        side
        for side, names in (("firms", network.firms), ("workers", network.workers))
        if len(names) > NAMED
    ]
    return (
        [f"The {' and '.join(sides)} are sorted by their partners."]
        if sides and order != "given"
        else []
    )


def _by_barycentre(
    agent: Array, partner_place: Array, used: Array, then: Array, place: Array
) -> Array:
    """Sort by the mean place of the partners in use, with agents that have none last."""
    held = np.bincount(agent, used, len(place))
    mean = np.bincount(agent, used * partner_place, len(place)) / np.maximum(held, 1)
    degree = np.bincount(agent, then != 0, len(place))
    second = np.bincount(agent, then, len(place)) / np.maximum(degree, 1)
    return np.argsort(np.lexsort((place, second, mean, held == 0)))


def _crossings(ends: tuple[Array, Array], places: list[Array], weight: Array) -> float:
    left, right = places[0][ends[0]], places[1][ends[1]]
    return float(weight @ ((left[:, None] < left) & (right[:, None] > right)) @ weight)
