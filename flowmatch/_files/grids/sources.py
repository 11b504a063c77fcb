"""Opening whatever the caller names as a table: a file, one sheet of one, or a data frame."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from ..._model.errors import InputError
from ..disk import load
from ..options import Options
from ..text.numerals import Stored
from .decoding import decode
from .delimited import read_delimited
from .table import Table, heading
from .workbook import read_workbook


class Opened(NamedTuple):
    source: str
    data: bytes
    sheet: str | None

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04") or self.source.lower().endswith(".xlsx")

    def text(self, options: Options) -> str:
        return decode(self.data, self.source, options.encoding)

    def tables(self, options: Options) -> list[Table]:
        if self.is_workbook:
            return read_workbook(self.data, self.source, options, self.sheet)
        return [read_delimited(self.text(options), self.source, options)]


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "itertuples")


def split_sheet(name: str) -> tuple[str, str | None]:
    """Take ``book.xlsx#Sheet`` apart, unless some file has that very name."""
    at = name.lower().find(".xlsx#")
    return (
        (name[: at + 5], name[at + 6 :]) if at >= 0 and not os.path.exists(name) else (name, None)
    )


def open_file(source: Any) -> Opened:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a data frame, not {type(source).__name__}")
    path, sheet = split_sheet(os.fsdecode(source))
    data = load(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: it is an old or encrypted Excel file; save it as plain xlsx")
    return Opened(path, data, sheet)


def open_table(source: Any, role: str, options: Options) -> Table:
    if isinstance(source, Table):
        return source
    if is_frame(source):
        return _from_frame(source, f"the {role} data frame", options)
    opened = open_file(source)
    return one_table(opened.tables(options), opened.source, role)


def one_table(tables: list[Table], source: str, role: str) -> Table:
    named = [table for table in tables if heading(table.title) == heading(role)]
    if len(named or tables) > 1:
        raise InputError(
            f"{source}: it has the sheets {[table.title for table in tables]}; "
            f"name the one with the {role} as {source}#SHEET"
        )
    return (named or tables)[0]


def _from_frame(frame: Any, source: str, options: Options) -> Table:
    def is_default(axis: Any) -> bool:
        return axis.name is None and type(axis).__name__ == "RangeIndex" and axis.start == 0

    header = list(map(str, frame.columns))
    columns = [_texts(frame.iloc[:, at]) for at in range(len(header))]
    if not is_default(frame.index) or is_default(frame.columns):
        levels = range(frame.index.nlevels)
        header = [str(name or "") for name in frame.index.names] + header
        columns = [_texts(frame.index.get_level_values(level)) for level in levels] + columns
    return Table(source, [header, *map(list, zip(*columns))], options.decimal)


def _texts(column: Any) -> list[str]:
    cells = zip(column.to_numpy(), column.isna())
    return [
        "" if gap else value if isinstance(value, str) else Stored(value) for value, gap in cells
    ]
