"""Networks from rank and score matrices, with firms as rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..arrays import Array, first, has_repeats, joined
from ..errors import InputError, notify
from ..market import NO_CHOICES, Choices, Market
from ..names import Name, index_of
from .assemble import MAX_RANK, Arcs, assemble, checked_ranks
from .hours import read_hours


def side_ranks(side: str, ranks: Any, scores: Any) -> Array:
    """One side's int32 ranks, with 0 for unacceptable."""
    if (ranks is None) == (scores is None):
        raise InputError(f"give either {side}_ranks or {side}_scores")
    what = f"{side}_scores" if ranks is None else f"{side}_ranks"
    matrix = _numbers(scores if ranks is None else ranks, what)

    def place(at: int) -> str:
        return f"{what}[{at // matrix.shape[1]}, {at % matrix.shape[1]}]"

    zeros = None if matrix.min(initial=1) > 0 else matrix == 0
    if zeros is not None:
        matrix = np.where(matrix == matrix, matrix, 0)  # NaN is unequal to itself
        if (at := first(matrix.ravel() < 0)) is not None:
            raise InputError(
                f"{place(at)} is negative; 0 or NaN marks an unacceptable partner, "
                "and every other entry must be positive"
            )
    if ranks is None:
        return ranks_from_scores(matrix) if side == "firm" else ranks_from_scores(matrix.T).T
    if matrix.dtype.kind not in "iu" or matrix.max(initial=0) > MAX_RANK:
        matrix = checked_ranks(matrix.ravel(), place, least=0).reshape(matrix.shape)
    if zeros is not None:
        at_cells = np.nonzero(zeros | (matrix > 0))
        agents = at_cells[0 if side == "firm" else 1]
        check_counted_from_one(
            agents, matrix[at_cells], what, "add 1, or mark unacceptable with NaN"
        )
    return matrix.astype(np.int32, copy=False)


def check_counted_from_one(agents: Array, ranks: Array, what: str, fix: str) -> None:
    """Object to a 0 that seems to mean "best": every agent's ranks run 0, 1, 2, ... exactly."""
    if not len(ranks) or ranks.min() > 0 or ranks.max() == 0:
        return
    sizes = np.bincount(agents)
    if (ranks >= sizes[agents]).any() or has_repeats(joined(agents, ranks.astype(int))):
        return
    message = f"{what}: every agent's ranks run 0, 1, 2, ..., but 0 means unacceptable"
    # With one or two agents the pattern often comes about by chance.
    if np.count_nonzero(sizes) > 2:
        raise InputError(f"{message} and ranks count from 1; {fix}")
    notify(f"{message}; if that is wrong, {fix}")


def _numbers(value: Any, what: str) -> Array:
    try:
        matrix = np.asarray(value)
        if np.ma.isMaskedArray(value):
            matrix = np.where(np.ma.getmaskarray(value), np.nan, matrix)
        if matrix.dtype.kind in "bO":
            matrix = np.where(np.equal(matrix, np.array(None)), np.nan, matrix)
            np.less(matrix[matrix == matrix], 0)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a rectangular matrix of numbers") from None
    if matrix.ndim != 2 or matrix.dtype.kind not in "iufO":
        raise InputError(f"{what} must be a matrix of numbers, with a row for each firm")
    return matrix if matrix.dtype.kind != "O" else np.where(matrix == matrix, matrix, 0)


def ranks_from_scores(scores: Array) -> Array:
    """Rank each row from its highest score: 1, 2, 2, 3, and 0 where the score is 0."""
    if scores.dtype != np.float64 or scores.size < 10_000:
        return _ranks_by_argsort(scores)
    # Floats that are not negative order as their bits do. With the column in place of the last bits, a
    # plain sort gives the order, and only the rows where the other bits tie need the exact method.
    low = (1 << scores.shape[1].bit_length()) - 1
    ranks, step = np.empty(scores.shape, np.int32), 1 + 30_000 // scores.shape[1]
    falling = np.tile(np.arange(scores.shape[1], 0, -1, dtype=np.int32), step)
    for start in range(0, len(scores), step):
        block, own = np.ascontiguousarray(scores[start : start + step]), ranks[start : start + step]
        keys = block.view(np.int64) & ~low
        keys |= np.arange(block.shape[1])
        keys.sort(axis=1)
        unsure = ((keys[:, 1:] ^ keys[:, :-1]).min(axis=1, initial=low + 1) <= low) | (
            keys[:, 0] <= low
        )
        keys &= low
        keys += np.arange(0, block.size, block.shape[1])[:, None]
        own.ravel()[keys.ravel()] = falling[: keys.size]
        if unsure.any():
            own[unsure] = _ranks_by_argsort(block[unsure])
    return ranks


def _ranks_by_argsort(scores: Array) -> Array:
    order = np.argsort(scores, axis=1)[:, ::-1]
    falling = np.take_along_axis(scores, order, axis=1)
    steps = np.ones(scores.shape, dtype=np.int32)
    steps[:, 1:] = falling[:, 1:] != falling[:, :-1]
    ranks = np.empty_like(steps)
    np.put_along_axis(ranks, order, np.cumsum(steps, axis=1, dtype=np.int32), axis=1)
    ranks[scores == 0] = 0
    return ranks


def pack_matrices(
    firm_ranks: Array,
    worker_ranks: Array,
    names: Sequence[Iterable[Name] | None],
    amounts: Sequence[object],
) -> Market:
    if firm_ranks.shape != worker_ranks.shape:
        raise InputError(
            f"the firms' matrix has the shape {firm_ranks.shape} and the workers' "
            f"{worker_ranks.shape}; both need a row for each firm and a column for each worker"
        )
    firms = _names(names[0], firm_ranks.shape[0], "firm")
    workers = _names(names[1], firm_ranks.shape[1], "worker")
    arcs, unreturned = _arcs(firm_ranks, worker_ranks)
    hours = read_hours(firms, workers, arcs, amounts)
    return assemble(list(firms), list(workers), arcs, hours, unreturned, ordered=True)


def _names(names: Iterable[Name] | None, count: int, side: str) -> dict[Name, int]:
    if names is None:
        return dict(zip(range(count), range(count)))
    index = index_of(names, side)
    if len(index) != count:
        raise InputError(f"the matrices have {count} {side}s, but {len(index)} are named")
    return index


def _arcs(firm_ranks: Array, worker_ranks: Array) -> tuple[Arcs, tuple[Choices, Choices]]:
    height, width = firm_ranks.shape
    bits = width.bit_length()
    small = int(firm_ranks.max(initial=0)).bit_length() + bits < 32
    # Sorting rank and column as one number puts each row in order, with ties by column.
    keys = np.left_shift(firm_ranks, bits, dtype=np.int32 if small else np.int64, order="C")
    keys |= np.arange(width, dtype=keys.dtype)
    keys.sort(axis=1)
    worker = keys & ((1 << bits) - 1)
    keys >>= bits
    firm = np.repeat(np.arange(height, dtype=np.int32), width)
    arcs = Arcs(firm, worker.ravel(), keys.ravel(), _along_rows(worker_ranks, worker).ravel())
    if min(arcs.firm_rank.min(initial=1), arcs.worker_rank.min(initial=1)) > 0:
        return arcs, (NO_CHOICES, NO_CHOICES)
    return split_mutual(arcs)[1:]


def _along_rows(matrix: Array, columns: Array) -> Array:
    """As `np.take_along_axis`, but in blocks that stay in the cache, however the matrix is laid out."""
    taken, step = np.empty(matrix.shape, matrix.dtype), 1 + 30_000 // (matrix.shape[1] + 1)
    for rows in (slice(start, start + step) for start in range(0, len(matrix), step)):
        block = matrix[rows]
        taken[rows] = block.take(columns[rows] + block.shape[1] * np.arange(len(block))[:, None])
    return taken


def split_mutual(rows: Arcs) -> tuple[Array, Arcs, tuple[Choices, Choices]]:
    """Separate rows that both ends rank from those that one does; 0 is no rank."""
    by_firm, by_worker = rows.firm_rank > 0, rows.worker_rank > 0
    mutual = np.flatnonzero(by_firm & by_worker)
    unreturned = (
        Choices(rows.firm, rows.worker, rows.firm_rank).take(by_firm & ~by_worker),
        Choices(rows.worker, rows.firm, rows.worker_rank).take(by_worker & ~by_firm),
    )
    return mutual, Arcs(*(column[mutual] for column in rows)), unreturned
