"""flowmatch solve."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from .._files.grids.delimited import write_delimited
from .._files.plans import COLUMNS, PLAN_SUFFIXES, plan_json, plan_rows, write_plan
from .._lattice.optimal import best_on_lattice
from .._model.allocation import Allocation
from .._model.amounts import Amount, amount, show
from .._model.errors import counted, notify
from .._model.faces.packed import as_market
from .._model.faces.plan import allocation_of, as_plan
from .._model.market import Market
from .._model.names import SIDES, Pair
from .._runtime.engine import ENGINES
from .._search.bounds import hours_bound
from .._search.improve import improve
from .._search.least_blocked import least_blocked_plan
from .._search.most import max_stable_plan
from .._solve.stable_plan import side_optimal
from .._stability.blocking import blocking_arcs, blocking_cycles, honoured_with
from .._stability.solve import TIES_BROKEN
from .inputs import Command, Inputs, notion_option, takes_problem
from .text import describe_cycle, emit, harmless, hours_left, listed, plan_table, verdict

_SEARCHES = ("most", "least-blocked", "fullest")


@click.command(cls=Command)
@click.option(
    "--optimal",
    type=click.Choice(["firms", "workers", "egalitarian", "cost", "regret", *_SEARCHES]),
    default="firms",
    help="Best for a side (firms by default); least in total rank, cost or worst rank; stable with the most "
    "hours; or meeting the minimums with the fewest blocking pairs, among all plans or the fullest.",
)
@click.option(
    "--improve",
    "trading",
    type=click.Choice(["firms", "workers"]),
    help="Then let a side swap while it gains.",
)
@notion_option
@click.option(
    "--force",
    nargs=2,
    multiple=True,
    metavar="FIRM WORKER",
    help="Give this pair hours; may be repeated.",
)
@click.option(
    "--forbid",
    nargs=2,
    multiple=True,
    metavar="FIRM WORKER",
    help="Give this pair none; may be repeated.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="For a search; by default, a fixed amount of work.",
)
@click.option("--seed", type=click.IntRange(0), help="For a search; 0 by default.")
@click.option("--engine", type=click.Choice(ENGINES), default="auto", help="How to run the solver.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    help="By default the ending of -o (.csv, .tsv, .json, .xlsx) decides, or else a table.",
)
@click.option("-o", "--output", metavar="FILE", help="Write the plan to a file.")
@takes_problem()
def solve(
    inputs: Inputs, form: str | None, output: str | None, trading: str | None, **goal: Any
) -> None:
    """Find a stable plan."""
    suffix, wanted = Path(output or "").suffix.lower()[1:], _Goal(**goal)
    if form and suffix == "xlsx":
        raise click.UsageError(f"--format {form} cannot be written to a workbook; leave it out")
    wanted.check(trading)
    plan, remarks = wanted.plan(inputs)
    if trading:
        plan = allocation_of(improve(inputs.network, plan, trading))
    if wanted.optimal in _SEARCHES[1:]:
        cycles = map(describe_cycle, blocking_cycles(inputs.network, plan))
        remarks += listed(cycles, len(blocking_arcs(plan)))
    if output and suffix in PLAN_SUFFIXES and form in (None, suffix):
        write_plan(as_plan(plan), output)
    elif form == "csv":
        emit([write_delimited([COLUMNS, *plan_rows(plan)]).removesuffix("\n")], output, exact=True)
    elif form == "json":
        emit([plan_json(plan).removesuffix("\n")], output, exact=True)
    else:
        emit(
            [*plan_table(plan), "", *hours_left(plan), *verdict(plan, wanted.notion), *remarks],
            output,
        )
        return
    for line in [*(verdict(plan, wanted.notion) if output else ()), *remarks]:
        print(harmless(line), file=sys.stderr)


@dataclass
class _Goal:
    optimal: str
    notion: str
    force: tuple[tuple[str, str], ...]
    forbid: tuple[tuple[str, str], ...]
    time_limit: float | None
    seed: int | None
    engine: str

    def check(self, trading: str | None) -> None:
        bounded, searches = self.force or self.forbid, self.optimal in _SEARCHES
        for wrong, why in (
            (
                self.notion != "weak" and (self.optimal[:-1] not in SIDES or bounded or trading),
                "--notion goes only with --optimal firms or workers",
            ),
            (
                bounded and (searches or trading),
                "--force and --forbid do not go with a search or with --improve",
            ),
            (
                not searches and (self.time_limit, self.seed) != (None, None),
                f"--time-limit and --seed are for --optimal {', '.join(_SEARCHES)}",
            ),
        ):
            if wrong:
                raise click.UsageError(why)

    def plan(self, inputs: Inputs) -> tuple[Allocation, list[str]]:
        """The plan, and lines that say how good it is."""
        network = inputs.network
        if self.optimal in _SEARCHES:
            return self._search(network)
        if self.force or self.forbid or self.optimal[:-1] not in SIDES:
            return best_on_lattice(network, self.optimal, self._bounds(inputs)), []
        plan = side_optimal(
            as_market(network, honoured_with(self.notion)), self.optimal, self.engine, self.notion
        )
        if self.notion == "weak" and not network.is_strict:
            more = amount(hours_bound(plan) - plan.units.sum(), network.scale)
            hint = (
                f"; another stable plan might place up to {counted(show(more), 'more hour')}, "
                "and --optimal most looks for it"
            )
            notify(TIES_BROKEN + hint * bool(more))
        return plan, []

    def _bounds(self, inputs: Inputs) -> dict[Pair, tuple[Amount, Amount | None]]:
        forced, forbidden = (
            [(inputs.agent("firm", f, option), inputs.agent("worker", w, option)) for f, w in pairs]
            for pairs, option in ((self.force, "--force"), (self.forbid, "--forbid"))
        )
        for firm, worker in (pair for pair in forced if pair in forbidden):
            raise click.UsageError(f"{firm} and {worker} are both forced and forbidden")
        least = amount(1, inputs.network.scale)
        return {**dict.fromkeys(forced, (least, None)), **dict.fromkeys(forbidden, (0, 0))}

    def _search(self, network: Market) -> tuple[Allocation, list[str]]:
        settings = self.time_limit, self.seed or 0
        if self.optimal == "most":
            found = max_stable_plan(network, *settings, progress=True)
            line = f"No stable plan has more than {counted(show(found.bound), 'hour')}"
        else:
            found = least_blocked_plan(network, self.optimal == "fullest", *settings, progress=True)
            which = "such plan" if self.optimal == "fullest" else "plan that meets the minimums"
            line = f"No {which} has fewer than {counted(found.bound, 'blocking pair')}"
        return allocation_of(found.plan), [
            line + (", so this is the best." if found.proven else "; --time-limit searches longer.")
        ]
