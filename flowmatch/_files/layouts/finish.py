"""The last steps that every layout of tables shares: the rules, the true names, and the sides' words."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

from ..._model.building.arguments import with_sides
from ..._model.building.preferences import read_ranking
from ..._model.building.rules import Group, read_minimums, with_rules
from ..._model.market import Market
from ..._model.names import SIDES, Name, unknown
from ..account import account, fault
from ..disk import located
from ..meanings.sheet import Sheet
from ..meanings.sides import Quotas
from ..options import flag
from ..text.labels import renamed
from ..text.spelling import Known
from ..text.words import side_of
from .list_cells import lists_in
from .side_tables import quotas_in


class Draft(NamedTuple):
    """`agents` has what the tables said of each side, and `anyone` the firms that gave no order."""

    market: Market
    agents: Sequence[Quotas]
    anyone: Collection[int]
    groups: dict[Name, Group] | None = None


def finished(
    draft: Draft, known: tuple[Known, Known], group_sheet: Sheet | None, minimums: Sequence[Quotas]
) -> Market:
    market, agents, anyone, groups = draft
    group_names = dict(agents[0].group_names)
    if group_sheet:
        groups = _groups(market, agents[0], group_sheet, known[1], group_names)
    elif groups is None and agents[0].group:
        fix = flag("groups", "FILE")
        fault(f"{agents[0].source}: it names groups, so give their quotas with {fix}")
    minimum = {}
    for side, own, names, apart in zip(SIDES, agents, known, minimums):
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
            market = with_rules(market, groups or {}, read_minimums(market, minimum), anyone)
    market = renamed(market, [agents[0].names, agents[1].names, group_names])
    nouns = [_noun(own.word) for own in agents]
    return with_sides(
        market,
        nouns if all(nouns) and nouns[0] != nouns[1] and nouns != ["worker", "firm"] else None,
    )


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
    market: Market, firms: Quotas, sheet: Sheet, workers: Known, names: dict[str, Name]
) -> dict[Name, Group]:
    quotas, lists = quotas_in(sheet), lists_in(sheet, workers, "group", ())
    names |= quotas.names
    assert quotas.by_label is not None
    groups: dict[Name, Group] = {}
    for label, ranked in lists.items():
        ranking = (
            read_ranking(ranked, label, market.worker_index) if ranked or ranked.rest else None
        )
        groups[label] = Group([], quotas.by_label[label], ranking)
    own = Known(lists, "group", workers.exact)
    for firm, text in firms.group.items():
        if (group := own.find(text)) is None:
            fault(partial(unknown, firms.places[firm], text, "group", own.labels))
        elif firm in market.firm_index:
            groups[group].firms.append(market.firm_index[firm])
    own.notify(firms.source)
    return groups
