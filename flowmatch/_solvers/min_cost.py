"""The cheapest plan with given totals, exactly."""

from __future__ import annotations

import networkx as nx
import numpy as np

from .._model.allocation import Allocation
from .._model.arrays import Array
from .._model.market import Market

_SIMPLEX_UP_TO = 2000
"""Up to this many arcs, NetworkX is quick enough."""


def cheapest(network: Market, cost: Array, by_firm: Array, by_worker: Array) -> Allocation:
    """The plan of least integer `cost` that gives each agent these units, which some plan does."""
    heads, needs = network.arc_worker + len(by_firm), np.concatenate((-by_firm, by_worker))
    return Allocation.of_every_arc(
        network, min_cost_flow(network.arc_firm, heads, network.clipped_capacity(), cost, needs)
    )


def min_cost_flow(
    tails: Array, heads: Array, most: Array, cost: Array, needs: Array, *, often: bool = False
) -> Array:
    """The cheapest flow that brings each node its `needs`, which some flow does.

    OR-Tools is worth loading for a large network, or for a caller that will ask `often`.
    """
    large = len(most) > (0 if often else _SIMPLEX_UP_TO)
    if large and (units := _by_ortools(tails, heads, most, cost, needs)) is not None:
        return units.astype(most.dtype)
    F: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    F.add_nodes_from((node, {"demand": need}) for node, need in enumerate(needs.tolist()))
    arcs = list(enumerate(zip(*(column.tolist() for column in (tails, heads, most, cost)))))
    for key, (tail, head, cap, price) in arcs:
        F.add_edge(tail, head, key, capacity=cap, weight=price)
    flow = nx.network_simplex(F)[1] if arcs else {}
    return np.array([flow[tail][head][key] for key, (tail, head, _, _) in arcs], dtype=most.dtype)


def _by_ortools(tails: Array, heads: Array, most: Array, cost: Array, needs: Array) -> Array | None:
    """It works in 64-bit integers, and so exactly; None if the numbers do not fit, or it is absent."""
    try:
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
    except ImportError:
        return None

    if (
        max(
            int(most.max()) * len(most),
            int(abs(needs).sum()),
            int(abs(cost).max()) * (len(needs) + 1) ** 2,
        )
        >= 2**62
    ):
        return None
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        *(end.astype(np.int32) for end in (tails, heads)),
        *(values.astype(np.int64) for values in (most, cost)),
    )
    solver.set_nodes_supplies(np.arange(len(needs), dtype=np.int32), -needs.astype(np.int64))
    return np.asarray(solver.flows(arcs)) if solver.solve() == solver.OPTIMAL else None
