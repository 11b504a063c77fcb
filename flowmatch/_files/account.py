"""The account of one reading: how each file was taken, and every fault in them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from .._model.building.terms import Given
from .._model.errors import InputError, some
from .text.words import is_heading

SHOWN = 20


@dataclass
class Reading:
    """How one file or sheet was taken. `roles` has each column's letter, heading and meaning."""

    source: str
    format: str
    encoding: str = ""
    header: int | None = None  # counted from 1, and 0 for none
    roles: list[tuple[str, str, str]] = field(default_factory=list)
    inferred: bool = False

    def is_plain(self) -> bool:
        """Whether every column is used, and as its heading says."""
        return all(
            role != "ignored" and is_heading(re.sub(r" per \w+$", "", title))
            for _, title, role in self.roles
        )

    def brief(self) -> str:
        by_role: dict[str, list[str]] = {}
        for letter, title, role in self.roles:
            by_role.setdefault(role.split(" ")[0], []).append(f"{title!r:.40}" if title else letter)
        unused = by_role.pop("ignored", [])
        parts = [f"{role} from {some(titles, 3)}" for role, titles in by_role.items()]
        parts += [f"these columns were not used: {some(unused)}"] * bool(unused)
        return f"{self.source} ({'; '.join(parts)})"


@dataclass
class Account:
    readings: dict[str, Reading] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    count: int = 0
    named: set[tuple[str, str, str]] = field(
        default_factory=set
    )  # the options' columns that were found
    terms: Given = field(default_factory=Given.nothing)  # to be added once the rest is built
    kind_columns: dict[int, str] = field(default_factory=dict)  # by side, where the kinds came from
    addresses: tuple[dict[int, str], dict[int, str]] = field(default_factory=lambda: ({}, {}))
    related: Callable[[], Iterable[str | bytes]] = tuple
    """The input's other contents, as evidence of an encoding: text, or bytes of unknown encoding."""

    def stop_if_faulty(self) -> None:
        if self.count == 1:
            raise _Faults(self.faults[0])
        if self.count:
            more = [f"and {self.count - SHOWN:,} more"] * (self.count > SHOWN)
            lines = [*self.faults, *more, f"({self.count:,} faults in all)"]
            raise _Faults("\n  ".join(lines))


class _Faults(Exception):
    """The faults so far, on their way out of `accounting`."""


_current: ContextVar[Account] = ContextVar("account")


def account() -> Account:
    return _current.get()


@contextmanager
def accounting(kept: Account) -> Iterator[None]:
    """Gather the faults met within, and raise them as one error."""
    token = _current.set(kept)
    try:
        with going_on():
            yield
        kept.stop_if_faulty()
    except _Faults as faults:
        raise InputError(*faults.args) from None
    finally:
        _current.reset(token)


def fault(message: str | Callable[[], object]) -> None:
    """Note a fault and go on. A message that is slow to write can be given as a function."""
    kept = account()
    if len(kept.faults) < SHOWN:
        text = message if isinstance(message, str) else str(message())
        if text in kept.faults:
            return
        kept.faults.append(text)
    kept.count += 1


@contextmanager
def going_on() -> Iterator[None]:
    """An error within ends the block, but not the search for other faults."""
    try:
        yield
    except InputError as error:
        fault(str(error))


def reading_of(source: str, form: str, encoding: str = "") -> Reading:
    reading = account().readings[source] = Reading(source, form, encoding)
    return reading
