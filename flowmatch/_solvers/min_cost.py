"""The cheapest plan with given totals, exactly."""

from __future__ import annotations

import networkx as nx
import numpy as np

from .._model.allocation import Allocation
from .._model.arrays import Array
from .._model.market import Market
from .._model.names import Graph

_SIMPLEX_UP_TO = 2000
"""Up to this many pairs, NetworkX is done before SciPy's optimisers have been imported."""


def cheapest(network: Market, cost: Array, by_firm: Array, by_worker: Array) -> Allocation:
    """The plan of least integer `cost` that gives each agent these units, which some plan does."""
    most, needs = network.clipped_capacity(), np.concatenate((by_firm, by_worker))
    ends = network.arc_firm, network.arc_worker + len(by_firm)
    units = _by_highs(ends, most, cost, needs) if len(most) > _SIMPLEX_UP_TO else None
    if units is None:
        F: Graph = nx.DiGraph()
        signed = [*(-by_firm).tolist(), *by_worker.tolist()]
        F.add_nodes_from((node, {"demand": need}) for node, need in enumerate(signed))
        arcs = list(zip(*(column.tolist() for column in (*ends, most, cost))))
        F.add_edges_from((f, w, {"capacity": cap, "weight": price}) for f, w, cap, price in arcs)
        flow = nx.network_simplex(F)[1] if arcs else {}
        units = np.array([flow[f][w] for f, w, _, _ in arcs], dtype=most.dtype)
    return Allocation.of_every_arc(network, units)


def _by_highs(ends: tuple[Array, Array], most: Array, cost: Array, needs: Array) -> Array | None:
    """HiGHS works in floats, so its answer is kept only if its prices prove it in integers."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    if max(int(needs.sum()), int(abs(cost).max())) >= 2**40:
        return None
    count = len(most)
    entries = (
        np.ones(2 * count, dtype=np.int64),
        (np.concatenate(ends), np.tile(np.arange(count), 2)),
    )
    A = csr_array(entries, shape=(len(needs), count))
    most, cost, needs = (values.astype(np.int64) for values in (most, cost, needs))
    bounds = np.column_stack((np.zeros(count), most))
    result = linprog(
        cost, A_eq=A, b_eq=needs, bounds=bounds, method="highs-ds", options={"presolve": False}
    )
    if not result.success or abs(result.eqlin.marginals).max() >= 2**60:
        return None
    units, prices = (
        np.rint(values).astype(np.int64) for values in (result.x, result.eqlin.marginals)
    )
    reduced = cost - prices[ends[0]] - prices[ends[1]]
    feasible = np.array_equal(A @ units, needs) and ((units >= 0) & (units <= most)).all()
    optimal = not ((reduced > 0) & (units > 0)).any() and not ((reduced < 0) & (units < most)).any()
    return units if feasible and optimal else None
