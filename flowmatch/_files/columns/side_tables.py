"""Quotas, minimums, capacities and costs that come apart from the preferences."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

from ..._model.amounts import Amount, amounts, exact, scaled, show
from ..._model.building.frames import entries
from ..._model.building.hours import is_by_pair, pair_items
from ..._model.errors import InputError, counted, notify, some
from ..._model.names import SIDES, Name, no_such, unknown
from ..account import fault, going_on
from ..disk import located
from ..grids.sources import is_frame, open_table
from ..grids.table import Row, Table, cell
from ..options import TERM_ROLES, Options, flag
from ..text.labels import clean, decode_key_cell
from ..text.numerals import BLANK, UNLIMITED, ends_with_sum, is_number, parse_text
from ..text.spelling import Known, folded
from ..text.words import NO, YES
from .agents import confirm_name, guess_name, told_apart
from .pairs import amount_records
from .quotas import find_kind, find_marked, find_quota
from .sheet import Sheet, frame, shape


@dataclass
class Quotas:
    """What is said of one side's agents, by label. Without `by_label`, one quota stands for all."""

    source: str = ""
    by_label: dict[str, Amount] | None = None
    for_all: Amount = 1
    places: dict[str, str] = field(default_factory=dict)
    names: dict[str, Name] = field(default_factory=dict)
    minimum: dict[str, Amount] = field(default_factory=dict)
    group: dict[str, str] = field(default_factory=dict)
    group_names: dict[str, Name] = field(default_factory=dict)
    terms: dict[tuple[str, str], object] = field(default_factory=dict)  # by attribute and label
    email: dict[str, str] = field(default_factory=dict)
    kind_column: str = ""
    word: str = ""  # the heading of the names

    def spelt_as(self, agents: Known) -> Quotas:
        """With each label as the side's own table has it."""
        own = {label: agents.find(label) or label for label in self.by_label or self.places}
        if len(set(own.values())) < len(own):
            own = {label: label for label in own}
        agents.notify(self.source)
        changed: dict[str, object] = {
            key: {own.get(label, label): value for label, value in given.items()}
            for key in ("by_label", "places", "names", "minimum", "group", "email")
            if (given := getattr(self, key)) is not None
        }
        changed["terms"] = {
            (term, own.get(label, label)): x for (term, label), x in self.terms.items()
        }
        return replace(self, **cast("Any", changed))

    def unchosen(self, labels: Collection[str], side: str, options: Options) -> list[str]:
        """Those with a quota beside these agents; but if one of these has none, a name is misspelt."""
        known = Known(self.by_label or (), side, options.similar_names == "different")
        found = {known.match(label) for label in labels} if self.by_label else {None}
        rest = [] if None in found else [label for label in known.labels if label not in found]
        if rest:
            notify(
                f"{self.source}: no preferences name {counted(len(rest), side)}, which can have no "
                f"pair: {some(rest)}"
            )
        return rest

    def of(
        self, agents: Collection[str], side: str, default: Amount | None = None
    ) -> Amount | dict[str, Amount]:
        """The argument for a builder. With no `default`, each of the agents must have a quota."""
        if self.by_label is None:
            return self.for_all
        known = dict.fromkeys(agents)
        for label in (label for label in self.by_label if label not in known):
            fault(partial(unknown, self.places.get(label, self.source), label, side, known))
        for label in (label for label in known if label not in self.by_label and default is None):
            fault(f"{self.source}: there is no quota for {side} {label!r}; add one")
        return {label: self.by_label.get(label, default or 0) for label in known}


def one_amount(value: object, role: str, options: Options) -> Amount | None:
    """The amount, if `value` is a number and not a table."""
    if isinstance(value, str) and is_number(value) and not os.path.exists(value):
        value = parse_text(value, role, options.decimal)
    if isinstance(value, str | os.PathLike | Table) or hasattr(value, "items"):
        return None
    with located(role):
        return exact(value)


def read_quotas(
    value: Any, part: str, options: Options, others: Callable[[], set[str]], grouped: bool = False
) -> Quotas:
    """`others` gives the `mentions` in the tables of preferences."""
    if value is None:
        return Quotas()
    if (number := one_amount(value, part, options)) is not None:
        return Quotas(part, None, number)
    if hasattr(value, "items") and not is_frame(value):
        given = {clean(str(name)): quota for name, quota in entries(value)}
        units, scale, _ = scaled([*given.values()], lambda at: f"{part} of {[*given][at]!r}")
        return Quotas(part, dict(zip(given, amounts(units, scale))))
    table = open_table(value, part, options)
    cells = [[text for text in row if text.strip()] for _, row in table.filled()]
    if len(cells) > 1 and {*map(len, cells)} == {1} and all(is_number(row[0]) for row in cells[1:]):
        table = _numbered_rows(table, skip=not is_number(cells[0][0]))
    sheet = frame(table, listed := others())
    guess_name(sheet)
    confirm_name(sheet, listed)
    if not part.endswith("minimum"):
        find_marked(sheet, "firm" if part == "demand" else "worker", grouped)
    find_quota(sheet, needed=True, elsewhere=False)
    if "quota" not in sheet.roles:
        texts = [at for at in sheet.free() if sheet.cells[at]]
        if len(texts) != 1:
            raise InputError(f"{table.source}: expected rows of a name and its quota")
        sheet.roles["quota"] = texts  # each is then a fault
    if not part.endswith("minimum"):
        find_kind(sheet, "firm" if part == "demand" else "worker")
    by_name: dict[str, list[Row]] = {}
    for row in sheet.rows:
        if (
            sum(bool(text.strip()) for text in row[1]) > 1
            or folded(sheet.name(row[0])) in listed
            or sheet.own
        ):
            by_name.setdefault(sheet.name(row[0]), []).append(row)
        else:
            table.reading.left_out["a note with no quota"] += 1
    _drop_sum(sheet, by_name, listed)
    agents = [(name, row) for name, rows in by_name.items() for row in _counted(sheet, name, rows)]
    sheet.report()
    return quotas_in(sheet, agents)


def _drop_sum(sheet: Sheet, by_name: dict[str, list[Row]], listed: Collection[str]) -> None:
    """A last row that nobody lists, and that adds up the others, may be totals under any label."""
    told, name = sheet.table.options.totals, next(reversed(by_name), "")
    texts = [cell(row, sheet.one("quota")) for rows in by_name.values() for _, row in rows]
    if (
        told == "keep"
        or sheet.own
        or folded(name) in listed
        or not listed
        or not ends_with_sum(["", *texts], least=3)
    ):
        return
    if told is None:
        problem = (
            f"{name!r} has the sum of the others, so it could be an agent or totals; give "
            f"{flag('totals', 'skip|keep')}"
        )
        sheet.table.fault(by_name[name][0][0], sheet.roles["name"][0], problem)
    sheet.table.reading.left_out["totals"] += len(by_name.pop(name))


def _counted(sheet: Sheet, name: str, rows: list[Row]) -> list[Row]:
    """Those of an agent's rows that count."""
    table, rule = sheet.table, sheet.table.options.repeats
    if len(rows) == 1 or rule == "sum" or not name:
        return rows
    apart = [
        at for at in range(sheet.width) if len({table.label(cell(row, at)) for _, row in rows}) > 1
    ]
    apart = [at for at in apart if at not in sheet.roles.get("ignore", ())]
    if apart == sheet.roles["quota"] and not rule:
        return rows  # which `quotas_in` finds at odds
    if apart and not rule:
        why, fix = told_apart(
            sheet,
            rows,
            next((at for at in apart if at in sheet.free()), apart[0]),
            "sum|first|last",
        )
        table.fault(
            rows[1][0],
            sheet.roles["name"][0],
            f"{name!r} is also at row {rows[0][0] + 1}{why}; {fix}",
        )
    table.reading.left_out[
        f"a name said again (to add them up, give {flag('repeats', 'sum')})"
    ] += len(rows) - 1
    return rows[-1:] if rule == "last" else rows[:1]


def _numbered_rows(table: Table, skip: bool) -> Table:
    """A bare column of quotas is for the agents 1, 2, 3, ..."""
    rows: list[list[str]] = [[] for _ in table.rows]
    for agent, (number, row) in enumerate(list(table.filled())[skip:], 1):
        rows[number] = [str(agent), *filter(str.strip, row)]
    return replace(table, rows=rows)


def quotas_in(sheet: Sheet, agents: Sequence[tuple[str, Row]]) -> Quotas:
    table, name_at = sheet.table, sheet.roles["name"][0]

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
            quota, least = (
                (quota or 0) + quotas.by_label.pop(label),
                (least or 0) + quotas.minimum.get(label, 0),
            )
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


def read_by_pair(value: Any, role: str, known: tuple[Known, Known], options: Options) -> Any:
    """A `capacity` or `cost` argument for a builder, from a number, a mapping or a table."""
    if value is None or (number := one_amount(value, role, options)) is not None:
        return None if value is None else number
    if is_by_pair(value):
        return {(clean(str(f)), clean(str(w))): n for f, w, n in pair_items(value, role)}
    blank = UNLIMITED if role == "capacity" else BLANK
    return amounts_by_pair(open_table(value, role, options), role, known, blank)


def amounts_by_pair(
    table: Table,
    role: str,
    known: tuple[Known, Known],
    blank: Collection[str] = (),
    lenient: bool = False,
) -> dict[tuple[str, str], Amount]:
    """Read the columns ``firm, worker, <role>``. The amount may be left out only if `blank`.

    A name that is not known is an error, unless this is `lenient`. A fixed pair with no hours has -1.
    """
    records = amount_records(table, role, known)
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
        if given[record] or role == "fixed":
            found[pair] = value if given[record] else -1
    for names in known:
        names.notify(table.source)
    return found
