"""Reading a plan argument, and finding the limits that it breaks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..allocation import Allocation
from ..amounts import Amount, Scaled, amount, common_scale, scaled, show, times
from ..arrays import Array
from ..errors import InputError, counted
from ..market import Market
from ..names import Name
from .hours import as_matrix, pair_columns, pair_items


@dataclass(frozen=True)
class Violation:
    """A limit that a plan breaks.

    `kind` is "demand", "supply", "capacity" or "unacceptable". `firm` or `worker` is None where
    the limit is the other's quota.
    """

    kind: str
    firm: Name
    worker: Name
    hours: Amount
    limit: Amount

    def __str__(self) -> str:
        hours = counted(show(self.hours), "hour")
        if self.kind in ("demand", "supply"):
            who = f"firm {self.firm}" if self.kind == "demand" else f"worker {self.worker}"
            return f"{who} has {hours}, over its quota of {show(self.limit)}"
        pair = f"firm {self.firm} and worker {self.worker} have {hours}"
        if self.kind == "capacity":
            return f"{pair}, over their capacity of {show(self.limit)}"
        return f"{pair}, but are not an acceptable pair"


def checked_hours(network: Market, plan: object) -> tuple[Allocation, list[Violation]]:
    firm, worker, given = plan_columns(network, plan)
    scale = common_scale(network.scale, given.scale)
    units = times(given.units, scale // given.scale)
    positive = units > 0
    firm, worker, units = firm[positive], worker[positive], units[positive]
    arcs = network.find_arcs(firm, worker)
    result = Allocation(network, arcs[arcs >= 0], units[arcs >= 0], scale)
    limit = np.zeros(len(arcs), dtype=network.capacity.dtype)
    limit[arcs >= 0] = network.capacity[result.arcs]
    limit = result.rescaled(limit)
    broken = [
        Violation(
            "capacity" if arcs[at] >= 0 else "unacceptable",
            network.firms[firm[at]],
            network.workers[worker[at]],
            amount(units[at], scale),
            amount(limit[at], scale),
        )
        for at in np.flatnonzero((limit >= 0) & (units > limit))
    ]
    return result, broken + list(_broken_quotas(result))


def _broken_quotas(plan: Allocation) -> Iterator[Violation]:
    network = plan.market
    for side, (used, spare) in enumerate(zip(plan.used, plan.spare)):
        for at in np.flatnonzero(spare < 0):
            hours = (
                amount(used[at], plan.scale),
                amount(int(used[at]) + int(spare[at]), plan.scale),
            )
            if side == 0:
                yield Violation("demand", network.firms[at], None, *hours)
            else:
                yield Violation("supply", None, network.workers[at], *hours)


def plan_columns(network: Market, plan: Any, signed: bool = False) -> tuple[Array, Array, Scaled]:
    values: Any
    if isinstance(plan, Mapping):
        entries = _without_terminals(network, pair_items(plan, "the plan"))
        firm, worker, values = pair_columns(
            entries, network.firm_index, network.worker_index, "the plan"
        )
    elif isinstance(plan, np.ndarray | list):
        matrix = as_matrix(plan, "the plan", (len(network.firms), len(network.workers)))
        firm, worker = np.nonzero(matrix != 0)
        values = matrix[firm, worker]
    else:
        raise InputError(f"a plan is a mapping or a matrix, not {type(plan).__name__}")

    def place(at: int) -> str:
        return f"hours of ({network.firms[firm[at]]!r}, {network.workers[worker[at]]!r})"

    return firm, worker, scaled(values, place, signed=signed)


def _without_terminals(network: Market, entries: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Drop the arcs of a flow dict that touch the source or the sink; the pairs imply them."""
    source, sink = network.terminals
    return (e for e in entries if e[0] != source and e[1] != sink and e[:2] != (sink, source))
