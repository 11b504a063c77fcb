"""The arguments and options that say where a problem and a plan come from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

import click

from .._files.disk import inputs_kept
from .._files.options import CHOICES, Options
from .._files.plans import read_hours
from .._files.read import AMOUNTS, PARTS, read
from .._files.text.labels import clean, names_by_label
from .._model.allocation import Allocation
from .._model.amounts import Amount
from .._model.building.ties import untied
from .._model.faces.packed import PackedNetwork, as_market
from .._model.faces.plan import as_allocation
from .._model.market import Market
from .._model.names import Name, Pair, unknown
from .._stability.solve import stable_plan

_HELP = {
    "firm_scores": "Matrix of the firms' scores; higher is better, 0 is unacceptable.",
    "worker_scores": "Matrix of the workers' scores.",
    "firm_ranks": "Matrix of the firms' ranks; 1 is best.",
    "worker_ranks": "Matrix of the workers' ranks.",
    "firm_lists": "Rows of: firm, [quota,] 1st choice, 2nd choice, ...",
    "worker_lists": "The same for the workers.",
    "demand": "The firms' quotas: rows of a name and a number, or one number.",
    "supply": "The workers' quotas, likewise.",
    "capacity": "Rows of firm, worker, capacity; or one number.",
    "cost": "Rows of firm, worker, cost; or one number.",
    "indifferent": "A side that takes anyone.",
    "rows": "Who the matrices' rows are; 'own' is the side whose scores each holds.",
    "quota_column": "Which lists have a quota after the name, if they have no header.",
    "zero_rank": "What a rank of 0 means.",
    "layout": "The layout of PROBLEM, if it cannot be recognised.",
    "decimal": "The decimal mark.",
    "encoding": "The text encoding, such as cp1250.",
    "delimiter": "The character between cells, or 'tab'.",
}


@dataclass
class Inputs:
    """A command's problem, and the files named after it."""

    problem: str | None
    files: tuple[str, ...]
    reading: dict[str, Any]
    untie: bool
    lottery: int | None

    @cached_property
    def network(self) -> Market:
        network = as_market(read(self.problem, create_using=PackedNetwork, **self.reading))
        return untied(network, self.lottery) if self.untie or self.lottery is not None else network

    def hours(self) -> dict[Pair, Amount]:
        settings = {name: self.reading[name] for name in ("encoding", "delimiter", "decimal")}
        return read_hours(self.files[0], self.network, Options(**settings))

    def plan(self) -> Allocation:
        """The plan named, or else the firm-optimal one."""
        return as_allocation(
            self.network, self.hours() if self.files else stable_plan(self.network)
        )

    def agent(self, side: str, text: str | None) -> Name:
        if text is None:
            return None
        names = self.network.firms if side == "firm" else self.network.workers
        known = names_by_label(names)
        if clean(text) not in known:
            raise unknown(f"--{side}", text, side, known)
        return known[clean(text)]


def takes_problem(then: str = "") -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Give a command PROBLEM or its stand-ins, `then` one more file; "[PLAN]" may be left out."""
    usage = f"PROBLEM {then}".strip()

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def with_inputs(
            files: tuple[str, ...], untie: bool, lottery: int | None, **options: Any
        ) -> Any:
            reading = {name: options.pop(name) for name in _HELP}
            if reading["delimiter"] in ("tab", "\\t"):
                reading["delimiter"] = "\t"
            in_parts = any(reading[name] for name in PARTS if name not in AMOUNTS)
            problem, rest = (None, files) if in_parts or not files else (files[0], files[1:])
            if not (in_parts or files) or not then[:1].isalpha() <= len(rest) <= bool(then):
                raise click.UsageError(
                    f"expected {usage}; options such as --firm-scores can take the place of PROBLEM"
                )
            with inputs_kept():
                return command(Inputs(problem, rest, reading, untie, lottery), **options)

        decorators = [
            click.argument("files", nargs=-1, metavar=usage),
            *map(_option, _HELP),
            click.option(
                "--break-ties", "untie", is_flag=True, help="Ties go to the agent declared first."
            ),
            click.option(
                "--lottery", type=click.IntRange(0), metavar="SEED", help="Break ties by lottery."
            ),
        ]
        result: Callable[..., Any] = with_inputs
        for decorator in reversed(decorators):
            result = decorator(result)
        return result

    return decorate


def _option(name: str) -> Any:
    kind: dict[str, Any] = {"metavar": "FILE" if name in PARTS else "TEXT"}
    if name in CHOICES:
        kind = {"type": click.Choice(CHOICES[name])}
    return click.option(f"--{name.replace('_', '-')}", help=_HELP[name], **kind)


def limit_option(what: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option("--limit", type=click.IntRange(0), help=f"Raise the limit on {what}.")


def given(**options: Any) -> dict[str, Any]:
    """The options that were set, so that the library's defaults stand for the rest."""
    return {name: value for name, value in options.items() if value is not None}
