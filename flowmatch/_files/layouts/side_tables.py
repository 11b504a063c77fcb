"""Quotas, minimums, capacities and costs that come apart from the preferences."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any, TypeAlias

from ..._model.amounts import Amount, amounts, exact, scaled, show
from ..._model.building.frames import entries
from ..._model.building.hours import is_by_pair, pair_items
from ..._model.errors import InputError
from ..._model.names import SIDES, no_such
from ..account import going_on
from ..disk import located
from ..grids.shapes import shape
from ..grids.table import Table, cell
from ..meanings.records import Records
from ..meanings.sheet import Sheet
from ..meanings.sides import Quotas
from ..options import TERM_ROLES, Options, flag
from ..text.labels import clean, decode_key_cell
from ..text.numerals import BLANK, UNLIMITED, is_number, parse_text
from ..text.spelling import Known, folded
from ..text.words import NO, YES

ByPair: TypeAlias = Mapping[str, object]
"""For "capacity" and "cost", if they are given: a number, a mapping or `Records`."""


def one_amount(value: object, role: str, options: Options) -> Amount | None:
    """The amount, if `value` is a number and not a table."""
    if isinstance(value, str) and is_number(value) and not os.path.exists(value):
        value = parse_text(value, role, options.decimal)
    if isinstance(value, str | os.PathLike | Table) or hasattr(value, "items"):
        return None
    with located(role):
        return exact(value)


def quotas_given(value: object, part: str, options: Options) -> Quotas:
    """From a number or a mapping."""
    if (number := one_amount(value, part, options)) is not None:
        return Quotas(part, None, number)
    given = {clean(str(name)): quota for name, quota in entries(value)}
    units, scale, _ = scaled([*given.values()], lambda at: f"{part} of {[*given][at]!r}")
    return Quotas(part, dict(zip(given, amounts(units, scale))))


def quotas_in(sheet: Sheet) -> Quotas:
    table, agents, name_at = sheet.table, sheet.agents, sheet.roles["name"][0]
    rows = [row for _, row in agents]
    quotas = Quotas(
        table.source, {} if "quota" in sheet.roles else None, word=sheet.titles[name_at]
    )
    for (label, (number, row)), quota, least in zip(
        agents, sheet.amounts("quota", rows, ()), sheet.amounts("minimum", rows, BLANK)
    ):
        if not label:
            table.fault(number, name_at, "the name is missing")
            continue
        if table.options.repeats == "sum" and quotas.by_label and label in quotas.by_label:
            quota = (quota or 0) + quotas.by_label.pop(label)
            least = (least or 0) + quotas.minimum.get(label, 0)
        quotas.places.setdefault(label, table.at(number))
        if (
            quotas.by_label is not None
            and quota is not None
            and quotas.by_label.setdefault(label, quota) != quota
        ):
            there = f"{show(quotas.by_label[label])} at {quotas.places[label]}"
            table.fault(
                number,
                sheet.roles["quota"][0],
                f"{label!r} has the quota {show(quota)} here and {there}; keep one, "
                f"or give {flag('repeats', 'sum|first|last')}",
            )
        if least:
            quotas.minimum[label] = least
        if (at := sheet.one("group")) is not None and (group := table.name_at(number, at)):
            quotas.group[label] = group
        for role, names, owner in (
            ("key", quotas.names, label),
            ("group_key", quotas.group_names, quotas.group.get(label)),
        ):
            if owner and (key := table.label(cell(row, sheet.one(role)))):
                with going_on(), located(table.at(number)):
                    names[owner] = decode_key_cell(key)
    for role in TERM_ROLES.keys() & sheet.roles.keys():
        for label, (number, _) in agents:
            if text := table.name_at(number, sheet.roles[role][0]):
                with going_on(), located(f"{table.at(number)}, {role}"):
                    quotas.terms[TERM_ROLES[role], label] = term_in(text, role, table.options)
    if (at := sheet.one("kind")) is not None and sheet.cells[at]:
        quotas.kind_column = f"{table.source}: the column {sheet.title(at)!r}"
    for at in [at for at in range(sheet.width) if sheet.kind(at) == "address"][::-1]:
        quotas.email |= {
            label: cell(row, at).strip() for label, (_, row) in agents if is_email(cell(row, at))
        }
    return quotas


def is_email(text: str) -> bool:
    return shape(text) == "address" and "://" not in text


def term_in(text: str, role: str, options: Options) -> object:
    """What a cell says of an agent's block, kind, limits on kinds or closing."""
    if role == "may_close":
        if not (YES.has(word := folded(text)) or NO.has(word) or word in BLANK):
            raise InputError(f"write yes or no, not {text!r:.40}")
        return YES.has(word)
    if role == "kind" or (role != "block" and not is_number(text)):
        return None if text in BLANK and role != "kind" else text
    return None if text.casefold() in BLANK else parse_text(text, role, options.decimal)


def pair_hours(given: ByPair, known: tuple[Known, Known]) -> list[Any]:
    """The arguments `capacity` and `cost` for a builder."""
    found = dict(given)
    for role, value in given.items():
        with going_on():
            if isinstance(value, Records):
                blank = UNLIMITED if role == "capacity" else BLANK
                found[role] = amounts_by_pair(value, role, known, blank)
            elif is_by_pair(value):
                found[role] = {
                    (clean(str(f)), clean(str(w))): n for f, w, n in pair_items(value, role)
                }
    return [found.get("capacity"), found.get("cost")]


def amounts_by_pair(
    records: Records,
    role: str,
    known: tuple[Known, Known],
    blank: Collection[str] = (),
    lenient: bool = False,
) -> dict[tuple[str, str], Amount]:
    """Read the columns ``firm, worker, <role>``. The amount may be left out only if `blank`.

    A name that is not known is an error, unless this is `lenient`. A bare pair has -1.
    """
    table = records.table
    (firm_labels, firm), (worker_labels, worker) = records.labels("firm"), records.labels("worker")
    units, scale, given = records.amounts(role, {"", *blank}, signed=role == "cost")
    assert given is not None
    found: dict[tuple[str, str], Amount] = {}
    seen: dict[tuple[str, str], int] = {}
    for record, (f, w, value) in enumerate(
        zip(firm.tolist(), worker.tolist(), amounts(units, scale))
    ):
        if f < 0 or w < 0 or not (given[record] or blank):
            if f >= 0 or w >= 0 or given[record]:
                records.fault(
                    record,
                    "firm" if f < 0 else "worker" if w < 0 else role,
                    f"it needs a firm, a worker and the {role}"
                    if role != "fixed"
                    else "it needs a firm and a worker",
                )
            continue
        texts = firm_labels[f], worker_labels[w]
        labels = [
            side.find(text) or (text if lenient else None) for side, text in zip(known, texts)
        ]
        for at, side in enumerate(SIDES):
            if labels[at] is None:
                records.fault(
                    record,
                    side,
                    partial(no_such, texts[at], side, known[at].labels, known[1 - at].labels),
                )
        if labels[0] is None or labels[1] is None:
            continue
        if seen.setdefault(pair := (labels[0], labels[1]), record) != record:
            records.repeated(record, seen[pair], pair)
            if table.options.repeats == "first":
                continue
        if given[record] or role == "fixed" or role not in records:
            found[pair] = value if given[record] else -1
    for names in known:
        names.notify(table.source)
    return found
