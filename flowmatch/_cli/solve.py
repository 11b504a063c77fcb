"""flowmatch solve."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from .._files.grids.delimited import write_delimited
from .._files.plans import COLUMNS, PLAN_SUFFIXES, plan_json, plan_rows, write_plan
from .._lattice.optimal import egalitarian_plan, min_cost_stable_plan
from .._model.engine import ENGINES
from .._model.faces.plan import allocation_of
from .._stability.solve import stable_plan
from .inputs import Command, Inputs, takes_problem
from .text import emit, hours_left, plan_table, verdict


@click.command(cls=Command)
@click.option(
    "--optimal",
    type=click.Choice(["firms", "workers", "egalitarian", "cost"]),
    default="firms",
    help="Best for a side (firms by default), or least in total rank or in cost.",
)
@click.option("--engine", type=click.Choice(ENGINES), default="auto", help="How to run the solver.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    help="By default the ending of -o (.csv, .tsv, .json, .xlsx) decides, or else a table.",
)
@click.option("-o", "--output", metavar="FILE", help="Write the plan to a file.")
@takes_problem()
def solve(inputs: Inputs, optimal: str, engine: str, form: str | None, output: str | None) -> None:
    """Find a stable plan."""
    suffix = Path(output or "").suffix.lower()[1:]
    if form and suffix == "xlsx":
        raise click.UsageError(f"--format {form} cannot be written to a workbook; leave it out")
    if optimal in ("firms", "workers"):
        found = stable_plan(inputs.network, optimal, engine)
    else:
        found = (egalitarian_plan if optimal == "egalitarian" else min_cost_stable_plan)(
            inputs.network
        )
    plan = allocation_of(found)
    if output and suffix in PLAN_SUFFIXES and form in (None, suffix):
        write_plan(found, output)
    elif form == "csv":
        emit([write_delimited([COLUMNS, *plan_rows(plan)]).removesuffix("\n")], output)
    elif form == "json":
        emit([plan_json(plan).removesuffix("\n")], output)
    else:
        emit([*plan_table(plan), "", *hours_left(plan), *verdict(plan)], output)
        return
    if output:
        print(*verdict(plan), sep="\n", file=sys.stderr)
