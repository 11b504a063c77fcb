"""Seeded random markets."""

from __future__ import annotations

from fractions import Fraction
from typing import TypedDict, Unpack, overload

from .._model.building.remembered import remember
from .._model.building.ties import Seed
from .._model.faces.packed import Form, PackedNetwork, created
from .._model.names import Graph
from .shapes import Quota, Shape

MAX_SIZE = 50_000_000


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
    shape = Shape(
        firms,
        workers,
        preferences,
        noise,
        density,
        list_length,
        hours,
        demand,
        supply,
        step,
        balance,
        tightness,
        costs,
        ties,
        limit,
    )
    market = shape.draw([seed])
    if not isinstance(G := created(market, create_using), PackedNetwork):
        remember(G, market)
    return G
