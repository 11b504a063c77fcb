"""Whether any plan, stable or not, uses every quota in full."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._model.allocation import Allocation
from .._model.amounts import Amount, amount, show, times
from .._model.arrays import Array, totals
from .._model.errors import counted, some
from .._model.faces.packed import Network, as_market
from .._model.faces.plan import Plan, as_plan
from .._model.market import Market
from .._model.names import Name, other_side
from .._solvers.max_flow import max_flow
from .._stability.solve import firm_optimal


@dataclass(frozen=True)
class Shortfall:
    """A cut: these `agents` of one `side` `need` more hours than they can `reach`.

    They reach, from each partner, the lesser of its quota and the most hours of its pairs with them.
    """

    side: str
    agents: tuple[Name, ...]
    need: Amount
    reach: Amount

    def __str__(self) -> str:
        one = len(self.agents) == 1
        return (
            f"{self.side}{'' if one else 's'} {some(self.agents, 8)} need{'s' if one else ''} "
            f"{counted(show(self.need), 'hour')} and can reach only {show(self.reach)} "
            f"from the {other_side(self.side)}s"
        )


@dataclass(frozen=True)
class Feasibility:
    """The `status` is "feasible", "infeasible" or "unbalanced".

    `plan` has as many hours as any plan can, and so is saturating if the status is "feasible".
    Otherwise `cut` proves that no plan is.
    """

    status: str
    plan: Plan
    cut: Shortfall | None


def feasibility(G: Network) -> Feasibility:
    """Find a saturating plan, or a cut that proves there is none, by one maximum flow.

    Examples
    --------
    >>> G = fm.from_preferences({"a": ["x"], "b": ["x"]}, {"x": ["a", "b"], "y": []})
    >>> result = fm.feasibility(G)
    >>> result.status, str(result.cut)
    ('infeasible', 'firms a, b need 2 hours and can reach only 1 from the workers')
    """
    network = as_market(G)
    surplus = int(network.supply.sum()) - int(network.demand.sum())
    view = network.transposed if surplus > 0 else network
    units, short = _most_hours(view)
    if surplus > 0:
        units[network.worker_arcs] = units.copy()
    cut = _shortfall(view, short, "worker" if surplus > 0 else "firm") if short.any() else None
    status = "unbalanced" if surplus else "infeasible" if cut else "feasible"
    return Feasibility(status, as_plan(Allocation.of_every_arc(network, units)), cut)


def _most_hours(network: Market) -> tuple[Array, Array]:
    """Each arc's units in a maximum flow, and the firms on the source's side of a minimum cut."""
    start = firm_optimal(network)  # already most of the way there
    units, (firm_spare, worker_spare) = start.every_arc(), start.spare
    if not firm_spare.any():
        return units, firm_spare > 0
    firms, workers = np.arange(len(firm_spare)), len(firm_spare) + np.arange(len(worker_spare))
    source = len(firms) + len(workers)
    # An arc with no capacity gets more room than any flow can use, so that no cut crosses it.
    room = np.where(network.capacity < 0, network.demand[network.arc_firm] + 1, network.capacity)
    flow, reached = max_flow(
        np.concatenate((network.arc_firm, np.full(len(firms), source), workers)),
        np.concatenate((workers[network.arc_worker], firms, np.full(len(workers), source + 1))),
        np.concatenate((room - units, firm_spare, worker_spare)),
        np.concatenate((units, np.zeros(source, dtype=units.dtype))),
        source + 2,
    )
    return units + flow[: len(units)], reached[: len(firms)]


def _shortfall(network: Market, short: Array, side: str) -> Shortfall:
    arcs = short[network.arc_firm]
    offered = times(network.clipped_capacity()[arcs], 1)
    reach = np.minimum(
        totals(network.arc_worker[arcs], offered, len(network.workers)), network.supply
    )
    agents = tuple(network.firms[at] for at in np.flatnonzero(short))
    hours = (amount(units.sum(), network.scale) for units in (network.demand[short], reach))
    return Shortfall(side, agents, *hours)


def why_not_saturating(plan: Allocation) -> str:
    """For a stable plan with hours left, tell the three causes apart."""
    network = plan.market
    demand, supply = (amount(q.sum(), network.scale) for q in (network.demand, network.supply))
    if demand != supply:
        return (
            f"The market is unbalanced: firms want {counted(show(demand), 'hour')}, "
            f"and workers offer {show(supply)}."
        )
    if cut := feasibility(network).cut:
        return f"The market is balanced but infeasible: {cut}."
    ties = "" if network.is_strict else " with the ties broken this way"
    return f"The market is feasible, but no stable plan saturates it{ties}."
