"""Finding the header, the names, the quotas and the choices in a sheet of ranked lists."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

from ..._model.building.preferences import ANYONE
from ..._model.errors import InputError, notify, some
from ..grids.table import HEADER_WITHIN, Table, heading
from ..options import Options, flag
from ..text.labels import clean
from ..text.numerals import is_number
from .side_tables import (
    NAME_HEADINGS,
    QUOTA_HEADINGS,
    cell,
    column_headed,
)

TIE = "|"
_ORDINALS = [
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
]
_CHOICE = re.compile(
    rf"choice|preference|^(pref|rank|option|wish|priority)\d|^(\d+(st|nd|rd|th)|{'|'.join(_ORDINALS)})$"
)
_NOT_NAMES = re.compile("time|date|mail|note|comment")


@dataclass
class Sheet:
    table: Table
    rows: list[tuple[int, list[str]]]
    name_at: int
    quota_at: int | None = None
    key_at: int | None = None
    choices_at: list[int] | None = None  # None without a header: all after the name and quota

    def names(self) -> list[str]:
        return [self.table.label(cell(row, self.name_at), number) for number, row in self.rows]

    def choices(self, number: int, row: list[str]) -> list[str]:
        start = (self.name_at if self.quota_at is None else self.quota_at) + 1
        cells = (
            row[start:] if self.choices_at is None else [cell(row, at) for at in self.choices_at]
        )
        return [self.table.label(text, number) for text in cells]


def has_choice_headings(table: Table) -> bool:
    return _header(table) is not None


def _choice_columns(row: list[str]) -> list[int]:
    return [
        at for at, text in enumerate(row) if _CHOICE.search(re.sub(r"[\W_]", "", text.casefold()))
    ]


def _header(table: Table) -> int | None:
    wide = (item for item in table.filled(0, HEADER_WITHIN) if sum(map(bool, item[1])) > 1)
    for number, row in islice(wide, 5):  # further down, "First Choice Ltd" is an agent
        numbered = any(_number_in(row[at]) for at in _choice_columns(row))
        known = column_headed(row, NAME_HEADINGS + QUOTA_HEADINGS) is not None
        if numbered or known:
            return number
    return None


def _number_in(text: str) -> int:
    """The place that a heading such as "2nd choice" or "Second choice" gives, or 0."""
    words = [at for at, word in enumerate(_ORDINALS, 1) if word in text.casefold()]
    return int((words or re.findall(r"\d{1,9}", text) or [0])[-1])


def find_columns(table: Table) -> Sheet:
    header = _header(table)
    rows = list(table.filled(0 if header is None else header + 1))
    if header is None:
        if not rows:
            raise InputError(f"{table.source}: it is empty")
        left = min(next(at for at, text in enumerate(row) if text.strip()) for _, row in rows)
        return Sheet(table, rows, left)
    titles = table.rows[header]
    marked = _choice_columns(titles)
    rest = ["" if at in marked else text for at, text in enumerate(titles)]
    quota_at, key_at = column_headed(rest, QUOTA_HEADINGS, part=True), column_headed(rest, ["key"])
    rest = ["" if at in (quota_at, key_at) else text for at, text in enumerate(rest)]
    name_at = column_headed(rest, NAME_HEADINGS)
    if name_at is None:
        plain = (
            at
            for at, text in enumerate(rest)
            if text.strip() and not _NOT_NAMES.search(heading(text))
        )
        name_at = (
            next(plain, 0) if titles[0].strip() or not any(cell(row, 0) for _, row in rows) else 0
        )
    width = max(len(row) for row in [titles, *(row for _, row in rows)])
    if marked:
        if len({_number_in(titles[at]) for at in marked}) == len(marked):
            marked.sort(key=lambda at: _number_in(titles[at]))
        for at in range(max(marked) + 1, width):  # lists may run on past the last heading
            if cell(titles, at).strip() not in ("", "...", "…"):
                break
            marked.append(at)
    else:
        marked = [
            at
            for at in range(name_at + 1, width)
            if not _NOT_NAMES.search(heading(cell(titles, at)))
        ]
    choices_at = [at for at in marked if at not in (name_at, quota_at, key_at)]
    used = {name_at, quota_at, key_at, *choices_at}
    unused = [
        at
        for at in range(width)
        if at not in used and any(cell(row, at).strip() for _, row in rows)
    ]
    if unused:
        shown = [cell(titles, at).strip() or f"column {at + 1}" for at in unused]
        notify(f"{table.source}: these columns were not used: {some(shown)}")
    return Sheet(table, rows, name_at, quota_at, key_at, choices_at)


def skip_unmarked_header(sheet: Sheet, other: Sheet | None) -> None:
    """Skip title and header rows in words that we do not know: no cell of them names an agent."""
    if other is None:
        return
    partners = set(other.names())
    listed = {clean(part) for _, row in other.rows for text in row for part in text.split(TIE)}

    def is_agent(number: int, row: list[str]) -> bool:
        name, *rest = (sheet.table.label(text, number) for text in row[sheet.name_at :])
        parts = {clean(part) for text in rest for part in (text, *text.split(TIE))}
        return (
            name in listed
            or ANYONE in parts
            or any(map(is_number, rest[:1]))
            or bool(parts & partners)
        )

    start = next((at for at, row in enumerate(sheet.rows) if is_agent(*row)), 0)
    if start:
        notify(f"{sheet.table.at(sheet.rows[start][0])}: the rows above were taken as headings")
        del sheet.rows[:start]


def distinct_names(sheet: Sheet, side: str) -> dict[str, None]:
    seen: dict[str, int] = {}
    for (number, _), name in zip(sheet.rows, sheet.names()):
        if not name:
            raise InputError(f"{sheet.table.at(number)}: the name is missing")
        if seen.setdefault(name, number) != number:
            raise InputError(
                f"{sheet.table.at(number)}: {side} {name!r} is also at row {seen[name] + 1}; keep one"
            )
    return dict.fromkeys(seen)


def has_quota(sheet: Sheet, side: str, partners: Collection[str] | None, options: Options) -> bool:
    """With no header, tell a column of quotas from a column of first choices."""
    if options.quota_column is not None:
        return options.quota_column in ("both", f"{side}s")
    cells = [sheet.table.label(cell(row, sheet.name_at + 1), number) for number, row in sheet.rows]
    numeric = list(map(is_number, cells))
    if partners is not None and not any(map(is_number, partners)):
        return any(numeric)
    if not all(numeric):
        return False
    raise InputError(
        f"{sheet.table.source}: the second column could hold quotas or first choices; add a header, "
        f"or give {flag('quota_column', 'firms|workers|both|neither')}"
    )
