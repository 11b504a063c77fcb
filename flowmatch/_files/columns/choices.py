"""Which columns hold an agent's preferences, and how a cell of them divides into names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, islice

import networkx as nx

from ..._model.building.preferences import ANYONE
from ..._model.errors import InputError, some
from ..grids.other_tools import TIE
from ..grids.table import Table, is_own
from ..options import column_flag
from ..text.labels import clean
from ..text.numerals import UNACCEPTABLE, is_number
from ..text.spelling import Known
from ..text.words import (
    CHOICE,
    FIRST,
    GROUP,
    LATER,
    MINIMUM,
    NAME,
    NOT_HOURS,
    NOT_WANTED,
    QUOTA,
    REMARK,
    Vocabulary,
    heading,
    is_heading,
    numbers_in,
    place_of,
    words,
)
from .sheet import Sheet, mentions, shape

_LIST_MARKS = (";", "\n", ",", ">", "/", " ")
_YES_NO = Vocabulary("yes no y n true false ja nein oui non si ok x")


class Splitter:
    """Divides a cell into places, each of one name or of several that are tied."""

    def __init__(self, table: Table, partners: Known | None) -> None:
        self.table, self.partners = table, partners
        self.mark = ""  # what joins a list in one cell, where no known names can tell
        self.split = cache(self._split)

    def _known(self, label: str) -> bool:
        return (
            self.partners is not None
            and self.partners.match(self.table.aliases.get(label, label)) is not None
        )

    def _split(self, text: str) -> list[list[str]]:
        label = self.table.label(text)
        if self._known(label):
            return [[label]]
        if self.table.aliases or (self.partners is None and is_own(self.table)):
            return [self._tie(label)] if label else []
        if label == "0" or label.casefold() in UNACCEPTABLE:
            return []
        ways = [[self._tie(label)]]
        inner = re.sub(r"^\s*\[(.*)\]\s*$", r"\1", text, flags=re.DOTALL)
        for mark in _LIST_MARKS if self.partners else filter(None, [self.mark]):
            if mark in inner or inner != text:
                ways.append([self._tie(part) for part in self._parts(inner, mark)])
        if self.partners is None:
            return ways[-1]
        best = max(
            ways, key=lambda way: sum(self._known(name) - 0.4 for tie in way for name in tie)
        )
        return best if any(self._known(name) for tie in best for name in tie) else ways[0]

    def _tie(self, label: str) -> list[str]:
        return (
            [label]
            if self._known(label)
            else [name for part in label.split(TIE) if (name := clean(part))]
        )

    def _parts(self, text: str, mark: str) -> Iterator[str]:
        """A name may have the mark in it, so the longest run of pieces that is a name is taken."""
        pieces, at = text.split(mark), 0
        while at < len(pieces):
            runs = (
                _bare(mark.join(pieces[at:end]))
                for end in range(at + 1, min(at + 6, len(pieces)) + 1)
            )
            found = [(size, name) for size, name in enumerate(runs, 1) if self._known(name)]
            size, name = found[-1] if found else (1, _bare(pieces[at]))
            at += size
            if name:
                yield name

    def hits(self, cells: Counter[str]) -> float | None:
        """The share of a column's names that are the other side's, or None if it has none at all."""
        names = [name for text in islice(cells, 200) for tie in self.split(text) for name in tie]
        return (
            sum(self._known(name) or name == ANYONE for name in names) / len(names)
            if names
            else None
        )


def _bare(piece: str) -> str:
    return clean(
        re.sub(r"""^(['"])(.*)\1$|^\d+[.)] +(.*)""", lambda m: m[2] or m[3] or "", piece.strip())
    )


def partner_in(title: str, partners: Known | None, titles: Sequence[str]) -> str | None:
    """The partner that a grid's heading names: all of it, or the part after the question."""
    cuts = [found.end() for found in re.finditer(r"\[| [-–] " + "|[?:.]|_" * bool(partners), title)]
    tails = {
        cut: title[cut:].removesuffix("]") if title[cut - 1] == "[" else title[cut:] for cut in cuts
    }
    if partners is None:  # the question is the longest start that most headings share
        cut = max(
            cuts, key=lambda cut: (sum(t.startswith(title[:cut]) for t in titles), cut), default=0
        )
        return clean(tails[cut]) or None if cut else None
    tries = map(clean, [title, *tails.values()])
    return next((name for name in tries if partners.match(name) is not None), None)


def find_grid(sheet: Sheet, partners: Known | None, kind: str) -> None:
    """Look for a column for each partner, with ranks or scores in its cells."""
    if (
        sheet.header is None
        or sheet.own
        or (sheet.table.places and sheet.titles[1:2] == ["choice 1"])
    ):
        return
    told = sheet.roles.get("choice")
    numeric = [
        at
        for at in told or sheet.free()
        if sheet.titles[at] and sheet.kind(at) in ("number", "place", "gap")
    ]
    grid = {
        at: name
        for at in numeric
        if (name := partner_in(sheet.titles[at], partners, sheet.titles)) and place_of(name) is None
    }
    stems = Counter(sheet.titles[at].rpartition(name)[0] for at, name in grid.items())
    if stem := max(
        stems, key=stems.__getitem__, default=""
    ):  # the same question, about a name that is unknown
        more = (at for at in numeric if sheet.titles[at].startswith(stem) and at not in grid)
        grid |= {at: clean(sheet.titles[at][len(stem) :].removesuffix("]")) for at in more}
    if kind != "lists" or any(sheet.kind(at) == "place" for at in numeric):
        if not stem:
            plain = (
                at
                for at in numeric
                if told or not (sheet.is_bookkeeping(at) or is_heading(sheet.titles[at]))
            )
            grid = {
                at: clean(sheet.titles[at])
                for at in plain
                if sheet.cells[at] and (kind != "lists" or sheet.kind(at) == "place")
            } | grid
    elif len(grid) < 2:
        return
    elif all(map(is_number, grid.values())):
        if told or not stem.endswith(("[", "- ")) or place_of(sheet.titles[min(grid)]) is not None:
            return
        raise InputError(
            f"{sheet.table.at(sheet.header)}: "
            f"in {sheet.titles[min(grid)]!r} the number could be a name or a place; give this "
            f"table as --{sheet.table.part.replace('_lists', '-ranks')}, "
            f"or name each choice with {column_flag('choice')}"
        )
    if any(sheet.cells[at] for at in grid):
        sheet.grid = dict(sorted(grid.items()))
        sheet.roles.pop("choice", None)


def find_choices(sheet: Sheet, splitter: Splitter) -> None:
    if sheet.grid or "choice" in sheet.told:
        columns = sheet.roles.get("choice", [])
        if sheet.own and columns:
            columns += _run_on(sheet, splitter, max(columns) + 1, False)
    elif sheet.header is None:
        columns = _run_on(sheet, splitter, max(chain.from_iterable(sheet.roles.values())) + 1, True)
    else:
        columns = _headed(sheet, splitter)
        columns += _run_on(sheet, splitter, max(columns) + 1, False) if columns else []
    sheet.roles["choice"] = columns
    if splitter.partners is None and len(columns) == 1:
        splitter.mark = _list_mark(sheet.cells[columns[0]])
        splitter.split.cache_clear()


def _run_on(sheet: Sheet, splitter: Splitter, start: int, all_belong: bool) -> list[int]:
    """Lists may run on past the last heading, but a note that stands apart is no choice."""
    columns, apart = [], False
    for at in (at for at in sheet.free() if at >= start):
        if sheet.titles[at] not in ("", "...", "…"):
            break
        hits = splitter.hits(sheet.cells[at])
        is_note = len(sheet.cells[at]) == 1 and next(iter(sheet.cells[at])).count(" ") > 2
        if hits or not (apart or (is_note and not all_belong)) or not sheet.cells[at]:
            columns.append(at)
        apart = apart or (not sheet.cells[at] and not (all_belong and at == start))
    while columns and not sheet.cells[columns[-1]]:
        columns.pop()
    return columns


def _headed(sheet: Sheet, splitter: Splitter) -> list[int]:
    titles, known = sheet.titles, splitter.partners is not None
    free = [
        at
        for at in sheet.free()
        if titles[at] and not sheet.is_bookkeeping(at) and sheet.kind(at) != "moment"
    ]
    hits = {at: splitter.hits(sheet.cells[at]) for at in free}
    series = Counter(re.sub(r"\d+", "#", titles[at]) for at in free)

    def is_numbered(at: int) -> bool:
        title = titles[at]
        if not numbers_in(title) or (NAME.in_(title) and not CHOICE.in_(title)):
            return False
        said = (
            CHOICE.in_(title)
            or place_of(title) is not None
            or place_of(title.rpartition("[")[2]) is not None
        )
        in_series = series[re.sub(r"\d+", "#", title)] > 1 and not re.fullmatch(r"Q\d+", title)
        return said or (in_series and (hits[at] != 0 if known else sheet.kind(at) != "address"))

    numbered = [at for at in free if is_numbered(at)]
    # "Reason for 1st choice" is numbered too.
    numbered = [
        at
        for at in numbered
        if not (NOT_WANTED.in_(titles[at]) or REMARK.in_(titles[at])) or (hits[at] or 0) > 0.5
    ]
    if known and any(hits[at] for at in numbered):
        good = {numbers_in(titles[at])[-1] for at in numbered if hits[at]}
        numbered = [at for at in numbered if hits[at] or numbers_in(titles[at])[-1] not in good]
    rest = [at for at in free if at not in numbered and sheet.cells[at]]
    counts = [
        at
        for at in rest
        if sheet.kind(at) == "number"
        and any(v.in_(titles[at]) for v in (QUOTA, MINIMUM, NOT_HOURS))
    ]
    rest = [at for at in rest if at not in counts and heading(titles[at]) != "key"]
    worded = [
        at
        for at in rest
        if CHOICE.in_(titles[at])
        or _says_place(titles[at])
        or (LATER.in_(titles[at]) and not NAME.in_(titles[at]))
    ]
    if known:
        columns = numbered + [at for at in (worded if numbered else rest) if (hits[at] or 0) >= 0.5]
        columns = columns or [
            at for at in worded if sheet.kind(at) == "text" and not REMARK.in_(titles[at])
        ]  # so that each name is a fault
    else:
        columns = _sharing_names(sheet, numbered, worded, rest)
    if doubtful := [at for at in columns if NOT_WANTED.in_(titles[at]) and sheet.cells[at]]:
        question = f"the column {titles[doubtful[0]]!r} has the other side's names, but may not be a choice"
        raise InputError(
            f"{sheet.table.at(sheet.header or 0)}: {question}; give "
            f"{column_flag('ignore', titles[doubtful[0]])}, or name each choice with --column choice=HEADING"
        )
    return _in_order(sheet, columns)


def _says_place(title: str) -> bool:
    return all(CHOICE.has(word) or FIRST.has(word) or LATER.has(word) for word in words(title))


def _sharing_names(
    sheet: Sheet, numbered: list[int], worded: list[int], rest: list[int]
) -> list[int]:
    """With no other side to ask, the choices are the columns that draw on the same names."""
    names = {
        at: mentions(text for text in sheet.cells[at] if shape(text) != "gap")
        for at in (*numbered, *rest)
    }
    rest = [
        at
        for at in rest
        if sheet.kind(at) in ("text", "number") and not all(map(_YES_NO.has, names[at]))
    ]
    rest = [
        at
        for at in rest
        if not (REMARK.in_(sheet.titles[at]) or GROUP.has(heading(sheet.titles[at])))
    ]
    columns = numbered + [at for at in worded if at in rest and _says_place(sheet.titles[at])]
    rest = [at for at in rest if at not in columns and (not numbered or at in worded)]
    if not columns:
        texts = [at for at in rest if sheet.kind(at) == "text"] or rest
        links = nx.from_dict_of_lists({a: [b for b in texts if names[a] & names[b]] for a in texts})
        sets = [sorted(group) for group in nx.connected_components(links)]
        likely = (
            [g for g in sets if len(g) > 1 or _list_mark(sheet.cells[g[0]])]
            or [g for g in sets if g[0] in worded]
            or sets
        )
        if len(likely) > 1:
            heads = [group[0] for group in likely]
            raise sheet.ask(
                f"{some([repr(sheet.title(at)) for at in heads])} could each hold choices",
                "choice",
                heads,
            )
        columns = [at for at in texts if likely[0][0] <= at <= likely[0][-1]] if likely else []
        # In a short table, a last choice may have names that no other column has.
        while (
            columns
            and len(sheet.rows) < 10
            and (at := columns[-1] + 1) in texts
            and columns[0] not in worded
        ):
            if sheet.cells[at].total() >= sheet.cells[at - 1].total():
                raise sheet.ask(f"{sheet.title(at)!r} could hold a further choice", "choice", [at])
            columns.append(at)
    pool = set[str]().union(*(names[at] for at in columns))
    return columns + [at for at in rest if at not in columns and names[at] & pool]


def _list_mark(cells: Counter[str]) -> str:
    """What joins a list in one cell. A comma does only if it parts names that turn up in other cells too."""
    for mark in (";", "\n", ">", ","):
        uses = Counter(
            part
            for text in cells
            for part in set(map(_bare, text.strip("[] ").split(mark)))
            if part
        )
        if any(mark in text.strip() for text in cells) and (
            mark == ";" or 2 * sum(n > 1 for n in uses.values()) >= len(uses)
        ):
            return mark
    return ""


def _in_order(sheet: Sheet, columns: list[int]) -> list[int]:
    numbers = {at: found for at in columns if (found := numbers_in(sheet.titles[at]))}
    # Of several numbers, as in "Q3_2" or "Choice 2 (2026)", the place is the one that tells them apart.
    ways = (
        {at: found[min(i, len(found) - 1)] for at, found in numbers.items()} for i in (-1, 0, 1)
    )
    place = next((way for way in ways if len(set(way.values())) == len(way)), None)
    if place is None:
        return sorted(columns)
    slots = iter(sorted(place, key=place.__getitem__))
    ordered = [next(slots) if at in place else at for at in sorted(columns)]

    def end(at: int) -> int:
        said = set(() if at in place else words(sheet.titles[at]))
        return (
            2
            if said & {"last", "least", "final"}
            else 1
            if any(map(LATER.has, said))
            else -any(map(FIRST.has, said))
        )

    return sorted(ordered, key=end)
