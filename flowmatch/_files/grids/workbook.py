"""Excel workbooks."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Mapping
from typing import Any

from ..._model.errors import FlowmatchError, InputError, LimitError
from ..disk import MAX_BYTES
from ..options import Options
from ..text.labels import guard
from ..text.numerals import Stored, portable
from .delimited import Rows
from .table import NO_VALUE, Table

MAX_CELLS = 50_000_000
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_576, 16_384, 32_767


def read_workbook(data: bytes, source: str, options: Options, sheet: str | None) -> list[Table]:
    """The sheet of that name, or else every visible sheet that is not empty."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise LimitError(f"{source}: a workbook may unpack to at most 1 GiB")
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles
            sheets = _sheets(data, source, sheet)
    except FlowmatchError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere in zipfile, XML or openpyxl
        raise InputError(
            f"{source}: it is not a readable xlsx workbook ({error!s:.100}); save it again as xlsx"
        ) from None
    tables = [
        Table(f"{source}, sheet {title!r}", rows, options.decimal, title=title)
        for title, rows in sheets.items()
    ]
    tables = [table for table in tables if any(table.filled())]
    if not tables:
        raise InputError(f"{source}: it is empty")
    return tables


def _sheets(data: bytes, source: str, wanted: str | None) -> dict[str, list[list[str]]]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True)
    chosen = [s for s in book.worksheets if s.sheet_state == "visible"]
    if wanted is not None:
        chosen = [s for s in book.worksheets if s.title.casefold() == wanted.casefold()]
        if not chosen:
            raise InputError(f"{source}: there is no sheet {wanted!r}; it has {book.sheetnames}")
    sheets = {sheet.title: _cells(sheet, source) for sheet in chosen}
    for title, rows in sheets.items():
        if any(NO_VALUE in row for row in rows):
            saved = load_workbook(io.BytesIO(data), read_only=True, data_only=True)[title]
            saved.reset_dimensions()
            for row, results in zip(rows, saved.iter_rows()):
                for at, cell in enumerate(results):
                    if row[at] == NO_VALUE and (cell.value is not None or cell.data_type != "n"):
                        row[at] = _text(cell)
    return sheets


def _cells(sheet: Any, source: str) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs record the wrong size
    rows, count = [], 0
    for row in sheet.iter_rows():
        rows.append([_text(cell) for cell in row])
        count += len(row)
        if count > MAX_CELLS or len(rows) > _SHEET_ROWS:
            raise LimitError(f"{source}: a sheet may have at most {MAX_CELLS:,} cells")
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "f":
        return NO_VALUE
    if isinstance(value, float):
        return Stored(f"{value:.15g}")  # Excel shows 15 digits, so its 0.1 + 0.2 is 0.3
    return "" if value is None else str(value)


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        widths: dict[int, int] = {}
        for number, row in enumerate(rows, 1):
            if number > _SHEET_ROWS or len(row) > _SHEET_COLUMNS:
                raise InputError("the table is larger than a worksheet can be; save it as CSV")
            for place, value in enumerate(row, 1):
                if value != "":
                    cell = _fill(sheet.cell(number, place), value)
                    widths[place] = max(widths.get(place, 8), len(str(cell.value)) + 2)
                    if number == 1:
                        cell.font = Font(bold=True)
        for place, width in widths.items():
            sheet.column_dimensions[get_column_letter(place)].width = min(width, 50)
        sheet.freeze_panes = "A2"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _fill(cell: Any, value: Any) -> Any:
    value = value if isinstance(value, str) else portable(value)
    if isinstance(value, str) and len(value) > _CELL_CHARACTERS:
        raise InputError(f"{value!r:.40} is longer than a cell can be; save it as JSON")
    cell.value = value
    if isinstance(value, str):
        cell.data_type = "s"
        cell.quotePrefix = guard(value) != value  # so that it stays text after an edit too
    return cell
