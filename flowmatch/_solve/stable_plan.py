"""The stable plan that one side likes best, under each notion of stability."""

from __future__ import annotations

from .._model.allocation import Allocation
from .._model.errors import InfeasibleError, notify, require_option
from .._model.faces.packed import Network, as_market
from .._model.faces.plan import Plan, as_plan
from .._model.market import Market
from .._runtime.engine import ENGINES
from .._search.notions import firmly_stable
from .._stability.blocking import ADVERBS, honoured_with
from .._stability.solve import TIES_BROKEN, firm_optimal, require_minimums, worker_optimal


def stable_plan(
    G: Network, optimal: str = "firms", engine: str = "auto", *, notion: str = "weak"
) -> Plan:
    """Find the stable plan that one side likes best.

    Parameters
    ----------
    G : networkx.DiGraph or PackedNetwork
    optimal : {"firms", "workers"}
        The side that proposes. Each of its agents does at least as well as in any stable plan.
    engine : {"auto", "python", "compiled"}
        How to run the kernel; the plan is the same. "auto" compiles only for 200,000 pairs or more.
        Hours too large for 64-bit integers are always interpreted.
    notion : {"weak", "strong", "super"}
        Which pairs block where there are ties; see `is_stable`.

    Returns
    -------
    Plan

    Raises
    ------
    InputError
        If the network lacks an attribute, or an option is unknown.
    InfeasibleError
        If no plan is strongly or super stable, or the plan misses a minimum.

    Notes
    -----
    Ties go to the agent declared first, with a `Notice`. The plan is then weakly stable, and optimal
    for that way of breaking the ties. On a packed network with m pairs and n agents the time is
    O((m + n) log n), whatever the hours, with groups too. Strong and super stability take polynomial
    time if no pair can have more than one unit of hours, and otherwise go to an exact solver.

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
    network = as_market(G, honoured_with(notion))
    if notion == "weak" and not network.is_strict:
        notify(TIES_BROKEN)
    if engine == "compiled" and network.demand.dtype.hasobject:
        notify("these hours are too large for the compiled engine, so it ran interpreted")
    return as_plan(side_optimal(network, optimal, engine, notion))


def side_optimal(network: Market, optimal: str, engine: str, notion: str) -> Allocation:
    if notion == "weak" or network.is_strict:
        return require_minimums(
            (firm_optimal if optimal == "firms" else worker_optimal)(network, engine)
        )
    if (plan := firmly_stable(network, int(optimal == "workers"), notion)) is None:
        raise InfeasibleError(
            f"no plan is {ADVERBS[notion]}stable; a weakly stable one always exists"
        )
    return require_minimums(plan)
