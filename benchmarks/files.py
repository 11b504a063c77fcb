"""Workbooks and GraphML, against the libraries that one would otherwise use."""

import tempfile
import tracemalloc
from pathlib import Path

import networkx as nx
import openpyxl
from harness import PACKED, heading, race, report, row
from scaling import random_pairs

import flowmatch as fm


def peak(job):
    tracemalloc.start()
    job()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / 2**20


def files():
    heading("Files of 200,000 pairs")
    N = random_pairs(200_000, tightness=0.5)
    with tempfile.TemporaryDirectory() as folder:
        book, other, graph = (Path(folder, name) for name in ("a.xlsx", "b.xlsx", "a.graphml"))
        fm.write(N, book)
        times, (back, rows) = race(
            lambda: fm.read(book, **PACKED),
            lambda: list(openpyxl.load_workbook(book, read_only=True).active.values),
            least=1,
        )
        assert fm.stable_plan(back) == fm.stable_plan(N)
        report("Read xlsx, against openpyxl reading its cells", *times, faster=True)

        def by_openpyxl():
            made = openpyxl.Workbook()
            for values in rows:
                made.active.append(values)
            made.save(other)

        times, _ = race(lambda: fm.write(N, book), by_openpyxl, least=1)
        report("Write xlsx, against openpyxl writing the same cells", *times, faster=True)
        fm.write(N, graph)
        ours, theirs = peak(lambda: fm.read(graph, **PACKED)), peak(lambda: nx.read_graphml(graph))
        row(
            "Memory to read GraphML, against NetworkX",
            f"{ours:.0f} MB",
            f"{theirs:.0f} MB",
            f"{ours / theirs:.2f}×",
        )
