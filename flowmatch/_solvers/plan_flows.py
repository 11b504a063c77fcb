"""Moving a plan's hours about by maximum flow."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from .._model.allocation import Allocation, empty_plan
from .._model.amounts import Amount, amount, show
from .._model.arrays import Array, totals
from .._model.errors import counted, plural, some
from .._model.market import Market
from .._model.names import SIDES, Name
from .max_flow import max_flow, reachable


class Flow:
    """A plan as a flow. The nodes are the firms, the workers, the groups, the source and the sink.

    `most` bounds each pair's units; by default only its capacity does.
    """

    def __init__(self, plan: Allocation, most: Array | None = None) -> None:
        market = self.market = plan.market
        firms, workers, groups = len(market.firms), len(market.workers), market.groups
        self.source = firms + workers + (len(groups.names) if groups else 0)
        self.firms, self.workers = np.arange(firms), firms + np.arange(workers)
        self.groups = np.arange(firms + workers, self.source)
        if (
            most is None
        ):  # with more room than any flow can use, no cut crosses an arc with no capacity
            most = np.where(
                market.capacity < 0, market.demand[market.arc_firm] + 1, market.capacity
            )
        above = np.append(self.groups, self.source)[
            groups.of_firm if groups else np.full(firms, -1)
        ]
        self.tails = np.concatenate(
            (market.arc_firm, above, self.workers, np.full(len(self.groups), self.source))
        )
        self.heads = np.concatenate(
            (
                self.workers[market.arc_worker],
                self.firms,
                np.full(workers, self.source + 1),
                self.groups,
            )
        )
        by_group = [groups.quota, groups.quota - plan.group_spare] if groups else [most[:0]] * 2
        self.upper = np.concatenate((most, *market.quotas, by_group[0]))
        self.units = np.concatenate((plan.every_arc(), *plan.used, by_group[1]))
        self.agents = slice(len(most), len(most) + firms + workers)
        self.lower = np.zeros_like(self.upper)

    def plan(self) -> Allocation:
        return Allocation.of_every_arc(self.market, self.units[: self.agents.start])

    def maximise(self) -> Array:
        """Place as many hours as can be, taking none from any agent.

        Return the nodes that the source still reaches.
        """
        flow, reached = max_flow(
            self.tails,
            self.heads,
            self.upper - self.units,
            self.units - self.lower,
            self.source + 2,
        )
        self.units = self.units + flow
        return reached

    def meet_minimums(self) -> bool:
        """Raise each agent to its minimum, moving hours along short paths.

        Tell whether that could be done.
        """
        if self.market.minimum is None:
            return True
        self.lower[self.agents] = np.concatenate(self.market.minimum)
        raised, count = np.maximum(self.units, self.lower), self.source + 2
        excess = totals(self.heads, raised - self.units, count) - totals(
            self.tails, raised - self.units, count
        )
        odd, total = (
            np.flatnonzero(excess),
            np.array([self.market.demand.sum()], dtype=raised.dtype),
        )
        over = excess[odd] > 0
        flow, _ = max_flow(
            np.concatenate((self.tails, [self.source + 1], np.where(over, count, odd))),
            np.concatenate((self.heads, [self.source], np.where(over, odd, count + 1))),
            np.concatenate((self.upper - raised, total, abs(excess[odd]))),
            np.concatenate((raised - self.lower, total, np.zeros_like(excess[odd]))),
            count + 2,
        )
        self.units = raised + flow[: len(raised)]
        return bool((flow[len(raised) + 1 :] == abs(excess[odd])).all())


@dataclass(frozen=True)
class Shortfall:
    """A cut: these `agents` of one `side` `need` more hours than they can `reach`.

    They reach, from each partner, the lesser of its quota and the most hours of its pairs with them,
    and no more through a group than its quota.
    """

    side: str
    agents: tuple[Name, ...]
    need: Amount
    reach: Amount
    groups: tuple[Name, ...] = field(default=(), repr=False)
    _sides: tuple[str, str] = field(default=SIDES, repr=False, compare=False)

    def __str__(self) -> str:
        one, (own, other) = len(self.agents) == 1, self._sides[:: 1 if self.side == "firm" else -1]
        within = f", within the quota of {'group' if len(self.groups) == 1 else 'groups'} {some(self.groups)}"
        return (
            f"{own if one else plural(own)} {some(self.agents, 8)} need{'s' if one else ''} "
            f"{counted(show(self.need), 'hour')} and can reach only {show(self.reach)} "
            f"from the {plural(other)}{within * bool(self.groups)}"
        )


def shortfall(
    market: Market, side: int, needs: Array, start: Allocation | None = None
) -> tuple[Allocation, Shortfall | None]:
    """A plan that meets as much as it can of one side's `needs`, and the cut that stops it, if any."""
    market = replace(
        market,
        minimum=None,
        demand=market.demand if side else needs,
        supply=needs if side else market.supply,
    )
    flow = Flow(
        empty_plan(market) if start is None else Allocation(market, start.arcs, start.units)
    )
    agents = (flow.firms, flow.workers)[side]
    if (flow.units[flow.agents][agents] < needs).any():
        flow.maximise()
    left = needs - flow.units[flow.agents][agents]
    if not left.any():
        return flow.plan(), None
    # The agents that are short, and all from whom hours could be moved to them.
    forward, backward = flow.upper > flow.units, flow.units > 0
    inner = np.maximum(flow.tails, flow.heads) < flow.source
    tails = np.concatenate((flow.tails[forward & inner], flow.heads[backward & inner]))
    heads = np.concatenate((flow.heads[forward & inner], flow.tails[backward & inner]))
    reached = reachable(
        *((heads, tails) if side else (tails, heads)), agents[left > 0], flow.source
    )
    short = reached[agents] & (needs > 0)
    need, full = sum(needs[short].tolist()), tuple[Name, ...]()
    if market.groups:
        binding = (flow.upper == flow.units)[flow.agents.stop :] & reached[flow.groups]
        full = tuple(compress(market.groups.names, binding))
    hours = amount(need, market.scale), amount(need - sum(left.tolist()), market.scale)
    return flow.plan(), Shortfall(
        SIDES[side], tuple(compress(market.names[side], short)), *hours, full, market.sides
    )


def unmet_minimums(market: Market) -> Shortfall | None:
    """Both sides' minimums can be met together if each side's can be met alone."""
    cuts = (shortfall(market, side, least)[1] for side, least in enumerate(market.minimum or ()))
    return next(filter(None, cuts), None)
