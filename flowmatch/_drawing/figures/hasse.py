"""Hasse diagrams of the rotation poset and the lattice."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

from ..._lattice.listing import hasse_diagram
from ..._lattice.poset import rotation_poset
from ..._model.amounts import show
from ..._model.errors import require_within
from ..._model.faces.packed import Network
from ..._model.faces.plan import Plan
from ..._model.names import Graph, Name
from ..layout.layers import layered
from ..layout.placing import Wish, connect, grown, smooth
from ..marks.lettering import shown, subscript, widest
from ..marks.scene import Box, Bundle, Label, Scene, rgba
from ..marks.styles import GREY
from ..render.output import show_scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LIMIT = 2000
_SPELT_OUT, _NUMBERED, _LINES, _CHARACTERS = 30, 150, 12, 110


def draw_rotation_poset(G: Network, ax: Axes | None = None, *, limit: int | None = LIMIT) -> Axes:
    """Draw the rotation poset, with the rotations that can be applied first at the top.

    A rotation shows its number in `rotation_poset` and its multiplicity. Up to 30 short rotations
    also show each firm's move, and more than 150 are dots. `limit` is the most rotations.

    Examples
    --------
    >>> ax = fm.draw_rotation_poset(fm.irving_leather(4))
    """
    P = rotation_poset(G)
    require_within(len(P), limit, "the figure would have {} rotations")
    texts = []
    for number, data in P.nodes(data=True):
        title = f"ρ{subscript(number)}" + (
            f" × {show(data['multiplicity'])}" if data["multiplicity"] != 1 else ""
        )
        moves = (shown((f, old, new)) for (f, old), (_, new) in zip(data["losses"], data["gains"]))
        texts.append([title, *("{}: {} → {}".format(*move) for move in moves)])
    scene = _diagram(P, texts, "precedes")
    notes = ["A rotation starts once all above it are applied in full."] if len(P) > 1 else []
    notes += ["× gives its multiplicity in hours."] * any("×" in text[0] for text in texts)
    scene.legend([], *(notes if len(P) else ["There is one stable plan, and no rotation."]))
    return show_scene(scene, ax)


def draw_lattice(G: Network, ax: Axes | None = None, *, limit: int | None = LIMIT) -> Axes:
    """Draw the lattice of whole-hour stable plans, with the firm-optimal plan at the top.

    A plan shows its number in `hasse_diagram`. Up to 30 short plans also show the partners of each
    firm whose lot varies, and the rotation on each arc, and more than 150 are dots. `limit` is the
    most plans.

    Examples
    --------
    >>> ax = fm.draw_lattice(fm.irving_leather(4))
    """
    L = hasse_diagram(G, limit=limit)
    lots = [_lots(L.nodes[node]["plan"]) if len(L) <= _SPELT_OUT else {} for node in L]
    varying = [firm for firm in lots[0] if len(L) == 1 or lots[0][firm] != lots[-1][firm]]
    texts = [
        [f"μ{subscript(number)}", *(f"{shown([firm])[0]}: {lot[firm]}" for firm in varying)]
        for number, lot in enumerate(lots)
    ]
    scene = _diagram(L, texts, "cover")
    notes = (
        ["Top: best for firms. Bottom: best for workers."]
        if len(L) > 1
        else ["The only stable plan."]
    )
    scene.legend(
        [], *notes, *["Each step applies one hour of a rotation."] * (1 < len(L) <= _SPELT_OUT)
    )
    return show_scene(scene, ax)


def _lots(plan: Plan) -> dict[Name, str]:
    return {
        firm: ", ".join(
            shown([w])[0] + (f" × {show(x)}" if x != 1 else "") for (_, w), x in entries
        )
        for firm, entries in groupby(plan.items(), key=lambda item: item[0][0])
    }


def _diagram(D: Graph, texts: list[list[str]], style: str) -> Scene:
    """Node i has a title and then details, which are kept if all are short."""
    short = all(len(lines) <= _LINES + 1 and max(map(len, lines)) <= _CHARACTERS for lines in texts)
    if len(D) > _SPELT_OUT or not short:
        texts = [lines[: len(D) <= _NUMBERED] for lines in texts]
    level = [0] * len(D)
    for number, generation in enumerate(nx.topological_generations(D)):
        for node in generation:
            level[node] = number
    sizes = [
        (max(widest(t[:1], "subagent"), widest(t[1:], "note")) + 10, 7 + 10.5 * len(t))
        if t
        else (3, 3)
        for t in texts
    ]
    tallest = np.zeros(max(level, default=0) + 1)
    np.maximum.at(tallest, level, [height for _, height in sizes])
    labelled = style == "cover" and len(D) <= _SPELT_OUT
    least_gap = 34 if labelled else 26 if len(D) <= _NUMBERED else 16
    x, crossings = layered(
        level,
        [width for width, _ in sizes],
        list(D.edges),
        40 if labelled else 14 if len(D) <= _NUMBERED else 10,
    )

    def build(growth: float) -> tuple[Scene, list[Wish]]:
        gap = (
            max(least_gap, min(0.6 * float(np.ptp(x)) / len(tallest), 60) if len(x) else 0) * growth
        )
        y = -(np.cumsum(tallest + gap) - tallest / 2)
        scene, wishes = Scene(), []
        for node, lines in enumerate(texts):
            box = Box(
                x[node] * growth,
                y[level[node]],
                sizes[node][0],
                sizes[node][1],
                "element" if lines else "dot",
                f"n{node}",
            )
            scene.boxes.append(box)
            for at, text in enumerate(lines):
                height = box.bounds[3] - (8 + 10.5 * at + 1.5 * bool(at))
                scene.labels.append(
                    Label(box.x, height, text, "note" if at else "subagent", owner=box)
                )
        for (tail, head, data), route in zip(D.edges(data=True), crossings):
            via = [
                (at * growth, y[n] + side * tallest[n] / 2) for at, n in route for side in (1, -1)
            ]
            upper, lower = scene.boxes[tail], scene.boxes[head]
            line = connect(upper, lower, style, via=via)
            # Leaving by the foot and entering by the head keeps a line off the neighbouring boxes.
            for end, box, edge in ((0, upper, 1), (-1, lower, 3)):
                line.points[end] = (
                    np.clip(line.points[end, 0], box.x - box.width / 4, box.x + box.width / 4),
                    box.bounds[edge],
                )
            scene.lines.append(smooth(line))
            if labelled:
                wishes.append(Wish(line, f"ρ{subscript(data['rotation'])}", "step"))
        if len(D) > _NUMBERED and scene.lines:
            pieces = np.concatenate([line.segments for line in scene.lines])
            widths = np.full(len(pieces), 0.4)
            scene.bundles.append(Bundle(pieces, rgba(GREY, len(pieces), 0.7), widths))
            scene.lines.clear()
        return scene, wishes

    return grown(build)
