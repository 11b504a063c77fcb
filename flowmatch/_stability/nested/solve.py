"""Setting up and running the kernels for nested limits."""

from __future__ import annotations

from typing import cast

import numpy as np

from ..._model.allocation import Allocation
from ..._model.arrays import Array, frozen, sort_keys, starts
from ..._model.market import Market, derived
from ..._model.tiers import orders, tiers
from ..._runtime.engine import columns, engine_for
from ..trees import lone_nodes
from .kernels import propose_nested, propose_nested_along_trees
from .state import UNLINKED, Nest, Proposers, Receivers, Run

PATIENCE = 8
"""Repeat proposals allowed for each new one before the trees take over, which cost more a step."""


def nest(
    outer: Array,
    order: Array,
    limits: Array,
    inner: Array | None = None,
    inner_limits: Array | None = None,
) -> Nest:
    """`order` has the arcs by outer node, best first.

    `inner` counts its own nodes from 0, and is -1 for none.
    """
    place = np.empty(len(order), dtype=np.int32)
    place[order] = np.arange(len(order), dtype=np.int32)
    sizes, parent = np.bincount(outer, minlength=len(limits)), np.full(len(limits), -1)
    if inner is None or inner_limits is None:
        inner = np.full(len(order), -1, dtype=np.int32)
    else:
        within = order[inner[order] >= 0]
        above = np.zeros(len(inner_limits), dtype=np.int32)
        above[inner[within]] = outer[within]
        order = np.concatenate((order, within[sort_keys(inner[within].astype(np.int64))[1]]))
        sizes = np.concatenate((sizes, np.bincount(inner[within], minlength=len(above))))
        inner = np.where(inner < 0, -1, inner + len(limits))
        parent, limits = np.concatenate((parent, above)), np.concatenate((limits, inner_limits))
    indices = (
        np.ascontiguousarray(a, dtype=np.int32)
        for a in (outer, inner, place, order, starts(sizes), parent)
    )
    return Nest._make(map(frozen, (*indices, np.ascontiguousarray(limits))))


def firm_nest(market: Market, order: Array, arcs: Array | slice = slice(None)) -> Nest:
    """The firms within their groups, over these `arcs` of the market."""
    outer = tiers(market)[2 if market.groups else 0]
    if market.groups is None:
        return nest(outer.owner[arcs], order, outer.quota)
    inner = np.where(market.groups.rank > 0, market.arc_firm, -1)[arcs]
    return nest(outer.owner[arcs], order, outer.quota, inner, market.demand)


@derived
def _nests(market: Market) -> tuple[Nest, Nest, Array]:
    sides = (
        firm_nest(market, orders(market)[-1]),
        nest(market.arc_worker, market.worker_arcs, market.supply),
    )
    return *sides, np.ascontiguousarray(market.capacity)


def group_optimal(
    market: Market, side: int, engine: str = "auto", patience: int = PATIENCE
) -> Allocation:
    """The stable plan of a market with groups that this side likes best."""
    *nests, capacity = _nests(market)
    hours = nested_hours(nests[side], nests[1 - side], capacity, engine, patience)
    return Allocation.of_every_arc(market, hours)


def nested_hours(
    giving: Nest, taking: Nest, capacity: Array, engine: str = "auto", patience: int = PATIENCE
) -> Array:
    """Each arc's units in the stable plan that the `giving` side likes best."""
    exact, arcs, givers, takers = (
        giving.limit.dtype,
        len(capacity),
        len(giving.limit),
        len(taking.limit),
    )
    engine, is_outer = engine_for(exact, engine), giving.parent < 0
    proposers = Proposers(*columns(givers, exact, exact, "i4", "i4"))
    receivers = Receivers(*columns(takers, exact, "i4", "i4", "i4"))
    starting = (
        *(np.where(is_outer, giving.limit, 0), giving.limit, giving.start[:-1], UNLINKED),
        *(taking.limit, taking.start[1:] - 1, np.where(taking.limit > 0, arcs, 0), UNLINKED),
    )
    for column, values in zip((*proposers, *receivers), starting):
        column[: len(column) - 2] = values
    run = Run(giving, taking, proposers, receivers, frozen(capacity), np.zeros(arcs, dtype=exact))
    queue, ends = np.arange(givers, dtype=np.int32), np.array([0, np.count_nonzero(is_outer), -1])
    if not propose_nested.run(engine, arcs, run, queue, ends, patience):
        propose_nested_along_trees.run(engine, arcs, run, lone_nodes(givers + takers, exact)[0])
    return cast("Array", run.hours)
