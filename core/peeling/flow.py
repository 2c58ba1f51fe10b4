"""The max-flow check: does any subgraph have a density above p/q? (Goldberg, 1984.)

None does exactly if every edge, worth q units, can be shared between its ends so that no vertex
holds more than p. The network starts from one such sharing and moves the excess.
"""

from fractions import Fraction

import numpy as np

from tripeel.core.graph.csr import CSR, marked_codes
from tripeel.core.jit.arrays import Codes
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.kernels.push_relabel import push_relabel
from tripeel.core.peeling.subgraphs import Peeling, positions

FLOW_BYTES_PER_EDGE, FLOW_BYTES_PER_VERTEX = 56, 128
"""For a core that is solved exactly: its lists, those of its dense part, and the flow."""
MOST_FLOW_EDGES = 2**30
"""Places in the lists, and shares of an edge, have 32 bits."""


def min_cut_side(graph: CSR, peeling: Peeling, density: Fraction) -> Codes:
    """By a minimum cut, the largest set with the most edges beyond `density` times its size.

    The lists must be sorted.
    """
    quota, units = density.numerator, density.denominator
    # Each edge starts at the end that is peeled first. On a mesh, the flow from there takes a few
    # sweeps, where the flow from an even split takes dozens.
    places = positions(peeling.order, graph.size)
    held = (np.repeat(places, graph.degrees) > places[graph.neighbors]) * np.int32(units)
    excess = np.diff(peeling.edges)[places] * units - quota
    labels = stoppable(push_relabel, graph.offsets, graph.neighbors, held, units, excess)
    return marked_codes(labels == graph.size)
