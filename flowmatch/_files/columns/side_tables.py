"""Quotas, capacities and costs that come apart from the preferences."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._model.amounts import Amount, amounts, exact, scaled, show
from ..._model.building.hours import pair_items
from ..._model.errors import InputError, some
from ..._model.names import Name, unknown
from ..disk import located
from ..grids.sources import is_frame, open_table
from ..grids.table import HEADER_WITHIN, Table, heading
from ..options import Options
from ..text.labels import clean, decode_key_cell
from ..text.numerals import BLANK, UNLIMITED, is_number, parse_all

QUOTA_HEADINGS = ("quota", "demand", "supply", "capacity", "hours", "places", "seats", "slots")
NAME_HEADINGS = ("firm", "worker", "name", "id")


@dataclass
class Quotas:
    """One side's quotas by label, or one quota for all."""

    source: str = ""
    by_label: dict[str, Amount] | None = None
    for_all: Amount = 1
    places: dict[str, str] = field(default_factory=dict)
    names: dict[str, Name] = field(default_factory=dict)

    def of(self, agents: Collection[Any], side: str) -> Amount | dict[str, Amount]:
        """The argument for a builder, once each of the agents is known to have just one quota."""
        if self.by_label is None:
            return self.for_all
        known = dict.fromkeys(agents)
        for label in self.by_label:
            if label not in known:
                raise unknown(self.places.get(label, self.source), label, side, known)
        if missing := [repr(label) for label in known if label not in self.by_label]:
            raise InputError(
                f"{self.source}: there is no quota for {side} {some(missing)}; add one"
            )
        return self.by_label


def column_headed(header: Sequence[str], words: Sequence[str], part: bool = False) -> int | None:
    """The column whose heading is the first possible of `words` or, with `part`, contains it."""
    headings = list(map(heading, header))
    tests = (str.__eq__, str.__contains__) if part else (str.__eq__,)
    found = (at for test in tests for w in words for at, h in enumerate(headings) if test(h, w))
    return next(found, None)


def cell(row: Sequence[str], at: int | None) -> str:
    return row[at] if at is not None and at < len(row) else ""


def _one_amount(value: Any, role: str, options: Options) -> Amount | None:
    """The amount, if `value` is a number and not a table."""
    if isinstance(value, str) and is_number(value) and not os.path.exists(value):
        (value,) = parse_all([value], lambda _: role, (), ".", options.decimal)
    if isinstance(value, str | os.PathLike | Table) or hasattr(value, "items"):
        return None
    with located(role):
        return exact(value)


def read_quotas(value: Any, role: str, options: Options) -> Quotas:
    if value is None:
        return Quotas()
    if (number := _one_amount(value, role, options)) is not None:
        return Quotas(role, None, number)
    if hasattr(value, "items") and not is_frame(value):
        return Quotas(role, {clean(str(name)): quota for name, quota in value.items()})
    table = open_table(value, role, options)
    start, name_at, quota_at, key_at = _quota_columns(table)
    return quotas_in(table, list(table.filled(start)), name_at, quota_at, key_at)


def _quota_columns(table: Table) -> tuple[int, int, int, int | None]:
    """The first row of data, and the columns of the names, the quotas and the keys."""
    rows = list(table.filled(0, HEADER_WITHIN))
    for number, row in rows:
        used = [at for at, text in enumerate(row) if text.strip()]
        quota_at = column_headed(row, QUOTA_HEADINGS, part=True)
        if len(used) > 1 and quota_at is not None and not any(map(is_number, row)):
            others = [text if at != quota_at else "" for at, text in enumerate(row)]
            name_at = column_headed(others, NAME_HEADINGS)
            if name_at is None:
                name_at = next(at for at in used if at != quota_at)
            return number + 1, name_at, quota_at, column_headed(row, ["key"])
        numeric = [at for at in used[1:] if is_number(row[at])]
        if len(numeric) == 1:
            return number, used[0], numeric[0], None
        if numeric:
            raise InputError(f"{table.at(number)}: it has several numbers; head one column 'quota'")
    if len(rows) == 1 and (quota_at := column_headed(rows[0][1], QUOTA_HEADINGS)) is not None:
        return len(table.rows), 0, quota_at, None
    raise InputError(f"{table.source}: expected rows of a name and its quota")


def quotas_in(
    table: Table,
    rows: Sequence[tuple[int, list[str]]],
    name_at: int,
    quota_at: int | None,
    key_at: int | None,
) -> Quotas:
    quotas = Quotas(table.source, None if quota_at is None else {})

    def place(at: int) -> str:
        return f"{table.at(rows[at][0])}, quota"

    texts = ["1" if quota_at is None else cell(row, quota_at) for _, row in rows]
    units, scale, _ = scaled(table.numbers(texts, place, ()), place)
    for (number, row), quota in zip(rows, amounts(units, scale)):
        label = table.label(cell(row, name_at), number)
        if not label:
            raise InputError(f"{table.at(number)}: the name is missing")
        quotas.places.setdefault(label, table.at(number))
        if quotas.by_label is not None and quotas.by_label.setdefault(label, quota) != quota:
            raise InputError(
                f"{table.at(number)}: {label!r} has the quota {show(quota)} here and "
                f"{show(quotas.by_label[label])} at {quotas.places[label]}; keep one"
            )
        if key := table.label(cell(row, key_at), number):
            with located(table.at(number)):
                quotas.names[label] = decode_key_cell(key)
    return quotas


def read_by_pair(
    value: Any, role: str, firms: Collection[Any], workers: Collection[Any], options: Options
) -> Any:
    """A `capacity` or `cost` argument for a builder, from a number, a mapping or a table."""
    if value is None or (number := _one_amount(value, role, options)) is not None:
        return None if value is None else number
    if isinstance(value, Mapping):
        return {(clean(str(f)), clean(str(w))): n for f, w, n in pair_items(value, role)}
    blank = UNLIMITED if role == "capacity" else BLANK
    return amounts_by_pair(open_table(value, role, options), role, firms, workers, blank)


def amounts_by_pair(
    table: Table,
    role: str,
    firms: Collection[Any],
    workers: Collection[Any],
    blank: Collection[str] = (),
) -> dict[tuple[str, str], Amount]:
    """Read the columns ``firm, worker, <role>``. The amount may be left out only if `blank`."""
    records = table.records(["firm", "worker", role])
    known = dict.fromkeys(firms), dict.fromkeys(workers)
    (firm_labels, firm), (worker_labels, worker) = records.labels("firm"), records.labels("worker")
    units, scale, given = records.amounts(role, {"", *blank}, signed=role == "cost")
    assert given is not None
    found: dict[tuple[str, str], Amount] = {}
    seen: dict[tuple[str, str], int] = {}
    for record, (f, w, value) in enumerate(
        zip(firm.tolist(), worker.tolist(), amounts(units, scale))
    ):
        if f < 0 and w < 0 and not given[record]:
            continue
        if f < 0 or w < 0 or not (given[record] or blank):
            raise InputError(f"{records.at(record)}: it needs a firm, a worker and the {role}")
        pair = firm_labels[f], worker_labels[w]
        for side, name in enumerate(("firm", "worker")):
            if pair[side] not in known[side]:
                raise unknown(records.at(record), pair[side], name, known[side], known[1 - side])
        if seen.setdefault(pair, record) != record:
            raise InputError(
                f"{records.at(record)}: the pair {pair!r} is also at {records.at(seen[pair])}; keep one"
            )
        if given[record]:
            found[pair] = value
    return found
