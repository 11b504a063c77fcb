"""The weakly stable plan with the most hours."""

from __future__ import annotations

from itertools import cycle

from .._model.allocation import Allocation
from .._model.amounts import Amount, amount, show
from .._model.arrays import Array, dense_ranks
from .._model.building.ties import Seed
from .._model.errors import counted
from .._model.faces.packed import Network, as_market
from .._model.faces.plan import as_plan
from .._model.market import GROUPS, Market
from .._model.tiers import ladders
from .._stability.solve import firm_optimal
from .bounds import hours_bound, most_units
from .copies import by_copies
from .model import Model
from .most_kernel import walk_for_hours
from .search import Progress, Search, search_engine
from .units import coarsest, restored
from .walk import SEED, board_of, walk_from


def max_stable_plan(
    G: Network, time_limit: float | None = None, seed: Seed = 0, *, progress: bool | None = None
) -> Search:
    """Search for the weakly stable plan that places the most hours, which with ties is NP-hard.

    Parameters
    ----------
    G : networkx.DiGraph or PackedNetwork
    time_limit : float, optional
        Seconds to search for. 0 gives the first answer. By default the search stops after a fixed
        amount of work, so that a seed gives the same plan with the same OR-Tools on one platform.
    seed : int or numpy.random.Generator
    progress : bool, optional
        Show the best value and the bound on standard error. By default, only if that is a terminal.

    Returns
    -------
    Search
        Its `value` is the plan's hours, and no stable plan has more than its `bound`.

    Raises
    ------
    InputError
        If the network has minimums; see `least_blocked_plan`.

    Notes
    -----
    The first answer takes near-linear time and has at least 2/3 of the most hours, unless a group's
    ranking has ties. A local search then improves it, and a small market is solved to proof. Ctrl-C
    ends the search, and gives the best plan so far.

    Examples
    --------
    >>> G = fm.from_preferences({"a": [["x", "y"]], "b": ["x"]}, {"x": ["a", "b"], "y": ["a"]})
    >>> found = fm.max_stable_plan(G)
    >>> fm.stable_plan(G).total_hours, found.value, found.proven
    (1, 2, True)
    """
    network = as_market(G, [GROUPS])
    market, factor = coarsest(network)

    def hours(units: int) -> Amount:
        return amount(units * factor, network.scale)

    search = Progress(
        time_limit,
        seed,
        progress,
        lambda a, b: f"{counted(show(hours(a)), 'hour')}, of at most {show(hours(b))}",
    )
    search_for_hours(market, search)
    return Search(
        as_plan(restored(network, search.units, factor)), hours(search.score), hours(search.bound)
    )


def search_for_hours(market: Market, search: Progress) -> None:
    search.units = firm_optimal(market).every_arc()
    search.score = search.bound = int(search.units.sum())
    if market.is_strict:  # all stable plans have the same total
        return
    units = by_copies(market)
    search.offer(units, guaranteed := int(units.sum()))
    search.bound = hours_bound(Allocation.of_every_arc(market, search.units))
    search.bound = min(
        search.bound, 2 * search.score if market.has_group_ties else 3 * guaranteed // 2
    )
    if not search.goes_on():
        return
    most = most_units(market)
    search.bound = min(
        search.bound, hours_bound(Allocation.of_every_arc(market, search.units), most)
    )
    board, depth = board_of(market), _depth(market)
    # Leaning to less depth helps on some markets and hinders on others, so the walk does both in turn.
    leanings = cycle([0 * depth] * 4 + [depth] * 12)
    walk = walk_from(market, board, search.units, search.seed)

    def local(steps: int) -> None:
        nonlocal walk
        if walk.hours.sum() < search.score:
            walk = walk_from(market, board, search.units, int(walk.counts[SEED]))
        walk_for_hours.run(search_engine(market), 0, board, walk, next(leanings), steps)
        search.offer(walk.hours, int(walk.hours.sum()))

    def exact() -> Model:
        model = Model(market, most)
        model.forbid_blocking()
        model.program.cost[: len(most)] = [-1] * len(most)
        return model

    search.run(local, exact, market)


def _depth(market: Market) -> Array:
    """How many ties lie above each arc, on the side whose ties are larger.

    The fewer of that side want what they lack, the more of the other side's choices are left open.
    """
    sizes = [int((ladder.past - ladder.first).sum()) for ladder in ladders(market)]
    side = int(sizes[1] >= sizes[0])
    return dense_ranks(market.ends[side], market.ranks[side]) - 1
