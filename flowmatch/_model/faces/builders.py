"""The public functions that make a network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, overload

import networkx as nx

from ..building.arguments import from_arguments
from ..building.graph import sides_of, unpack
from ..building.identity import UNRETURNED, record_identity
from ..building.ties import Seed, strict_ranks, untied
from ..names import Graph
from .packed import Network, PackedNetwork, as_market


def from_preferences(
    firms: Any,
    workers: Any,
    demand: Any = 1,
    supply: Any = 1,
    capacity: Any = None,
    cost: Any = None,
    *,
    groups: Mapping[Any, Mapping[str, Any]] | None = None,
    minimum: Mapping[str, Any] | None = None,
    sides: tuple[str, str] | str | None = None,
) -> Graph:
    """Build the network of a market from both sides' ranked lists.

    Parameters
    ----------
    firms, workers : mapping
        Each agent's acceptable partners, best first. An inner list or set is a tie. ``"*"`` in
        place of a list accepts anyone, with indifference, and as its last entry, anyone else.
        A list of lists names its agents 0, 1, ...
    demand, supply : number or mapping
        The hours that firms want and workers offer.
    capacity, cost : number or mapping, optional
        The most hours for a pair (by default, no limit) and the cost of one of its hours, as
        ``{(firm, worker): n}`` or ``{firm: {worker: n}}``.
    groups : mapping, optional
        ``{name: {"firms": [...], "quota": n, "ranking": [...]}}``: firms that share a quota and a
        ranking of the workers. Each one's list is that ranking cut down, or ``"*"`` for all of it.
        The ranking may be left out where their lists imply it.
    minimum : mapping, optional
        ``{"firms": ..., "workers": ...}``: the least hours, each a mapping or one number for all.
    sides : (str, str), optional
        Your words for a firm and a worker, for messages, figures and reports.

    Returns
    -------
    networkx.DiGraph
        One arc from firm to worker for each pair that list each other. A rank is the place in the
        list as given. If the sides share a name, the nodes are `Agent` tuples.

    Raises
    ------
    InputError
        If a name is unknown, or an amount is not a non-negative number.

    Examples
    --------
    >>> G = fm.from_preferences({"a": ["y", "x"]}, {"x": ["a"], "y": ["a"]}, demand=3, capacity=2)
    >>> G.edges["a", "x"]
    {'firm_rank': 2, 'worker_rank': 1, 'capacity': 2}
    """
    return unpack(
        from_arguments((firms, workers), (demand, supply, capacity, cost), groups, minimum, sides)
    )


@overload
def break_ties(G: PackedNetwork, seed: Seed = None) -> PackedNetwork: ...
@overload
def break_ties(G: Graph, seed: Seed = None) -> Graph: ...
def break_ties(G: Network, seed: Seed = None) -> Graph | PackedNetwork:
    """Return a copy of a network, of the same type, in which no agent is indifferent.

    Parameters
    ----------
    G : networkx.DiGraph or PackedNetwork
    seed : int or numpy.random.Generator, optional
        Without one, the partner declared first wins each tie. With one, a single lottery orders
        each side, and every agent breaks its ties by that order.

    Notes
    -----
    Later ranks move down to make room: 1, 1, 2 becomes 1, 2, 3 (or earlier ranks move up, if the
    largest rank is reached). A plan that is stable in the
    result is stable in `G`. The time is O(m log m).

    Examples
    --------
    >>> G = fm.from_preferences({"a": [["y", "x"]]}, {"x": ["a"], "y": ["a"]})
    >>> list(fm.break_ties(G).edges(data="firm_rank"))
    [('a', 'x', 1), ('a', 'y', 2)]
    """
    network = as_market(G)
    if not isinstance(G, nx.Graph):
        return PackedNetwork(untied(network, seed))
    arcs, _, unreturned = strict_ranks(network, seed)
    H, own = G.copy(), sides_of(G)  # the copy keeps the user's own attributes
    for f, w, *ranks in zip(*(column.tolist() for column in arcs)):
        H[own[0][f]][own[1][w]].update(zip(("firm_rank", "worker_rank"), ranks))
    if any(len(choices.agent) for choices in unreturned):  # their ranks have moved too
        for node in H:
            H.nodes[node].pop(UNRETURNED, None)
        record_identity(H, own, replace(network, unreturned=unreturned))
    return H
