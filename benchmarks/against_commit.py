"""Time this checkout against another commit, turn by turn, and check that their answers agree."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from command_line import process
from harness import heading, race, report
from scaling import random_pairs

import flowmatch as fm

ROOT = Path(__file__).resolve().parent.parent
TIMED = """
import gc, hashlib, timeit, flowmatch as fm
{}
job = lambda: {}
print(min(timeit.repeat(job, gc.enable, number=1, repeat=3)))
print(hashlib.sha256(repr(job()).encode()).hexdigest())
"""
LOADED = "fm.stable_plan(fm.ping_pong(10**9), engine='compiled')"
DRAW = "[fm.stable_plan(fm.random_market(6, 6, hours=(1, 9), seed=s)).total_hours for s in range(1000)]"
SWEEP = (
    "fm.sweep(dict(firms=6, workers=6, hours=(1, 9)), 2000, ['placed', 'firm_rank', 'worker_rank'])"
)
PLAN = (
    "N = fm.random_market(1000, 1000, list_length=50, hours=1020, seed=1, create_using=fm.PackedNetwork)\n"
    "plan = fm.stable_plan(N)"
)
JOBS = {
    "Draw and solve 1,000 graphs of 6 × 6": ("", DRAW),
    "The same, with the kernels loaded": (LOADED, DRAW),
    "Sweep 2,000 such markets": ("", SWEEP),
    "The same sweep, with the kernels loaded": (LOADED, SWEEP),
    "Lift a million hours": (PLAN, "len(fm.lift(N, plan))"),
    "Lift them, and list the pairs by name": (PLAN, "list(fm.lift(N, plan))[::1000]"),
}


def compare(other):
    def pythons(*arguments):
        return [
            process(sys.executable, "-P", *arguments, PYTHONPATH=str(at)) for at in (ROOT, other)
        ]

    for title, code in JOBS.items():
        runs = [[run().split() for run in pythons("-c", TIMED.format(*code))] for _ in range(3)]
        assert len({answer for both in runs for _, answer in both}) == 1
        report(
            title, *(min(float(seconds) for seconds, _ in own) for own in zip(*runs)), faster=True
        )
    fm.write(random_pairs(10**6, tightness=0.5), path := Path(other, "pairs.csv"))
    times, plans = race(*pythons("-m", "flowmatch", "solve", path, "--format", "csv"), least=6)
    assert plans[0] == plans[1]
    report("`flowmatch solve` on a CSV of a million pairs", *times, faster=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    commit = parser.parse_args().commit
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        files = subprocess.check_output(["git", "-C", ROOT, "archive", commit])
        subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        heading(f"Against {commit}")
        compare(folder)
