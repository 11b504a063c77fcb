"""The last steps that every layout of tables shares: the rules, the true names, and the sides' words."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from ..._model.building.arguments import with_sides
from ..._model.building.preferences import read_ranking
from ..._model.building.rules import Group, read_minimums, with_rules
from ..._model.errors import InputError
from ..._model.market import Market
from ..._model.names import SIDES, Name, unknown
from ..account import account, fault
from ..columns.agents import agents_of, confirm_name, guess_name, rows_by_name
from ..columns.choices import find_choices
from ..columns.quotas import find_marked, find_quota
from ..columns.sheet import frame, mentions
from ..columns.side_tables import Quotas, quotas_in, read_quotas
from ..columns.splitter import Splitter
from ..disk import located
from ..grids.sources import open_table
from ..options import Options, column_flag, flag
from ..text.labels import renamed
from ..text.spelling import Known
from ..text.words import side_of
from .list_cells import lists_in


def finished(
    market: Market,
    agents: Sequence[Quotas],
    parts: Mapping[str, object],
    options: Options,
    anyone: Collection[int],
    groups: dict[Name, Group] | None = None,
) -> Market:
    """`agents` has what the tables said of each side, and `anyone` the firms that gave no order."""
    known = known_names(market.names, options)
    group_names = dict(agents[0].group_names)
    if groups is None:
        groups = _groups(market, agents[0], parts.get("groups"), known, options, group_names)
    minimum = {}
    for side, own, names in zip(SIDES, agents, known):
        apart = read_quotas(
            parts.get(f"{side}_minimum"),
            f"{side}_minimum",
            options,
            partial(mentions, names.labels),
        )
        if apart.source and own.minimum:
            fault(f"{own.source}: it has minimums, and so does {apart.source}; keep one")
        minimum[f"{side}s"] = (
            apart.spelt_as(names).of(names.labels, side, 0) if apart.source else own.minimum
        )
    for at, (own, index) in enumerate(zip(agents, (market.firm_index, market.worker_index))):
        for (term, label), value in own.terms.items():
            if label in index:
                account().terms.agents[at].setdefault(term, {})[index[label]] = value
        account().addresses[at].update(
            (index[label], x) for label, x in own.email.items() if label in index
        )
        account().kind_columns |= {at: own.kind_column} if own.kind_column else {}
    account().stop_if_faulty()
    if groups or any(minimum.values()):
        with located(agents[0].source or agents[1].source or "the minimums"):
            market = with_rules(market, groups, read_minimums(market, minimum), anyone)
    market = renamed(market, [agents[0].names, agents[1].names, group_names])
    nouns = [_noun(own.word) for own in agents]
    return with_sides(
        market,
        nouns if all(nouns) and nouns[0] != nouns[1] and nouns != ["worker", "firm"] else None,
    )


def known_names(names: Sequence[Iterable[Any]], options: Options) -> tuple[Known, Known]:
    firms, workers = (
        Known(own, side, options.similar_names == "different") for own, side in zip(names, SIDES)
    )
    return firms, workers


def _noun(title: str) -> str:
    """A heading's word for its agents, if it is plain: "Course", "TA" or "Student name"."""
    said = [
        word
        for word in re.split(r"[\W_]+", title)
        if word and word.lower() not in ("name", "id", "code")
    ]
    if len(said) != 1 or side_of(said[0]) is None or said[0].endswith("s"):
        return ""
    return "TA" if said[0].lower() == "ta" else said[0].lower()


def _groups(
    market: Market,
    firms: Quotas,
    source: Any,
    known: tuple[Known, Known],
    options: Options,
    names: dict[str, Name],
) -> dict[Name, Group]:
    """A table with rows of ``group, quota, 1st choice, 2nd choice, ...``, whose choices may be left out."""
    if source is None:
        if firms.group:
            fault(
                f"{firms.source}: it names groups, so give their quotas with {flag('groups', 'FILE')}"
            )
        return {}
    table = open_table(source, "groups", options)
    listed = mentions(firms.group.values())
    sheet = frame(table, listed | mentions(known[1].labels))
    guess_name(sheet)
    confirm_name(sheet, listed)
    by_name = rows_by_name(sheet, "group", set(firms.group.values()), listed)
    if by_name and not firms.group:
        raise InputError(
            f"{table.source}: no firm is in any of its groups; give the firms' table a column 'group', "
            f"or name the one that it has with {column_flag('group', 'HEADING-OR-LETTER')}"
        )
    splitter = Splitter(table, known[1])
    find_marked(sheet, "group", False)
    if sheet.header is None:
        sheet.take("quota", [sheet.roles["name"][0] + 1], "the second column")
    find_choices(sheet, splitter)
    if "quota" not in sheet.roles:
        find_quota(sheet, needed=True, elsewhere=False)
    if "quota" not in sheet.roles:
        raise InputError(f"{table.source}: expected rows of a group and its quota")
    sheet.report()
    rows = agents_of(sheet, "group", by_name)
    quotas, lists = (
        quotas_in(sheet, list(rows.items())),
        lists_in(sheet, rows, splitter, "group", ()),
    )
    names |= quotas.names
    assert quotas.by_label is not None
    groups: dict[Name, Group] = {}
    for label, ranked in lists.items():
        ranking = (
            read_ranking(ranked, label, market.worker_index) if ranked or ranked.rest else None
        )
        groups[label] = Group([], quotas.by_label[label], ranking)
    own = Known(lists, "group", known[0].exact)
    for firm, text in firms.group.items():
        if (group := own.find(text)) is None:
            fault(partial(unknown, firms.places[firm], text, "group", own.labels))
        elif firm in market.firm_index:
            groups[group].firms.append(market.firm_index[firm])
    own.notify(firms.source)
    return groups
