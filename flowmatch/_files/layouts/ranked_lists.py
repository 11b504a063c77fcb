"""Ranked lists: a table for each side, with rows of ``name, [quota,] 1st choice, 2nd choice, ...``."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from ..._model.building.preferences import ANYONE, Ranked, notify_repeats, pack_preferences
from ..._model.errors import InputError
from ..._model.market import Market
from ..._model.names import SIDES, other_side, unknown
from ..columns.list_columns import (
    TIE,
    Sheet,
    distinct_names,
    find_columns,
    has_quota,
    skip_unmarked_header,
)
from ..columns.side_tables import Quotas, quotas_in, read_by_pair
from ..grids.table import Table
from ..options import Options
from ..text.labels import clean, renamed
from ..text.numerals import UNACCEPTABLE


def read_lists(
    tables: Mapping[str, Table],
    apart: tuple[Quotas, Quotas],
    by_pair: Mapping[str, Any],
    options: Options,
) -> Market:
    """`tables` may lack a side that is indifferent."""
    sheets = {side: find_columns(table) for side, table in tables.items()}
    for side, sheet in sheets.items():
        if sheet.choices_at is None:
            skip_unmarked_header(sheet, sheets.get(other_side(side)))
    names = {side: distinct_names(sheet, side) for side, sheet in sheets.items()}
    for side, quotas in zip(SIDES, apart):
        if side not in names and quotas.by_label is not None:
            names[side] = dict.fromkeys(quotas.by_label)
    for side, sheet in sheets.items():
        if sheet.choices_at is None and has_quota(
            sheet, side, names.get(other_side(side)), options
        ):
            sheet.quota_at = sheet.name_at + 1
    for side in set(SIDES) - names.keys():  # known only from the other side's lists
        sheet = sheets[other_side(side)]
        ties = (
            text.split(TIE) for number, row in sheet.rows for text in sheet.choices(number, row)
        )
        names[side] = {
            n: None for tie in ties for n in map(clean, tie) if not _is_gap(n) and n != ANYONE
        }
    lists = [
        dict.fromkeys(names[side], ANYONE)
        if options.is_indifferent(side)
        else _lists(sheets[side], side, names[side], names[other_side(side)])
        for side in SIDES
    ]
    own = [_quotas(sheets.get(side), quotas) for side, quotas in zip(SIDES, apart)]
    hours = [quotas.of(names[side], side) for side, quotas in zip(SIDES, own)]
    hours += [
        read_by_pair(v, role, names["firm"], names["worker"], options)
        for role, v in by_pair.items()
    ]
    return renamed(pack_preferences(lists[0], lists[1], *hours), [quotas.names for quotas in own])


def _is_gap(text: str) -> bool:
    return text == "0" or text.casefold() in UNACCEPTABLE


def _tie(text: str, partners: Collection[str]) -> list[str]:
    """The names in a cell. A partner's own name comes first, even if it looks like a gap or a tie."""
    if text in partners:
        return [text]
    return [] if _is_gap(text) else list(map(clean, text.split(TIE)))


def _lists(
    sheet: Sheet, side: str, own: Collection[str], partners: Collection[str]
) -> dict[str, Any]:
    lists: dict[str, Any] = {}
    repeats: list[Any] = []
    for name, (number, row) in zip(own, sheet.rows):
        texts = sheet.choices(number, row)
        if ANYONE not in partners and [text for text in texts if text] == [ANYONE]:
            lists[name] = ANYONE
            continue
        ranks = lists[name] = Ranked()
        rank = 0
        for text in texts:
            tie = _tie(text, partners)
            rank += not tie or any(choice not in ranks for choice in tie)
            for choice in tie:
                if choice not in partners:
                    raise unknown(sheet.table.at(number), choice, other_side(side), partners, own)
                if choice in ranks:
                    repeats.append((name, choice))
                ranks.setdefault(choice, rank)
    if repeats:
        notify_repeats(side, repeats)
    return lists


def _quotas(sheet: Sheet | None, apart: Quotas) -> Quotas:
    if sheet is None:
        return apart
    own = quotas_in(sheet.table, sheet.rows, sheet.name_at, sheet.quota_at, sheet.key_at)
    if apart.source and sheet.quota_at is not None:
        raise InputError(
            f"{sheet.table.source}: it has quotas, and so does {apart.source}; keep one"
        )
    return replace(apart, names=own.names | apart.names) if apart.source else own
