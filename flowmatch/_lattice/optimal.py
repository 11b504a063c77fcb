"""The best stable plan, by one minimum cut."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .._model.allocation import Allocation
from .._model.amounts import Amount, integers, times
from .._model.arrays import Array
from .._model.errors import notify, require_option
from .._model.faces.packed import Network, as_market
from .._model.faces.plan import Plan, as_plan
from .._model.market import Market
from .._solvers.max_flow import max_flow
from .._solvers.min_cost import cheapest
from .poset import covers
from .rotations import apply, find_rotations


def min_cost_stable_plan(G: Network) -> Plan:
    """Find the stable plan with the least sum of hours times `weight`.

    Of several, it is the one that firms like best. An arc with no weight costs nothing. The time
    is that of `rotation_poset` and one exact minimum cut.

    Raises
    ------
    InputError
        If there are ties.

    Examples
    --------
    >>> G = fm.irving_leather(2)
    >>> G.edges["f1", "w1"]["weight"] = 5
    >>> dict(fm.min_cost_stable_plan(G))
    {('f1', 'w2'): 1, ('f2', 'w1'): 1}
    """
    network = as_market(G)
    return as_plan(least_stable(network, _costs(network, "weight")[0]))


def egalitarian_plan(G: Network) -> Plan:
    """Find the stable plan with the least sum of hours × (firm's rank + worker's rank).

    It is `min_cost_stable_plan` with those costs.

    Examples
    --------
    >>> G = fm.random_market(30, 30, seed=3)
    >>> [sum(G.edges[p]["firm_rank"] + G.edges[p]["worker_rank"] for p in plan)
    ...  for plan in (fm.egalitarian_plan(G), fm.stable_plan(G))]
    [349, 379]
    """
    network = as_market(G)
    return as_plan(least_stable(network, _costs(network, "rank")[0]))


@dataclass(frozen=True)
class PriceOfStability:
    """The cheapest stable plan, and the cheapest of any that gives each agent the same total."""

    stable_plan: Plan
    stable_cost: Amount
    cheapest_plan: Plan
    cheapest_cost: Amount

    @property
    def ratio(self) -> Fraction | None:
        """The stable cost over the cheapest, or None if the cheapest is not positive."""
        return Fraction(self.stable_cost, self.cheapest_cost) if self.cheapest_cost > 0 else None


def price_of_stability(G: Network, cost: str = "weight") -> PriceOfStability:
    """Compare the least cost of a stable plan with the least of any plan with the same totals.

    `cost` is "weight", or "rank" for the egalitarian cost. All stable plans give each agent the
    same total, so the comparison is like for like.

    Examples
    --------
    >>> lists = {"a": ["x", "y"], "b": ["x", "y"]}, {"x": ["a", "b"], "y": ["a", "b"]}
    >>> price = fm.price_of_stability(fm.from_preferences(*lists, cost=[[3, 1], [1, 3]]))
    >>> price.stable_cost, price.cheapest_cost, price.ratio
    (6, 2, Fraction(3, 1))
    """
    require_option("cost", cost, ("weight", "rank"))
    network = as_market(G)
    units, scale = _costs(network, cost)
    stable = least_stable(network, units)
    free = cheapest(network, units, *stable.used)
    stable_cost, free_cost = (plan.weighted(units[plan.arcs], scale) for plan in (stable, free))
    return PriceOfStability(as_plan(stable), stable_cost, as_plan(free), free_cost)


def usual_cost(network: Market) -> str:
    """What to price stability in, where nobody has said: the weights if there are any."""
    return "weight" if network.has_cost.any() else "rank"


def _costs(network: Market, kind: str) -> tuple[Array, int]:
    if kind == "rank":
        return np.add(network.firm_rank, network.worker_rank, dtype=np.int64), 1
    if len(network.arc_firm) and not network.has_cost.any():
        notify("no pair has a cost (the arc's weight), so every plan costs 0")
    return network.cost, network.cost_scale


def least_stable(network: Market, cost: Array) -> Allocation:
    """Apply the smallest closed set of rotations that saves the most (Picard's closure cut)."""
    found = find_rotations(network)
    units = found.start()
    savings = [
        r.units * (sum(cost[r.losses].tolist()) - sum(cost[r.gains].tolist()))
        for r in found.rotations
    ]
    total = sum(saving for saving in savings if saving > 0)
    if total:
        source = len(savings)
        arcs = [
            (source, r, s) if s > 0 else (r, source + 1, -s) for r, s in enumerate(savings) if s
        ]
        # No minimum cut takes an arc with more room than all the savings together.
        arcs += [(later, earlier, total + 1) for earlier, later in covers(found.rotations)]
        tails, heads, room = (integers(column) for column in zip(*arcs))
        room = times(room, 1)
        chosen = max_flow(tails, heads, room, np.zeros_like(room), source + 2)[1][:source]
        for number in np.flatnonzero(chosen):
            apply(found.rotations[number], units, found.rotations[number].units)
    return found.plan(units)
