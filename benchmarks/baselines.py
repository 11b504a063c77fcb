"""What people write themselves. None of these checks its input."""

import heapq

import numba
import numpy as np


def gale_shapley(proposers, receivers):
    rank = {r: dict(zip(ranked, range(len(ranked)))) for r, ranked in receivers.items()}
    choices, held = {p: iter(ranked) for p, ranked in proposers.items()}, {}
    for p in proposers:
        while p is not None and (r := next(choices[p], None)) is not None:
            rival = held.get(r)
            if rival is None or rank[r][p] < rank[r][rival]:
                held[r], p = p, rival
    return {(p, r) for r, p in held.items()}


def residents_propose(residents, hospitals, places):
    rank = {h: dict(zip(ranked, range(len(ranked)))) for h, ranked in hospitals.items()}
    choices, held = {r: iter(ranked) for r, ranked in residents.items()}, {h: [] for h in hospitals}
    for r in residents:
        while r is not None and (h := next(choices[r], None)) is not None:
            if len(held[h]) < places[h]:
                r = heapq.heappush(held[h], (-rank[h][r], r))
            else:
                r = heapq.heappushpop(held[h], (-rank[h][r], r))[1]
    return {(h, r) for h, heap in held.items() for _, r in heap}


@numba.njit
def bare_compiled(firm_start, arc_worker, worker_rank, workers):
    """One-to-one deferred acceptance on a packed network's own arrays. Returns each worker's firm."""
    next_choice = firm_start[:-1].copy()
    held = np.full(workers, -1, np.int32)
    held_rank = np.full(workers, 2**31 - 1, np.int32)
    for firm in range(len(next_choice)):
        while firm >= 0 and next_choice[firm] < firm_start[firm + 1]:
            arc = next_choice[firm]
            next_choice[firm] += 1
            worker = arc_worker[arc]
            if worker_rank[arc] < held_rank[worker]:
                held_rank[worker] = worker_rank[arc]
                held[worker], firm = firm, held[worker]
    return held
