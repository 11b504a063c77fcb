"""The firm-optimal and worker-optimal stable plans."""

from __future__ import annotations

import numpy as np

from .._model.allocation import Allocation
from .._model.building.limits import missed_minimums
from .._model.engine import ENGINES, columns, engine_for
from .._model.errors import InfeasibleError, notify, require_option, some
from .._model.faces.packed import Network, as_market
from .._model.faces.plan import Plan, as_plan
from .._model.market import MINIMUMS, Market, is_uniform
from .kernels import propose_along_trees, propose_in_batches
from .offers import ARC_MASK, Firms, Lists, Offers, Workers
from .trees import lone_nodes

PATIENCE = 8
"""Repeat proposals allowed for each new one before the trees take over, which cost more a step."""


def stable_plan(G: Network, optimal: str = "firms", engine: str = "auto") -> Plan:
    """Find the stable plan that one side likes best.

    Parameters
    ----------
    G : networkx.DiGraph or PackedNetwork
    optimal : {"firms", "workers"}
        The side that proposes. Each of its agents does at least as well as in any stable plan.
    engine : {"auto", "python", "compiled"}
        How to run the kernel; the plan is the same. "auto" compiles only for 200,000 pairs or more.
        Hours too large for 64-bit integers are always interpreted.

    Returns
    -------
    Plan

    Raises
    ------
    InputError
        If the network lacks an attribute, or an option is unknown.

    Notes
    -----
    Ties go to the agent declared first, with a `Notice`. The plan is then weakly stable, and optimal
    for that way of breaking the ties. On a packed network with m pairs and n agents the time is
    O((m + n) log n), whatever the hours.

    Examples
    --------
    >>> G = fm.from_preferences(
    ...     {"a": ["x", "y"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": ["a", "b"]}, 3, 3, capacity=2
    ... )
    >>> dict(fm.stable_plan(G))
    {('a', 'x'): 2, ('a', 'y'): 1, ('b', 'y'): 2, ('b', 'x'): 1}
    >>> dict(fm.stable_plan(G, optimal="workers"))
    {('a', 'x'): 1, ('a', 'y'): 2, ('b', 'y'): 1, ('b', 'x'): 2}
    """
    require_option("optimal", optimal, ("firms", "workers"))
    require_option("engine", engine, ENGINES)
    network = as_market(G, [MINIMUMS])
    if not network.is_strict:
        notify("ties were broken in favour of the agent declared first")
    plan = (firm_optimal if optimal == "firms" else worker_optimal)(network, engine)
    return as_plan(require_minimums(plan))


def require_minimums(plan: Allocation) -> Allocation:
    if missed := list(missed_minimums(plan)):
        every = plan.market.is_strict and plan.market.groups is None
        raise InfeasibleError(
            f"{'every' if every else 'this'} stable plan misses a minimum: {some(missed, separator='; ')}. "
            "least_blocked_plan (--optimal least-blocked) meets them with the fewest blocking pairs"
        )
    return plan


def worker_optimal(network: Market, engine: str = "auto") -> Allocation:
    mirrored = firm_optimal(network.transposed, engine)
    return Allocation(network, network.worker_arcs[mirrored.arcs], mirrored.units)


def firm_optimal(network: Market, engine: str = "auto", patience: int = PATIENCE) -> Allocation:
    """Allocate the arrays that `offers` describes, and run the kernels. Arcs may be parallel."""
    firms, workers, pairs = len(network.firms), len(network.workers), len(network.arc_firm)
    exact = network.demand.dtype
    engine = engine_for(exact, engine)
    capacity = network.capacity[:1] if is_uniform(network.capacity) else network.capacity
    # An offer has at least one unit, unless it is a firm's open one or a worker's worst.
    most = min(pairs, int(network.supply.sum()) + firms + workers)
    market = Lists(
        network.firm_start, network.arc_worker, network.worker_rank, capacity, network.demand
    )
    by_firm = Firms(*columns(firms, exact, "i4", "i4"))
    by_worker = Workers._make((*columns(workers, exact, "i4"), np.empty(workers, np.int64)))
    offers = Offers._make((*columns(most, "i8", exact, "i4", "i4", "i4"), np.empty(2, np.int64)))
    by_firm.unplaced[:firms], by_worker.spare[:workers] = network.quotas
    state = market, by_firm, by_worker, offers
    if not propose_in_batches.run(engine, pairs, *state, np.empty(firms, np.int32), patience):
        propose_along_trees.run(engine, pairs, *state, *lone_nodes(firms + workers, exact))
    held = offers.hours[: offers.pool[1]].nonzero()
    return Allocation(network, offers.key[held] & ARC_MASK, offers.hours[held])
