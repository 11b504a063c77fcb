"""How many hours a stable plan can have at most."""

from __future__ import annotations

from functools import reduce

import numpy as np

from .._model.allocation import Allocation
from .._model.amounts import times
from .._model.arrays import Array, starts
from .._model.market import Market
from .._model.tiers import ladders, tiers
from .._solvers.plan_flows import Flow

_ROUNDS = 30


def most_units(market: Market) -> Array:
    """For each arc, a bound on its units in any weakly stable plan.

    If an agent wants more of a pair, the pair has at least what the partner cannot fill with others that
    it likes as well. An agent that holds an arc wants more of all its better ones, so those amounts leave
    the arc only the rest of its quota (after Irving and Manlove).
    """
    steps, limits = ladders(market), tiers(market)
    ceiling = times(market.clipped_capacity(), 1)
    most = ceiling.copy()

    def left(tier: int, values: Array, upto: Array) -> Array:
        """For each arc, its owner's quota less these values of the arcs before a place."""
        ladder, owner = steps[tier], limits[tier].owner
        running, found = starts(values[ladder.order]), np.empty_like(values)
        found[ladder.order] = running[upto] - running[ladder.start[owner[ladder.order]]]
        return np.asarray(limits[tier].quota[owner] - found)

    for _ in range(_ROUNDS):
        before = most
        for side, partners in ((0, [1]), (1, [0, 2][: len(limits) - 1])):
            sure = reduce(
                np.minimum, (left(t, most, steps[t].past) + most for t in partners), ceiling
            )
            most = np.clip(left(side, np.maximum(sure, 0), steps[side].first), 0, most)
        if np.array_equal(before, most):
            break
    return most.astype(market.demand.dtype)


def hours_bound(plan: Allocation, most: Array | None = None) -> int:
    """The units of a maximum flow within these bounds, which a stable plan is within."""
    if not (plan.spare[0].any() and plan.spare[1].any()):
        return int(plan.units.sum())
    flow = Flow(plan, most)
    flow.maximise()
    return int(flow.plan().units.sum())
