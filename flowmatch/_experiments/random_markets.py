"""Seeded random markets."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias, TypedDict, Unpack, overload

import numpy as np

from .._model.amounts import Amount, Scaled, exact, integers, show, single, times
from .._model.arrays import Array, order_by, spread, sums_before
from .._model.building.assemble import ABSENT, Arcs, Hours, assemble
from .._model.building.ties import Seed, generator
from .._model.errors import InputError, require_count, require_option, require_within
from .._model.faces.packed import Form, PackedNetwork, created
from .._model.names import Graph

PREFERENCES = {"uniform": 1.0, "correlated": 0.5, "master": 0.0, "opposed": 0.0}
"""Each kind of preference, and its default share of noise."""

MAX_SIZE = 50_000_000


Quota: TypeAlias = "float | Fraction | tuple[float | Fraction, float | Fraction]"


class _Shape(TypedDict, total=False):
    """The keywords of `random_market`, for its overloads."""

    noise: float | None
    density: float
    list_length: int | None
    hours: Quota
    demand: Quota | None
    supply: Quota | None
    step: float | Fraction | None
    balance: float | None
    tightness: float
    costs: int | None
    ties: float | tuple[float, float]
    seed: Seed
    limit: int | None


def numbered(prefix: str, count: int, start: int = 1) -> list[str]:
    return [f"{prefix}{i}" for i in range(start, start + count)]


@overload
def random_market(
    firms: int,
    workers: int,
    preferences: str = "uniform",
    *,
    create_using: type[PackedNetwork],
    **shape: Unpack[_Shape],
) -> PackedNetwork: ...
@overload
def random_market(
    firms: int,
    workers: int,
    preferences: str = "uniform",
    *,
    create_using: type[Graph] | None = None,
    **shape: Unpack[_Shape],
) -> Graph: ...
def random_market(
    firms: int,
    workers: int,
    preferences: str = "uniform",
    *,
    noise: float | None = None,
    density: float = 1,
    list_length: int | None = None,
    hours: Quota = 1,
    demand: Quota | None = None,
    supply: Quota | None = None,
    step: float | Fraction | None = None,
    balance: float | None = None,
    tightness: float = 0,
    costs: int | None = None,
    ties: float | tuple[float, float] = 0,
    seed: Seed = None,
    limit: int | None = MAX_SIZE,
    create_using: Form = None,
) -> Graph | PackedNetwork:
    """Draw a market of firms f1, f2, ... and workers w1, w2, ...

    Parameters
    ----------
    firms, workers : int
    preferences : {"uniform", "correlated", "master", "opposed"}
        Agents rank by ``(1 - noise) * signal + noise * u``, with u and the signal uniform on [0, 1].
        The signal is the partner's common value, except that under "opposed" each pair has its own,
        which the firm likes high and the worker low. Opposed markets have many stable plans.
    noise : float, optional
        By default 1 for "uniform", 0.5 for "correlated", and 0 for the others.
    density : float
        The chance that a pair is acceptable.
    list_length : int, optional
        In place of `density`: every worker is paired with exactly this many firms.
    hours : number or (number, number)
        Every agent's quota, or the least and the most of uniformly drawn quotas.
    demand, supply : optional
        In place of `hours`, for the firms or for the workers.
    step : number, optional
        Every amount is a multiple of this. By default it is 1, or the least fraction that the hours need.
    balance : float, optional
        Rescale the workers' quotas so that supply is this multiple of demand, to the nearest step.
    tightness : float
        A pair's capacity is ``1 - tightness`` of its smaller quota, rounded up to a step or more.
        0 sets no capacities.
    costs : int, optional
        Give each pair a weight from 1 to this.
    ties : float or (float, float)
        The chance that an entry of a list is tied with the one before it; or that for firms and workers.
    seed : int or numpy.random.Generator, optional
    limit : int or None
        The most agents plus expected pairs.
    create_using : type, optional
        `PackedNetwork` skips the graph.

    Examples
    --------
    >>> G = fm.random_market(4, 6, "opposed", hours=(1, 9), balance=1, seed=1)
    >>> G.number_of_edges()
    24
    """
    firms, workers = require_count("firms", firms), require_count("workers", workers)
    require_option("preferences", preferences, PREFERENCES)
    noise = _share("noise", PREFERENCES[preferences] if noise is None else noise)
    size = firms + workers + round(firms * workers * Fraction(_share("density", density)))
    if list_length is not None:
        if density != 1 or require_count("list_length", list_length) > firms:
            raise InputError("list_length may be at most the number of firms, and replaces density")
        size = firms + workers + workers * list_length
    require_within(size, limit, "the market has about {} agents and pairs")
    rng = generator(seed)
    if list_length is None:
        cells = _acceptable(firms * workers, float(density), rng)
    else:
        cells = np.sort(
            (_lists(firms, workers, list_length, rng) * workers + np.arange(workers)).ravel()
        )
    firm, worker = np.divmod(cells, max(workers, 1))
    if preferences == "opposed":
        for_firm = rng.random(len(firm))
        for_worker = 1 - for_firm
    else:
        for_firm, for_worker = rng.random(workers)[worker], rng.random(firms)[firm]
    ranks = (
        _ranks(agent, (1 - noise) * signal + noise * rng.random(len(agent)))
        for agent, signal in ((firm, for_firm), (worker, for_worker))
    )
    arcs = Arcs(firm, worker, *ranks)
    unit, ranges = _in_steps([hours if own is None else own for own in (demand, supply)], step)
    wanted, offered = _quotas(ranges[0], firms, rng), _quotas(ranges[1], workers, rng)
    if balance is not None:
        offered = _rebalanced(offered, balance, sum(wanted.tolist()))
    capacity = cost = ABSENT
    if _share("tightness", tightness):
        loose = 1 - exact(tightness)
        most = times(np.minimum(wanted[firm], offered[worker]), loose.numerator)
        capacity = _hours(np.maximum(-(-most // loose.denominator), 1), unit)
    if costs is not None:
        cost = Scaled(_quotas((1, require_count("costs", costs, 1)), len(firm), rng))
    chances = [_share("ties", chance) for chance in _for_each_side(ties, "ties")]
    if any(chances):
        arcs = Arcs(
            firm,
            worker,
            *(_tied(end, rank, p, rng) for end, rank, p in zip(arcs[:2], arcs[2:], chances)),
        )
    amounts = Hours(_hours(wanted, unit), _hours(offered, unit), capacity, cost)
    network = assemble(
        numbered("f", firms), numbered("w", workers), arcs, amounts, strict=not any(chances)
    )
    return created(network, create_using)


def _for_each_side(value: Any, name: str) -> Sequence[Any]:
    if not isinstance(value, tuple | list):
        return value, value
    if len(value) != 2:
        raise InputError(f"{name} must be one value, or one for the firms and one for the workers")
    return value


def _tied(agent: Array, rank: Array, chance: float, rng: np.random.Generator) -> Array:
    order, tied = order_by(agent, rank), np.empty_like(rank)
    steps = (rng.random(len(rank)) >= chance) | (rank[order] == 1)
    tied[order] = sums_before(agent[order], steps) + steps
    return tied


def _share(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {value!r}")
    return float(value)


def _acceptable(cells: int, density: float, rng: np.random.Generator) -> Array:
    if density == 1:
        return np.arange(cells)
    return np.sort(rng.choice(cells, rng.binomial(cells, density), replace=False, shuffle=False))


def _lists(firms: int, workers: int, length: int, rng: np.random.Generator) -> Array:
    """A column of distinct firms for each worker, by Floyd's sampling if the lists are short."""
    if length * length > firms:
        return rng.permuted(np.tile(np.arange(firms)[:, None], workers), axis=0)[:length]
    chosen = np.empty((length, workers), dtype=np.int64)
    for at, top in enumerate(range(firms - length, firms)):
        pick = rng.integers(0, top, workers, endpoint=True)
        chosen[at] = np.where((chosen[:at] == pick).any(axis=0), top, pick)
    return chosen


def _ranks(agent: Array, score: Array) -> Array:
    ranks = np.empty(len(agent), dtype=np.int32)
    ranks[np.lexsort((-score, agent))] = spread(np.bincount(agent))[1] + 1
    return ranks


def _in_steps(quotas: Sequence[Any], step: object) -> tuple[Amount, list[Any]]:
    """The step, and each side's quota, or its least and most, as a number of steps."""
    ends = [
        [
            end if type(end) is int else single(end, "hours").amount
            for end in (q if isinstance(q, tuple | list) else [q])
        ]
        for q in quotas
    ]
    finest = math.lcm(*(end.denominator for own in ends for end in own))
    if step is None and finest == 1:
        return 1, [
            tuple(own) if isinstance(q, tuple | list) else own[0] for q, own in zip(quotas, ends)
        ]
    unit = Fraction(1, finest) if step is None else single(step, "step").amount
    if not unit or any(end % unit for own in ends for end in own):
        raise InputError(f"the hours must be whole multiples of the step, {show(unit)}")
    counts = [[end // unit for end in own] for own in ends]
    return unit, [
        tuple(own) if isinstance(q, tuple | list) else own[0] for q, own in zip(quotas, counts)
    ]


def _hours(steps: Array, unit: Amount) -> Scaled:
    return Scaled(steps) if unit == 1 else Scaled(times(steps, unit.numerator), unit.denominator)


def _quotas(hours: Any, count: int, rng: np.random.Generator) -> Array:
    if not isinstance(hours, tuple | list):
        return np.repeat(integers([require_count("hours", hours)]), count)
    if len(hours) != 2:
        raise InputError(f"hours must be one number or (least, most), not {hours!r}")
    least = require_count("the least hours", hours[0])
    if require_count("the most hours", hours[1], least) >= 2**63:
        raise InputError("randomly drawn amounts must be below 2**63")
    return rng.integers(least, hours[1], count, endpoint=True)


def _rebalanced(supply: Array, balance: Any, demand: int) -> Array:
    if not isinstance(balance, numbers.Real) or exact(balance) < 0:
        raise InputError(f"balance must be a non-negative number, not {balance!r}")
    running = np.cumsum(supply.astype(object))
    if not len(supply) or not running[-1]:
        return supply
    running = running * round(exact(balance) * demand) // running[-1]
    return integers(np.diff(running, prepend=0).tolist())
