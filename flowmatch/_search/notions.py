"""Strongly stable and super stable plans.

Where each pair is on or off, this is the proposal method of Irving, Manlove and Scott, with Chen and
Ghosh's rule for quotas on both sides. It deletes only pairs that no such plan can use, and if a plan
exists, the engagements that are left hold one. Anything else goes to the exact solver.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._model.allocation import Allocation
from .._model.arrays import Array
from .._model.market import Market
from .._model.tiers import ladders
from .._solvers.integer import to_proof
from .._solvers.max_flow import max_flow
from .._stability.blocking import blocking_arcs
from .model import Model
from .units import coarsest, restored


def firmly_stable(market: Market, side: int, notion: str) -> Allocation | None:
    """The plan that this side likes best among those stable under the `notion`, if there is any."""
    small, factor = coarsest(replace(market, minimum=None))
    if small.clipped_capacity().max(initial=0) <= 1:
        units = _Engagements(small, side, notion).matching()
    else:
        units = by_solver(small, side, notion)
    return None if units is None else restored(market, units, factor)


def by_solver(market: Market, side: int, notion: str) -> Array | None:
    model, ladder = Model(market), ladders(market)[side]
    model.forbid_blocking(notion)
    places = ladder.first - ladder.start[market.ends[side][ladder.order]]
    for arc, place in zip(ladder.order.tolist(), places.tolist()):
        model.program.cost[arc] = place
    x = to_proof(model.program, "these hours")
    return None if x is None else model.units(x)


class _Engagements:
    """A proposer is engaged to whole ties, until it has its quota.

    A receiver's list is cut a whole tie at a time.
    """

    def __init__(self, market: Market, side: int, notion: str) -> None:
        self.market, self.notion = market, notion
        self.ladders = ladders(market)[side], ladders(market)[1 - side]
        self.ends = market.ends[side], market.ends[1 - side]
        self.quotas = market.quotas[side], market.quotas[1 - side]
        self.proposer, self.receiver = (end.tolist() for end in self.ends)
        self.wanted, self.places = (quota.tolist() for quota in self.quotas)
        self.choices, self.suitors = (ladder.order.tolist() for ladder in self.ladders)
        self.tie_end, self.tie_start = self.ladders[0].past.tolist(), self.ladders[1].first.tolist()
        self.next_at, self.last_at = (
            self.ladders[0].start[:-1].tolist(),
            self.ladders[0].start[1:].tolist(),
        )
        self.start, self.end = (
            self.ladders[1].start[:-1].tolist(),
            self.ladders[1].start[1:].tolist(),
        )
        self.ties = [np.empty(len(self.proposer), dtype=np.int64) for _ in range(2)]
        for tie, ladder in zip(self.ties, self.ladders):
            tie[ladder.order] = ladder.first
        self.tie, self.usable = self.ties[1].tolist(), (market.clipped_capacity() > 0).tolist()
        self.engaged, self.in_tie = [False] * len(self.tie), [0] * len(self.tie)
        self.made, self.held = [0] * len(self.wanted), [0] * len(self.places)
        self.free = list(range(len(self.wanted)))

    def matching(self) -> Array | None:
        while True:
            self._propose()
            chosen, crowded = (
                (np.array(self.engaged, dtype=bool), [])
                if self.notion == "super"
                else self._choose()
            )
            if not len(crowded):
                break
            for receiver in crowded:
                self._cut(receiver)
        plan = Allocation.of_every_arc(self.market, chosen.astype(self.market.demand.dtype))
        if any((spare < 0).any() for spare in plan.spare) or len(blocking_arcs(plan, self.notion)):
            return None
        return plan.every_arc()

    def _propose(self) -> None:
        while self.free:
            p = self.free.pop()
            while self.made[p] < self.wanted[p] and (at := self.next_at[p]) < self.last_at[p]:
                self.next_at[p] = self.tie_end[at]
                for arc in self.choices[at : self.tie_end[at]]:
                    if self.usable[arc] and self.tie[arc] < self.end[r := self.receiver[arc]]:
                        self._engage(arc, 1)
                        while self._is_overfull(r):
                            self._cut(r)

    def _engage(self, arc: int, change: int) -> None:
        self.engaged[arc] = change > 0
        self.made[self.proposer[arc]] += change
        self.held[self.receiver[arc]] += change
        self.in_tie[self.tie[arc]] += change

    def _is_overfull(self, r: int) -> bool:
        if self.end[r] == self.start[r]:
            return False
        better = self.held[r] - self.in_tie[self.tie_start[self.end[r] - 1]]
        return bool(
            better >= self.places[r] or (self.notion == "super" and self.held[r] > self.places[r])
        )

    def _cut(self, r: int) -> None:
        start = self.tie_start[self.end[r] - 1]
        for arc in self.suitors[start : self.end[r]]:
            if self.engaged[arc]:
                self._engage(arc, -1)
                self.free.append(self.proposer[arc])
        self.end[r] = start

    def _choose(self) -> tuple[Array, list[int]]:
        """A matching within the engagements, and the receivers whose last tie is too much in demand."""
        arcs = np.flatnonzero(self.engaged)
        ends, optional = [end[arcs] for end in self.ends], []
        # An end is indifferent to an engagement only in its last tie, and only if it has too many.
        for end, tie, quota in zip(ends, self.ties, self.quotas):
            last = np.zeros(len(quota), dtype=np.int64)
            np.maximum.at(last, end, tie[arcs])
            optional.append(
                (np.bincount(end, minlength=len(quota)) > quota)[end] & (tie[arcs] == last[end])
            )
        loose = optional[0] & optional[1]
        left = [
            (quota - np.bincount(end[~loose], minlength=len(quota))).astype(np.int64)
            for end, quota in zip(ends, self.quotas)
        ]
        chosen = np.array(self.engaged, dtype=bool)
        if (left[1] < 0).any() or not loose.any():
            return chosen, np.flatnonzero(left[1] < 0).tolist()
        proposers, source = len(left[0]), len(left[0]) + len(left[1])
        tails = np.concatenate(
            (ends[0][loose], np.full(proposers, source), np.arange(proposers, source))
        )
        heads = np.concatenate(
            (ends[1][loose] + proposers, np.arange(proposers), np.full(len(left[1]), source + 1))
        )
        room = np.concatenate(
            (np.ones(loose.sum(), dtype=np.int64), np.maximum(left[0], 0), left[1])
        )
        flow, reached = max_flow(tails, heads, room, np.zeros_like(room), source + 2)
        chosen[arcs[loose]] = flow[: loose.sum()] > 0
        return chosen, np.flatnonzero(reached[proposers:source]).tolist()
