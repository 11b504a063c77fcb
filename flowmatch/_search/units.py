"""A market in its largest unit of hours, so that multiplying them all changes nothing."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._model.allocation import Allocation
from .._model.amounts import INT64_ROOM
from .._model.arrays import Array
from .._model.market import Market


def coarsest(market: Market) -> tuple[Market, int]:
    """The market with its amounts divided by their greatest common factor, and that factor.

    Whatever is searched for here has an answer in whole multiples of it, as flows do.
    """
    capped = (market.capacity >= 0) & (market.capacity <= market.clipped_capacity())
    parts = [*market.quotas, market.capacity[capped], *(market.minimum or ())]
    parts += [market.groups.quota] if market.groups else []
    factor = math.gcd(*(int(np.gcd.reduce(part, initial=0)) for part in parts)) or 1
    if factor == 1:
        return market, 1
    kind = np.int64 if max(int(part.sum()) for part in parts) // factor < INT64_ROOM else object

    def divided(units: Array) -> Array:
        return np.asarray(units // factor).astype(kind)

    small = replace(
        market,
        demand=divided(market.demand),
        supply=divided(market.supply),
        capacity=divided(np.where(capped, market.capacity, -1)),
        minimum=market.minimum and (divided(market.minimum[0]), divided(market.minimum[1])),
        groups=market.groups and market.groups._replace(quota=divided(market.groups.quota)),
    )
    vars(small).update(worker_arcs=market.worker_arcs, has_ties=market.has_ties)
    return small, factor


def restored(market: Market, units: Array, factor: int) -> Allocation:
    return Allocation.of_every_arc(market, units.astype(market.demand.dtype) * factor)
