"""Writing xlsx."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Mapping
from typing import Any

from ...._model.errors import InputError
from ...text.labels import guard
from ...text.numerals import portable
from ..delimited import Rows

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_576, 16_384, 32_767
_OVERLAPPING_ESCAPES = re.compile(r"(_x[0-9A-Fa-f]{4}){2}_")  # XlsxWriter protects only the first
_MEASURED = 2000
"""Columns are fitted to this many rows."""


def workbook_bytes(
    sheets: Mapping[str, Rows], finish: Callable[[Any], None] | None = None
) -> bytes:
    """Each sheet has a bold, frozen header and fitted columns. `finish` may add to the open workbook."""
    import tempfile

    from xlsxwriter import Workbook

    out = io.BytesIO()
    with (
        tempfile.TemporaryDirectory() as scratch,
        Workbook(out, {"constant_memory": True, "tmpdir": scratch}) as book,
    ):
        bold, quoted = book.add_format({"bold": True}), book.add_format({"quote_prefix": True})
        for title, rows in sheets.items():
            _fill(book.add_worksheet(title), rows, bold, quoted)
        if finish is not None:
            finish(book)
    return out.getvalue()


def _fill(sheet: Any, rows: Rows, bold: object, quoted: object) -> None:
    widths: dict[int, int] = {}
    for number, row in enumerate(rows):
        if number >= _SHEET_ROWS or len(row) > _SHEET_COLUMNS:
            raise InputError("the table is larger than a worksheet can be; save it as CSV")
        for place, given in enumerate(row):
            small = type(given) is int and abs(given) < 10**15
            value = given if small or isinstance(given, str) else portable(given)
            if not isinstance(value, str):
                sheet.write_number(number, place, value)
            elif len(value) > _CELL_CHARACTERS:
                raise InputError(f"{value!r:.40} is longer than a cell can be; save it as JSON")
            elif _OVERLAPPING_ESCAPES.search(value):
                raise InputError(f"a workbook cannot hold the text {value!r:.40}; save it as JSON")
            elif value.startswith("<r>") and value.endswith(
                "</r>"
            ):  # XlsxWriter would take it for markup
                sheet.write_rich_string(number, place, value[:1], value[1:2], value[2:])
            elif value:
                # The prefix keeps it text after an edit too.
                sheet.write_string(
                    number,
                    place,
                    value,
                    quoted if guard(value) != value else None if number else bold,
                )
            if number < _MEASURED:
                widths[place] = max(widths.get(place, 8), len(str(value)) + 2)
    for place, width in widths.items():
        sheet.set_column(place, place, min(width, 70))
    sheet.freeze_panes(1, 0)
