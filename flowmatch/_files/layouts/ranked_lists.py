"""Ranked lists: a table for each side with a row for each agent, as people type them or forms export them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..._model.building.preferences import ANYONE, Ranked, pack_lists, require_few_pairs
from ..._model.errors import InputError, counted, notify, some
from ..._model.market import Market
from ..._model.names import SIDES
from ..account import account, fault, going_on
from ..columns.agents import agents_of, confirm_name, guess_name, listed_in
from ..columns.choices import Splitter, find_choices, find_grid
from ..columns.matrix import Matrix, frame_matrix, is_survey, orient
from ..columns.quotas import find_kind, find_marked, find_quota, find_unheaded_quota
from ..columns.sheet import Sheet, frame, mentions
from ..columns.side_tables import Quotas, quotas_in, read_by_pair
from ..disk import located
from ..grids.sources import open_table
from ..grids.table import BROKEN, Row, Table, cell
from ..options import Options, column_flag, flag
from ..text.labels import clean
from ..text.spelling import Known, ask_alike, folded, look_alikes, notify_alike
from ..text.words import MERIT, heading, side_of
from .finish import finished, known_names
from .list_cells import common_list, lists_in, merit_ranks
from .matrix_tables import matrix_lists


@dataclass
class _Side:
    """One side, as it comes to be known. It has a `sheet`, a `matrix`, or neither."""

    side: str
    apart: Quotas
    kind: str = "lists"
    sheet: Sheet | None = None
    matrix: Matrix | None = None
    rows: dict[str, Row] = field(default_factory=dict)
    names: dict[str, None] | None = None
    absent: list[str] = field(default_factory=list)  # listed by others, but with no row
    firms_down: bool = True


def read_lists(
    tables: Mapping[str, tuple[str, Table]],
    apart: tuple[Quotas, Quotas],
    parts: Mapping[str, object],
    options: Options,
) -> Market:
    """`tables` has the kind and the table of each side that gave its own preferences."""
    sides = _Side("firm", apart[0]), _Side("worker", apart[1])
    both = sides, sides[::-1]
    _find_agents(sides, tables, options)
    if any(own.side in tables and own.names is None for own in sides):
        account().stop_if_faulty()
    splitters = {}
    for own, other in both:
        if own.sheet:
            with going_on():
                splitters[own.side] = _find_columns(own, other, "groups" in parts, options)
    if len(splitters) < sum(own.sheet is not None for own in sides):
        account().stop_if_faulty()
    for own, other in both:
        _add_unlisted(other, own, splitters.get(own.side), options)
    known = known_names([[*(own.names or ()), *own.absent] for own in sides], options)
    lists = [_lists(own, other, known, parts, options) for own, other in both]
    agents = [_quotas(own, names, options) for own, names in zip(sides, known)]
    hours = [quotas.of(names.labels, names.side) for quotas, names in zip(agents, known)]
    for role in ("capacity", "cost"):
        with going_on():
            hours.append(read_by_pair(parts.get(role), role, known, options))
    account().stop_if_faulty()
    sources = " and ".join(dict.fromkeys(table.source for _, table in tables.values()))
    with located(sources):
        market, anyone = pack_lists(lists[0], lists[1], hours, options.max_pairs)
    listed = len(market.arc_firm) + sum(len(choices.agent) for choices in market.unreturned)
    if not listed and not all(own.sheet is None or own.sheet.own for own in sides):
        raise InputError(
            f"{sources}: no choices were found, so there are no pairs; `flowmatch inspect` shows how "
            f"each column was read, and {column_flag('choice')} names one"
        )
    return finished(market, agents, parts, options, anyone)


def _find_agents(
    sides: tuple[_Side, _Side], tables: Mapping[str, tuple[str, Table]], options: Options
) -> None:
    both, texts = (sides, sides[::-1]), {side: table.texts for side, (_, table) in tables.items()}
    for own, other in both:
        if own.side in tables:
            own.kind, table = tables[own.side]
            elsewhere = mentions(
                [
                    *texts.get(other.side, ()),
                    *(own.apart.by_label or ()),
                    *(other.apart.by_label or ()),
                ]
            )
            if table.lines and (
                options.is_indifferent(own.side)
                or all(folded(line[0]) in elsewhere for line in table.lines if line[0].strip())
            ):
                table = replace(
                    table, rows=table.lines
                )  # names with spaces in them, and no choices
            with going_on():
                if own.kind == "lists" or is_survey(table, elsewhere):
                    own.sheet = frame(table, elsewhere)
                    guess_name(own.sheet)
                else:
                    own.matrix = frame_matrix(table, own.kind)
    listed = {
        own.side: listed_in(own.sheet) if own.sheet else mentions(texts.get(own.side, ()))
        for own in sides
    }
    for own, other in both:
        if own.sheet:
            confirm_name(
                own.sheet, named := listed[other.side] | mentions(own.apart.by_label or ())
            )
            spellings = {
                clean(part)
                for text in texts.get(other.side, ())
                for part in (text, *re.split("[;,|]", text))
            }
            own.rows = agents_of(
                own.sheet, own.side, spellings | set(own.apart.by_label or ()), named
            )
            own.names = dict.fromkeys(own.rows)
        elif own.side not in tables and own.apart.by_label is not None:
            own.names = dict.fromkeys(own.apart.by_label)
    if matrices := {own.side: own.matrix for own in sides if own.matrix}:
        down = orient(matrices, [own.names or own.apart.by_label for own in sides], options)
        for at, own in enumerate(sides):
            if own.matrix:
                own.firms_down = down[own.side]
                own.names = dict.fromkeys(own.matrix.axes(own.firms_down)[at])


def _find_columns(own: _Side, other: _Side, grouped: bool, options: Options) -> Splitter:
    sheet = own.sheet
    assert sheet is not None
    exact = options.similar_names == "different"
    partners = (
        None
        if other.names is None
        else Known([*other.names, *(other.apart.by_label or ())], other.side, exact)
    )
    if partners is not None and not any(map(partners.match, sheet.table.aliases.values())):
        sheet.table.aliases = {key: key[1:] for key in sheet.table.aliases}  # known by number
    splitter = Splitter(sheet.table, partners)
    if sheet.header is None:
        find_unheaded_quota(sheet, own.side, partners)
    else:
        find_marked(sheet, own.side, grouped)
        find_grid(sheet, partners, own.kind)
    if own.kind != "lists" and not sheet.grid:
        raise InputError(
            f"{sheet.table.source}: no column is headed by a {other.side} and has numbers, "
            f"so it has no {own.kind}"
        )
    if options.is_indifferent(own.side) and partners is None:
        sheet.roles["choice"] = []
    find_choices(sheet, splitter)
    if (
        other.sheet is None and other.matrix is None and not options.is_indifferent(other.side)
    ) or _gives_no_order(other):
        merit = [
            at
            for at in sheet.free()
            if MERIT.has(heading(sheet.titles[at])) and sheet.kind(at) == "number"
        ]
        sheet.roles |= {"merit": merit[:1]} if merit and "merit" not in sheet.told else {}
    if sheet.header is not None:
        find_quota(sheet, needed=False, elsewhere=bool(own.apart.source))
        find_kind(sheet, own.side)
    sheet.report()
    return splitter


def _gives_no_order(side: _Side) -> bool:
    sheet = side.sheet
    return (
        sheet is not None
        and "choice" in sheet.roles
        and not sheet.grid
        and not any(sheet.cells[at] for at in sheet.roles["choice"])
    )


def _add_unlisted(own: _Side, other: _Side, splitter: Splitter | None, options: Options) -> None:
    """Take in the agents of `own` that are known only from what the other side lists."""
    if own.names is not None and not options.missing:
        return
    found: dict[str, tuple[int, int]] = {}
    together: list[set[str]] = []
    if other.matrix:
        found = dict.fromkeys(other.matrix.axes(other.firms_down)[SIDES.index(own.side)], (0, 0))
    elif other.sheet and splitter:
        found = {name: (other.sheet.header or 0, at) for at, name in other.sheet.grid.items()}
        for number, row in other.rows.values():
            spots = [
                (name, at)
                for at in other.sheet.roles["choice"]
                for tie in splitter.split(cell(row, at))
                for name in tie
            ]
            together.append({name for name, _ in spots})
            for name, at in spots:
                found.setdefault(other.sheet.table.aliases.get(name, name), (number, at))
    known = Known(own.names or (), own.side, options.similar_names == "different")
    new = [
        n
        for n in {**found, **(own.apart.by_label or {})}
        if n != ANYONE and n not in BROKEN and known.match(n) is None
    ]
    for alike in look_alikes(new) if other.sheet else ():
        assert other.sheet is not None
        same = options.similar_names == "same" or (
            not options.similar_names and alike[0] in (own.apart.by_label or ())
        )
        if not (
            same
            or options.similar_names
            or other.sheet.own
            or other.sheet.grid
            or any(row >= set(alike) for row in together)
        ):
            other.sheet.table.fault(*found.get(alike[1], (0, 0)), ask_alike(*alike[:2]))
        elif same:
            new = [name for name in new if name not in alike[1:]]
        else:
            notify_alike(other.sheet.table.source, [alike], own.side, same=False)
    if own.names is None:
        own.names = dict.fromkeys(new)
    elif new:
        own.absent = new
        notify(
            f"{counted(len(new), own.side)} sent no list, and will take {options.missing}: "
            f"{some(list(map(repr, new)))}"
        )


def _lists(
    own: _Side,
    other: _Side,
    known: tuple[Known, Known],
    parts: Mapping[str, object],
    options: Options,
) -> dict[str, Any]:
    at = SIDES.index(own.side)
    names, partners = known[at].labels, known[1 - at]
    if options.is_indifferent(own.side):
        return dict.fromkeys(names, ANYONE)
    lists: dict[str, Any] = dict.fromkeys(names, ANYONE if options.missing == "anyone" else ())
    if own.matrix:
        return lists | matrix_lists(own.matrix, own.side, own.firms_down, partners)
    if own.sheet and not _gives_no_order(own):
        return lists | lists_in(
            own.sheet, own.rows, Splitter(own.sheet.table, partners), own.side, names, own.kind
        )
    if (source := parts.get(f"common_{own.side}_list")) is not None:
        table = open_table(source, f"common_{own.side}_list", options)
        ranks = common_list(table, partners)
    elif other.sheet and "merit" in other.sheet.roles:
        table = other.sheet.table
        ranks = Ranked(
            zip(other.rows, merit_ranks(other.sheet, [number for number, _ in other.rows.values()]))
        )
    elif own.side == "firm" and "groups" in parts and not (own.sheet and own.sheet.own):
        return dict.fromkeys(names, ANYONE)  # each takes its group's ranking
    elif own.sheet:
        return lists
    else:
        raise InputError(
            f"the {own.side}s' preferences are missing; give them, or one list for all with "
            f"{flag(f'common_{own.side}_list', 'FILE')}, or, if they take anyone, "
            f"{flag('indifferent', own.side + 's')}"
        )
    with located(table.source):
        require_few_pairs(len(names) * len(ranks), options.max_pairs)
    return dict.fromkeys(names, ranks)


def _quotas(own: _Side, names: Known, options: Options) -> Quotas:
    apart = own.apart.spelt_as(names)
    if own.matrix:
        apart.word = apart.word or own.matrix.word(own.side, own.firms_down)
    if own.sheet is None:
        return apart
    quotas = quotas_in(own.sheet, list(own.rows.items()))
    if apart.source and quotas.by_label is not None:
        fault(f"{own.sheet.table.source}: it has quotas, and so does {apart.source}; keep one")
    if quotas.by_label is not None and own.absent:
        usual = set(quotas.by_label.values())
        if options.missing == "anyone" and len(usual) != 1:
            fault(
                f"{quotas.source}: {own.absent[0]!r} has no row, so its quota is unknown; add one, "
                f"with {ANYONE!r} as its list"
            )
        quotas.by_label |= dict.fromkeys(own.absent, usual.pop() if len(usual) == 1 else 0)
    if not apart.source:
        return quotas
    joint = {
        key: getattr(quotas, key) | getattr(apart, key)
        for key in ("places", "names", "minimum", "group", "group_names", "terms", "email")
    }
    return replace(
        apart,
        kind_column=apart.kind_column or quotas.kind_column,
        word=quotas.word if side_of(quotas.word) is not None else apart.word,
        **joint,
    )
