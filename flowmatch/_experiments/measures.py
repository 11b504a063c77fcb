"""What a sweep can measure on one market."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import networkx as nx

from .._lattice.optimal import price_of_stability, usual_cost
from .._lattice.rotations import find_rotations
from .._model.allocation import Allocation
from .._model.amounts import Amount
from .._model.arrays import Array
from .._model.building.graph import unpack
from .._model.faces.packed import Network, as_market
from .._model.market import GROUPS, Market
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
    def graph(self) -> nx.Graph[Any]:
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
