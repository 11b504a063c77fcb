"""Integer programs, solved by OR-Tools' CP-SAT, which reasons in integers and not in floats."""

from __future__ import annotations

import math
import operator
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from .._model.errors import FlowmatchError, LimitError
from .._runtime.interrupts import interrupts_deferred
from .library import loading_ortools

_SAFE = 2**62
"""CP-SAT refuses sums that could pass 64 bits."""


@dataclass
class Program:
    """Minimise ``cost @ x`` over whole x from 0 to `most`, within each row's bounds."""

    most: list[int] = field(default_factory=list)
    cost: list[int] = field(default_factory=list)
    rows: list[tuple[dict[int, int], int | None, int | None]] = field(default_factory=list)
    squares: dict[int, int] = field(default_factory=dict)  # each key is the square of its value

    def variable(self, most: int = 1, cost: int = 0) -> int:
        self.most.append(most)
        self.cost.append(cost)
        return len(self.most) - 1

    def require(
        self, terms: dict[int, int], least: int | None = None, most: int | None = None
    ) -> None:
        """Bound a sum, given as ``{variable: coefficient}``."""
        self.rows.append((terms, least, most))

    def fits(self) -> bool:
        """Whether no sum is too large for the solver."""
        sums = [dict(enumerate(self.cost)), *(terms for terms, _, _ in self.rows)]
        sizes = (sum(abs(c) * self.most[at] for at, c in terms.items()) for terms in sums)
        bounds = (abs(bound or 0) for row in self.rows for bound in row[1:])
        return max(*sizes, *bounds, sum(self.most)) < _SAFE

    def admits(self, x: Sequence[int]) -> bool:
        for terms, least, most in self.rows:
            total = sum(c * x[at] for at, c in terms.items())
            if (least is not None and total < least) or (most is not None and total > most):
                return False
        return all(0 <= value <= most for value, most in zip(x, self.most))

    def value(self, x: Sequence[int]) -> int:
        return sum(map(operator.mul, self.cost, x))


class Outcome(NamedTuple):
    """The best point `x` found, and a `bound` that no cost is below: infinite if there is no point."""

    x: list[int] | None
    bound: float
    work: float = 0


def minimise(
    program: Program,
    *,
    work: float | None = None,
    seed: int = 0,
    hint: Mapping[int, int] | None = None,
    stop: Callable[[], bool] = bool,
    style: str = "",
) -> Outcome:
    """Solve on one thread, so that a limit on `work` repeats its answer.

    The search ends early once `stop` says so. A `hint` gives some of the variables of a good point.
    The `style` "window" goes straight to the relaxation, which suits a small part of a problem; "branch"
    follows the relaxation to a proof; and "core" does without it, which suits a count near its bound.
    """
    with loading_ortools():
        from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_int_var(0, most, "") for most in program.most]
    for terms, least, most in program.rows:
        total = cp_model.LinearExpr.weighted_sum([x[at] for at in terms], list(terms.values()))
        model.add_linear_constraint(
            total, -_SAFE if least is None else least, _SAFE if most is None else most
        )
    for square, root in program.squares.items():
        model.add_multiplication_equality(x[square], [x[root], x[root]])
    for at, value in (hint or {}).items():
        model.add_hint(x[at], value)
    model.minimize(cp_model.LinearExpr.weighted_sum(x, program.cost))
    settings = solver.parameters
    settings.num_workers, settings.random_seed = 1, seed % 2**31
    settings.absolute_gap_limit, settings.linearization_level = 0, 2
    settings.catch_sigint_signal = False
    settings.max_deterministic_time = math.inf if work is None else work
    if style in ("window", "branch"):
        settings.cut_level, settings.root_lp_iterations = 0, 100_000
    if style == "window":
        settings.cp_model_probing_level = settings.symmetry_level = 0
        settings.max_presolve_iterations, settings.add_lp_constraints_lazily = 1, False
    elif style == "branch":
        settings.search_branching = cp_model.PSEUDO_COST_SEARCH
    elif style == "core":
        settings.optimize_with_core, settings.linearization_level = True, 0
    bounds = [-math.inf]
    solver.best_bound_callback = bounds.append
    status = _interruptibly(lambda: solver.solve(model), solver.stop_search, stop)
    done = solver.response_proto.deterministic_time
    if status == cp_model.INFEASIBLE:
        return Outcome(None, math.inf, done)
    if status == cp_model.UNKNOWN:  # the solver's own bound is then not set
        return Outcome(None, _whole(bounds[-1]), done)
    if status == cp_model.MODEL_INVALID or not program.admits(point := list(map(solver.value, x))):
        raise FlowmatchError(f"CP-SAT gave no valid answer: {solver.solution_info()}")
    finished = status == cp_model.OPTIMAL
    bound = program.value(point) if finished else _whole(solver.best_objective_bound)
    return Outcome(point, bound, done)


def _whole(bound: float) -> float:
    """The solver reports its bound as a double, which past 2^53 may have been rounded up."""
    if math.isinf(bound):
        return bound
    return math.floor(bound if abs(bound) < 2**53 else math.nextafter(bound, -math.inf))


def to_proof(program: Program, what: str) -> list[int] | None:
    """An optimal point, or None if there is no point."""
    if not program.fits():
        raise LimitError(f"{what} have too many digits for the exact solver")
    with interrupts_deferred() as interrupts:
        outcome = minimise(program, stop=lambda: bool(interrupts))
    if interrupts:
        raise KeyboardInterrupt
    if outcome.bound != (math.inf if outcome.x is None else program.value(outcome.x)):
        raise LimitError("the exact solver ran out of memory before it had a proof")
    return outcome.x


_T = TypeVar("_T")


def _interruptibly(
    job: Callable[[], _T], stop: Callable[[], object], due: Callable[[], bool]
) -> _T:
    """Run native code on another thread, since Python sees no Ctrl-C until such a call returns."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        future, done = pool.submit(job), threading.Event()
        future.add_done_callback(lambda _: done.set())
        try:
            while not done.wait(0.1):
                if due():
                    stop()
        finally:
            stop()
        return future.result()
