"""The Glasgow text format of hospitals and residents. Residents are workers, and come first."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ..._model.amounts import amounts
from ..._model.building.preferences import pack_preferences
from ..._model.errors import InputError, notify
from ..._model.market import Market
from ..._model.names import other_side, unknown
from ..contents import has_gaps, ranked_lists
from ..disk import located
from ..options import flag
from ..text.labels import clean

_COUNTS = re.compile(
    r"\s*(?:0\s*[\r\n]\s*(\d{1,9})\s*[\r\n]\s*|(\d{1,9})[ \t]+)(\d{1,9})[ \t]*(?=[\r\n]|$)"
)
_TOKEN = re.compile(r"[()]|[^\s():]+")


class _Line(NamedTuple):
    place: str
    entries: list[Any]  # names, and lists of tied names

    def names(self, skip: int = 0) -> list[str]:
        return [
            n
            for entry in self.entries[skip:]
            for n in (entry if isinstance(entry, list) else [entry])
        ]


def is_glasgow(text: str) -> bool:
    return bool(_COUNTS.match(text[:1000]))


def read_glasgow(text: str, source: str, layout: str | None) -> Market:
    residents, hospitals = _agents(text, source)
    skip = int(
        _has_capacities(residents, hospitals, source) if layout is None else layout == "glasgow"
    )
    for side, own, partners, start in (
        ("worker", residents, hospitals, 0),
        ("firm", hospitals, residents, skip),
    ):
        for line in own.values():
            if start and not _starts_with_count(line):
                raise InputError(f"{line.place}: a capacity, a whole number, must follow the id")
            for name in line.names(start):
                if name not in partners:
                    raise unknown(line.place, name, other_side(side), partners)
    with located(source):
        return pack_preferences(
            {name: line.entries[skip:] for name, line in hospitals.items()},
            {name: line.entries for name, line in residents.items()},
            *([int(line.entries[0]) for line in hospitals.values()] if skip else 1, 1, None, None),
        )


def _agents(text: str, source: str) -> tuple[dict[str, _Line], dict[str, _Line]]:
    counts = _COUNTS.match(text[:1000])
    if not counts:
        raise InputError(f"{source}, line 1: expected the numbers of residents and of hospitals")
    first, second = int(counts[1] or counts[2]), int(counts[3])
    numbered = enumerate(re.split(r"\r\n|\r|\n", text[counts.end() :]), len(counts[0].splitlines()))
    lines = [_line(line, f"{source}, line {number}") for number, line in numbered if line.strip()]
    if len(lines) != first + second:
        raise InputError(
            f"{source}: its counts promise {first} + {second} lines of agents, but it has {len(lines)}"
        )
    sides: tuple[dict[str, _Line], dict[str, _Line]] = {}, {}
    for at, (place, (name, *entries)) in enumerate(lines):
        if name in sides[at >= first]:
            raise InputError(f"{place}: the id {name} is there twice on one side; keep one")
        sides[at >= first][name] = _Line(place, entries)
    return sides


def _line(text: str, place: str) -> _Line:
    entries: list[Any] = []
    tie: list[str] | None = None
    for token in _TOKEN.findall(text):
        if token == "(" and tie is None:
            entries.append(tie := [])
        elif token == ")" and tie is not None:
            tie = None
        elif token in "()":
            raise InputError(f"{place}: its parentheses do not pair up")
        else:
            (entries if tie is None else tie).append(clean(token))
    if tie is not None:
        raise InputError(f"{place}: its parentheses do not pair up")
    if not entries or isinstance(entries[0], list):
        raise InputError(f"{place}: it must start with an id")
    return _Line(place, entries)


def _starts_with_count(line: _Line) -> bool:
    start = line.entries[0] if line.entries else None
    return isinstance(start, str) and start.isdecimal() and len(start) <= 1000


def _has_capacities(residents: dict[str, _Line], hospitals: dict[str, _Line], source: str) -> bool:
    """Tell a hospitals file from a marriage file: the right reading leaves fewer loose ends."""
    counted = list(filter(_starts_with_count, hospitals.values()))
    if not hospitals or any(line.entries[0] not in residents for line in counted):
        return True
    if len(counted) < len(hospitals):
        return False
    wanted = {(h, r) for r, line in residents.items() for h in line.names()}

    def loose_ends(skip: int) -> int:
        listed = [(h, r) for h, line in hospitals.items() for r in line.names(skip)]
        return len(wanted ^ set(listed)) + len(listed) - len(set(listed))

    without, within = loose_ends(0), loose_ends(1)
    fix = flag("layout", "glasgow|marriage")
    if without == within:
        raise InputError(
            f"{source}: the hospitals' second numbers could be capacities or choices; give {fix}"
        )
    if min(without, within):
        kind = "capacities" if within < without else "first choices"
        notify(f"{source}: the hospitals' second numbers were read as {kind}; if not, give {fix}")
    return within < without


def write_glasgow(network: Market, layout: str) -> str:
    demand = amounts(network.demand, network.scale)
    unit_firms = layout == "marriage"
    for lost, what in (
        ((network.supply != network.scale).any(), "a worker's quota other than 1"),
        (any(not isinstance(quota, int) for quota in demand), "a quota that is not whole"),
        (unit_firms and set(demand) - {1}, "a firm's quota other than 1"),
        (
            ((network.capacity >= 0) & (network.capacity < network.scale)).any(),
            "a capacity below 1",
        ),
    ):
        if lost:
            raise InputError(
                f"the {layout} format cannot hold {what}; save as JSON, CSV or GraphML"
            )
    ids = [[str(i + 1) for i in range(len(names))] for names in (network.firms, network.workers)]
    lists = [ranked_lists(network, i, ids[1 - i]) for i in (0, 1)]
    lines = [f"{len(ids[1])} {len(ids[0])}"]
    for i in (1, 0):
        for at, ties in enumerate(lists[i]):
            choices = (tie[0] if len(tie) == 1 else f"({' '.join(tie)})" for tie in ties.values())
            lines.append(
                " ".join([ids[i][at], *([] if i or unit_firms else [str(demand[at])]), *choices])
            )
    text = "\n".join(lines) + "\n"
    losses = {
        "the names (agents are numbered in order)": ids
        != [list(map(str, s)) for s in (network.firms, network.workers)],
        "the costs": network.has_cost.any(),
        "the capacities, none of which binds": (network.capacity >= 0).any(),
        "the gaps between ranks": any(has_gaps(ties) for side in lists for ties in side),
    }
    if any(losses.values()):
        notify(
            f"the {layout} format does not hold {', or '.join(w for w, lost in losses.items() if lost)}"
        )
    if any(len(choices.agent) for choices in network.unreturned):
        notify(f"some choices are not returned, so read this file with {flag('layout', layout)}")
    return text
