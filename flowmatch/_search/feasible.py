"""Some plan within the rules, or an error that says who cannot be served."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import numpy as np

from .._model.amounts import show
from .._model.arrays import Array
from .._model.building.limits import missed_minimums
from .._model.errors import InfeasibleError, LimitError, counted, some
from .._model.market import BLOCKS
from .._model.tiers import owner_name
from .._solvers.circulation import Region
from .._solvers.integer import minimise
from .._solvers.plan_flows import unmet_minimums
from .exact.model import Model
from .problem import Problem


def some_flow(problem: Problem, said: Mapping[int, str]) -> Array:
    """A flow in the problem's region. `said` has the bounds in words."""
    region, net, market = problem.region, problem.net, problem.market
    for arc in np.flatnonzero((region.low > region.high)[net.arcs]).tolist():
        raise InfeasibleError(
            f"no plan has the hours of {said[arc]}, within their limits and rules"
        )
    cut = None
    if not region.is_empty:
        flow, cut = net.mended(region, np.zeros_like(region.low))
        if not cut.any():
            return flow
    if not problem.limits.closes.any() and (short := unmet_minimums(market)):
        raise InfeasibleError(f"no plan meets the minimums: {short}")
    if cut is None:
        needy = full = np.flatnonzero(region.low > region.high)[:1]
    else:
        needy = np.flatnonzero(~cut[net.tails] & cut[net.heads] & (region.low > 0))
        full = np.flatnonzero(cut[net.tails] & ~cut[net.heads])
    need, reach = (
        show(problem.hours(sum(end[edges].tolist()))) for end, edges in zip(region, (needy, full))
    )

    def named(edges: Array, end: Array) -> str:
        names = [
            f"{_name(problem, e)} ({show(problem.hours(int(end[e])))})" for e in edges[:8].tolist()
        ]
        return some(names + edges[8:].tolist(), 8)

    full = full[(region.high[full] > 0) | np.isin(full, list(said))]
    raise InfeasibleError(
        f"no plan meets the minimums{' and bounds' * bool(said)}: {counted(need, 'hour')} must go to "
        f"{named(needy, region.low)}, but only {reach} can"
        + f", within the limits on {named(full, region.high)}" * bool(len(full))
        + ", in whole blocks" * (BLOCKS in market.rules)
    )


def _name(problem: Problem, edge: int) -> str:
    market, net = problem.market, problem.net
    if edge < net.arcs.stop:
        return "{} with {}".format(*market.pairs(np.array([edge]))[0])
    for tier, edges in zip(net.tiers, net.owners):
        if edge < edges.stop:
            kind = tier.kinds and tier.kinds[edge - edges.start]
            return owner_name(market, tier, edge - edges.start) + f" for the kind {kind}" * bool(
                kind
            )
    return "all hours"


def some_plan(
    problem: Problem, said: Mapping[int, str], work: float, stop: Callable[[], bool]
) -> Array:
    """Under blocks or closing, where proposals found no plan: miss as few minimums as can be."""
    low = problem.region.low.copy()
    low[problem.net.arcs.stop :] = 0
    model = Model(problem, Region(low, problem.region.high))
    program, needs = model.program, problem.region.low - model.base
    for edge in np.flatnonzero(needs > 0).tolist():
        need = int(needs[edge])
        program.require({int(model.variable[edge]): 1, program.variable(1, 1): need}, need)
    if not program.fits():
        raise LimitError(
            "these hours have too many digits to search for a plan that meets the minimums"
        )
    found = minimise(program, work=work, stop=stop)
    if found.bound == math.inf:
        bounds = some(list(said.values()), separator="; ")
        raise InfeasibleError(
            f"these bounds keep a firm open that cannot meet its minimum: {bounds}"
        )
    if found.x is not None and problem.admits(flow := model.flow(found.x)):
        return flow
    if found.x is None or found.bound <= 0:
        raise LimitError(
            "the search ended before it found a plan that meets the minimums; give it a time_limit"
        )
    missed = some(list(missed_minimums(problem.plan(flow))), separator="; ")
    raise InfeasibleError(
        f"no plan meets the minimums in whole blocks, with each firm open or closed: at best, {missed}"
    )
