"""Between `networkx.DiGraph` and `Market`."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from itertools import chain, islice, repeat
from operator import countOf, iadd
from typing import Any, cast

import networkx as nx
import numpy as np

from ..amounts import amounts, scaled
from ..arrays import Array, collector_paused, first, numbered, picked
from ..errors import InputError
from ..market import Market
from ..names import SIDES, Graph, index_of, name_of, nearest
from .arguments import with_sides
from .assemble import ABSENT, MAX_RANK, Arcs, Hours, assemble, checked_ranks, hours_of
from .graph_rules import graph_rules, rule_attributes
from .identity import declared_nodes, node_attributes, read_unreturned, record_identity

NODE_ATTRIBUTES = ("bipartite", "quota")
ARC_ATTRIBUTES = ("firm_rank", "worker_rank", "capacity", "weight")


def pack_graph(G: nx.Graph[Any]) -> Market:
    if not isinstance(G, nx.Graph) or G.is_multigraph():
        raise InputError(
            f"a network is a networkx.DiGraph, a Graph or a PackedNetwork, not {type(G).__name__}"
        )
    nodes, own = sides_of(G), node_attributes(G)
    quotas = [[own[node]["quota"] for node in side] for side in nodes]
    adjacency = dict(G.adjacency())
    _drop_outer_arcs(G, adjacency, own)
    for node in nodes[1]:
        for head in (h for h in adjacency[node] if G.is_directed() or own[h]["bipartite"]):
            raise InputError(f"arc {(node, head)!r} leaves a worker; arcs go from firm to worker")
    rows = [adjacency[node] for node in nodes[0]]
    firm = np.repeat(np.arange(len(rows), dtype=np.int32), list(map(len, rows)))
    position = dict(zip(nodes[1], range(len(nodes[1]))))
    worker, found = _read_rows(rows, position)

    def arc(at: int) -> str:
        return f"arc {(nodes[0][firm[at]], list(chain.from_iterable(rows))[at])!r}"

    def column(key: str) -> list[Any]:
        return [attributes.get(key) for row in rows for attributes in row.values()]

    def ranks(key: str) -> Array:
        if found and 0 < found[key].min() <= found[key].max() <= MAX_RANK:
            return found[key].astype(np.int32)
        values = column(key)
        if None in values:
            at = values.index(None)
            data = [attributes for row in rows for attributes in row.values()]
            raise missing_attribute(arc(at), key, data[at], ARC_ATTRIBUTES)
        return checked_ranks(values, lambda at: f"{key} of {arc(at)}")

    def optional(key: str) -> Any:
        if found and key not in found:
            return ABSENT
        values = found[key].view(np.int64) if found and found[key].max() < 2**63 else column(key)
        if isinstance(values, list) and values.count(None) == len(values):
            return ABSENT
        return scaled(
            values, lambda at: f"{key} of {arc(at)}", optional=True, signed=key == "weight"
        )

    if (at := first(worker < 0)) is not None:
        raise InputError(f"{arc(at)} joins two firms; arcs go from firm to worker")
    arcs = Arcs(firm, worker, ranks("firm_rank"), ranks("worker_rank"))
    hours = Hours(
        scaled(quotas[0], lambda at: f"quota of {nodes[0][at]!r}"),
        scaled(quotas[1], lambda at: f"quota of {nodes[1][at]!r}"),
        optional("capacity"),
        optional("weight"),
    )
    firms, workers = (list(index_of(map(name_of, nodes[i]), SIDES[i])) for i in (0, 1))
    unreturned = read_unreturned(G, nodes, arcs)
    market = assemble(firms, workers, arcs, hours, unreturned)
    if any("minimum" in node or "group_quota" in node for node in own.values()):
        attributes = [[own[node] for node in side] for side in nodes]
        market = graph_rules(market, attributes, arcs, column("group_rank"))
    if "sides" in G.graph:
        with suppress(InputError):  # any other kind of value is the user's own
            market = with_sides(market, G.graph["sides"])
    return market


def _read_rows(rows: list[Any], position: Mapping[Hashable, int]) -> tuple[Array, dict[str, Array]]:
    """Each arc's worker, or -1; and its attributes, if all arcs have the same ones and they are counts.

    A batch of rows is read in full while it is in the cache, which is most of the cost.
    """
    sample: Mapping[str, object] = next((data for row in rows for data in row.values()), {})
    found = {key: array("Q") for at, key in enumerate(ARC_ATTRIBUTES) if at < 2 or key in sample}
    absent, worker = [key for key in ARC_ATTRIBUTES if key not in found], array("I")
    step = max(1, 1000 * len(rows) // max(sum(map(len, rows)), 1))
    with suppress(KeyError, TypeError, OverflowError):
        for batch in (rows[start : start + step] for start in range(0, len(rows), step)):
            worker += numbered(reduce(iadd, batch, []), position)
            data: list[Any] = reduce(iadd, [row.values() for row in batch], [])
            for key, column in found.items():
                values = [attributes[key] for attributes in data]
                if countOf(map(type, values), int) < len(values):
                    raise TypeError
                column.fromlist(values)
            if sum(map(len, data)) > len(found) * len(data) and not set().union(*data).isdisjoint(
                absent
            ):
                raise KeyError
        if worker:
            return np.frombuffer(worker, np.int32), {
                k: np.frombuffer(c, np.uint64) for k, c in found.items()
            }
    return np.fromiter(map(position.get, chain.from_iterable(rows), repeat(-1)), np.int32), {}


def missing_attribute(place: str, key: str, attributes: Any, known: Sequence[str]) -> InputError:
    strange = [other for other in attributes if other not in known and nearest(other, [key])]
    hint = f" (it has {strange[0]!r})" if strange else ""
    if not strange and known in (NODE_ATTRIBUTES, ARC_ATTRIBUTES):
        hint = "; from_graph gives any bipartite graph its quotas and ranks"
    return InputError(f"{place} has no {key!r} attribute{hint}")


def _outer_nodes(G: nx.Graph[Any]) -> set[Hashable]:
    """The source, the sink and the groups, if `G` is from `flow_network`."""
    ends = G.graph.get("source"), G.graph.get("sink")
    if not (G.is_directed() and all(isinstance(end, str) and end in G for end in ends)):
        return set()
    return {node for node in (*ends, *G[ends[0]]) if "bipartite" not in G.nodes[node]}


def _drop_outer_arcs(G: nx.Graph[Any], adjacency: dict[Any, Any], own: Mapping[Any, Any]) -> None:
    """Those arcs only repeat the quotas, so an edit of one must not pass unnoticed."""
    outer = _outer_nodes(G)
    for tail, head, arc in G.edges(data=True) if outer else ():
        if tail in outer or head in outer:
            agent = head if tail in outer else tail
            quotas = (
                {own[f].get("group_quota") for f in G[head]}
                if agent in outer
                else {own[agent]["quota"]}
            )
            if quotas - {arc.get("capacity")}:
                raise InputError(
                    f"arc {(tail, head)!r} and the quota that it stands for differ; change both"
                )
            adjacency[tail] = (
                {} if tail in outer else {h: d for h, d in adjacency[tail].items() if h != head}
            )


def sides_of(G: nx.Graph[Any]) -> tuple[list[Hashable], list[Hashable]]:
    """The firms' nodes and the workers', each in the order declared."""
    nodes: tuple[list[Hashable], list[Hashable]] = [], []
    outer = _outer_nodes(G)
    for node, attributes in declared_nodes(G).items():
        if node in outer:
            continue
        for key in NODE_ATTRIBUTES:
            if key not in attributes:
                raise missing_attribute(f"node {node!r}", key, attributes, NODE_ATTRIBUTES)
        side = attributes["bipartite"]
        if side not in (0, 1):
            raise InputError(
                f"node {node!r}: 'bipartite' is 0 for a firm and 1 for a worker, not {side!r}"
            )
        nodes[int(side)].append(node)
    return nodes


def unpack(network: Market) -> Graph:
    G: Any = nx.DiGraph()  # its stubs leave out the adjacency dicts
    firms, workers = network.nodes
    with collector_paused():
        for side, quotas in enumerate(network.quotas):
            for node, quota in zip(network.nodes[side], amounts(quotas, network.scale)):
                G._node[node], G._succ[node], G._pred[node] = (
                    {"bipartite": side, "quota": quota},
                    {},
                    {},
                )
        # Filling both adjacency dicts a node at a time is several times quicker than add_edges_from.
        data, by_worker = _arc_attributes(network), network.worker_arcs
        _fill(G._succ, firms, workers, network.firm_start, network.arc_worker, data)
        data = picked(data, by_worker)
        _fill(G._pred, workers, firms, network.worker_start, network.arc_firm[by_worker], data)
    record_identity(G, network.nodes, network)
    for side, agent, attributes in rule_attributes(network):
        G.nodes[network.nodes[side][agent]].update(attributes)
    if network.sides != SIDES:
        G.graph["sides"] = ",".join(network.sides)
    return cast("Graph", G)


def _fill(
    adjacency: Any,
    nodes: Sequence[Hashable],
    others: Sequence[Hashable],
    offsets: Array,
    ends: Array,
    data: list[Any],
) -> None:
    entries = zip(picked(others, ends), data)
    adjacency.update(zip(nodes, map(dict, map(islice, repeat(entries), np.diff(offsets).tolist()))))


def _arc_attributes(network: Market) -> list[dict[str, Any]]:
    ranks = zip(network.firm_rank.tolist(), network.worker_rank.tolist())
    data: list[dict[str, Any]] = [{"firm_rank": f, "worker_rank": w} for f, w in ranks]
    if np.count_nonzero(network.capacity >= 0) or np.count_nonzero(network.has_cost):
        hours = hours_of(network)
        for key, column in (("capacity", hours.capacity), ("weight", hours.cost)):
            for arc, value in column.entries():
                data[arc][key] = value
    for arc, rank in enumerate(network.groups.rank.tolist() if network.groups else ()):
        if rank:
            data[arc]["group_rank"] = rank
    return data
