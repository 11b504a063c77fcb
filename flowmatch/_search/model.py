"""Stability as an integer program. Variable i is the units of arc i."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise, repeat

import numpy as np

from .._model.arrays import Array
from .._model.market import Market
from .._model.tiers import Ladder, ladders, tiers
from .._solvers.integer import Program


class Model:
    """The plans within every limit, and a way to say that no pair blocks."""

    def __init__(self, market: Market, most: Array | None = None) -> None:
        self.market, self.tiers = market, tiers(market)
        self.clipped = market.clipped_capacity()
        most = self.clipped if most is None else most
        self.program = Program(most.tolist(), [0] * len(most))
        # For each tier and arc, the variables that sum its owner's better arcs, and those at least as good.
        self.sums = [self._running_sums(at, ladder) for at, ladder in enumerate(ladders(market))]
        self._flag = cache(self._new_flag)

    def units(self, x: Sequence[int]) -> Array:
        return np.array(x[: len(self.clipped)], dtype=self.clipped.dtype)

    def _running_sums(self, tier: int, ladder: Ladder) -> dict[int, tuple[tuple[int, ...], int]]:
        found: dict[int, tuple[tuple[int, ...], int]] = {}
        program, order, past = self.program, ladder.order.tolist(), ladder.past.tolist()
        least = (
            self.market.minimum[tier].tolist() if self.market.minimum and tier < 2 else repeat(0)
        )
        for (at, end), quota, minimum in zip(
            pairwise(ladder.start.tolist()), self.tiers[tier].quota.tolist(), least
        ):
            before: tuple[int, ...] = ()
            while at < end:
                tied, total = order[at : past[at]], program.variable(quota)
                program.require(dict.fromkeys((*before, *tied), 1) | {total: -1}, 0, 0)
                found |= dict.fromkeys(tied, (before, total))
                before, at = (total,), past[at]
            if minimum:
                program.require(dict.fromkeys(before, 1), minimum)
        return found

    def _new_flag(self, terms: tuple[int, ...], most: int) -> int:
        """A 0-1 variable that can be 1 only if these variables add up to `most`, which they never pass."""
        if most == 1 and len(terms) == 1:
            return terms[0]
        flag = self.program.variable()
        self.program.require(dict.fromkeys(terms, 1) | {flag: -most}, 0)
        return flag

    def forbid_blocking(self, notion: str = "weak", cost: int = 0) -> None:
        """With a `cost`, a pair may block at that price."""
        capacity = self.market.capacity
        for arc in np.flatnonzero(self.clipped).tolist():
            quotas = [int(tier.quota[tier.owner[arc]]) for tier in self.tiers]
            content = [self._flag((sums[arc][1],), quota) for sums, quota in zip(self.sums, quotas)]
            clauses = [content]
            if notion != "weak":
                loses = [
                    self._flag((*sums[arc][0], arc), quota)
                    for sums, quota in zip(self.sums, quotas)
                ]
                clauses = (
                    [loses]
                    if notion == "super"
                    else [[content[0], loses[1]], [loses[0], content[1]]]
                )
            excuses = (
                [self._flag((arc,), int(capacity[arc]))] if 0 < capacity[arc] < min(quotas) else []
            )
            excuses += [self.program.variable(1, cost)] if cost else []
            for clause in clauses:
                self.program.require(dict.fromkeys(clause + excuses, 1), 1)
