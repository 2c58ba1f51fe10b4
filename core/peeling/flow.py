"""The max-flow check: does any subgraph have a density above p/q? (Goldberg, 1984.)

None does exactly if every edge, worth q units, can be shared between its ends so that no vertex
holds more than p. The network starts from one such sharing and moves the excess.
"""

from fractions import Fraction

import numpy as np

from tripeel.core.graph.adjacency import Adjacency, marked_codes, offsets_of
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.edge_set import positions
from tripeel.core.peeling.kernels.balance import mates_of, order_from_room, pass_excess_on
from tripeel.core.peeling.subgraphs import peel

FLOW_BYTES_PER_EDGE = 160
MOST_FLOW_EDGES = 2**28
"""SciPy's capacities and indices have 32 bits. Neither p nor q exceeds the edges by much."""

_WAVES = 256
_NARROWING = np.array([1, 3, 7, 31])


def most_profitable(graph: Adjacency, density: Fraction) -> Codes:
    """The largest set with the most edges beyond `density` times its size.

    The density must be at least that of the deepest core, and the lists must be sorted.
    """
    quota, units = density.numerator, density.denominator
    # Each edge starts at the end that is peeled first, which has at most twice `density` of them.
    # So no excess is above p, where a hub's degree times q would overflow 32 bits.
    peeling = peel(graph)
    places = positions(peeling.order, graph.size)
    held = (np.repeat(places, graph.degrees) > places[graph.neighbors]) * np.int32(units)
    excess = np.diff(peeling.edges)[places] * units - quota
    _move_in_waves(graph, held, units, excess)
    _move_the_rest(graph, held, excess)
    stuck = np.ones(graph.size, np.bool_)
    most_held = np.array([units - 1])
    stuck[order_from_room(graph.offsets, graph.neighbors, held, most_held, excess)] = False
    return marked_codes(stuck)


def _move_in_waves(graph: Adjacency, held: Array, units: int, excess: Array) -> None:
    """A head start: SciPy needs a pass for each length of route, so on a path one per vertex."""
    mates = mates_of(graph.offsets, graph.neighbors)
    for wave in range(_WAVES):
        # A short route that carries little would hide a long one that carries much.
        widths = np.maximum(units >> _NARROWING[wave % len(_NARROWING) :], 1)
        order = order_from_room(graph.offsets, graph.neighbors, held, units - widths, excess)
        if not (excess[order] > 0).any():
            return
        pass_excess_on(graph.offsets, graph.neighbors, mates, order, held, excess)


def _move_the_rest(graph: Adjacency, held: Array, excess: Array) -> None:
    """Find a maximum flow from the vertices with an excess to those with room, and apply it."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    size = graph.size
    source, sink = size, size + 1
    ends = graph.offsets[1:].astype(np.int64)
    # Each vertex's row is its list and then the sink; the source's row is all the vertices.
    capacities = np.append(np.insert(held, ends, np.maximum(-excess, 0)), np.maximum(excess, 0))
    columns = np.append(np.insert(graph.neighbors, ends, sink), np.arange(size))
    rows = offsets_of(np.append(graph.degrees + 1, [size, 0]))
    parts = (part.astype(np.int32) for part in (capacities, columns, rows))
    flow = maximum_flow(csr_array(tuple(parts), (size + 2, size + 2)), source, sink).flow
    held -= flow[np.repeat(np.arange(size, dtype=np.int32), graph.degrees), graph.neighbors]
    excess -= flow[:size, :size].sum(axis=1, dtype=np.int64)
