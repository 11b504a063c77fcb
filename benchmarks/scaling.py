"""How time and memory grow with the hours and with the size."""

import tracemalloc
from functools import partial

import matplotlib.pyplot as plt
from baselines import bare_compiled, gale_shapley
from harness import PACKED, as_lists, heading, race, report, row

import flowmatch as fm


def random_pairs(pairs, most=40, **options):
    """A balanced market of this many pairs, 100 for each agent, with hours drawn up to `most`."""
    agents = pairs // 100
    return fm.random_market(
        agents, agents, list_length=100, hours=(1, most), balance=1, seed=1, **options, **PACKED
    )


def staggered_chain(n):
    """Hours reach the chain one at a time, so that batches alone would take n² steps."""
    firms, workers = as_lists(fm.chain(n, **PACKED))
    quotas = dict.fromkeys([*firms, *workers], 2 * n) | {f"s{i}": 1 for i in range(n)}
    # Relay r(i-1) pushes feeder s(i) into the chain, and the next relay onwards.
    for i in range(n):
        firms[f"s{i}"].insert(0, f"x{i}")
        firms[f"r{i}"] = [f"x{i}", f"x{i + 1}"]
        workers[f"x{i}"] = [f"r{i - 1}", f"s{i}", f"r{i}"]
        quotas |= {f"r{i}": n - i - 1, f"x{i}": n - i}
    firms["r-1"], workers[f"x{n}"] = ["x0"], [f"r{n - 1}"]
    quotas |= {"r-1": n, f"x{n}": 0}
    return fm.PackedNetwork.from_preferences(
        firms, workers, *({a: quotas[a] for a in side} for side in (firms, workers))
    )


FAMILIES = {
    "chain": lambda n: fm.chain(n, **PACKED),
    "staggered chain": staggered_chain,
    "cycles into a chain": lambda n: fm.cycles_into_chain(n, **PACKED),
    "cycle fed by small firms": lambda n: fm.fed_cycle(n, **PACKED),
}


def solve_times(*networks):
    times, plans = race(*(lambda N=N: fm.stable_plan(N) for N in networks), seconds=1)
    assert all(map(fm.is_stable, networks, plans))
    return times


def hours():
    heading("Size of the hours")
    for title, options in (
        ("", {}),
        (", with capacities", {"tightness": 0.5}),
        (", opposed", {"preferences": "opposed"}),
    ):
        times = solve_times(
            random_pairs(10**6, 10**9, **options), random_pairs(10**6, 40, **options)
        )
        report(f"A million pairs{title}: hours to 10⁹ against hours to 40", *times)


def size(plot=None):
    heading("Ten times the size")
    curves = {}
    for name, family in ({"random": lambda n: random_pairs(100 * n)} | FAMILIES).items():
        networks = [family(n) for n in (1000, 10_000, 100_000)]
        times = solve_times(*networks)
        pairs = [len(N.arc_firm) for N in networks]
        curves[name] = pairs, times
        title = f"{name.capitalize()}: {pairs[2]:,} pairs against {pairs[1]:,}"
        if name == "random":
            bare = (
                partial(bare_compiled, N.firm_start, N.arc_worker, N.worker_rank, len(N.workers))
                for N in networks[:0:-1]
            )
            _growth(title, times[:0:-1], "The bare compiled loop", race(*bare)[0])
            _from_lists(*networks[1:])
        else:
            report(title, times[2], times[1])
    if plot:
        _plot(curves, plot)


def _growth(title, ours, loop, theirs):
    """Beside the growth of a bare loop, which the cache slows too."""
    report(title, *ours)
    report(f"{loop} on those two, with no hours", *theirs)


def _from_lists(small, large):
    def job(N):
        arguments = *as_lists(N), N.demand, N.supply
        return lambda: fm.stable_plan(fm.PackedNetwork.from_preferences(*arguments))

    jobs = job(large), job(small)
    times = race(*jobs)[0]
    loops = (partial(gale_shapley, *as_lists(N)) for N in (large, small))
    _growth("The same two, from dictionaries", times, "The ten-line loop", race(*loops)[0])
    tracemalloc.start()
    jobs[0]()
    peak = tracemalloc.get_traced_memory()[1] / len(large.arc_firm)
    tracemalloc.stop()
    row(
        "Peak memory to pack and solve the larger",
        f"{peak:.0f} B a pair",
    )


def _plot(curves, path):
    figure, ax = plt.subplots(figsize=(5.6, 3.6), layout="constrained")
    looks = zip(["#1A1A1A", "#0072B2", "#D55E00", "#009E73", "#CC79A7"], "os^Dv")
    for (name, (pairs, times)), (colour, marker) in zip(curves.items(), looks):
        ax.loglog(
            pairs, times, color=colour, marker=marker, markersize=4, linewidth=1.1, label=name
        )
    ax.loglog(
        [3e3, 1e7], [1e-5, 1e-5 * 1e7 / 3e3], ":", color="grey", label="slope of linear growth"
    )
    ax.set(xlabel="pairs", ylabel="seconds in stable_plan")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, fontsize=8)
    fm.save_figure(figure, path, dpi=170)
