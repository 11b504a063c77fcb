"""Timing and reporting for the benchmarks. Every ratio is of two times taken in the same run."""

import gc
import time

import flowmatch as fm

PACKED = {"create_using": fm.PackedNetwork}


def race(*jobs, seconds=1.5, least=3):
    """Run the jobs in turn, again and again. Return each one's best time and its last result."""
    times, results = [[] for _ in jobs], [None] * len(jobs)
    while len(times[0]) < least or sum(map(sum, times)) < seconds:
        for at, job in enumerate(jobs):
            results[at] = None
            if not times[at] or times[at][-1] > 0.01:
                gc.collect()
            start = time.perf_counter()
            results[at] = job()
            times[at].append(time.perf_counter() - start)
    return [min(taken) for taken in times], results


def duration(seconds):
    if seconds >= 1:
        return f"{seconds:.3g} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.3g} µs"


def report(work, ours, theirs, *, faster=False, capped=False):
    """Print a table row, with our time over theirs, or how many times `faster` ours is."""
    over = "over " * capped
    ratio = f"{ours / theirs:.2f}×"
    if faster:
        ratio = f"{over}{theirs / ours:,.{int(theirs < 10 * ours)}f}× faster"
    row(work, duration(ours), over + duration(theirs), ratio)


def row(*cells):
    print("| " + " | ".join([*cells, "", "", ""][:4]) + " |", flush=True)


def heading(title):
    print()
    row(title, "flowmatch", "Against", "Ratio")
    print("|---|--:|--:|--:|")


def as_lists(N):
    """A strict network as the two dictionaries of lists that a user would start from."""
    by_firm = [N.workers[w] for w in N.arc_worker.tolist()]
    by_worker = [N.firms[f] for f in N.arc_firm[N.worker_arcs].tolist()]
    return tuple(
        {name: flat[start:end] for name, start, end in zip(names, starts, starts[1:])}
        for names, flat, starts in (
            (N.firms, by_firm, N.firm_start),
            (N.workers, by_worker, N.worker_start),
        )
    )


def warm_up():
    """Load both kernels, so that no timing includes that."""
    fm.stable_plan(fm.ping_pong(10**9), engine="compiled")
