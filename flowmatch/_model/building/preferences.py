"""Networks from ranked lists."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from operator import iadd
from typing import Any, NamedTuple

import numpy as np

from ..arrays import frozen, numbered, spread, starts
from ..errors import InputError, counted, notify
from ..market import Choices, Market
from ..names import SIDES, Name, other_side, unknown
from .assemble import assemble, notify_unreturned
from .hours import read_hours
from .matching_lists import match_lists

ANYONE = "*"
_BATCH = 2000
"""Entries looked up in one call: enough to hide the call, and few enough to stay in cache."""


class Ranked(dict[Name, int]):
    """A checked list with its ranks spelt out, as files give it where the ranks have gaps."""


class _Side(NamedTuple):
    side: str
    position: dict[Name, int]
    lists: list[Any]


class _Read(NamedTuple):
    choices: Choices
    tied: bool
    open_to_all: list[int]
    repeats: list[tuple[Name, Name]]


def pack_preferences(
    firms: Any,
    workers: Any,
    demand: Any = 1,
    supply: Any = 1,
    capacity: Any = None,
    cost: Any = None,
) -> Market:
    amounts = demand, supply, capacity, cost
    firm_side, worker_side = _side("firm", firms), _side("worker", workers)
    names = list(firm_side.position), list(worker_side.position)
    for careful in (False, True):
        by_firms = _read_lists(firm_side, worker_side, careful)
        by_workers = _read_lists(worker_side, firm_side, careful)
        choices = _with_open_lists(by_firms, by_workers), _with_open_lists(by_workers, by_firms)
        if matched := match_lists(*choices, len(names[0]), len(names[1])):
            break
    assert matched is not None  # the careful reading drops every repeat
    for side, read in zip(SIDES, (by_firms, by_workers)):
        if read.repeats:
            notify_repeats(side, read.repeats)
    hours = read_hours(firm_side.position, worker_side.position, matched.arcs, amounts)
    strict = not (by_firms.tied or by_workers.tied)
    network = assemble(
        *names, matched.arcs, hours, matched.unreturned, ordered=not by_firms.tied, strict=strict
    )
    if strict:
        vars(network)["worker_arcs"] = frozen(matched.worker_arcs)
    return notify_unreturned(network)


def _side(side: str, lists: Any) -> _Side:
    if isinstance(lists, list | tuple | np.ndarray):
        lists = dict(enumerate(lists))
    if not isinstance(lists, Mapping):
        raise InputError(f"{side}s must map each {side} to its list, not be {type(lists).__name__}")
    if None in lists:
        raise InputError(f"None cannot be the name of a {side}")
    entries = list(lists.values())
    if not set(map(type, entries)) <= {list, tuple}:
        entries = list(map(_rereadable, entries))
    return _Side(side, dict(zip(lists, range(len(lists)))), entries)


def _rereadable(entries: Any) -> Any:
    """Lists are read again if one has a repeat, which an iterator would not survive."""
    if isinstance(entries, np.ndarray):
        return entries.tolist()
    return list(entries) if isinstance(entries, Iterator) else entries


def _read_lists(own: _Side, other: _Side, careful: bool) -> _Read:
    """Number every entry. Unless `careful`, plain lists are translated in bulk, repeats and all."""
    lists = own.lists
    sizes = [len(entries) if type(entries) in (list, tuple) else -1 for entries in lists]
    step = max(1, _BATCH * len(lists) // max(sum(sizes), 1))
    names, others = list(own.position), array("I")
    uneven: dict[int, list[int]] = {}
    open_to_all: list[int] = []
    repeats: list[tuple[Name, Name]] = []
    for start in range(0, len(lists), step):
        batch = lists[start : start + step]
        if not careful and min(sizes[start : start + step]) >= 0:
            with suppress(KeyError, TypeError):  # a tie, or a mistake
                others += numbered(reduce(iadd, batch, []), other.position)
                continue
        for agent, entries in enumerate(batch, start):
            if isinstance(entries, str) and entries == ANYONE:
                open_to_all.append(agent)
                entries = []
            ranks = _read_list(names[agent], entries, own, other, repeats)
            uneven[agent], sizes[agent] = list(ranks.values()), len(ranks)
            others += numbered(list(ranks), other.position)
    counts = np.array(sizes, dtype=np.int64)
    chooser, rank = spread(counts)
    rank += 1
    offsets = starts(counts)
    for agent, given in uneven.items():
        rank[offsets[agent] : offsets[agent + 1]] = given
    tied = bool(open_to_all) or any(len(set(given)) < len(given) for given in uneven.values())
    return _Read(
        Choices(chooser, np.frombuffer(others, np.int32), rank), tied, open_to_all, repeats
    )


def notify_repeats(side: str, repeats: Sequence[tuple[Name, Name]]) -> None:
    notify(
        f"{counted(len(repeats), 'repeated choice')} dropped, and the first kept "
        f"(for example, {side} {repeats[0][0]!r} lists {repeats[0][1]!r} again)"
    )


def _read_list(
    name: Name, entries: Any, own: _Side, other: _Side, repeats: list[tuple[Name, Name]]
) -> dict[Name, int]:
    if isinstance(entries, Ranked):
        return entries
    place = f"the list of {own.side} {name!r}"
    if isinstance(entries, str | bytes | set | frozenset | Mapping) or not isinstance(
        entries, Iterable
    ):
        raise InputError(
            f"{place} must be a list of names, best first, or {ANYONE!r} for anyone, "
            f"not {entries!r:.60}"
        )
    ranks: dict[Name, int] = {}
    rank = 1
    for entry in entries:
        is_tie = isinstance(entry, list | set) or (
            isinstance(entry, frozenset) and entry not in other.position
        )
        group: Sequence[Any] = list(entry) if is_tie else [entry]
        before = len(ranks)
        for choice in group:
            try:
                other.position[choice]
            except (KeyError, TypeError):
                raise unknown(
                    place, choice, other_side(own.side), other.position, own.position
                ) from None
            if choice in ranks:
                repeats.append((name, choice))
            else:
                ranks[choice] = rank
        rank += len(ranks) > before
    return ranks


def _with_open_lists(own: _Read, other: _Read) -> Choices:
    """An agent that accepts anyone lists, in one tie, all who accept it."""
    if not own.open_to_all:
        return own.choices
    asking = other.choices.take(np.isin(other.choices.other, own.open_to_all))
    agent = np.concatenate((asking.other, np.repeat(own.open_to_all, len(other.open_to_all))))
    partner = np.concatenate((asking.agent, np.tile(other.open_to_all, len(own.open_to_all))))
    added = agent, partner, np.ones(len(agent))
    choices = Choices(*(np.concatenate(both).astype(np.int32) for both in zip(own.choices, added)))
    return choices.take(np.argsort(choices.agent, kind="stable"))
