"""A table with a row for each agent, and what each of its columns means."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import chain, islice, pairwise

from ..._model.amounts import Amount, exact
from ..._model.building.preferences import ANYONE
from ..._model.errors import InputError, notify, some
from ..._model.names import nearest
from ..account import Role, account
from ..disk import located
from ..grids.table import BROKEN, HEADER_WITHIN, Row, Table, cell, is_own, letter, not_negative
from ..options import AGENT_ROLES, ROLES, Settled, column_flag, flag
from ..text.labels import clean
from ..text.moments import is_moment
from ..text.numerals import UNACCEPTABLE, is_number
from ..text.spelling import folded
from ..text.words import CHOICE, STAMP, Vocabulary, heading, is_heading, numbers_in, place_of, words

_SAMPLE = 40
_SURVEY_COLUMNS = Vocabulary(
    "startdate enddate status responsetype ipaddress progress duration finished recordeddate responseid",
    "distributionchannel userlanguage location(lat|long)itude starttime completiontime lastmodifiedtime",
    "respondentid collectorid totalpoints quizfeedback score",
)
_KEY_WORDS = (
    "name",
    "id",
    "firm",
    "worker",
    "quota",
    "demand",
    "supply",
    "capacity",
    "hours",
    "places",
)
_SEPARATORS = re.compile(r"[;,|>\n\[\]'\"]| - | – ")


@lru_cache(maxsize=65536)
def shape(text: str) -> str:
    """One of "gap", "number", "moment", "address", "place" (as in "2nd choice") and "text"."""
    text = text.strip()
    if text.casefold() in UNACCEPTABLE or text == ANYONE or text in BROKEN:
        return "gap"
    if is_number(text):
        return "number"
    if is_moment(text):
        return "moment"
    if re.fullmatch(r"[^\s@]+@[^\s@]+|https?://\S+", text):
        return "address"
    return "text" if place_of(text) is None else "place"


def mentions(texts: Iterable[str]) -> set[str]:
    """Every name that these cells might hold, folded."""
    return {folded(clean(part)) for text in texts for part in {text, *_SEPARATORS.split(text)}} - {
        ""
    }


@dataclass
class Sheet:
    """`roles` is the meaning: the columns that play each part, in order. A column in none is not used."""

    table: Table
    header: int | None
    titles: list[str]
    rows: list[Row]
    roles: dict[str, list[int]] = field(default_factory=dict)
    grid: dict[int, str] = field(default_factory=dict)  # columns that are headed by a partner
    codes: list[str] = field(default_factory=list)  # other headings for the same columns

    needs_name: bool = True
    named: Collection[str] = ()  # the `mentions` of the input's other tables

    def __post_init__(self) -> None:
        self.width = max(map(len, [self.titles, *(row for _, row in self.rows)]))
        self.settled = self.table.options.settled.get(self.table.part)
        self.why: dict[str, str] = {}  # for each role that was guessed, the rule
        self.titles = [text.strip() for text in self.titles] + [""] * (
            self.width - len(self.titles)
        )
        self.own = self.header == 0 and is_own(self.table)
        self.roles |= told_roles(self.table, self.titles, AGENT_ROLES, self.codes)
        for title in self.table.options.only or ():
            self.roles.setdefault("ignore", []).extend(
                at for at in self.free() if folded(self.titles[at]) == folded(title)
            )
        self.is_tied = "tied" in self.roles
        if self.is_tied:
            self.roles["choice"] = self.roles.pop("tied")
        if self.own and not self.settled:  # nothing is guessed in a table that describes itself
            said: dict[str, list[int]] = {}
            for at in (at for at in self.free() if self.titles[at]):
                role = self.titles[at].partition(" ")[0] if at else "name"
                role = "quota" if role in ("demand", "supply") else role
                said.setdefault(role, []).append(at)
            self.roles = said | self.roles
        self.told = set(ROLES if self.settled else self.roles)
        if self.settled and "name" not in self.roles and self.needs_name:
            raise InputError(f"{self.table.source}: the saved reading gives it no name column")

    def take(self, role: str, columns: Sequence[int], why: str) -> None:
        """Give columns a role by a rule, unless the user has said which have it."""
        if columns and role not in self.told:
            self.roles[role], self.why[role] = list(columns), why

    def one(self, role: str) -> int | None:
        return next(iter(self.roles.get(role, ())), None)

    def free(self) -> list[int]:
        taken = {*self.grid, *chain.from_iterable(self.roles.values())}
        return [at for at in range(self.width) if at not in taken]

    @cached_property
    def cells(self) -> list[Counter[str]]:
        """How often each column has each text, but for empty ones."""
        columns: list[list[str]] = [[] for _ in range(self.width)]
        for _, row in self.rows:
            for column, text in zip(columns, row):
                column.append(text)
        return [
            Counter({t: n for t, n in Counter(column).items() if t.strip()}) for column in columns
        ]

    def kind(self, at: int) -> str:
        """The commonest shape of a column's cells."""
        shapes = Counter[str]()
        for text, count in islice(self.cells[at].items(), 200):
            meaning = {None: "", "name": "text", "no": "gap", "anyone": "gap"}.get(
                self.table.meaning(text), "place"
            )
            shapes[meaning or ("text" if self._is_dated_name(at, text) else shape(text))] += count
        del shapes["gap"]
        return max(shapes, key=shapes.__getitem__, default="gap")

    def _is_dated_name(self, at: int, text: str) -> bool:
        """A shift may be called by its date."""
        title = self.titles[at]
        return (
            shape(text) == "moment"
            and not STAMP.in_(title)
            and (folded(clean(text)) in self.named or place_of(title) is not None)
        )

    def is_bookkeeping(self, at: int) -> bool:
        """Whether a survey tool added this column by itself."""
        marked = [_SURVEY_COLUMNS.has(heading(title)) for title in self.titles]
        return sum(marked) > 1 and (marked[at] or heading(self.titles[at]) == "id")

    def title(self, at: int) -> str:
        return self.titles[at] or letter(at)

    def name(self, number: int) -> str:
        return " ".join(filter(None, (self.table.name_at(number, at) for at in self.roles["name"])))

    def amounts(
        self, role: str, rows: Sequence[Row], blank: Collection[str]
    ) -> list[Amount | None]:
        if (at := self.one(role)) is None:
            return [None] * len(rows)
        texts = [cell(row, at) for _, row in rows]
        found = self.table.numbers(texts, lambda i: [(rows[i][0], at, role)], blank, not_negative)
        with located(self.table.source):
            return [None if number is None else exact(number) for number in found]

    def ask(self, question: str, role: str, columns: Sequence[int]) -> InputError:
        """The error for columns that could each have a role, or none."""
        place = self.table.source if self.header is None else self.table.at(self.header)
        scope = f"{self.table.part}.{role}"
        flags = some(
            [column_flag(scope, self.title(at)).partition(" (columns=")[0] for at in columns],
            3,
            " or ",
        )
        other = column_flag(f"{self.table.part}.ignore", self.title(columns[0]))
        return InputError(f"{place}: {question}; give {flags}, or leave one out with {other}")

    def report(self) -> None:
        """Put the meaning into the account."""
        role_of = {at: role for role in ("time", *self.roles) for at in self.roles.get(role, ())}
        role_of |= dict.fromkeys(self.roles.get("block", ()), "block") | dict.fromkeys(
            self.roles.get("merit", ()), "merit"
        )
        texts = {at: f"choice {place}" for place, at in enumerate(self.roles.get("choice", ()), 1)}
        texts = dict.fromkeys(texts, "tied") if self.is_tied else texts
        if len(names := self.roles.get("name", ())) > 1:
            texts |= {at: f"name {place}" for place, at in enumerate(names, 1)}
        kind = "scores" if self.table.part.endswith("scores") else "ranks"
        texts |= {at: f"{kind} of {name}" for at, name in self.grid.items()}
        role_of |= dict.fromkeys(self.grid, "grid")
        given = (
            "as saved"
            if self.settled
            else "its heading is the role's name"
            if self.own
            else "as given"
        )
        reading = self.table.reading
        reading.header = 0 if self.header is None else self.header + 1
        reading.roles = [
            Role(
                letter(at),
                title,
                texts.get(at) or role_of.get(at, "ignore").replace("ignore", "ignored"),
                self.why.get(role_of[at], given) if at in role_of else "no rule takes it",
            )
            for at, title in enumerate(self.titles)
            if at in role_of or self.cells[at]
        ]
        reading.unused_cells = sum(
            self.cells[at].total() for at in (*self.free(), *self.roles.get("ignore", ()))
        )
        guessed = {role for role, columns in self.roles.items() if columns} - self.told
        unused = any(self.cells[at] for at in self.free())
        reading.inferred = (
            unused
            or bool(reading.left_out)
            or bool((guessed or self.grid) and not (self.own or self.table.places))
        )


def told_roles(
    table: Table, titles: Sequence[str], roles: Collection[str], codes: Sequence[str] = ()
) -> dict[str, list[int]]:
    """The columns that the user named, by heading or else by letter."""
    found: dict[str, list[int]] = {}
    saved, flagged = table.options.settled.get(table.part, Settled()).columns, set[str]()
    for entry in table.options.told:
        part, role, wanted = entry
        is_saved = part == table.part and (role, wanted) in saved
        if part not in ("", table.part) or (role not in roles and role != "ignore"):
            continue
        tests = (str.strip, folded, heading)
        matches = (
            [at for at, title in enumerate(row) if test(wanted) and test(title) == test(wanted)]
            for test in tests
            for row in (titles, codes)
        )
        columns = next(
            filter(None, matches), [at for at in range(len(titles)) if letter(at) == wanted]
        )
        if is_saved and (role in flagged or (columns and columns[0] in chain(*found.values()))):
            continue  # a flag overrides it
        flagged |= {role} - {"ignore"} if columns and not is_saved else set()
        if not columns and role != "ignore" and is_saved:
            raise InputError(
                f"{table.source}: it has no column {wanted!r}, which the saved reading takes for its {role}"
                + (nearest(wanted, titles) or "; correct the heading, here or in the reading")
            )
        if len(columns) > 1 and role not in ("choice", "ignore"):
            raise InputError(
                f"{table.source}: the columns {some(list(map(letter, columns)))} are all headed "
                f"{wanted!r}; name one by its letter"
            )
        for at in columns:
            if any(at in taken for taken in found.values()):
                raise InputError(f"{table.source}: the column {wanted!r} is given two roles")
            if role in found and role not in ("name", "choice", "ignore"):
                raise InputError(f"{table.source}: two columns are given the role {role}")
            found.setdefault(role, []).append(at)
            account().named.add(entry)
    return found


def frame(table: Table, others: set[str]) -> Sheet:
    """Find the header. `others` has the `mentions` of the input's other tables."""
    rows = list(table.filled())
    if not rows:
        raise InputError(f"{table.source}: it is empty")
    codes: list[str] = []
    told, header = table.options.header_of(table.part), None
    marked = (at for at, (_, row) in enumerate(rows[:5]) if '{"ImportId"' in "".join(row))
    tags = 0 if is_own(table) else next(marked, 0)
    if told is not None:
        told = saved_header(table, told)
        if told > len(table.rows):
            raise InputError(f"{table.source}: it has no row {told} to be the header")
        header, start = told - 1 if told else None, sum(number < told for number, _ in rows)
        start += table.options.settled.get(table.part, Settled()).skip
    elif table.places:  # a grid that we made
        header, start = (0, 1) if table.places[0].startswith("its") else (None, 0)
    elif is_own(table):
        header, start = 0, 1
    else:
        start = tags or _first_data_row(table, rows, others)
        if all(_filled(row) == 1 for _, row in rows):  # bare names, under one heading at most
            known = [
                at
                for at, (_, row) in enumerate(rows[:start])
                if is_heading(" ".join(row)) and not numbers_in("".join(row))
            ]
            start = min(start, known[0] + 1 if known else 1)
        if above := [
            row for row in rows[:start] if _filled(row[1]) > 1 or is_heading(" ".join(row[1]))
        ]:
            header, codes = _header_among(above, [row for _, row in rows[start : start + _SAMPLE]])
        if start and (header is None or header != rows[start - 1][0]):
            notify(
                f"{table.at(rows[min(start, len(rows) - 1)][0])}: the rows above were taken as headings"
            )
    titles = [] if header is None else table.rows[header]
    body = [
        item
        for at, item in enumerate(rows)
        if at >= start and not (tags and at == tags) and (item[1] != titles or is_own(table))
    ]
    if header is not None:
        table.reading.skip = sum(number > header for number, _ in rows[:start])
    if count := len(rows) - len(body) - (header is not None):
        table.reading.left_out["titles or headings"] += count
    return Sheet(table, header, titles, body, codes=codes, named=others)


def saved_header(table: Table, told: int) -> int:
    """A saved reading goes by its headings, so its header is the row that has the most of them."""
    if not told or table.part not in table.options.settled:
        return told
    wanted = {folded(title) for part, _, title in table.options.told if part == table.part}
    fits = (
        (len(wanted & set(map(folded, row))), n + 1 == told, -n)
        for n, row in table.filled(0, HEADER_WITHIN)
    )
    best = max(fits, default=(0, True, 0))
    return 1 - best[2] if best[0] else told


def _header_among(above: list[Row], body: list[list[str]]) -> tuple[int, list[str]]:
    """The header's row, and the codes that Qualtrics puts over it."""
    for (_, codes), (number, _) in pairwise(above):
        if "StartDate" in codes or "ResponseId" in codes:
            return number, codes
    used = {at for row in body for at, text in enumerate(row) if text.strip()}

    def fitness(item: Row) -> tuple[int, int]:
        titles = [
            text for at, text in enumerate(item[1]) if text.strip() and (at in used or not body)
        ]
        return len(titles) + 2 * sum(map(is_heading, titles)) * (2 * len(titles) > len(used)), item[
            0
        ]

    return max(above, key=fitness)[0], []


def _filled(row: list[str]) -> int:
    return sum(bool(text.strip()) for text in row)


def _likeness(top: list[list[str]], at: int, others: set[str], uses: Counter[str]) -> int:
    """Data is like what stands under it, or is named elsewhere, and a heading is neither.

    Each cell of the row that says "data" counts 1, and each that says "heading" -1.
    """
    total = 0
    for column, text in enumerate(top[at]):
        if (own := shape(text)) == "gap":
            continue
        below = Counter(shape(cell(row, column)) for row in top[at + 1 : at + 1 + _SAMPLE])
        del below["gap"]
        usual = {kind for kind, count in below.items() if 4 * count > below.total()}
        named, recurs = bool(mentions([text]) & others), uses[folded(text)] > 1
        if heading(text) in _KEY_WORDS and not recurs:
            total -= 3
        elif usual and own not in usual:
            total -= not (named and (own == "number" or column == 0))  # names may be of mixed kinds
        elif own != "text" and usual:
            total += 1
        elif (
            not named
            and not recurs
            and column
            and words(text)[-1:] == ("1",)
            and len(top) > at + 1
            and not any(numbers_in(cell(row, column)) for row in top[at + 1 :])
        ):
            total -= 1  # it counts, and nothing under it does
        elif is_heading(text):  # but "Project 1" may be an agent
            if own == "text" and (recurs or (numbers_in(text) and not CHOICE.in_(text))):
                total += named or recurs
            else:
                total -= own == "place" or not named or CHOICE.in_(text)
        else:
            total += named or recurs
    return total


def _first_data_row(table: Table, rows: list[Row], others: set[str]) -> int:
    top = [row[:_SAMPLE] for _, row in rows[: HEADER_WITHIN + _SAMPLE]]
    uses, widest = Counter(folded(text) for row in top for text in set(row)), max(map(_filled, top))
    sums = [0]
    while (at := len(sums) - 1) < min(len(top), HEADER_WITHIN) and sums[-1] - min(sums) < 12:
        # A cell alone on its row is no sign: two files may have the same title.
        sums.append(
            sums[-1]
            + (_likeness(top, at, others, uses) if _filled(top[at]) > 1 or widest == 1 else 0)
        )
    start = silent = sums.index(min(sums))
    while (
        silent + 1 < len(sums) and sums[silent + 1] == sums[start]
    ):  # rows that give no sign either way
        silent += 1
    if silent == start or silent + 1 == len(sums) or (start and _filled(top[start - 1]) > 1):
        return start
    wide = [at for at in range(start, silent) if _filled(top[at]) > 1]
    if others or not wide:
        while (
            silent > start
            and rows[silent][0] == rows[silent - 1][0] + 1
            and _filled(top[silent - 1]) == 1
            and mentions(top[silent - 1]) & others
        ):
            silent -= 1  # an agent with an empty list
        return silent
    choices = [text for row in top[silent:] for text in row[1:] if shape(text) == "text"]
    if len(choices) > 5 and 5 * sum(uses[folded(text)] > 1 for text in choices) >= 4 * len(choices):
        number = rows[wide[-1]][0] + 1
        raise InputError(
            f"{table.at(number - 1)}: it could be a header, or an agent whose choices nobody shares; "
            f"give {flag('header', f'{number}, or 0 for none')}"
        )
    return wide[0]
