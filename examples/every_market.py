"""Check the paper's equivalence on every plan of every small market, and refute its Corollary 3.

Usage: python examples/every_market.py [FOLDER]
"""

import sys
from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt

import flowmatch as fm

SIZES, HOURS = [(1, 1), (1, 2), (2, 1), (2, 2)], 2


def plans(G):
    most = fm.capacity_matrix(G)
    for hours in product(*(range(top + 1) for top in most.ravel())):
        plan = dict(zip(product(G.firms, G.workers), hours))
        if not fm.violations(G, plan):
            yield fm.Plan(G, plan)


checked, counterexamples = 0, []
for size in SIZES:
    shape = {"complete": False, "hours": HOURS, "capacities": True, "distinct": True}
    for G in fm.all_markets(*size, **shape, create_using=fm.PackedNetwork):
        for plan in plans(G):
            report, checked = fm.equivalence(G, plan), checked + G.graph["copies"]
            assert report.plan_is_stable == report.lift_is_stable
            # Corollary 3 speaks of plans that fill every quota, and lets all copies of a pair meet.
            if (
                report.plan_is_stable
                and plan.is_saturating
                and not fm.is_stable(fm.expand(G), fm.lift(G, plan))
            ):
                counterexamples.append((G, plan))
print(f"A plan is stable exactly when its lift is stable under pi': true for all {checked:,} plans")

G, plan = min(
    counterexamples, key=lambda found: (found[1].total_hours, len(found[0].arc_firm), len(found[1]))
)
blocking = [cycle.pair for cycle in fm.blocking_cycles(fm.expand(G), fm.lift(G, plan))]
print(f"Without pi' it first fails with {plan.total_hours} hours: {dict(plan)}")
print("Its lift is blocked by", "; ".join(f"{f} and {w}" for f, w in blocking))
figure, (left, right) = plt.subplots(
    1, 2, figsize=(9, 2.8), width_ratios=(1, 1.6), layout="constrained"
)
fm.draw(G, plan, ax=left, ranks=True)
fm.draw_cycle(fm.expand(G), fm.lift(G, plan), ax=right)
left.set_title("(a) A stable plan", fontsize=9)
right.set_title("(b) Its lift, in the expansion without π′", fontsize=9)
fm.save_figure(figure, Path(*sys.argv[1:], "counterexample.png"), dpi=170)
