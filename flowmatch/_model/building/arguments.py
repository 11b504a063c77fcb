"""A market from all the arguments of `from_preferences`."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from ..market import Market
from ..names import read_sides
from .assemble import notify_unreturned
from .preferences import pack_lists
from .rules import read_groups, read_minimums, with_rules


def from_arguments(
    lists: tuple[object, object],
    amounts: Sequence[object],
    groups: object = None,
    minimum: object = None,
    sides: object = None,
    limit: int | None = None,
) -> Market:
    market, anyone = pack_lists(*lists, amounts, limit)
    return notify_unreturned(with_sides(with_arguments(market, groups, minimum, anyone), sides))


def with_arguments(
    market: Market, groups: object, minimum: object, anyone: Collection[int] = ()
) -> Market:
    if groups is None and minimum is None:
        return market
    least = None if minimum is None else read_minimums(market, minimum)
    return with_rules(market, {} if groups is None else read_groups(market, groups), least, anyone)


def with_sides(market: Market, sides: object) -> Market:
    if sides is None or (words := read_sides(sides)) == market.sides:
        return market
    return replace(market, sides=words)
