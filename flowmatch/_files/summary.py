"""What people want to know of a plan, for the workbook and the report."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .._model.allocation import Allocation
from .._model.amounts import Amount, amount, amounts, show
from .._model.arrays import totals
from .._model.errors import counted, plural, some
from .._stability.blocking import blocking_arcs
from .._stability.explain import Reasons
from .._transport.feasibility import why_not_saturating
from .grids.delimited import Cell, Rows
from .text.labels import clean, labels_of

_STEPS = (1, 2, 3, 4, 5, 6, 11, 21, 51, 101, 201, 501, 1001)
"""Where the classes of ranks start."""
_REASONS = 10


def ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(
        0 if number % 100 in (11, 12, 13) else number % 10, "th"
    )
    return f"{number}{ending}"


def hours_by_rank(plan: Allocation, side: int) -> list[tuple[str, Amount]]:
    """A side's hours at its first choices, its second, and so on; the later ones in classes."""
    ranks = plan.market.ranks[side][plan.arcs]
    worst = int(ranks.max(initial=1))
    lows = list(range(1, worst + 1)) if worst <= 8 else [low for low in _STEPS if low <= worst]
    highs = [low - 1 for low in lows[1:]] + [worst]
    sums = totals(np.searchsorted(lows, ranks, side="right") - 1, plan.units, len(lows))
    names = (
        ordinal(low) if low == high else f"{ordinal(low)}–{ordinal(high)}"
        for low, high in zip(lows, highs)
    )
    return list(zip(names, amounts(sums, plan.scale)))


def facts(plan: Allocation) -> list[tuple[str, str]]:
    market, blocked = plan.market, len(blocking_arcs(plan))
    firms, workers = map(plural, market.sides)
    wanted, offered = (show(amount(quota.sum(), market.scale)) for quota in market.quotas)
    rows = [
        (
            "Hours placed",
            f"{show(plan.total_hours)} of the {wanted} that {firms} want; {workers} offer {offered}",
        ),
        (
            "Stable",
            f"No: it has {counted(blocked, 'blocking pair')}"
            if blocked
            else "Yes: no pair would both gain by more hours together",
        ),
    ]
    if plan.is_saturating:
        rows.append(("Hours left", "None: every quota is filled"))
    else:
        short = (
            counted(int(np.count_nonzero(spare)), word)
            for spare, word in zip(plan.spare, market.sides)
            if spare.any()
        )
        rows.append(
            (
                "Hours left",
                f"{' and '.join(short)}." + ("" if blocked else f" {why_not_saturating(plan)}"),
            )
        )
    if market.has_cost.any():
        rows.append(("Cost", show(plan.cost)))
    return rows


def plan_sheets(plan: Allocation) -> dict[str, Rows]:
    """The sheets that follow the plan's own in a workbook."""
    market, texts, reasons = plan.market, labels_of(plan.market), Reasons(plan)
    summary: list[Sequence[Cell]] = [("summary", ""), *facts(plan)]
    sheets: dict[str, Rows] = {"summary": summary}
    left: list[Sequence[Cell]] = [("side", "name", "hours left", "choice", "why no more")]
    for side, word in enumerate(market.sides):
        summary += [
            (),
            *(
                (f"Hours at the {plural(word)}' {rank} choice", hours)
                for rank, hours in hours_by_rank(plan, side)
            ),
        ]
        rows: list[Sequence[Cell]] = [(word, "quota", "placed", "left", "with")]
        label = dict(zip(market.names[1 - side], texts[1 - side]))
        numbers = (
            amounts(market.quotas[side], market.scale),
            *(amounts(u[side], plan.scale) for u in (plan.used, plan.spare)),
        )
        for agent, (name, text, quota, used, spare) in enumerate(
            zip(market.names[side], texts[side], *numbers)
        ):
            lot = [
                f"{label[other]} ({show(hours)})" for other, hours in plan.lot(side, name).items()
            ]
            rows.append((text, quota, used, spare, some(lot, 200, "; ")[:30_000]))
            if spare:
                choices = reasons.choices(side, agent)
                why = [
                    (texts[1 - side][other], reasons.for_choice(side, agent, other, arc).text)
                    for _, other, arc in choices[:_REASONS]
                ]
                why += [("", f"and {counted(len(choices) - _REASONS, 'more choice')}")] * (
                    len(choices) > _REASONS
                )
                left += [
                    (word, text, spare, *entry)
                    for entry in why or [("", "it has no acceptable partner")]
                ]
        title = re.sub(r"[\[\]:*?/\\']", " ", plural(word))
        title = title.encode("utf-16-le")[:62].decode(
            "utf-16-le", "ignore"
        )  # as Excel counts to 31
        taken = {"plan", "hours left", "history", *map(str.lower, sheets)}
        sheets[f"side {side + 1}" if title.lower() in taken else title] = rows
    return {
        title: [[clean(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
        for title, rows in (sheets | {"hours left": left[:1_000_000]}).items()
    }
