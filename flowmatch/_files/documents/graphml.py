"""GraphML, with the attributes of the model."""

from __future__ import annotations

import io
import warnings
from collections import Counter
from collections.abc import Iterable
from itertools import product
from typing import Any

import networkx as nx

from ..._model.amounts import show
from ..._model.building.assemble import notify_unreturned
from ..._model.building.graph import ARC_ATTRIBUTES, NODE_ATTRIBUTES, pack_graph, unpack
from ..._model.building.identity import IDENTITY, UNRETURNED, unreturned_by_name
from ..._model.errors import InputError
from ..._model.market import Market
from ..._model.names import SIDES, Agent, Graph
from ..disk import located
from ..options import FORMAT_VERSION, check_version
from ..text.labels import decode_key_cell, key_cells, labels
from ..text.numerals import parse, portable

_KEY, _VERSION = "flowmatch_key", "flowmatch_version"


def read_graphml(text: str, source: str) -> Market:
    read = _parse(text, source)
    check_version(read.graph.get(_VERSION, FORMAT_VERSION), source)
    G: Graph = nx.DiGraph()
    if "unreturned" in read.graph:
        G.graph["unreturned"] = read.graph["unreturned"]
    with located(source):
        nodes = {}
        for label, given in read.nodes(data=True):
            with located(f"node {label!r}"):
                attributes = _numbers(read.graph.get("node_default", {}) | given, NODE_ATTRIBUTES)
                nodes[label] = label
                if _KEY in given and attributes.get("bipartite") in (0, 1):
                    side = SIDES[int(attributes["bipartite"])]
                    nodes[label] = Agent(side, decode_key_cell(str(given[_KEY])))
                if nodes[label] in G:
                    raise InputError("another node has the same key")
            G.add_nodes_from([(nodes[label], attributes)])
        for tail, head, given in read.edges(data=True):
            ends = nodes[tail], nodes[head]
            if not read.is_directed() and G.nodes[ends[0]].get("bipartite") == 1:
                ends = ends[::-1]
            with located(f"arc {(tail, head)!r}"):
                if G.has_edge(*ends):
                    raise InputError("it is there twice; keep one")
                G.add_edges_from(
                    [(*ends, _numbers(read.graph.get("edge_default", {}) | given, ARC_ATTRIBUTES))]
                )
        return notify_unreturned(pack_graph(G))


def _parse(text: str, source: str) -> Any:
    from defusedxml import ElementTree

    text = text.lstrip()
    try:
        root = ElementTree.fromstring(text)  # refuses entities, which can blow a small file up
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_graphml(text, force_multigraph=True, edge_key_type=str)
    except Exception as error:  # NetworkX passes on whatever a damaged file causes
        raise InputError(f"{source}: it is not readable GraphML: {error!s:.200}") from None
    if len(root.findall("{*}graph")) > 1:
        raise InputError(f"{source}: it holds several graphs; keep one")
    for label, count in Counter(node.get("id") for node in root.iterfind(".//{*}node")).items():
        if count > 1:
            raise InputError(f"{source}: node {label!r} is there twice; keep one")
    if len(root.findall(".//{*}edge")) != graph.number_of_edges():
        raise InputError(f"{source}: an arc is there twice; keep one")
    return graph


def _numbers(attributes: dict[str, Any], known: Iterable[str]) -> dict[str, Any]:
    for key in known:
        if isinstance(attributes.get(key), str):
            with located(key):
                attributes[key] = parse(attributes[key])
    return attributes


def write_graphml(network: Market) -> bytes:
    G = unpack(network)
    nodes = list(G)
    for node, key in product(nodes, IDENTITY):  # the file's own order is the order declared
        G.nodes[node].pop(key, None)
    if any(len(choices.agent) for choices in network.unreturned):
        G.graph[UNRETURNED] = unreturned_by_name(network)
    ids = labels(nodes)
    keys = key_cells([*network.firms, *network.workers], ids) or [""] * len(ids)
    for node, key in zip(nodes, keys):
        if key:
            G.nodes[node][_KEY] = key
    _one_type([attributes for _, attributes in G.nodes(data=True)], "quota")
    for name in ("capacity", "weight"):
        _one_type([attributes for *_, attributes in G.edges(data=True) if name in attributes], name)
    G.graph[_VERSION] = FORMAT_VERSION
    out = io.BytesIO()
    nx.write_graphml_xml(nx.relabel_nodes(G, dict(zip(nodes, ids))), out)
    return out.getvalue()


def _one_type(holders: list[dict[str, Any]], name: str) -> None:
    """A GraphML attribute has one type: long, else double if that is exact, else string."""
    values = [holder[name] for holder in holders]
    if all(isinstance(value, int) and abs(value) < 2**63 for value in values):
        return
    convert = show if any(isinstance(portable(value), str) for value in values) else float
    for holder, value in zip(holders, values):
        holder[name] = convert(value)
