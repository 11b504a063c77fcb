"""The market behind a small generated graph, so that it is not read again while it stays as it was.

Reading a small graph costs more than solving it. No edit can go unseen, since every call compares the
graph's whole contents, with their types and their order.
"""

from __future__ import annotations

import marshal
from typing import Any
from weakref import WeakKeyDictionary

import networkx as nx

from ..market import Market
from .identity import node_attributes

_SMALL = 2000
_known: WeakKeyDictionary[nx.Graph[Any], tuple[bytes, Market]] = WeakKeyDictionary()


def remember(G: nx.Graph[Any], market: Market) -> None:
    """`G` is new from `market`, whose names are text."""
    is_whole = market.scale == market.cost_scale == 1
    if is_whole and len(G) + len(market.arc_firm) <= _SMALL and (contents := _contents(G)):
        _known[G] = contents, market


def recalled(G: nx.Graph[Any]) -> Market | None:
    if type(G) is not nx.DiGraph or (known := _known.get(G)) is None:
        return None
    if known[0] == _contents(G):
        return known[1]
    _known.pop(G, None)
    return None


def _contents(G: nx.Graph[Any]) -> bytes | None:
    """Equal bytes mean equal contents. Equal contents may give other bytes, which only costs a reading."""
    try:
        return marshal.dumps((G.graph, node_attributes(G), dict(G.adjacency())))
    except ValueError:  # it takes only the built-in types
        return None
