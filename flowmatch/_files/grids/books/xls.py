"""Reading the old Excel format. Calamine would give its errors as empty cells."""

from __future__ import annotations

import datetime
import io
from collections.abc import Iterator
from typing import Any

from .sheet import RawSheet, Wanted, cell_text


def xls_sheets(data: bytes, is_wanted: Wanted) -> Iterator[RawSheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def text(entry: Any) -> str:
        if entry.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(entry.value, "#VALUE!"))
        if entry.ctype == xlrd.XL_CELL_DATE:
            shown = book.format_map[book.xf_list[entry.xf_index].format_key].format_str.lower()
            if "[h" in shown or (entry.value < 1 and "h" in shown):
                return cell_text(datetime.timedelta(entry.value))
            return cell_text(xlrd.xldate_as_datetime(entry.value, book.datemode))
        return cell_text(bool(entry.value) if entry.ctype == xlrd.XL_CELL_BOOLEAN else entry.value)

    for sheet in book.sheets():
        if is_wanted(sheet.name, not sheet.visibility):
            yield RawSheet(
                sheet.name,
                [list(map(text, row)) for row in sheet.get_rows()],
                [number for number, row in sheet.rowinfo_map.items() if row.hidden],
                [(top, left, end - 1, past - 1) for top, end, left, past in sheet.merged_cells],
            )
