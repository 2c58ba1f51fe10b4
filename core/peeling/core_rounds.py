"""The core numbers of a graph that fits no task.

Every vertex has an upper bound, at first its degree, and those above a ceiling are settled. Two
steps take turns:

- A round lowers each bound until enough neighbours support it, which removes the frontier of
  every core at once (Montresor, De Pellegrini and Miorandi, 2013).
- The driver peels the band of levels just under the ceiling, as many as fit, and so settles them
  (Cheng, Ke, Chu and Özsu, 2011). An edge to a settled vertex is only a count there, and in a
  graph with hubs most edges are such.

With weights, the bounds start as strengths, and support is a sum of whole weights.
"""

import numpy as np

from tripeel.core.graph.csr import CSR, offsets_of
from tripeel.core.graph.kernels.adjacency import count_marked_neighbors
from tripeel.core.jit.arrays import Array
from tripeel.core.peeling.edge_set import sum_by_level, sums_from
from tripeel.core.peeling.kernels.lists import BELOW, SETTLED, cut_band, tighten_bounds
from tripeel.core.peeling.kernels.weighted import strengths_among, tighten_weighted_bounds
from tripeel.core.peeling.neighborhoods import Neighborhoods
from tripeel.core.peeling.subgraphs import core_numbers
from tripeel.core.runtime.memory import Peak, warn_if_over

_PLAIN_ROUNDS = 2
"""Degrees are so far above core numbers that a band of them would settle nothing."""
_BAND_BYTES_PER_ITEM = 10
_WEIGHTED_ROOM = 3
"""With weights, a band takes so many times the memory."""
_LEAST_ROOM = 1 << 20
_SPARSE_ITEMS = 10
"""Lists this short take memory of the order of the bounds, which every task holds anyway."""


def level_peel_peak(vertices: int, edges: int, weighted: bool = False) -> Peak:
    """What symmetric lists take together with the arrays of `core_numbers`."""
    return Peak(24 * edges + 64 * vertices if weighted else 8 * edges + 17 * vertices)


def peel_in_rounds(lists: Neighborhoods, lasting: Array | None = None) -> tuple[Array, int]:
    """Every code's core number, and how many steps it took. Marked `lasting` vertices never go."""
    room = max(lists.engine.task_memory // _BAND_BYTES_PER_ITEM, _LEAST_ROOM)
    bounds, costs, steps = lists.degrees.copy(), lists.degrees, 0
    if lists.weighted:
        room //= _WEIGHTED_ROOM
        costs = np.concatenate(lists.blocks.map(_lengths).collect())
    ceiling = int(bounds.max(initial=0))
    if lasting is not None:
        bounds[lasting] = ceiling + 1
    while ceiling:
        find_floor = _weighted_band_floor if lists.weighted else _band_floor
        floor = find_floor(bounds, costs, ceiling, room, steps >= _PLAIN_ROUNDS)
        if floor <= ceiling and (floor == 1 or steps >= _PLAIN_ROUNDS):
            _settle_band(lists, bounds, costs, floor, ceiling)
            ceiling, steps = floor - 1, steps + 1
        if ceiling:
            before, (bounds, costs) = bounds, lists.round(_tighten, bounds, ceiling)
            # A fall from one level takes no support from the levels above it: they are settled.
            ceiling, steps = int(before.max(where=before != bounds, initial=0)), steps + 1
    return bounds, steps


def _band_floor(bounds: Array, costs: Array, ceiling: int, room: int, stretch: bool) -> int:
    """The lowest level of a band that fits, or one above the ceiling.

    A cascade waits a round whenever it crosses to another block, which along a path or a mesh is
    at nearly every step. So a sparse level that is too large may `stretch` the room.
    """
    sizes = sums_from(sum_by_level(bounds, None, ceiling))[1:]
    items = sums_from(sum_by_level(bounds, costs, ceiling))[1:]
    fits = items <= room
    if stretch and not sizes[fits].any():
        fits = items <= _SPARSE_ITEMS * sizes
    floor = int(np.argmax(fits))
    return 1 + (floor if sizes[floor] else ceiling)


def _weighted_band_floor(
    bounds: Array, costs: Array, ceiling: int, room: int, stretch: bool
) -> int:
    """Strengths are too large to index an array, so the bounds that occur are numbered from 1."""
    levels = np.sort(bounds[bounds <= ceiling])
    levels = levels[np.diff(levels, prepend=0) > 0]
    if len(levels) == 0:
        return 1
    floor = _band_floor(
        np.append(0, levels).searchsorted(bounds), costs, len(levels), room, stretch
    )
    if floor > len(levels):
        return ceiling + 1
    # The band reaches down to just above the next bound, so what drops out of it drops that far.
    return 1 + (int(levels[floor - 2]) if floor > 1 else 0)


def _settle_band(
    lists: Neighborhoods, bounds: Array, costs: Array, floor: int, ceiling: int
) -> None:
    """Peel the levels from `floor` to `ceiling` on the driver, and update `bounds` in place.

    A vertex of the band that is in none of its cores drops to just under it.
    """
    band = np.flatnonzero((floor <= bounds) & (bounds <= ceiling))
    held = 16 * len(bounds) + 28 * len(band) + 8 * int(costs[band].sum())
    warn_if_over(
        lists.engine,
        Peak(held * (_WEIGHTED_ROOM if lists.weighted else 1)),
        "peeling the sparsest cores",
    )
    places = np.where(bounds > ceiling, np.int32(SETTLED), np.int32(BELOW))
    places[band] = np.arange(len(band), dtype=np.int32)
    pieces = zip(*lists.each(_cut_weighted if lists.weighted else _cut, places), strict=True)
    (lengths, settled), neighbors, *weights = (np.concatenate(each, axis=-1) for each in pieces)
    del pieces, places
    graph = CSR(offsets_of(lengths), neighbors, 0, *weights)
    bounds[band] = np.maximum(core_numbers(graph, settled), floor - 1)


def _lengths(lists: CSR) -> Array:
    return lists.degrees


def _tighten(lists: CSR, bounds: Array, ceiling: int) -> Array:
    bounds = bounds.copy()
    if lists.values is not None:
        own = lists.first, lists.offsets, lists.neighbors, lists.values
        costs = tighten_weighted_bounds(*own, ceiling, bounds)
        return np.stack([lists.own(bounds), costs])
    costs = tighten_bounds(lists.first, lists.offsets, lists.neighbors, ceiling, bounds)
    return np.stack([lists.own(bounds), np.minimum(costs, 2**31 - 1).view(np.int32)])


def _cut(lists: CSR, places: Array) -> tuple[Array, ...]:
    counts = np.empty((2, np.count_nonzero(lists.own(places) >= 0)), np.int32)
    kept = np.empty(len(lists.neighbors) + 1, np.uint32)
    length = cut_band(lists.first, lists.offsets, lists.neighbors, places, kept, counts)
    return counts, kept[:length].copy()


def _cut_weighted(lists: CSR, places: Array) -> tuple[Array, ...]:
    """`_cut`, with the weight to settled vertices in place of their number, and the weights."""
    assert lists.values is not None
    placed = places >= 0
    rows = lists.own(placed)
    lengths = count_marked_neighbors(lists.offsets, lists.neighbors, rows, placed)
    settled = strengths_among(lists.offsets, lists.neighbors, lists.values, rows, places == SETTLED)
    kept = np.repeat(rows, lists.degrees) & placed[lists.neighbors]
    neighbors = places[lists.neighbors[kept]].view(np.uint32)
    return np.stack([lengths[rows], settled[rows]]), neighbors, lists.values[kept]
