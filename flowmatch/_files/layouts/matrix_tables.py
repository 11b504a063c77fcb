"""Score and rank matrices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..._model.arrays import Array
from ..._model.building.matrices import Ranks, pack_matrices
from ..._model.building.preferences import Ranked
from ..._model.market import Market
from ..._model.names import SIDES, nearest
from ..account import SHOWN, account, fault, going_on
from ..columns.matrix import Matrix, frame_matrix, orient
from ..columns.sheet import mentions
from ..columns.side_tables import Quotas, read_by_pair
from ..columns.strangers import ask_about_odd_columns
from ..grids.table import Table
from ..options import Options, flag
from ..text.spelling import Known, look_alikes, notify_alike
from .finish import finished, known_names
from .list_cells import not_listed, ranked_rows
from .rank_cells import grid_ranks


def read_matrices(
    given: Mapping[str, tuple[str, Table]],
    quotas: tuple[Quotas, Quotas],
    parts: Mapping[str, object],
    options: Options,
) -> Market:
    """`given` has the kind and the table of each side that is not indifferent."""
    matrices = {}
    for side, (kind, table) in given.items():
        with going_on():
            matrices[side] = frame_matrix(
                table, kind, mentions(label for own in quotas for label in own.by_label or ())
            )
    if len(matrices) < len(given):
        account().stop_if_faulty()
    matrices = _numbered_alike(matrices, quotas)
    firms_down = orient(matrices, [own.by_label for own in quotas], options)
    lead = next(iter(matrices))
    known = known_names(matrices[lead].axes(firms_down[lead]), options)
    ranks = {}
    for side, matrix in matrices.items():
        axes = [
            _aligned(axis, matrix.table, names, matrices[lead].table)
            for axis, names in zip(matrix.axes(firms_down[side]), known)
        ]
        ranks[side] = _ranks(matrix, side, firms_down[side], axes)
    for at in (
        at
        for at in (0, 1)
        if len(matrices) == 1 and quotas[at].by_label is None and SIDES[at] != lead
    ):
        account().undeclared.add(at)
        if firms_down[lead] == at:
            ask_about_odd_columns(matrices[lead].table, matrices[lead].columns)
    more = [own.unchosen(names.labels, names.side, options) for own, names in zip(quotas, known)]
    if any(more) and not account().count:
        known = known_names([[*names.labels, *rest] for names, rest in zip(known, more)], options)
        ranks = {
            side: np.pad(own, [(0, len(rest)) for rest in more]) for side, own in ranks.items()
        }
    agents = [own.spelt_as(names) for own, names in zip(quotas, known)]
    for own, names in zip(agents, known):
        notify_alike(matrices[lead].table.source, look_alikes(names.labels), names.side, same=False)
        own.word = next(
            filter(None, (m.word(names.side, firms_down[s]) for s, m in matrices.items())), own.word
        )
    hours = [own.of(names.labels, names.side) for own, names in zip(agents, known)]
    hours += [read_by_pair(parts.get(role), role, known, options) for role in ("capacity", "cost")]
    account().stop_if_faulty()
    anyone = (ranks[lead] > 0).astype(np.int32)
    market = pack_matrices(
        Ranks(ranks.get("firm", anyone)),
        Ranks(ranks.get("worker", anyone)),
        [k.labels for k in known],
        hours,
    )
    return finished(
        market, agents, parts, options, () if "firm" in ranks else range(len(market.firms))
    )


def _numbered_alike(
    matrices: dict[str, Matrix], quotas: tuple[Quotas, Quotas]
) -> dict[str, Matrix]:
    """R's V2 is agent 2, where the other tables know it so."""
    axes = [set(axis) for matrix in matrices.values() for axis in matrix.axes(True)]
    axes += [set(own.by_label) for own in quotas if own.by_label]
    plain = {side: matrix.as_numbered() for side, matrix in matrices.items()}
    for side, matrix in matrices.items():
        if (
            axes.count(set(matrix.columns))
            < len(axes) // 2 + (len(matrices) == 1 and len(axes) > 2)
            and set(plain[side].columns) != set(matrix.columns)
            and any(
                axis == set(plain[side].columns)
                for axis in axes
                if axis != set(matrix.rows) or axes.count(axis) > 1
            )
        ):
            return plain
    return matrices


def _aligned(axis: dict[str, int], table: Table, names: Known, lead: Table) -> dict[str, int]:
    """An axis in the order and the spelling of the first matrix."""
    found: dict[str, int] = {}
    for text, at in axis.items():
        label = (
            text if text in names.labels or names.match(text) in axis else names.find(text) or text
        )
        found[label] = at
    for mine, here, theirs, there in (
        (names.labels, lead, found, table),
        (found, table, names.labels, lead),
    ):
        for name in (name for name in mine if name not in theirs):
            hint = f"; both need the same names, or give {flag('missing', 'anyone|nobody')}"
            hint = (
                nearest(name, theirs.keys() - mine.keys()) or hint
                if account().count < SHOWN
                else ""
            )
            fault(f"{here.source}: {names.side} {name!r} is not in {there.source}{hint}")
    names.notify(table.source)
    return {label: found[label] for label in names.labels if label in found}


def _ranks(matrix: Matrix, side: str, firms_down: bool, axes: Sequence[dict[str, int]]) -> Array:
    """One side's ranks, with a row for each firm."""
    down, across = axes if firms_down else axes[::-1]
    ranks = grid_ranks(
        matrix.table, list(down.values()), across, matrix.kind, firms_down != (side == "firm")
    )
    return ranks if side == "firm" else ranks.T


def matrix_lists(matrix: Matrix, side: str, firms_down: bool, partners: Known) -> dict[str, Ranked]:
    """A matrix as lists, for when the other side has those."""
    axes, at = matrix.axes(firms_down), SIDES.index(side)
    ranks = _ranks(matrix, side, firms_down, axes)
    labels = [partners.find(text) or text for text in axes[1 - at]]
    for label in (label for label in labels if label not in partners.labels):
        fault(f"{matrix.table.source}: {not_listed(label, partners)}")
    partners.notify(matrix.table.source)
    return ranked_rows(axes[at], labels, ranks.T if at else ranks)
