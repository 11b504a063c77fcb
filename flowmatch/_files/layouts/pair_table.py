"""The table with one row for each pair."""

from __future__ import annotations

import difflib
from typing import NamedTuple

import numpy as np

from ..._model.amounts import Scaled, amount, scaled, show, single
from ..._model.arrays import Array, first, first_repeat, joined
from ..._model.building.assemble import Arcs, Hours, assemble, checked_ranks, notify_unreturned
from ..._model.building.matrices import split_mutual
from ..._model.building.preferences import ANYONE
from ..._model.errors import InputError, counted, notify, some
from ..._model.market import Market
from ..._model.names import SIDES, Name
from ..columns.side_tables import Quotas
from ..disk import located
from ..grids.table import Records, Table, heading
from ..options import Options, flag
from ..text.labels import decode_key_cell, renamed
from ..text.numerals import BLANK, UNACCEPTABLE, UNLIMITED
from .matrix_tables import with_zero_rank

_AMOUNTS = ("capacity", "demand", "supply", "cost")
_EXTRAS = ("firm_order", "worker_order", "firm_key", "worker_key")
_OTHER_LAYOUTS = (
    "; matrices and ranked lists are read with --firm-scores, --firm-ranks or --firm-lists, "
    "and the same for workers"
)


class _Side(NamedTuple):
    side: str
    labels: list[str]
    agent: Array  # for each record, or -1


def read_pair_table(table: Table, quotas: tuple[Quotas, Quotas], options: Options) -> Market:
    ranked = [f"{side}_rank" for side in SIDES if not options.is_indifferent(side)]
    hint = _OTHER_LAYOUTS
    if table.find_header(SIDES) is not None:
        hint = f"; if a side takes anyone, give {flag('indifferent', 'firms|workers')}"
    optional = (*_AMOUNTS, *_EXTRAS, "firm_rank", "worker_rank")
    records = table.records([*SIDES, *ranked], optional, hint)
    _check_ignored(records)
    firms, workers = sides = _side(records, "firm"), _side(records, "worker")
    is_pair = (firms.agent >= 0) & (workers.agent >= 0)
    ranks = [_ranks(records, side, is_pair, options) for side in sides]
    _check_rows(records, firms, workers, is_pair)
    rows = np.flatnonzero(is_pair)
    mutual, arcs, unreturned = split_mutual(
        Arcs(firms.agent[rows], workers.agent[rows], ranks[0][rows], ranks[1][rows])
    )
    hours = Hours(
        _quotas(records, firms, "demand", quotas[0]),
        _quotas(records, workers, "supply", quotas[1]),
        records.amounts("capacity", UNLIMITED).take(rows[mutual]),
        records.amounts("cost", BLANK, signed=True).take(rows[mutual]),
    )
    with located(table.source):
        network = assemble(firms.labels, workers.labels, arcs, hours, unreturned)
        return notify_unreturned(renamed(network, [_keys(records, side) for side in sides]))


def _check_ignored(records: Records) -> None:
    absent = [name for name in _AMOUNTS if name not in records]
    for text in records.ignored:
        for name in difflib.get_close_matches(heading(text), absent, n=1, cutoff=0.8):
            raise InputError(
                f"{records.table.at(records.header)}: is the column {text!r} meant to be {name!r}? "
                "Rename it to that, or to something unlike it"
            )
    if records.ignored:
        notify(f"{records.table.source}: these columns were not used: {some(records.ignored)}")


def _side(records: Records, side: str) -> _Side:
    texts, agent = records.labels(side)
    folded: dict[str, str] = {}
    for text in texts:
        if (twin := folded.setdefault("".join(text.casefold().split()), text)) != text:
            notify(
                f"{records.table.source}: {twin!r} and {text!r} are read as two different {side}s"
            )
            break
    read = _Side(side, texts, agent)
    if (place := _by_agent(records, read, f"{side}_order")) is None:
        return read
    order = np.argsort(place.units, kind="stable")
    return _Side(
        side, [texts[at] for at in order], np.where(agent < 0, -1, np.argsort(order)[agent])
    )


def _ranks(records: Records, side: _Side, is_pair: Array, options: Options) -> Array:
    """Each record's rank, with 0 for unacceptable."""
    if options.is_indifferent(side.side):
        return is_pair.astype(np.int32)
    name = f"{side.side}_rank"
    column = records.column(name)
    place = records.place_in(name, column)
    texts = ["1" if text.strip() == ANYONE else text for text in column.texts]
    numbers = records.table.numbers(texts, place, UNACCEPTABLE)
    given = np.array([number is not None for number in numbers], dtype=bool)[column.codes]
    ranks = checked_ranks([number or 0 for number in numbers], place, least=0)[column.codes]
    if (record := first(given & ~is_pair)) is not None:
        raise InputError(f"{records.at(record)}: it has a rank, so it needs a firm and a worker")
    return with_zero_rank(
        ranks, given, side.agent[given], f"{records.table.source}, {name}", options
    )


def _check_rows(records: Records, firms: _Side, workers: _Side, is_pair: Array) -> None:
    rows = np.flatnonzero(is_pair)
    if repeat := first_repeat(joined(firms.agent[rows], workers.agent[rows], len(workers.labels))):
        earlier, later = rows[list(repeat)]
        pair = firms.labels[firms.agent[later]], workers.labels[workers.agent[later]]
        raise InputError(
            f"{records.at(later)}: the pair {pair!r} is also at {records.at(earlier)}; keep one"
        )
    for side in (firms, workers):
        alone = np.flatnonzero((side.agent >= 0) & ~is_pair)
        if len(alone):
            notify(
                f"{counted(len(alone), 'row')} named a {side.side} with no partner (for example, "
                f"{side.labels[side.agent[alone[0]]]!r} at {records.at(alone[0])})"
            )


def _by_agent(records: Records, side: _Side, name: str) -> Scaled | None:
    """A column with one value for each agent, on any or all of its rows; None if it is unused."""
    if name not in records:
        return None
    units, scale, given = records.amounts(name, BLANK)
    assert given is not None
    rows = np.flatnonzero(given & (side.agent >= 0))
    if not len(rows):
        return None
    row_of = np.full(len(side.labels), -1)
    row_of[side.agent[rows[::-1]]] = rows[::-1]
    if (agent := first(row_of < 0)) is not None:
        raise InputError(
            f"{records.at(int((side.agent == agent).argmax()))}: {side.side} "
            f"{side.labels[agent]!r} has no {name} on any row; add it"
        )
    if (at := first(units[rows] != units[row_of[side.agent[rows]]])) is not None:
        row, earlier = rows[at], row_of[side.agent[rows[at]]]
        here, there = (show(amount(units[r], scale)) for r in (row, earlier))
        raise InputError(
            f"{records.at(row)}: {side.side} {side.labels[side.agent[row]]!r} has the {name} {here} "
            f"here and {there} at {records.at(earlier)}; keep one"
        )
    return Scaled(units[row_of], scale)


def _quotas(records: Records, side: _Side, name: str, apart: Quotas) -> Scaled:
    if (own := _by_agent(records, side, name)) is not None:
        if apart.source:
            raise InputError(
                f"{records.table.source}: it has a {name} column, so give no other {name}"
            )
        return own
    if apart.by_label is None:
        return single(apart.for_all, name)
    apart.of(side.labels, side.side)
    values = [apart.by_label[label] for label in side.labels]
    return scaled(values, lambda at: f"{name} of {side.labels[at]!r}")


def _keys(records: Records, side: _Side) -> dict[str, Name]:
    if f"{side.side}_key" not in records:
        return {}
    texts, key = records.labels(f"{side.side}_key")
    rows = np.flatnonzero((key >= 0) & (side.agent >= 0))
    found = dict(zip(side.agent[rows].tolist(), key[rows].tolist()))
    return {side.labels[agent]: decode_key_cell(texts[at]) for agent, at in found.items()}
