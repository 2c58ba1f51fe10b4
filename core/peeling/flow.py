"""The max-flow check: does any subgraph have a density above p/q? (Goldberg, 1984.)

None does exactly if every edge, worth q units, can be shared between its ends so that no vertex
holds more than p. The network starts from one such sharing and moves the excess.

A weight times q may not fit 64 bits. So with weights, a first flow works in whole units, against
the density rounded up. That leaves each vertex less than one unit to move, and the second flow can
take any share of more than n units as n + 1 without changing a minimum cut.
"""

from fractions import Fraction
from math import ceil

import numpy as np

from tripeel.core.graph.csr import CSR, marked_codes
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.kernels.push_relabel import UNEQUAL, push_relabel
from tripeel.core.peeling.subgraphs import Peeling, positions

FLOW_BYTES_PER_EDGE, FLOW_BYTES_PER_VERTEX = 56, 128
"""For a core that is solved exactly: its lists, those of its dense part, and the flow."""
WEIGHTED_FLOW_BYTES_PER_EDGE = 120
MOST_FLOW_EDGES = 2**30
"""Places in the lists, and shares of an edge, have 32 bits."""


def min_cut_side(graph: CSR, peeling: Peeling, density: Fraction) -> Codes:
    """By a minimum cut, the largest set with the most edges beyond `density` times its size.

    With weights, if some set is denser than `density` rounded up, it is the set for that number.
    The lists must be sorted.
    """
    quota, units = density.numerator, density.denominator
    # Each edge starts at the end that is peeled first. On a mesh, the flow from there takes a few
    # sweeps, where the flow from an even split takes dozens.
    places = positions(peeling.order, graph.size)
    held: Array = np.repeat(places, graph.degrees) > places[graph.neighbors]
    loads = np.diff(peeling.edges)[places]
    if graph.values is None:
        held = held * np.int32(units)
        return _cut_off(graph, held, units, loads * units - quota)
    held, excess, most = held * graph.values, loads - ceil(density), graph.size + 1
    side = _cut_off(graph, held, UNEQUAL, excess)
    if excess.max() > 0:
        return side
    np.minimum(held, most, out=held)
    held *= units
    excess = np.maximum(excess, -most) * units + (ceil(density) * units - quota)
    return _cut_off(graph, held, UNEQUAL, excess)


def _cut_off(graph: CSR, held: Array, units: int, excess: Array) -> Codes:
    """Move the excess in place, and return the vertices that can reach none with room."""
    labels = stoppable(push_relabel, graph.offsets, graph.neighbors, held, units, excess)
    return marked_codes(labels == graph.size)
