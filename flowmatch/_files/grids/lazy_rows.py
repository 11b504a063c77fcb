"""The rows of a long, plain text, which are split only when they are read.

Millions of cells that are all alive at once cost more than parsing them does.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, MutableSequence, Sequence
from itertools import repeat
from typing import Any, overload

import numpy as np

from ..._model.arrays import Array


class LazyRows(MutableSequence[list[str]]):
    def __init__(self, lines: list[str | list[str]], delimiter: str) -> None:
        self.lines, self.delimiter = lines, delimiter

    @classmethod
    def of(cls, text: str, delimiter: str) -> LazyRows | None:
        """None unless splitting, and pandas, give just what `csv.reader` would."""
        text = text.replace("\r\n", "\n")
        spaced = " " in text and (
            text[0] == " " or delimiter == " " or f"{delimiter} " in text or "\n " in text
        )
        if spaced or not delimiter.isascii() or any(mark in text for mark in '"\r\0\ufeff'):
            return None
        lines = text.split("\n")
        if not lines[-1]:
            lines.pop()
        return (
            cls([*lines], delimiter)
            if max(map(len, lines), default=0) < csv.field_size_limit()
            else None
        )

    def __len__(self) -> int:
        return len(self.lines)

    @overload
    def __getitem__(self, at: int) -> list[str]: ...
    @overload
    def __getitem__(self, at: slice) -> LazyRows: ...
    def __getitem__(self, at: int | slice) -> list[str] | LazyRows:
        if isinstance(at, slice):
            return LazyRows(self.lines[at], self.delimiter)
        if isinstance(row := self.lines[at], str):
            row = self.lines[at] = row.split(self.delimiter) if row else []
        return row

    def __setitem__(self, at: Any, row: Any) -> None:
        self.lines[at] = row

    def __delitem__(self, at: int | slice) -> None:
        del self.lines[at]

    def insert(self, index: int, value: list[str]) -> None:
        self.lines.insert(index, value)


def widths(rows: Sequence[list[str]]) -> set[int]:
    """The numbers of cells that the rows have."""
    if not isinstance(rows, LazyRows):
        return set(map(len, rows))
    unsplit = [line for line in rows.lines if line and type(line) is str]
    found = {count + 1 for count in set(map(str.count, unsplit, repeat(rows.delimiter)))}
    return found | {len(row) for row in rows.lines if not row or type(row) is list}


def coded_columns(rows: LazyRows, places: Sequence[int]) -> Iterator[tuple[list[str], Array]]:
    """For rows of one width, each column's distinct texts in order of appearance, and its cells' codes."""
    import pandas as pd

    text = "\n".join(
        line if isinstance(line, str) else rows.delimiter.join(line) for line in rows.lines
    )
    frame = pd.read_csv(
        io.BytesIO(f"{text}\n".encode(errors="surrogatepass")),
        sep=rows.delimiter,
        header=None,
        dtype=object,  # "category" would read 01 as a number
        na_filter=False,
        skip_blank_lines=False,
        low_memory=False,
        encoding_errors="surrogatepass",
    )
    for place in places:
        codes, texts = pd.factorize(frame[place].to_numpy())
        yield texts.tolist(), codes.astype(np.int32)
