"""Reading a plan argument, and finding the limits that it breaks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..allocation import Allocation
from ..amounts import Amount, Scaled, amount, common_scale, exact, scaled, show, times
from ..arrays import Array
from ..errors import InputError, counted
from ..market import Market
from ..names import SIDES, Name
from .frames import entries, flat, is_labelled
from .hours import as_matrix, is_by_pair, pair_columns, pair_items
from .matchings import matched_pairs


@dataclass(frozen=True)
class Violation:
    """A limit that a plan breaks.

    `kind` is "demand", "supply", "capacity", "unacceptable", "minimum" or "group". `firm` or `worker`
    is None where the limit is the other's, and both are where it is the quota of a `group`.
    """

    kind: str
    firm: Name
    worker: Name
    hours: Amount
    limit: Amount
    group: Name = field(default=None, repr=False)
    _sides: tuple[str, str] = field(default=SIDES, repr=False, compare=False)

    def __str__(self) -> str:
        hours, limit = counted(show(self.hours), "hour"), show(self.limit)
        ends = zip((*self._sides, "group"), (self.firm, self.worker, self.group))
        who = " and ".join(f"{word} {name}" for word, name in ends if name is not None)
        return {
            "capacity": f"{who} have {hours}, over their capacity of {limit}",
            "unacceptable": f"{who} have {hours}, but are not an acceptable pair",
            "minimum": f"{who} has {hours}, under its minimum of {limit}",
        }.get(self.kind, f"{who} has {hours}, over its quota of {limit}")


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
            None,
            network.sides,
        )
        for at in np.flatnonzero((limit >= 0) & (units > limit))
    ]
    return result, broken + list(_broken_quotas(result))


def _broken_quotas(plan: Allocation) -> Iterator[Violation]:
    for side, kind in enumerate(("demand", "supply")):
        yield from _of_agents(plan, side, kind, plan.spare[side] < 0, plan.market.quotas[side])
    if groups := plan.market.groups:
        for at in np.flatnonzero(plan.group_spare < 0):
            limit = amount(groups.quota[at], plan.market.scale)
            hours = exact(limit - amount(plan.group_spare[at], plan.scale))
            yield Violation("group", None, None, hours, limit, groups.names[at])
    yield from missed_minimums(plan)


def missed_minimums(plan: Allocation) -> Iterator[Violation]:
    for side, least in enumerate(plan.market.minimum or ()):
        yield from _of_agents(plan, side, "minimum", plan.used[side] < plan.rescaled(least), least)


def _of_agents(
    plan: Allocation, side: int, kind: str, wrong: Array, limit: Array
) -> Iterator[Violation]:
    market = plan.market
    for at in np.flatnonzero(wrong):
        who = (None, market.workers[at]) if side else (market.firms[at], None)
        hours = amount(plan.used[side][at], plan.scale), amount(limit[at], market.scale)
        yield Violation(kind, who[0], who[1], *hours, _sides=market.sides)


def plan_columns(network: Market, plan: Any, signed: bool = False) -> tuple[Array, Array, Scaled]:
    values: Any
    if is_labelled(plan) and {*SIDES, "hours"} <= {*getattr(plan, "columns", ())}:
        plan = flat(plan).set_index(list(SIDES))["hours"]  # as `Plan.to_pandas` gives it
    if hasattr(plan, "isna") and not is_labelled(plan) and plan.index.nlevels == 1:
        plan = dict(entries(plan))  # each agent's partner
    if not hasattr(plan, "shape") and (listed := matched_pairs(network, plan)) is not None:
        firm, worker = np.array(list(listed), dtype=np.int64).reshape(-1, 2).T
        values = list(listed.values())
    elif is_by_pair(plan):
        given = _without_terminals(network, pair_items(plan, "the plan"))
        firm, worker, values = pair_columns(
            given, network.firm_index, network.worker_index, "the plan"
        )
    elif isinstance(plan, np.ndarray | list) or is_labelled(plan):
        matrix = as_matrix(plan, "the plan", network.firm_index, network.worker_index)
        firm, worker = np.nonzero(matrix.astype(bool) if is_labelled(plan) else matrix != 0)
        values = matrix[firm, worker]
    else:
        raise InputError(
            f"a plan is a set of edges, a mapping or a matrix, not {type(plan).__name__}"
        )

    def place(at: int) -> str:
        return f"hours of ({network.firms[firm[at]]!r}, {network.workers[worker[at]]!r})"

    return firm, worker, scaled(values, place, signed=signed)


def _without_terminals(network: Market, entries: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Drop the arcs of a flow dict that touch the source, the sink or a group; the pairs imply them."""
    (source, sink), above = network.terminals, set(network.group_nodes)
    outer = (e for e in entries if e[0] != source and e[1] != sink and e[:2] != (sink, source))
    return (e for e in outer if e[0] not in above) if above else outer
