"""The plan that meets the minimums with the fewest blocking pairs."""

from __future__ import annotations

import numpy as np

from .._model.allocation import Allocation
from .._model.building.limits import missed_minimums
from .._model.building.ties import Seed
from .._model.errors import InfeasibleError, counted
from .._model.faces.packed import Network, as_market
from .._model.faces.plan import as_plan
from .._model.market import RULES, Market
from .._solvers.plan_flows import Flow, unmet_minimums
from .._stability.blocking import blocking_arcs
from .._stability.solve import firm_optimal
from .blocked_kernel import walk_for_peace
from .copies import by_copies
from .model import Model
from .search import Progress, Search, search_engine
from .units import coarsest, restored
from .walk import BEST, SCORE, SEED, Walk, board_of, walk_from


def least_blocked_plan(
    G: Network,
    full: bool = False,
    time_limit: float | None = None,
    seed: Seed = 0,
    *,
    progress: bool | None = None,
) -> Search:
    """Search for a plan that meets every minimum with the fewest blocking pairs, which is NP-hard.

    With `full`, it chooses only among the plans that place the most hours. The other arguments are
    those of `max_stable_plan`, and the search has the same stages, from a first answer by a flow.

    Returns
    -------
    Search
        Its `value` counts the plan's `blocking_cycles`, and no such plan has fewer than its `bound`.

    Raises
    ------
    InfeasibleError
        If no plan meets the minimums. The message says who cannot be served, and why.

    Examples
    --------
    >>> lists = {"a": ["x"], "b": ["x"]}, {"x": ["a", "b"]}
    >>> found = fm.least_blocked_plan(fm.from_preferences(*lists, minimum={"firms": {"b": 1}}))
    >>> found.plan, found.value, found.proven
    (Plan({('b', 'x'): 1}), 1, True)
    """
    network = as_market(G, RULES)
    market, factor = coarsest(network)
    search = Progress(
        time_limit, seed, progress, lambda a, b: f"{counted(-a, 'blocking pair')}, of at least {-b}"
    )
    stable = firm_optimal(market)
    origins = (
        [stable]
        if market.is_strict
        else [stable, Allocation.of_every_arc(market, by_copies(market))]
    )
    search.score = -len(market.arc_firm) - 1
    for start in origins:
        flow = Flow(start)
        if any(missed_minimums(start)) and not flow.meet_minimums():
            raise InfeasibleError(f"no plan meets the minimums: {unmet_minimums(network)}")
        if full:
            flow.maximise()
        search.offer(flow.plan().every_arc(), -len(blocking_arcs(flow.plan())))
    total = int(search.units.sum()) if full else None
    search.bound = -_least_possible(stable, total)
    if search.goes_on():
        _search(market, search, total)
    return Search(as_plan(restored(network, search.units, factor)), -search.score, -search.bound)


def _least_possible(stable: Allocation, total: int | None) -> int:
    """Cap each blocking pair at its hours, and the plan is stable. Each cap moves only so many hours.

    That needs all stable plans to give an agent the same total, which fails with ties, and for the
    firms in a group.
    """
    market = stable.market
    if not market.is_strict:
        return 0
    short = [0 if total is None else total - int(stable.units.sum())]
    for side, least in enumerate(market.minimum or ()):
        missing = np.maximum(least - stable.used[side], 0)
        short.append(
            int(
                (
                    missing[market.groups.of_firm < 0] if market.groups and not side else missing
                ).sum()
            )
        )
    return -(-max(short) // max(int(market.clipped_capacity().max(initial=0)), 1))


def _search(market: Market, search: Progress, total: int | None) -> None:
    board, best = board_of(market), search.units.copy()
    blocked = np.zeros(len(best), dtype=np.int8)

    def restart(seed: int) -> Walk:
        blocked[:] = 0
        blocked[blocking_arcs(Allocation.of_every_arc(market, search.units))] = 1
        walk = walk_from(market, board, search.units, seed)
        walk.counts[SCORE] = walk.counts[BEST] = -search.score
        return walk

    walk = restart(search.seed)

    def local(steps: int) -> None:
        nonlocal walk
        if -walk.counts[BEST] < search.score:
            walk = restart(int(walk.counts[SEED]))
        walk_for_peace.run(
            search_engine(market), 0, board, walk, blocked, best, total is not None, steps
        )
        search.offer(best, -int(walk.counts[BEST]))

    def exact() -> Model:
        model = Model(market)
        model.forbid_blocking(cost=1)
        if total is not None:
            model.program.require(dict.fromkeys(range(len(best)), 1), total)
        return model

    search.run(local, exact, market)
