"""The triad census, from the triangles and the degrees (Moody, 1998).

A class is named for its numbers of mutual, one-way and unjoined pairs. A letter tells apart those
with the same numbers: Down, Up, Cyclic or Transitive. Seven classes are triangles, and are counted.
Six are wedges, which are pairs of edges at a vertex, less the corners of triangles. The last three
are what is left. All sums are Python's integers, since they pass 64 bits.
"""

from collections import Counter
from itertools import product
from math import comb

import numpy as np

from tripeel.core.graph.orienting import Layout
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array
from tripeel.core.jit.stopping import stoppable
from tripeel.core.triads.kernels.triangles import count_by_directions
from tripeel.core.triangles.intersections import incoming_lists
from tripeel.core.triangles.listing.directed import directed_degrees
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Needs, Plan
from tripeel.core.triangles.tiles.tile import Tile

TRIADS = Needs(32, 48, Layout(values="directions"), answer_bytes=0, scratch_bytes=18)
CLASSES = (
    *("003", "012", "102", "021D", "021U", "021C", "111D", "111U"),
    *("030T", "030C", "201", "120D", "120U", "120C", "210", "300"),
)

_OUT, _IN, _MUTUAL = range(3)
"""An edge as one of its ends sees it."""
_REVERSED = (_IN, _OUT, _MUTUAL)
_WEDGES = {
    (_OUT, _OUT): "021D",
    (_OUT, _IN): "021C",
    (_OUT, _MUTUAL): "111U",
    (_IN, _IN): "021U",
    (_IN, _MUTUAL): "111D",
    (_MUTUAL, _MUTUAL): "201",
}
_TRIANGLES = {
    ("021C", "021D", "021U"): "030T",
    ("021C", "021C", "021C"): "030C",
    ("021D", "111D", "111D"): "120D",
    ("021U", "111U", "111U"): "120U",
    ("021C", "111D", "111U"): "120C",
    ("111D", "111U", "201"): "210",
    ("201", "201", "201"): "300",
}
"""Each class of triangle, by the sorted wedges at its three corners."""


def triad_census(graph: SimpleGraph, plan: Plan) -> dict[str, int]:
    """How many sets of three vertices are in each of the 16 classes."""
    with tiles_of(graph, plan, TRIADS) as tiles:
        triangles = tiles.total(_triangles_in_tile)
    census: Counter[str] = sum(directed_degrees(graph).map(_wedges).collect(), Counter())
    for uv, uw, vw in product(range(3), repeat=3):
        corners = (uv, uw), (_REVERSED[uv], vw), (_REVERSED[uw], _REVERSED[vw])
        wedges = sorted(_WEDGES[min(corner), max(corner)] for corner in corners)
        census[_TRIANGLES[wedges[0], wedges[1], wedges[2]]] += triangles[uv, uw, vw]
        for wedge in wedges:
            census[wedge] -= triangles[uv, uw, vw]
    # An edge makes a triad with each other vertex. It is alone there, unless counted above.
    mutual, others = graph.arcs - graph.edges, graph.vertices - 2
    mutual_counted = sum(int(name[0]) * count for name, count in census.items())
    one_way_counted = sum(int(name[1]) * count for name, count in census.items())
    census["102"] = mutual * others - mutual_counted
    census["012"] = (graph.edges - mutual) * others - one_way_counted
    census["003"] = comb(graph.vertices, 3) - census.total()
    return {name: census[name] for name in CLASSES}


def _triangles_in_tile(tile: Tile) -> Array:
    middles, counts = tile.middles, np.zeros((3, 3, 3), np.uint64)
    for edges in tile.edge_ranges():
        # A list goes whole to the range of edges in which it starts.
        rows = tile.sources.offsets.searchsorted(np.array(edges, np.uint64))
        sources = tile.sources.between(*(tile.sources.first + rows).tolist())
        incoming = incoming_lists(sources, (middles.first, middles.last))
        lists = [(each.offsets, each.neighbors, each.values) for each in (sources, middles)]
        into = incoming.offsets, incoming.neighbors, incoming.first
        counts += stoppable(count_by_directions, *lists, into)
    return tile.multiplicity * counts.astype(object)


def _wedges(degrees: Array) -> Counter[str]:
    """The pairs of edges of each kind at some vertices, whether or not a third edge closes them."""
    leaving, entering, mutual = degrees.T
    edges = leaving - mutual, entering - mutual, mutual
    wedges: Counter[str] = Counter()
    for (one, other), name in _WEDGES.items():
        pairs = edges[one] * (edges[one] - 1) // 2 if one == other else edges[one] * edges[other]
        wedges[name] = (int((pairs >> 32).sum()) << 32) + int((pairs & 0xFFFFFFFF).sum())
    return wedges
