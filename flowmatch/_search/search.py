"""What the searches share: the result, the clock, and the order of their stages."""

from __future__ import annotations

import math
import numbers
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile

import numpy as np

from .._model.amounts import Amount
from .._model.arrays import Array
from .._model.building.ties import Seed, generator
from .._model.errors import InputError, notify
from .._model.faces.plan import Plan
from .._model.market import Market
from .._runtime.interrupts import interrupts_deferred
from .._solvers.integer import minimise
from .model import Model

TINY = 60
"""Up to this many pairs, a short interpreted walk and the exact solver are done before a compiler is."""
_SMALL, _MODERATE = 3000, 200_000
"""The exact solver is tried up to the first number of pairs, and given a time limit, up to the second."""
_SHORT_WALK, _LONG_WALK, _MOST_STEPS, _SLICE = 200, 100_000, 900_000_000, 10_000_000
_EXACT_WORK = 5.0
_QUIET_FOR = _EVERY = 2.0


@dataclass(frozen=True)
class Search:
    """The best `plan` found, its `value`, and a `bound` that no plan is better than."""

    plan: Plan
    value: Amount
    bound: Amount

    @property
    def proven(self) -> bool:
        """Whether the plan is known to be the best."""
        return self.value == self.bound


def search_engine(market: Market) -> str:
    return "python" if len(market.arc_firm) <= TINY or market.demand.dtype.hasobject else "compiled"


class Progress:
    """A search's best units so far. `score` and `bound` count upwards, so a cost is given as its negative."""

    def __init__(
        self,
        time_limit: float | None,
        seed: Seed,
        shown: bool | None,
        describe: Callable[[int, int], str],
    ) -> None:
        if time_limit is not None and (
            isinstance(time_limit, bool)
            or not isinstance(time_limit, numbers.Real)
            or not time_limit >= 0
        ):
            raise InputError(
                f"time_limit must be a number of seconds, at least 0, not {time_limit!r}"
            )
        self.seed = int(generator(seed).integers(1, 2**31 - 1))
        self.timed, self.describe = time_limit is not None, describe
        self.shown = sys.stderr is not None and sys.stderr.isatty() if shown is None else shown
        self.deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self.next_line = time.monotonic() + _QUIET_FOR
        self.interrupts: list[int] = []
        self.units: Array = np.zeros(0)
        self.score = self.bound = 0

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def goes_on(self) -> bool:
        self.show(self.score, self.bound)
        return self.score < self.bound and self.seconds_left > 0 and not self.interrupts

    def show(self, score: float, bound: float) -> None:
        if self.shown and time.monotonic() >= self.next_line:
            self.next_line = time.monotonic() + _EVERY
            best = self.describe(int(max(score, self.score)), int(min(bound, self.bound)))
            print(f"flowmatch: searching: {best}; Ctrl-C keeps the best so far", file=sys.stderr)

    def offer(self, units: Array, score: int) -> None:
        if score > self.score:
            self.units, self.score = units.copy(), score

    def run(self, local: Callable[[int], None], exact: Callable[[], Model], market: Market) -> None:
        """Walk, then try for a proof; and given a time limit, go on doing both with more work each time.

        `local` does so many steps of the walk.
        """
        pairs, slow = len(market.arc_firm), search_engine(market) == "python"
        steps = _SHORT_WALK * pairs if slow else _LONG_WALK * pairs
        steps, work = min(steps, _MOST_STEPS // (200 if slow else 1)), _EXACT_WORK
        model = cache(exact)
        with interrupts_deferred() as self.interrupts:
            while self.goes_on():
                slices = -(-steps // (_SLICE // (200 if slow else 1)))
                for _ in takewhile(lambda _: self.goes_on(), range(slices)):
                    local(steps // slices)
                if (
                    self.goes_on()
                    and (pairs <= _SMALL or (self.timed and pairs <= _MODERATE))
                    and model().program.fits()
                ):
                    self._prove(model(), work)
                if not self.timed:
                    break
                steps, work = 2 * steps, 2 * work
        if self.interrupts:
            notify("the search was interrupted, and this is the best plan so far")

    def _prove(self, model: Model, work: float) -> None:
        """Ask only for a better plan, so that finding none proves this one."""
        program = replace(model.program, rows=list(model.program.rows))
        program.require(
            {at: cost for at, cost in enumerate(program.cost) if cost}, -self.bound, -self.score - 1
        )
        seconds = self.seconds_left if self.timed else None
        outcome = minimise(
            program,
            work=work,
            seconds=seconds,
            seed=self.seed,
            stop=self.interrupts,
            watch=lambda a, b: self.show(-a, -b),
        )
        if outcome.x is not None:
            self.offer(model.units(outcome.x), -program.value(outcome.x))
        self.bound = int(min(self.bound, max(self.score, -outcome.bound)))
