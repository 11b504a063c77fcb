"""The chart of ranks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._files.summary import hours_by_rank
from ..._model.allocation import Allocation
from ..._model.amounts import amount, show
from ..._model.errors import capitalised, plural
from ..._model.faces.packed import Network
from ..._model.faces.plan import PlanLike, as_allocation
from ..._model.market import RULES
from ..marks.scene import Box, Label, Scene
from ..render.output import show_scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LENGTH, _PITCH = 130, 15


def draw_ranks(G: Network, plan: PlanLike, ax: Axes | None = None) -> Axes:
    """Chart, for each side, the hours that went to first choices, to second choices, and so on.

    Where every quota is 1, those are numbers of agents. The arguments are those of `draw`.

    Examples
    --------
    >>> G = fm.paper_example()
    >>> ax = fm.draw_ranks(G, fm.stable_plan(G))
    """
    checked, scene = as_allocation(G, plan, RULES), Scene()
    for side in (0, 1):
        scene.take(rank_scene(checked, side), scene.bounds[2] + 25 if side else 0, 0)
    return show_scene(scene, ax)


def rank_scene(plan: Allocation, side: int) -> Scene:
    """The bars of both sides are on one scale."""
    bars = [
        [*hours_by_rank(plan, s), ("left over", amount(plan.spare[s].sum(), plan.scale))]
        for s in (0, 1)
    ]
    most, word = (
        max(hours for own in bars for _, hours in own) or 1,
        capitalised(plural(plan.market.sides[side])),
    )
    scene = Scene(labels=[Label(0, 17, f"{word}: hours by choice", "title", "left")])
    rows = bars[side] if bars[side][-1][1] else bars[side][:-1]
    for at, (name, hours) in enumerate(rows):
        length, y = _LENGTH * float(hours / most), -at * _PITCH
        if hours:
            scene.boxes.append(
                Box(length / 2, y, length, 10.5, "unfilled" if name == "left over" else "bar")
            )
        scene.labels += [
            Label(-5, y, name, "note", "right"),
            Label(length + 4, y, show(hours), "note", "left"),
        ]
    scene.line([(0, _PITCH / 2), (0, _PITCH * (0.5 - len(rows)))], "rule")
    return scene
