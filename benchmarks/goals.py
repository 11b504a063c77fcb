"""`best_plan`, and the rules: against OR-Tools alone, against matchingproblems, and at size.

matchingproblems needs an environment of its own; name its Python in MATCHINGPROBLEMS_PYTHON.
"""

import os
import re
import resource
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import markets
import networkx as nx
import numpy as np
from harness import PACKED, as_lists, duration, heading, race, report, row

import flowmatch as fm

_PEER = """
import sys, time
from matchingproblems import solver
start = time.perf_counter()
found = solver.Solver(["-f", sys.argv[1], *"-na 2 -twopl -stab -maxsize 1 -mincost 2".split()])
found.solve(msg=False, timeLimit=None, threads=None, write=False)
print(found.get_results(), "seconds:", time.perf_counter() - start)
"""


def _timed(work, N, *goals, **settings):
    start = time.perf_counter()
    found = fm.best_plan(N, *goals, **settings)
    row(f"{work}: {_outcome(found)}", duration(time.perf_counter() - start))
    return found


def _outcome(found):
    return ", ".join(
        f"{goal} {value}" + f" (bound {found.bounds[goal]})" * (value != found.bounds[goal])
        for goal, value in found.values.items()
    )


def _by_min_cost_flow(N):
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    solver, firms = SimpleMinCostFlow(), len(N.firms)
    solver.add_arcs_with_capacity_and_unit_cost(
        N.arc_firm, N.arc_worker + firms, np.ones(len(N.arc_firm), dtype=np.int64), N.worker_rank
    )
    solver.set_nodes_supplies(
        np.arange(firms + len(N.workers)), np.concatenate((N.demand, -N.supply))
    )
    assert solver.solve_max_flow_with_min_cost() == solver.OPTIMAL
    return solver.maximum_flow(), solver.optimal_cost()


def _by_matchingproblems(lists, cap):
    """Its seconds, and the number placed and their total rank; or the cap and None."""

    def line(name, ties, quota=""):
        numbers = ([str(int(other[1:]) + 1) for other in tie] for tie in ties)
        entries = (tie[0] if len(tie) == 1 else f"({' '.join(tie)})" for tie in numbers)
        return f"{int(name[1:]) + 1}: {quota}{' '.join(entries)}"

    firms, workers = lists
    lines = [f"{len(workers)} {len(firms)}", *(line(*entry) for entry in workers.items())]
    lines += [line(*entry, "0: 10: ") for entry in firms.items()]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "instance.txt").write_text("\n".join(lines) + "\n")
        command = ["timeout", str(cap), os.environ["MATCHINGPROBLEMS_PYTHON"], "-c", _PEER, path]
        run = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    if run.returncode == 124:
        return cap, None
    seconds, cost, matching = (
        re.search(pattern, run.stdout)[1]
        for pattern in (r"\sseconds: (\S+)", r"\ncost: \((\d+)", r"\nmatching: (.*)")
    )
    return float(seconds), (sum(firm != "0" for firm in matching.split()), int(cost))


def _large():
    N = markets.hospitals(42_000, length=10, minimum={"firms": 6})
    found = _timed("42,000 residents with ties and minimums", N)
    assert not fm.violations(N, dict(found.plan))
    row(
        f"Its process's peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB"
    )


def goals(cap):
    heading("Goals")
    N = markets.one_sided()
    times, (found, best) = race(lambda: fm.best_plan(N), lambda: _by_min_cost_flow(N))
    assert (found.proven, found.values["hours"], found.values["worker_rank"]) == (True, *best)
    report("5,000 × 200 with one side indifferent, against OR-Tools' min-cost flow alone", *times)
    for residents in (60, 100, 300, 1000):
        lists = markets.hospital_lists(residents)
        (seconds,), (found,) = race(
            lambda lists=lists: fm.best_plan(markets.pack(*lists, 10), ["hours", "worker_rank"]),
            least=1,
        )
        work = f"{residents:,} residents with ties: {_outcome(found)}"
        if cap and "MATCHINGPROBLEMS_PYTHON" in os.environ:
            theirs, best = _by_matchingproblems(lists, cap)
            assert (
                best in (None, (found.values["hours"], found.values["worker_rank"]))
                or not found.proven
            )
            report(
                f"{work}; against `matchingproblems`", seconds, theirs, faster=True, capped=not best
            )
        else:
            row(work, duration(seconds))
    _timed("50 firms with minimums, 1,000 workers", markets.short_firms(), "blocking")
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(_large).result()
    if markets.DATA.is_dir():
        _timed("The real data, `time_limit=60`", markets.real(), time_limit=60)


def rules():
    heading("Rules")
    N = fm.random_market(2000, 100_000, list_length=10, demand=45, seed=1, **PACKED)
    lists = as_lists(N)
    kinds = {"workers": {worker: f"k{at % 4}" for at, worker in enumerate(N.workers)}}
    for factor in (1, 10**9):
        hours = 45 * factor, np.random.default_rng(1).integers(1, factor + 1, len(N.workers))
        terms = {"kinds": kinds, "kind_quota": {"firms": {"*": {"*": 12 * factor}}}}
        times, plans = race(
            *(
                lambda t=t, hours=hours: fm.stable_plan(markets.pack(*lists, *hours, **t))
                for t in (terms, {})
            )
        )
        assert factor > 1 or plans[0] != plans[1]
        work = f"100,000 workers of four kinds, with {'one hour' if factor == 1 else 'up to 10⁹ hours'} each"
        report(f"{work}, from dictionaries, against no kinds", *times)
        packed = [markets.pack(*lists, *hours, **given) for given in (terms, {})]
        report("The same, once packed", *race(*(lambda N=N: fm.stable_plan(N) for N in packed))[0])
    _timed("1,000 students in teams, 120 projects that may close, 40 supervisors", markets.teams())
    _timed("80 assistants on 30 courses, in blocks of 5 with time slots", markets.assistants())


def second_round():
    heading("A second round on the real data")
    if not markets.DATA.is_dir():
        return
    G = markets.real(nx.DiGraph)
    plan = fm.stable_plan(G)
    (firm, worker), cut = next(iter(plan)), G.copy()
    cut.nodes[fm.Agent("firm", firm)]["quota"] -= 3
    without = G.subgraph(set(G) - {fm.Agent("worker", worker)}).copy()
    _timed("A withdrawal", without, previous=plan)
    _timed("A latecomer", G, previous=fm.stable_plan(without))
    _timed("A quota cut by 3", cut, previous=plan)
