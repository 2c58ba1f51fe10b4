"""The densest set of a region whose edges fit memory: a good one by iteration, the best by flow."""

from fractions import Fraction
from math import isqrt

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.by_triangles.kernels import push_relabel
from tripeel.core.peeling.by_triangles.kernels.loads import PARTS, count_by_last, load_lightest
from tripeel.core.peeling.by_triangles.regions import Region, TriangleSet
from tripeel.core.peeling.subgraphs import densest_index, positions
from tripeel.core.triangles.listing.lists import NumberedEdges

_FLOW_BYTES_PER_TRIANGLE = 36
_FLOW_BYTES_PER_VERTEX = 96
_LISTS_BYTES_PER_EDGE = 16
_MOST_FLOW_TRIANGLES = 2**32 // 3


def iterate(region: Region, passes: int) -> tuple[TriangleSet, Fraction]:
    """A dense set and a bound, by kClist++ (Sun, Danisch, Chan and Sozio, 2020).

    Each pass lists the triangles again, so none is stored. The loads even out within the densest
    set, which rises to the top. No set has more triangles than its vertices have load.
    """
    lists = _lists_of(region)
    loads = region.counts[lists.codes]  # The first pass splits each triangle evenly.
    for _ in range(passes):
        for batch in lists.batches():
            load_lightest(batch, lists.sources, lists.targets, loads)
    order = np.argsort(-loads, kind="stable").astype(np.uint32)
    places, counts = positions(order, len(order)), np.zeros(len(order), np.int64)
    for batch in lists.batches():
        count_by_last(batch, lists.sources, lists.targets, places, counts)
    counts = counts.cumsum()
    size = 1 + densest_index(counts, np.arange(1, len(order) + 1))
    best = TriangleSet(np.sort(region.vertices[lists.codes[order[:size]]]), int(counts[size - 1]))
    # Even a clique needs so many vertices to be as dense.
    heaviest = loads[order[: isqrt(int(6 * best.density)) + 1]]
    return best, Fraction(int(heaviest.sum()), len(heaviest) * PARTS * (passes + 1))


def flow_fits(region: Region, memory: int) -> bool:
    needed = _FLOW_BYTES_PER_TRIANGLE * region.triangles
    needed += _FLOW_BYTES_PER_VERTEX * len(region.vertices)
    needed += _LISTS_BYTES_PER_EDGE * sum(map(len, region.edges or []))
    return (
        region.edges is not None and region.triangles <= _MOST_FLOW_TRIANGLES and needed <= memory
    )


def min_cut_side(region: Region, density: Fraction) -> Array:
    """Marks the largest set with the most triangles beyond `density` times its size.

    No set is denser than p/q exactly if each triangle, worth q units, can be shared among its
    corners so that no vertex holds more than p (Tsourakakis, 2015).
    """
    corners, size = _corners(region), len(region.vertices)
    held, excess = np.zeros(len(corners), np.int32), np.full(size, -density.numerator, np.int64)
    push_relabel.share_greedily(corners, density.denominator, held, excess)
    offsets, listed = np.zeros(size + 1, np.int64), np.empty(len(corners), np.uint32)
    push_relabel.list_corners(corners, offsets, listed)
    return stoppable(push_relabel.move_excess, corners, offsets, listed, held, excess)


def _corners(region: Region) -> Codes:
    lists, corners, at = _lists_of(region), np.empty((region.triangles, 3), np.uint32), 0
    for batch in lists.batches():
        rows = corners[at : at + len(batch)]
        rows[:, 0] = lists.codes[lists.sources[batch[:, 0]]]
        rows[:, 1:] = lists.codes[lists.targets[batch[:, :2]]]
        at += len(batch)
    return corners.ravel()


def _lists_of(region: Region) -> NumberedEdges:
    return NumberedEdges.of(region.edges or [], len(region.vertices))
