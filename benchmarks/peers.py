"""Other packages, each in a process of its own under a time cap. They need the `bench` extra."""

import multiprocessing
import sys
import threading
import time
import warnings


def by_matching(firms, workers, places):
    from matching.games import HospitalResident, StableMarriage

    start = time.perf_counter()
    if places is None:
        solved = StableMarriage.create_from_dictionaries(firms, workers).solve()
        pairs = {(f.name, w.name) for f, w in solved.items()}
    else:
        solved = HospitalResident.create_from_dictionaries(workers, firms, places).solve("resident")
        pairs = {(f.name, w.name) for f, held in solved.items() for w in held}
    return time.perf_counter() - start, pairs


def by_algmatch(firms, workers, places):
    from algmatch import HospitalResidentsProblem, StableMarriageProblem

    # It takes only numbers as names, and the time to convert them is not counted.
    f, w = (
        {int(a[1:]): [int(b[1:]) for b in ranked] for a, ranked in side.items()}
        for side in (firms, workers)
    )
    start = time.perf_counter()
    if places is None:
        solved = StableMarriageProblem(dictionary={"men": f, "women": w}).get_stable_matching()
        pairs = solved["man_sided"].items()
    else:
        f = {h: {"capacity": places[f"f{h}"], "preferences": ranked} for h, ranked in f.items()}
        solved = HospitalResidentsProblem(
            dictionary={"residents": w, "hospitals": f}
        ).get_stable_matching()
        pairs = [(h, r) for r, h in solved["resident_sided"].items()]
    return time.perf_counter() - start, {(f"f{a[1:]}", f"w{b[1:]}") for a, b in pairs if a and b}


def _numbers(entries):
    return [_numbers(entry) if isinstance(entry, list) else int(entry[1:]) for entry in entries]


def _pairs(worker_to_firm):
    return {(f"f{f[1:]}", f"w{w[1:]}") for w, f in worker_to_firm.items() if f}


def algmatch_with_ties(firms, workers, places, notion):
    from algmatch import HRT

    market = {
        "residents": {int(w[1:]): _numbers(ranked) for w, ranked in workers.items()},
        "hospitals": {
            int(f[1:]): {"capacity": places, "preferences": _numbers(ranked)}
            for f, ranked in firms.items()
        },
    }
    start = time.perf_counter()
    solved = HRT(dictionary=market, stability_type=notion).get_stable_matching()
    return time.perf_counter() - start, _pairs(solved["resident_sided"]) if solved else set()


def algmatch_with_groups(workers, groups, places, optimal):
    from algmatch import SPAS

    market = {
        "students": {int(w[1:]): _numbers(ranked) for w, ranked in workers.items()},
        "projects": {
            int(f[1:]): {"capacity": places, "lecturer": int(g[1:])}
            for g in groups
            for f in groups[g]["firms"]
        },
        "lecturers": {
            int(g[1:]): {"capacity": own["quota"], "preferences": _numbers(own["ranking"])}
            for g, own in groups.items()
        },
    }
    start = time.perf_counter()
    side = "students" if optimal == "workers" else "lecturers"
    solved = SPAS(dictionary=market, optimised_side=side).get_stable_matching()
    return time.perf_counter() - start, _pairs(solved["student_sided"])


def matching_with_groups(workers, groups, places, optimal):
    from matching.games import StudentAllocation

    owner = {firm: name for name, group in groups.items() for firm in group["firms"]}
    rankings, quotas = (
        {name: group[key] for name, group in groups.items()} for key in ("ranking", "quota")
    )
    start = time.perf_counter()
    game = StudentAllocation.create_from_dictionaries(
        workers, rankings, owner, dict.fromkeys(owner, places), quotas
    )
    solved = game.solve("student" if optimal == "workers" else "supervisor")
    return time.perf_counter() - start, {
        (f.name, w.name) for f, held in solved.items() for w in held
    }


def matching_roommates(lists):
    from matching.games import StableRoommates

    start = time.perf_counter()
    with warnings.catch_warnings(record=True, action="always") as said:
        solved = StableRoommates.create_from_dictionary(lists).solve()
    return time.perf_counter() - start, not said and None not in solved.values()


def algmatch_roommates(lists):
    from algmatch import SR

    start = time.perf_counter()
    solved = SR(dictionary=lists).get_stable_matching()
    return time.perf_counter() - start, bool(solved) and all(solved.values())


PEERS = {"matching": by_matching, "algmatch": by_algmatch}
JOBS = PEERS | {
    "algmatch with ties": algmatch_with_ties,
    "algmatch with groups": algmatch_with_groups,
    "matching with groups": matching_with_groups,
    "algmatch roommates": algmatch_roommates,
    "matching roommates": matching_roommates,
}


def _serve(name, market, pipe):
    sys.setrecursionlimit(10**7)  # `matching` copies its players recursively
    threading.stack_size(2**30)
    pipe.send("started")
    threading.Thread(target=lambda: pipe.send(JOBS[name](*market))).start()


def run_peer(name, market, cap):
    """The peer's time and its pairs; or the cap and None if it has not finished by then."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(name, market, theirs))
    process.start()
    theirs.close()  # so that a peer that fails is an error here, and not a slow time
    try:
        ours.recv()
        return ours.recv() if ours.poll(cap + 5) else (cap, None)  # 5 s for its imports
    finally:
        process.kill()
        process.join()
