"""The rotations as a partial order."""

from __future__ import annotations

from collections.abc import Sequence

import networkx as nx
import numpy as np

from .._model.amounts import amount
from .._model.faces.packed import Network
from .._model.names import Graph
from .rotations import Rotation, Rotations, find_rotations

_BLOCK = 16_384


def rotation_poset(G: Network) -> Graph:
    """Find the rotations, and the order among them, as a directed acyclic graph.

    A rotation is an alternating cycle that moves hours from firms' better partners to worse ones,
    while the workers gain. The stable plans are exactly the results of starting from the
    firm-optimal plan and applying rotations, in part or in full, so that each is started only when
    all its ancestors are applied in full.

    Returns
    -------
    networkx.DiGraph
        The nodes are 0, 1, 2, ... in an order in which they can be applied, and the arcs are the
        covering relation. A node has the attributes `losses` and `gains`, in which the i-th firm
        moves hours from the pair ``losses[i]`` to the pair ``gains[i]``, and `multiplicity`, the
        most hours that it can move.

    Raises
    ------
    InputError
        If there are ties.

    Notes
    -----
    The time does not depend on the hours: O(m log n) plus the total length of the rotations, and
    then a transitive reduction on bit sets.

    Examples
    --------
    >>> P = fm.rotation_poset(fm.irving_leather(2, hours=5))
    >>> P.nodes[0]
    {'losses': (('f1', 'w1'), ('f2', 'w2')), 'gains': (('f1', 'w2'), ('f2', 'w1')),
     'multiplicity': 5}
    """
    return poset_of(find_rotations(G))


def poset_of(found: Rotations) -> Graph:
    network = found.top.market
    P: Graph = nx.DiGraph()
    for number, rotation in enumerate(found.rotations):
        losses, gains = (tuple(network.pairs(np.array(arcs))) for arcs in rotation[:2])
        P.add_node(
            number, losses=losses, gains=gains, multiplicity=amount(rotation.units, network.scale)
        )
    P.add_edges_from(sorted(covers(found.rotations)))
    return P


def covers(rotations: Sequence[Rotation]) -> list[tuple[int, int]]:
    """The precedences that no others imply. Ancestors are bit sets, a block at a time for memory."""
    found = []
    for low in range(0, len(rotations), _BLOCK):
        ancestors: dict[int, int] = {}
        for number in range(low, len(rotations)):
            mask = 0
            for earlier in sorted(rotations[number].after, reverse=True):
                if earlier < low:
                    break
                if earlier < low + _BLOCK and not mask >> (earlier - low) & 1:
                    found.append((earlier, number))
                    mask |= 1 << (earlier - low)
                mask |= ancestors[earlier]
            ancestors[number] = mask
    return found
