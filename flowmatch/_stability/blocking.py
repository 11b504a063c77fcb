"""Blocking pairs, and the cycles of the residual network that witness them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

import numpy as np

from .._model.allocation import Allocation
from .._model.amounts import Amount, amount
from .._model.arrays import Array
from .._model.errors import InfeasibleError, InputError
from .._model.faces.packed import Network
from .._model.faces.plan import Plan, PlanLike, as_allocation, as_plan
from .._model.names import Pair


@dataclass(frozen=True)
class BlockingCycle:
    """A blocking pair, with a cycle of the residual network that gives it more hours.

    Attributes
    ----------
    pair : (firm, worker)
    nodes : tuple
        The cycle's nodes in `flow_network`, in order. The first is not repeated at the end.
    delta : int or Fraction
        The most hours that can be pushed round the cycle.
    gains, losses : tuple of (firm, worker)
        The pairs that the push gives `delta` hours to, and takes them from.
    """

    pair: Pair
    nodes: tuple[Hashable, ...]
    delta: Amount
    gains: tuple[Pair, ...] = field(repr=False)
    losses: tuple[Pair, ...] = field(repr=False)


def is_stable(G: Network, plan: PlanLike) -> bool:
    """Tell whether no pair blocks a plan.

    A pair blocks if it is below its capacity, and each end has spare hours or holds a partner that
    it ranks strictly worse. The test takes linear time.

    Raises
    ------
    InfeasibleError
        If the plan breaks a quota or a capacity, or uses an unacceptable pair; see `violations`.

    Examples
    --------
    >>> G = fm.from_preferences({"a": ["x", "y"]}, {"x": ["a"], "y": ["a"]})
    >>> fm.is_stable(G, {("a", "x"): 1}), fm.is_stable(G, {("a", "y"): 1})
    (True, False)
    """
    return not len(blocking_arcs(as_allocation(G, plan)))


def blocking_cycles(G: Network, plan: PlanLike) -> Iterator[BlockingCycle]:
    """Yield a `BlockingCycle` for each pair that blocks a plan, by firm and then by its ranks.

    Raises
    ------
    InfeasibleError
        If the plan breaks a quota or a capacity, or uses an unacceptable pair.

    Examples
    --------
    >>> G = fm.from_preferences({"a": ["x", "y"]}, {"x": ["a"], "y": ["a"]})
    >>> list(fm.blocking_cycles(G, {("a", "y"): 1}))
    [BlockingCycle(pair=('a', 'x'), nodes=('a', 'x', 'sink', 'y'), delta=1)]
    """
    checked = as_allocation(G, plan)
    return map(Residual(checked).cycle, blocking_arcs(checked).tolist())


def augment(G: Network, plan: PlanLike, cycle: BlockingCycle) -> Plan:
    """Push `delta` hours round a blocking cycle, and return the new plan.

    Raises
    ------
    InfeasibleError
        If the plan has no room for the push, as when the cycle is from another plan.

    Examples
    --------
    >>> G = fm.from_preferences({"a": ["x", "y"]}, {"x": ["a"], "y": ["a"]})
    >>> plan = {("a", "y"): 1}
    >>> fm.augment(G, plan, next(fm.blocking_cycles(G, plan)))
    Plan({('a', 'x'): 1})
    """
    if not isinstance(cycle, BlockingCycle):
        raise InputError(f"cycle must come from blocking_cycles, not be {type(cycle).__name__}")
    return as_plan(pushed(as_allocation(G, plan), cycle))


def pushed(before: Allocation, cycle: BlockingCycle) -> Allocation:
    hours = dict(before.hours)
    for pair in cycle.gains:
        hours[pair] = hours.get(pair, 0) + cycle.delta
    for pair in cycle.losses:
        hours[pair] = hours.get(pair, 0) - cycle.delta
        if hours[pair] < 0:
            raise InfeasibleError(f"{pair!r} has too few hours: the cycle is from another plan")
    return as_allocation(before.market, hours)


def wanted_below(plan: Allocation, side: int) -> Array:
    """For each firm (side 0) or worker (1), the rank that a partner must beat to be wanted more."""
    network, arcs, spare = plan.market, plan.arcs, plan.spare[side]
    agent = network.arc_worker if side else network.arc_firm
    rank = network.worker_rank if side else network.firm_rank
    bar = np.zeros(len(spare), dtype=np.int32)
    np.maximum.at(bar, agent[arcs], rank[arcs])
    bar[spare > 0] = np.iinfo(np.int32).max
    return bar


def blocking_arcs(plan: Allocation) -> Array:
    network = plan.market
    firm_bar = np.repeat(wanted_below(plan, 0), np.diff(network.firm_start))
    arcs = np.flatnonzero(network.firm_rank < firm_bar)
    arcs = arcs[network.worker_rank[arcs] < wanted_below(plan, 1)[network.arc_worker[arcs]]]
    full = np.zeros(len(firm_bar), dtype=bool)
    full[plan.arcs] = plan.units == plan.rescaled(network.capacity[plan.arcs])
    return arcs[~full[arcs] & (network.capacity[arcs] != 0)]  # type: ignore[no-any-return]


class Residual:
    """The residual network of a plan, as far as the blocking cycles need it."""

    def __init__(self, plan: Allocation) -> None:
        self.plan, self.network = plan, plan.market
        self.units: dict[int, int] = dict(zip(plan.arcs.tolist(), plan.units.tolist()))
        arcs = np.sort(plan.arcs)
        # Later entries win, so each agent is left with its worst arc.
        self.firm_worst = dict(zip(self.network.arc_firm[arcs].tolist(), arcs.tolist()))
        arcs = arcs[np.argsort(self.network.worker_rank[arcs], kind="stable")]
        self.worker_worst = dict(zip(self.network.arc_worker[arcs].tolist(), arcs.tolist()))

    def room(self, arc: int) -> int | None:
        """The units that an arc's capacity has room for, or None if it has no capacity."""
        capacity = int(self.network.capacity[arc]) * (self.plan.scale // self.network.scale)
        return None if capacity < 0 else capacity - self.units.get(arc, 0)

    def cycle(self, arc: int) -> BlockingCycle:
        network = self.network
        (firms, workers), (source, sink) = network.nodes, network.terminals
        f, w = int(network.arc_firm[arc]), int(network.arc_worker[arc])
        firm_spare, worker_spare = int(self.plan.spare[0][f]), int(self.plan.spare[1][w])
        gains, losses = [arc], []
        nodes: list[Hashable] = (
            [source, firms[f], workers[w]] if firm_spare else [firms[f], workers[w]]
        )
        if worker_spare:
            nodes.append(sink)
        else:
            losses.append(self.worker_worst[w])
            nodes.append(firms[int(network.arc_firm[losses[0]])])
        if not firm_spare:
            losses.append(self.firm_worst[f])
            left_worker = int(network.arc_worker[losses[-1]])
            if not worker_spare:
                closing = int(network.find_arcs([network.arc_firm[losses[0]]], [left_worker])[0])
                if closing >= 0 and self.room(closing) != 0:
                    gains.append(closing)
                else:
                    nodes += [source, sink]
            nodes.append(workers[left_worker])
        rooms = [firm_spare, worker_spare, *map(self.room, gains), *map(self.units.get, losses)]
        delta = amount(min(room for room in rooms if room), self.plan.scale)
        gained, lost = (tuple(network.pairs(np.array(a, dtype=int))) for a in (gains, losses))
        return BlockingCycle(gained[0], tuple(nodes), delta, gained, lost)
