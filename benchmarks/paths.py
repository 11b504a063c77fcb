"""The paths that people take: graphs, score matrices, small markets and the analyses of a plan."""

import random
from collections import deque
from functools import partial
from itertools import islice

import networkx as nx
import numpy as np
from harness import PACKED, as_lists, duration, heading, race, report, row
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scaling import random_pairs, solve_times

import flowmatch as fm


def graphs():
    heading("Graphs and matrices, a million pairs")
    N = random_pairs(10**6)
    arguments = *as_lists(N), N.demand, N.supply
    G = fm.from_preferences(*arguments)
    edges = list(G.edges(data=True))
    times, built = race(
        lambda: fm.from_preferences(*arguments),
        lambda: nx.from_edgelist(edges, nx.DiGraph),
        least=2,
    )
    assert built[0].number_of_edges() == built[1].number_of_edges()
    report("`from_preferences` to a graph, against `add_edges_from`", *times)
    del built, edges[:]
    times, (plan, _) = race(lambda: fm.stable_plan(G), lambda: deque(G.edges(data=True), 0))
    assert plan == fm.stable_plan(N)
    report("`stable_plan` on that graph, against a bare pass over its edges", *times)
    a, b = np.random.default_rng(1).random((2, 1000, 1000))
    times, (plan, _) = race(
        lambda: fm.stable_plan(fm.PackedNetwork.from_arrays(firm_scores=a, worker_scores=b)),
        lambda: (np.argsort(a), np.argsort(b)),
    )
    assert len(plan) == 1000
    report("Score matrices to a plan, against `np.argsort` of both", *times)


def small_markets():
    heading("A 6 × 6 market with hours")
    count, shape = 2000, {"firms": 6, "workers": 6, "hours": (1, 9)}

    def solve(**form):
        markets = (fm.random_market(**shape, seed=seed, **form) for seed in range(count))
        return [fm.stable_plan(G).total_hours for G in markets]

    times, (placed, packed, rows) = race(
        solve,
        partial(solve, **PACKED),
        lambda: fm.sweep(shape, count, ["placed", "firm_rank", "worker_rank"]),
    )
    assert placed == packed == [row["placed"] for row in rows]
    titles = (
        "Draw it as a graph, and solve it",
        "The same, packed",
        "A row of a sweep, with three measures",
    )
    for title, seconds in zip(titles, times):
        row(title, duration(seconds / count))


def _or_tools(N):
    flow, firms = SimpleMinCostFlow(), len(N.firms)
    flow.add_arcs_with_capacity_and_unit_cost(
        N.arc_firm, N.arc_worker + firms, N.demand[N.arc_firm], N.firm_rank + N.worker_rank
    )
    flow.set_nodes_supplies(
        np.arange(firms + len(N.workers)), np.concatenate((N.demand, -N.supply))
    )
    assert flow.solve_max_flow_with_min_cost() == flow.OPTIMAL
    return flow.optimal_cost()


def analyses():
    heading("Analyses")
    N = random_pairs(10**6)
    times, (_, last) = race(
        *(lambda n=n: deque(islice(fm.dynamics(N, seed=1), n + 1), 1)[0] for n in (1, 1000))
    )
    assert last.number == 1000
    report("1,000 steps of `dynamics` on a million pairs, against the first", *times[::-1])
    for pairs in (10**5, 10**6):
        N = random_pairs(pairs)
        times, _ = race(
            lambda N=N: fm.price_of_stability(N, "rank"), lambda N=N: _or_tools(N), least=2
        )
        report(
            f"`price_of_stability` on {pairs:,} pairs, against OR-Tools' cheapest flow alone",
            *times,
        )


def _shuffled_ring(n):
    N = fm.fed_cycle(n, **PACKED)
    sides = [
        list(zip(side.items(), quota.tolist()))
        for side, quota in zip(as_lists(N), (N.demand, N.supply))
    ]
    for side in sides:
        random.Random(1).shuffle(side)
    return fm.PackedNetwork.from_preferences(
        *(dict(entry for entry, _ in side) for side in sides),
        *([quota for _, quota in side] for side in sides),
    )


def ring():
    report(
        "A fed ring declared in shuffled order: 200,000 against 20,000",
        *solve_times(_shuffled_ring(200_000), _shuffled_ring(20_000)),
    )
