"""The state of a run with nested limits, and the steps that both kernels take on it.

Each side is a forest of *nodes*, two deep. An arc counts against an outer node and perhaps against an
inner one within it: a group and one of its firms, or a worker and the copies of one of its pairs. The
outer node orders all its arcs, and each side takes them greedily within its limits. That is a laminar
matroid, so proposals reach the proposers' best stable plan in any order and in any sizes (Fleiner).
"""

from __future__ import annotations

from typing import NamedTuple

from ..._runtime.engine import Vector, helper

UNLINKED, UP, DOWN = -1, -2, -3
"""What a node's link in the trees stands for, if not an arc. ``DOWN - i`` leads to the inner node i."""


class Nest(NamedTuple):
    """One side, read-only. Node v has ``arcs[start[v]:start[v + 1]]``, best first.

    The outer nodes come first, so an arc's `place` in its outer node's list is its index in `arcs`.
    `inner` and `parent` are -1 where there is none.
    """

    outer: Vector
    inner: Vector
    place: Vector
    arcs: Vector
    start: Vector
    parent: Vector
    limit: Vector


class Proposers(NamedTuple):
    """A node offers its `unplaced` hours at the index `next_at`, which never moves back.

    An inner node's `spare` is what its outer node may still send down to it. Once the outer node has
    passed one of its arcs, it is full, and keeps the hours that come back until it has caught up.
    """

    unplaced: Vector
    spare: Vector
    next_at: Vector
    via: Vector


class Receivers(NamedTuple):
    """A node holds nothing past the index `last_at`, and refuses arcs from the place `cutoff` on."""

    spare: Vector
    last_at: Vector
    cutoff: Vector
    via: Vector


class Run(NamedTuple):
    """`capacity` is by arc, with -1 for no limit."""

    giving: Nest
    taking: Nest
    proposers: Proposers
    receivers: Receivers
    capacity: Vector
    hours: Vector


@helper
def leaf(side: Nest, arc: int) -> int:
    node: int = side.inner[arc]
    return side.outer[arc] if node < 0 else node


@helper
def next_arc(run: Run, node: int) -> int:
    """Move a proposer on to its best arc that can take more hours, and return it, or -1."""
    giving, taking, proposers, receivers, capacity, hours = run
    for at in range(proposers.next_at[node], giving.start[node + 1]):
        arc: int = giving.arcs[at]
        inner = giving.inner[arc]
        if (
            inner >= 0
            and inner != node
            and proposers.spare[inner] == 0
            and proposers.via[inner] != UP
        ):
            continue
        place = taking.place[arc]
        if (
            place < receivers.cutoff[taking.outer[arc]]
            and place < receivers.cutoff[leaf(taking, arc)]
            and hours[arc] != capacity[arc]
        ):
            proposers.next_at[node] = at
            return arc
    proposers.next_at[node] = giving.start[node + 1]
    return -1


@helper
def goes_up(run: Run, node: int, arc: int) -> bool:
    """Whether a proposer whose next arc is this must hand its hours to its outer node."""
    outer = run.giving.parent[node]
    return bool(outer >= 0 and (arc < 0 or run.giving.place[arc] > run.proposers.next_at[outer]))
