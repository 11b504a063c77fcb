"""Tables of text, and the columns of names and numbers in them."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from ..._model.amounts import Place, Scaled, scaled
from ..._model.arrays import Array, numbered
from ..._model.errors import InputError, notify
from ..._model.names import nearest
from ..text.labels import CELL_ERRORS, clean, unguard
from ..text.numerals import Number, ends_with_sum, is_number, parse_all

HEADER_WITHIN = 200
"""A header is looked for in this many rows."""

TOTALS = ("total", "totals", "grandtotal", "sum")
NO_VALUE = "#FORMULA WITH NO SAVED VALUE (open the workbook and save it)"
_BROKEN = CELL_ERRORS | {NO_VALUE}


def heading(text: str) -> str:
    """A heading or key without its case, spacing, punctuation or unit: "Cost (€)" is "cost"."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", text[:200].casefold())


@dataclass
class Table:
    """Rows of cells, as text. Row i is row i + 1 as a spreadsheet shows the file."""

    source: str
    rows: list[list[str]] = field(repr=False)
    decimal: str | None = None
    usual_decimal: str = ""  # the mark that files of this kind use, if they have one
    guarded: bool = False
    title: str = ""

    def __post_init__(self) -> None:
        """Leave out a last row of totals."""
        last = next((n for n in reversed(range(len(self.rows))) if any(self.rows[n])), 0)
        row = self.rows[last] if self.rows else []
        title, *figures = [at for at, text in enumerate(row) if text.strip()] or [0]
        if figures and heading(row[title]) in TOTALS and all(is_number(row[at]) for at in figures):
            columns = ([r[at] for r in self.rows[: last + 1] if at < len(r)] for at in figures)
            if any(map(ends_with_sum, columns)):
                notify(f"{self.at(last)} holds totals, and was not used")
                del self.rows[last:]

    def at(self, row: int) -> str:
        return f"{self.source}, row {row + 1}"

    def filled(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, list[str]]]:
        """The rows that are not empty, with their numbers."""
        rows = enumerate(self.rows[start:stop], start)
        return ((number, row) for number, row in rows if any(map(str.strip, row)))

    def label(self, text: str, row: int) -> str:
        if text in _BROKEN:
            raise InputError(f"{self.at(row)}: a name is needed, but the cell has {text}")
        return unguard(clean(str(text))) if self.guarded else clean(str(text))

    def numbers(
        self, texts: Sequence[str], place: Place, blank: Collection[str]
    ) -> list[Number | None]:
        return parse_all(texts, place, blank, self.usual_decimal, self.decimal)

    def find_header(self, required: Sequence[str]) -> int | None:
        wanted = set(map(heading, required))
        rows = self.filled(0, HEADER_WITHIN)
        return next((number for number, row in rows if wanted <= set(map(heading, row))), None)

    def records(
        self, required: Sequence[str], optional: Sequence[str] = (), hint: str = ""
    ) -> Records:
        """The rows under the first header that has the `required` columns."""
        header = self.find_header(required)
        if header is None:
            raise self._no_header(required, hint)
        return Records(self, header, required, optional)

    def _no_header(self, required: Sequence[str], hint: str) -> InputError:
        wanted = set(map(heading, required))
        rows = list(self.filled(0, HEADER_WITHIN))
        if not rows:
            return InputError(f"{self.source}: it is empty")
        number, row = max(rows, key=lambda item: len(wanted & set(map(heading, item[1]))))
        missing = next(name for name in required if heading(name) not in map(heading, row))
        strange = [cell for cell in row if heading(cell) not in wanted]
        near = nearest(missing, strange).replace("did you mean", "should that be the column")
        return InputError(
            f"{self.at(number)}: there is no column {missing!r}; the header needs "
            f"{', '.join(required)}{near if len(strange) < len(row) and near else hint}"
        )


class Column(NamedTuple):
    """Cell i has the text ``texts[codes[i]]``, so that each distinct text is read only once."""

    texts: list[str]
    codes: Array

    @classmethod
    def of(cls, cells: Sequence[str]) -> Column:
        code: dict[str, int] = defaultdict(count().__next__)
        codes = numbered(cells, code)
        return cls(list(code), np.frombuffer(codes, np.int32))

    def first_cell(self, code: int) -> int:
        return int((self.codes == code).argmax())


def _columns(rows: list[list[str]], places: Sequence[int]) -> list[Column]:
    """`Column.of` for several columns at once, in batches of rows that stay in the cache."""
    coders: list[dict[str, int]] = [defaultdict(count().__next__) for _ in places]
    codes = [array("I") for _ in places]
    for start in range(0, len(rows), 500):
        batch = list(zip(*rows[start : start + 500]))
        for place, code, found in zip(places, coders, codes):
            found += numbered(batch[place], code)
    return [
        Column(list(code), np.frombuffer(found, np.int32)) for code, found in zip(coders, codes)
    ]


class Records:
    """The named columns under a header. Empty rows stay in place, so record numbers map to rows."""

    def __init__(
        self, table: Table, header: int, required: Sequence[str], optional: Sequence[str]
    ) -> None:
        self.table, self.header = table, header
        known = {heading(name): name for name in (*required, *optional)}
        self.places: dict[str, int] = {}
        self.ignored: list[str] = []
        for place, cell in enumerate(table.rows[header]):
            name = known.get(heading(cell))
            if name is None:
                self.ignored += [cell.strip()] if cell.strip() else []
            elif self.places.setdefault(name, place) != place:
                raise InputError(f"{table.at(header)}: there are two columns {name!r}; delete one")
        self.body = table.rows[header + 1 :]
        width = len(table.rows[header])
        if set(map(len, self.body)) - {width}:
            self._square(width, max(self.places[name] for name in required))
        self.columns = dict(zip(self.places, _columns(self.body, list(self.places.values()))))

    def _square(self, width: int, last_required: int) -> None:
        for record, row in enumerate(self.body):
            if any(map(str.strip, row[width:])):
                raise InputError(
                    f"{self.at(record)}: it has more cells than the header; put quotes round a "
                    "name or number that contains the delimiter"
                )
            if self.table.guarded and len(row) <= last_required and sum(map(bool, row)) > 1:
                raise InputError(f"{self.at(record)}: it ends after {len(row)} of {width} cells")
            if len(row) < width:
                self.body[record] = row + [""] * (width - len(row))

    def __contains__(self, name: str) -> bool:
        return name in self.places

    def at(self, record: int) -> str:
        return self.table.at(self.header + 1 + record)

    def column(self, name: str) -> Column:
        if name not in self.places:
            return Column([""], np.zeros(len(self.body), dtype=np.int32))
        return self.columns[name]

    def labels(self, name: str) -> tuple[list[str], Array]:
        """The distinct labels in order of appearance, and each record's; -1 where it is blank."""
        column = self.column(name)
        index: dict[str, int] = {}
        merged = []
        for code, text in enumerate(column.texts):
            # Only an error needs the row, and finding it takes a pass over the column.
            row = self.header + 1 + column.first_cell(code) if text in _BROKEN else 0
            label = self.table.label(text, row)
            merged.append(index.setdefault(label, len(index)) if label else -1)
        return list(index), np.array(merged, dtype=np.int32)[column.codes]

    def place_in(self, name: str, column: Column) -> Place:
        return lambda code: f"{self.at(column.first_cell(code))}, {name}"

    def amounts(self, name: str, blank: Collection[str], signed: bool = False) -> Scaled:
        """Each record's amount. `given` is never None."""
        column = self.column(name)
        place = self.place_in(name, column)
        numbers = self.table.numbers(column.texts, place, blank)
        return scaled([*numbers, None], place, optional=True, signed=signed).take(column.codes)
