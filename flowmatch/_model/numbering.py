"""Turning millions of names into positions."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from .arrays import Array, as_objects, picked

BATCH = 2000
"""Entries to work on at once: enough to hide the cost of a call, and few enough to stay in cache."""

SPREAD = np.uint64(0x9E3779B97F4A7C15)  # Knuth's multiplicative hash


def batches(sizes: Sequence[int], most: int = BATCH) -> list[slice]:
    """Cut lists of these sizes into runs of about `most` entries."""
    step = max(1, most * len(sizes) // max(sum(sizes), 1))
    return [slice(start, start + step) for start in range(0, len(sizes), step)]


class Numbering:
    """``[position[name] for name in names]`` as an int32 array, with the same errors.

    Lists are often made of the very objects that name the agents. Those are found by identity, in
    NumPy, which is two to five times as fast as a dictionary. Any other name takes the dictionary.
    """

    def __init__(
        self, position: Mapping[Any, int], lists: Sequence[Iterable[Any]], sizes: Sequence[int]
    ) -> None:
        """Prepare for `lists` of these `sizes`. `position` numbers its keys 0, 1, 2, ..."""
        self._position, self._table = position, None
        if position and sum(sizes) > BATCH + 3 * len(position):
            table, some = _Identities(position), range(0, len(lists), 1 + len(lists) // 100)
            sample = [name for at in some if sizes[at] > 0 for name in islice(lists[at], 3)]
            if 4 * len(table.find(sample)[1]) < len(sample):
                self._table = table
        self.batches = batches(sizes, 4 * BATCH if self._table else BATCH)
        """Runs of the lists that are best looked up together."""

    def __call__(self, names: Sequence[Any]) -> Array:
        if self._table is None:
            return numbered(names, self._position)
        found, missed = self._table.find(names)
        if len(missed):
            found[missed] = numbered(picked(names, missed), self._position)
        return found


def numbered(names: Sequence[Any], position: Mapping[Any, int]) -> Array:
    """One `itemgetter` call looks up all the names without going back to the interpreter."""
    found = itemgetter(*names)(position) if len(names) > 1 else [position[n] for n in names]
    return np.frombuffer(struct.Struct(f"{len(found)}i").pack(*found), np.int32)


class _Identities:
    """A hash table of objects' addresses. It keeps the objects alive, so no other can take one."""

    def __init__(self, position: Mapping[Any, int]) -> None:
        self._names = list(position)
        self._addresses = _addresses(self._names)
        bits = (4 * len(position) + 50_000).bit_length()
        self._shift = np.uint64(64 - bits)
        self._slots = np.full((1 << bits) + len(position), -1, np.int32)
        homes, waiting, self._probes = self._home(self._addresses), np.arange(len(position)), 0
        while len(waiting):  # Of those that want one free slot, one gets it and the rest move on.
            slots = homes[waiting] + self._probes
            free = self._slots[slots] < 0
            self._slots[slots[free]] = waiting[free]
            waiting = waiting[self._slots[slots] != waiting]
            self._probes += 1

    def _home(self, addresses: Array) -> Array:
        slots = addresses * SPREAD
        slots >>= self._shift
        return slots.view(np.int64)

    def find(self, names: Sequence[Any]) -> tuple[Array, Array]:
        """Each name's number, and the places of those that are not in the table."""
        addresses = _addresses(names)
        slots = self._home(addresses)
        found = self._slots.take(slots)
        missed = (self._addresses.take(found) != addresses).nonzero()[0]
        for step in range(1, self._probes):
            if not len(missed):
                break
            found[missed] = guess = self._slots.take(slots[missed] + step)
            missed = missed[self._addresses.take(guess) != addresses[missed]]
        return found, missed


def _addresses(objects: Sequence[Any]) -> Array:
    pointers = as_objects(objects).tobytes()
    return np.frombuffer(pointers, np.uintp).astype(np.uint64, copy=False)
