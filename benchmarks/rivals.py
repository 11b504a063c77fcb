"""flowmatch against other packages and against loops that people write themselves."""

import json
from itertools import product

import numpy as np
from baselines import bare_compiled, gale_shapley, residents_propose
from harness import PACKED, as_lists, heading, race, report
from peers import PEERS, run_peer

import flowmatch as fm


def from_dictionaries(cap):
    complete = fm.random_market(1000, 1000, seed=1, **PACKED)
    residents = fm.random_market(6000, 42_000, list_length=12, hours=7, balance=1, seed=1, **PACKED)
    heading("From dictionaries")
    _market("Complete 1,000 × 1,000", complete, None, cap)
    _market("Residents", residents, dict.fromkeys(residents.firms, 7), cap)


def _market(title, N, places, cap):
    firms, workers = json.loads(json.dumps(as_lists(N)))  # as a file gives them
    optimal = "workers" if places else "firms"

    def solve(build):
        return lambda: set(fm.stable_plan(build(firms, workers, places or 1), optimal))

    def loop():
        return residents_propose(workers, firms, places) if places else gale_shapley(firms, workers)

    (packed, plain), (answer, other) = race(
        solve(fm.PackedNetwork.from_preferences), loop, seconds=4
    )
    (graph,), (third,) = race(solve(fm.from_preferences))
    assert answer == other == third
    report(f"{title}, packed, against the ten-line loop", packed, plain)
    report(f"{title}, by a graph, against the ten-line loop", graph, plain)
    for name in PEERS if cap else ():
        seconds, pairs = run_peer(name, (firms, workers, places), cap)
        assert pairs is None or pairs == answer
        report(
            f"{title}, packed, against `{name}`", packed, seconds, faster=True, capped=pairs is None
        )


def from_arrays():
    heading("From arrays")
    N = fm.random_market(1000, 1000, seed=1, **PACKED)
    lists, ranks = as_lists(N), np.zeros((2, 1000, 1000), dtype=np.int64)
    ranks[:, N.arc_firm, N.arc_worker] = N.firm_rank, N.worker_rank

    def pack():
        return fm.PackedNetwork.from_arrays(*ranks, firms=N.firms, workers=N.workers)

    times, (ours, theirs) = race(lambda: set(fm.stable_plan(pack())), lambda: gale_shapley(*lists))
    assert ours == theirs
    report("Rank matrices to plan, against the ten-line loop", *times)
    rng = np.random.default_rng(1)
    for size, kind in product((1000, 3000), ("uniform", "normal")):
        a, b = (
            rng.random((2, size, size)) if kind == "uniform" else rng.normal(10, 1, (2, size, size))
        )
        times, _ = race(
            lambda a=a, b=b: fm.stable_plan(
                fm.PackedNetwork.from_arrays(firm_scores=a, worker_scores=b)
            ),
            lambda a=a, b=b: (np.argsort(a, axis=1), np.argsort(b, axis=0)),
        )
        report(
            f"{size:,}² {kind} scores to plan, against `np.argsort` of both on one thread", *times
        )
    _against_bare(
        "100,000 a side, lists of 10",
        fm.random_market(10**5, 10**5, list_length=10, seed=1, **PACKED),
    )


def _against_bare(title, N):
    arrays = N.firm_start, N.arc_worker, N.worker_rank, len(N.workers)
    times, (plan, held) = race(lambda: fm.stable_plan(N), lambda: bare_compiled(*arrays), seconds=3)
    assert set(plan) == {(N.firms[f], w) for f, w in zip(held, N.workers) if f >= 0}
    report(f"`stable_plan` against the bare compiled loop: {title}", *times)
