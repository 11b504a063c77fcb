"""Score and rank matrices, with names along both edges."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np

from ..._model.arrays import Array
from ..._model.building.assemble import checked_ranks
from ..._model.building.matrices import check_counted_from_one, pack_matrices, ranks_from_scores
from ..._model.errors import InputError, notify, some
from ..._model.market import Market
from ..._model.names import SIDES, nearest
from ..columns.side_tables import Quotas, cell, read_by_pair
from ..grids.table import HEADER_WITHIN, TOTALS, Column, Table, heading
from ..options import Options, flag
from ..text.labels import renamed
from ..text.numerals import UNACCEPTABLE, ends_with_sum, is_number


class _Matrix(NamedTuple):
    table: Table
    kind: str  # "scores" or "ranks"
    corner: str
    rows: dict[str, int]  # each label's row and column in the table
    columns: dict[str, int]

    def axes(self, firms_down: bool) -> tuple[dict[str, int], dict[str, int]]:
        return (self.rows, self.columns) if firms_down else (self.columns, self.rows)


def read_matrices(
    given: Mapping[str, tuple[str, Table]],
    quotas: tuple[Quotas, Quotas],
    by_pair: Mapping[str, Any],
    options: Options,
) -> Market:
    """`given` has the kind and the table of each side that is not indifferent."""
    matrices = {side: _frame(table, kind) for side, (kind, table) in given.items()}
    firms_down = _orient(matrices, quotas, options)
    lead = next(iter(matrices))
    firms, workers = map(list, matrices[lead].axes(firms_down[lead]))
    ranks = {}
    for side, matrix in matrices.items():
        for name, wanted, found in zip(SIDES, (firms, workers), matrix.axes(firms_down[side])):
            _require_same(name, wanted, matrices[lead].table, list(found), matrix.table)
        ranks[side] = _ranks(matrix, side, firms_down[side], firms, workers, options)
    anyone = (ranks[lead] > 0).astype(np.int32)
    hours = (
        quotas[0].of(firms, "firm"),
        quotas[1].of(workers, "worker"),
        *(read_by_pair(value, role, firms, workers, options) for role, value in by_pair.items()),
    )
    network = pack_matrices(
        ranks.get("firm", anyone), ranks.get("worker", anyone), (firms, workers), hours
    )
    return renamed(network, [quota.names for quota in quotas])


def _frame(table: Table, kind: str) -> _Matrix:
    """Find the header and the two edges of names."""
    top = {
        n: [at for at, text in enumerate(row) if text.strip()]
        for n, row in table.filled(0, HEADER_WITHIN)
    }
    if not top:
        raise InputError(f"{table.source}: it is empty")
    left = min(used[0] for used in top.values())
    widths = {number: sum(at > left for at in used) for number, used in top.items()}
    header = next(n for n, width in widths.items() if 2 * width >= max(widths.values()))
    body = list(table.filled(header + 1))
    names = table.rows[header]
    overhang = [row[len(names) :] for _, row in body]
    if table.guarded and set(map(len, overhang)) == {1} and any(row[0].strip() for row in overhang):
        names = ["", *names]  # R leaves out the corner
    if is_number(names[left]):
        raise InputError(
            f"{table.at(header)}: the first row and column of a matrix must hold the names"
        )
    rows: dict[str, int] = {}
    for number, row in body:
        _add(rows, table.label(cell(row, left), number), number, table.at(number))
        if table.guarded and any(map(str.strip, names[len(row) :])):
            raise InputError(f"{table.at(number)}: it ends after {len(row)} of {len(names)} cells")
    columns: dict[str, int] = {}
    remarks = []
    for at in range(left + 1, max(len(names), *(len(row) for _, row in body), 0)):
        label = table.label(cell(names, at), header)
        texts = (text for _, row in body if (text := cell(row, at).strip()))
        content = (text for text in texts if text.casefold() not in UNACCEPTABLE)
        sample = next(content, None)
        is_total = heading(label) in TOTALS and all(
            ends_with_sum(row[left + 1 : at + 1]) for _, row in body
        )
        if sample is not None and (is_total or not any(map(is_number, chain([sample], content)))):
            remarks.append(label or f"column {at + 1}")
        elif label or sample is not None:
            _add(columns, label, at, f"{table.at(header)}, column {at + 1}")
    if remarks and not columns:
        raise InputError(
            f"{table.source}: it has no numbers under its header, so it is not a matrix of {kind}"
        )
    if remarks:
        notify(f"{table.source}: these columns of remarks or totals were not used: {some(remarks)}")
    return _Matrix(table, kind, names[left], rows, columns)


def _add(axis: dict[str, int], label: str, at: int, place: str) -> None:
    if not label:
        raise InputError(f"{place}: the name is missing")
    if axis.setdefault(label, at) != at:
        raise InputError(f"{place}: {label!r} is there twice; keep one")


def _orient(
    matrices: Mapping[str, _Matrix], quotas: tuple[Quotas, Quotas], options: Options
) -> dict[str, bool]:
    """For each matrix, whether its rows are the firms."""
    if options.rows is not None:
        down = {"firms": SIDES, "workers": (), "own": ["firm"], "other": ["worker"]}[options.rows]
        return {side: side in down for side in matrices}

    def misfit(way: dict[str, bool]) -> tuple[int, int]:
        axes = [matrix.axes(way[side]) for side, matrix in matrices.items()]
        names = sum(
            len(mine[i].keys() ^ other.keys())
            for mine in axes
            for i in (0, 1)
            for other in (axes[0][i], quotas[i].by_label)
            if other is not None
        )
        corners = [heading(re.split(r"[\\/]", matrix.corner)[0]) for matrix in matrices.values()]
        against = ("worker" if down else "firm" for down in way.values())
        return names, sum(map(str.startswith, corners, against))

    ways = [dict(zip(matrices, downs)) for downs in product((True, False), repeat=len(matrices))]
    best, second, *_ = sorted(ways, key=misfit)
    if misfit(best) == misfit(second):
        sources = " and ".join(matrix.table.source for matrix in matrices.values())
        raise InputError(
            f"{sources}: the names do not tell whether the rows are firms or workers; give "
            f"{flag('rows', 'firms|workers|own|other')}, where 'own' means that each file's rows "
            "are the agents whose preferences it holds"
        )
    return best


def _require_same(
    side: str, names: list[str], table: Table, others: list[str], other: Table
) -> None:
    for mine, here, theirs, there in ((names, table, others, other), (others, other, names, table)):
        known = set(theirs)
        for name in mine:
            if name not in known:
                hint = nearest(name, known.difference(mine)) or "; both need the same names"
                raise InputError(f"{here.source}: {side} {name!r} is not in {there.source}{hint}")


def _ranks(
    matrix: _Matrix,
    side: str,
    firms_down: bool,
    firms: list[str],
    workers: list[str],
    options: Options,
) -> Array:
    table = matrix.table
    down, across = (firms, workers) if firms_down else (workers, firms)
    places = [matrix.columns[label] for label in across]
    column = Column.of(
        [cell(table.rows[matrix.rows[label]], at) for label in down for at in places]
    )
    codes = column.codes.reshape(len(down), len(across))
    codes = codes if firms_down == (side == "firm") else codes.T  # a row for each chooser

    def place(code: int) -> str:
        row, at = divmod(column.first_cell(code), len(across))
        return f"{table.at(matrix.rows[down[row]])}, column {across[at]!r}"

    numbers = table.numbers(column.texts, place, UNACCEPTABLE)
    values = [number or 0 for number in numbers]
    if matrix.kind == "scores":
        for code in (code for code, value in enumerate(values) if value < 0):
            raise InputError(f"{place(code)}: the score is negative; write 0 for unacceptable")
        # Sorting the exact values keeps apart scores that would round to the same float.
        level = {value: at for at, value in enumerate(sorted({0, *values}))}
        ranks = ranks_from_scores(
            np.array([level[value] for value in values], dtype=np.int32)[codes]
        )
    else:
        ranks = checked_ranks(values, place, least=0)[codes]
        given = np.array([number is not None for number in numbers], dtype=bool)[codes]
        ranks = with_zero_rank(ranks, given, np.nonzero(given)[0], table.source, options)
    return ranks if side == "firm" else ranks.T


def with_zero_rank(
    ranks: Array, given: Array, agents: Array, source: str, options: Options
) -> Array:
    """Settle what a rank of 0 means. `agents` has the chooser of each `given` rank."""
    if options.zero_rank is None:
        fix = f"give {flag('zero_rank', 'best|unacceptable')}"
        check_counted_from_one(agents, ranks[given], source, fix)
    if options.zero_rank != "best":
        return ranks
    return checked_ranks((ranks + given).ravel(), lambda _: source, least=0).reshape(ranks.shape)
