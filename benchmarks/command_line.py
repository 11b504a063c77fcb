"""Whole processes."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import duration, heading, race, report, row
from scaling import random_pairs

import flowmatch as fm

FLOWMATCH = Path(sys.executable).with_name("flowmatch")
EXAMPLE = Path(__file__).parent.parent / "examples" / "paper.json"
READ = "import csv, sys; rows = list(csv.reader(open(sys.argv[1], newline='')))"


def process(*command, **settings):
    return lambda: (
        subprocess.run(command, check=True, capture_output=True, env=os.environ | settings).stdout
    )


def processes():
    heading("Whole processes")
    times, _ = race(
        process(FLOWMATCH, "solve", EXAMPLE),
        process(sys.executable, "-c", "import networkx, numpy"),
        seconds=5,
    )
    report("`flowmatch solve` on Example 1, against importing NetworkX and NumPy", *times)
    with tempfile.TemporaryDirectory() as folder:
        path, N = Path(folder, "pairs.csv"), random_pairs(10**6, tightness=0.5)
        fm.write(N, path)
        times, (out, _) = race(
            process(FLOWMATCH, "solve", path), process(sys.executable, "-c", READ, path), least=4
        )
        assert f"{fm.stable_plan(N).total_hours} hours in".encode() in out
        report("`flowmatch solve` on a CSV of a million pairs, against `csv.reader`", *times)
        fm.write(fm.ping_pong(10**9), path)
        compiled = process(FLOWMATCH, "solve", path, "--engine", "compiled", NUMBA_CACHE_DIR=folder)
        first, then = (race(compiled, seconds=0, least=1)[0][0] for _ in range(2))
        row("A first run that compiles both kernels", duration(first))
        row("The next run, which loads them", duration(then))
