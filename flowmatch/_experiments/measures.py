"""What a sweep can measure on one market."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import networkx as nx

from .._lattice.optimal import price_of_stability, usual_cost
from .._lattice.rotations import find_rotations
from .._model.allocation import Allocation
from .._model.amounts import Amount, amounts
from .._model.arrays import Array, totals
from .._model.building.graph import unpack
from .._model.faces.packed import Network, as_market
from .._model.market import GROUPS, Market
from .._model.names import AnyGraph
from .._runtime.engine import LARGE
from .._stability.solve import firm_optimal
from .._transport.feasibility import feasibility


class Trial:
    """One market, with the work that several measures share."""

    def __init__(self, market: Network) -> None:
        self.market = market

    @cached_property
    def network(self) -> Market:
        return as_market(self.market, [GROUPS])

    @cached_property
    def graph(self) -> AnyGraph:
        return self.market if isinstance(self.market, nx.Graph) else unpack(self.network)

    @cached_property
    def plan(self) -> Allocation:
        return firm_optimal(self.network)

    @cached_property
    def max_flow(self) -> Amount:
        return feasibility(self.network).plan.total_hours

    def mean(self, ranks: Array) -> float | None:
        return _ratio(self.plan.weighted(ranks[self.plan.arcs]), self.plan.total_hours)

    def price(self) -> float | None:
        ratio = price_of_stability(self.network, usual_cost(self.network)).ratio
        return None if ratio is None else float(ratio)


def _ratio(part: Amount, whole: Amount) -> float | None:
    return float(part / whole) if whole else None


MEASURES: dict[str, Callable[[Trial], Any]] = {
    "placed": lambda trial: trial.plan.total_hours,
    "max_flow": lambda trial: trial.max_flow,
    "placed_share": lambda trial: _ratio(trial.plan.total_hours, trial.max_flow),
    "firm_rank": lambda trial: trial.mean(trial.network.firm_rank),
    "worker_rank": lambda trial: trial.mean(trial.network.worker_rank),
    "rotations": lambda trial: len(find_rotations(trial.network).rotations),
    "price_of_stability": Trial.price,
}


TOGETHER = ("placed", "firm_rank", "worker_rank")
"""The measures that `measure_together` gives."""


def measure_together(union: Market, count: int, total: int) -> dict[str, Sequence[object]]:
    """Each measure's values for so many markets of as many firms each, which lie side by side in one.

    A sweep with a large `total` of markets repays loading the compiled solver.
    """
    is_long = total * len(union.arc_firm) >= 5 * LARGE * count and not union.demand.dtype.hasobject
    plan = firm_optimal(union, "compiled" if is_long else "auto")
    copy = union.arc_firm[plan.arcs] // max(len(union.firms) // count, 1)
    units = plan.units.astype(object)
    placed, *ranks = (
        totals(copy, units * by, count) for by in (1, *(rank[plan.arcs] for rank in union.ranks))
    )
    means = (list(map(_ratio, sums, placed)) for sums in ranks)
    return dict(zip(TOGETHER, (amounts(placed, plan.scale), *means)))
