"""The flow network of a market."""

from __future__ import annotations

import networkx as nx

from ..amounts import amounts
from ..building.graph import unpack
from ..market import Market
from ..names import Graph
from .packed import Network, as_market


def flow_network(G: Network) -> Graph:
    """Add a source before the firms and a sink after the workers, with the quotas as capacities.

    The two nodes are "source" and "sink", primed if an agent has that name; ``graph["source"]``
    and ``graph["sink"]`` give them. Their `demand` is the value of a maximum flow, so
    `networkx.min_cost_flow` always has an answer: the cheapest plan among those with most hours.
    Amounts are Python integers or fractions, never floats, so NetworkX's answers are exact, are in
    hours, and can be passed back as plans.

    Examples
    --------
    >>> G = fm.from_preferences({"a": ["x"]}, {"x": ["a"]}, demand=2, supply=3)
    >>> value, flow = nx.maximum_flow(fm.flow_network(G), "source", "sink")
    >>> value, fm.is_stable(G, flow)
    (2, True)
    """
    network = as_market(G)
    F = with_terminals(network)
    source, sink = network.terminals
    most = nx.maximum_flow_value(F, source, sink)
    F.nodes[source]["demand"], F.nodes[sink]["demand"] = -most, most
    return F


def with_terminals(network: Market) -> Graph:
    F = unpack(network)
    (firms, workers), (source, sink) = network.nodes, network.terminals
    F.graph.update(source=source, sink=sink)
    F.add_nodes_from((source, sink))
    for firm, quota in zip(firms, amounts(network.demand, network.scale)):
        F.add_edge(source, firm, capacity=quota)
    for worker, quota in zip(workers, amounts(network.supply, network.scale)):
        F.add_edge(worker, sink, capacity=quota)
    return F
