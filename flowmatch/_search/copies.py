"""A stable plan with at least 2/3 of the most hours, by three ranked copies of each arc.

The method is Király's, in Yokoi's form for matroids. A firm takes each tie's first copies, then its
middle copies, and the last copies only after all of those. A worker does the same from the other end.
"""

from __future__ import annotations

import numpy as np

from .._model.arrays import Array
from .._model.market import Market
from .._model.tiers import Ladder, ladders
from .._stability.nested.solve import firm_nest, nest, nested_hours


def by_copies(market: Market) -> Array:
    """Each arc's units. Copy c of arc a is numbered ``3 * a + c``."""
    steps, count = ladders(market), len(market.arc_firm)
    arcs = np.repeat(np.arange(count, dtype=np.int32), 3)
    firms = firm_nest(market, _order(steps[2 if market.groups else 0], (0, 1, 2)), arcs)
    # A pair's copies share its capacity, so it is a limit nested within the worker's.
    binds = (market.capacity >= 0) & (
        market.capacity < np.minimum(*(q[end] for q, end in zip(market.quotas, market.ends)))
    )
    shared = (
        (np.where(binds, np.cumsum(binds) - 1, -1)[arcs], market.capacity[binds])
        if binds.any()
        else ()
    )
    workers = nest(market.arc_worker[arcs], _order(steps[1], (2, 1, 0)), market.supply, *shared)
    hours = nested_hours(firms, workers, market.capacity[arcs])
    return np.asarray(hours[0::3] + hours[1::3] + hours[2::3])


def _order(ladder: Ladder, copies: tuple[int, int, int]) -> Array:
    place, sizes = np.arange(len(ladder.order)), np.diff(ladder.start)
    start, end = np.repeat(ladder.start[:-1], sizes), np.repeat(ladder.start[1:], sizes)
    order = np.empty(3 * len(place), dtype=np.int32)
    for copy, offset in zip(copies, (start + ladder.first, start + ladder.past, 2 * end)):
        order[offset + place] = 3 * ladder.order + copy
    return order
