"""What stability costs and buys, as preferences grow more alike.

Usage: python examples/mechanisms.py [FOLDER]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import flowmatch as fm

METHODS = {
    "workers": "deferred acceptance",
    "immediate": "immediate acceptance",
    "trading": "top trading cycles",
    "serial": "serial dictatorship",
}
MEASURES = {
    "worker_rank": "workers' mean rank",
    "firm_rank": "firms' mean rank",
    "blocking": "blocking pairs",
}


def market(alike, seed):
    return fm.random_market(20, 100, "correlated", noise=1 - alike, demand=5, seed=seed)


grid = {"alike": [0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9]}
rows = fm.sweep(
    grid,
    40,
    [f"{method}:{measure}" for measure in MEASURES for method in METHODS],
    generator=market,
)

figure, axes = plt.subplots(1, 3, figsize=(8.4, 3.1), layout="constrained")
for ax, (measure, words) in zip(axes, MEASURES.items()):
    fm.draw_sweep(rows, "alike", [f"{method}:{measure}" for method in METHODS], ax=ax)
    handles = ax.containers
    ax.get_legend().remove()
    ax.set(xlabel="weight of the common value", ylabel=words)
figure.legend(
    handles, METHODS.values(), loc="outside upper center", ncols=4, frameon=False, fontsize=8
)
fm.save_figure(figure, Path(*sys.argv[1:], "mechanisms.png"), dpi=200)
