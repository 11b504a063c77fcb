"""flowmatch check and flowmatch explain."""

from __future__ import annotations

from itertools import islice

import click

from .._model.amounts import show
from .._model.errors import counted
from .._model.faces.plan import read_plan_argument
from .._stability import explain as why
from .._stability.blocking import BlockingCycle, blocking_arcs, blocking_cycles
from .inputs import Command, Inputs, takes_problem
from .text import emit, hours_left, verdict

_SHOWN = 50


@click.command(cls=Command)
@click.option(
    "--all", "every", is_flag=True, help=f"List every fault, and not just the first {_SHOWN}."
)
@takes_problem("PLAN")
def check(inputs: Inputs, every: bool) -> int:
    """Test a plan, and list its broken limits or its blocking pairs."""
    plan, broken = read_plan_argument(inputs.network, inputs.hours())
    if broken:
        count, faults = len(broken), map(str, broken)
        emit([f"The plan breaks {counted(count, 'limit')}."])
    else:
        count = len(blocking_arcs(plan))
        faults = map(_describe, blocking_cycles(inputs.network, plan))
        emit([*hours_left(plan), *verdict(plan)])
    emit(f"  {fault}" for fault in islice(faults, None if every else _SHOWN))
    if count > _SHOWN and not every:
        emit([f"  and {count - _SHOWN} more; --all lists them"])
    return int(count > 0)


def _describe(cycle: BlockingCycle) -> str:
    (firm, worker), route = cycle.pair, " -> ".join(map(str, cycle.nodes + cycle.nodes[:1]))
    return f"{firm} and {worker} block: push {counted(show(cycle.delta), 'hour')} round {route}"


@click.command(cls=Command)
@click.option("--firm", metavar="NAME", help="The firm to ask about.")
@click.option("--worker", metavar="NAME", help="The worker to ask about; give both for a pair.")
@takes_problem("[PLAN]")
def explain(inputs: Inputs, firm: str | None, worker: str | None) -> None:
    """Say why an agent has hours left, or why a pair got no more.

    PLAN is the firm-optimal plan by default.
    """
    if firm is None and worker is None:
        raise click.UsageError("give --firm NAME, --worker NAME, or both")
    asked = inputs.agent("firm", firm), inputs.agent("worker", worker)
    emit([str(why.explain(inputs.network, inputs.plan(), *asked))])
