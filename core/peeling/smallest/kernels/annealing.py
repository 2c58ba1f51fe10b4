"""Looking for a large dense set, with moves whose cost does not depend on its size."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import mix, u64

_NOISE_BITS = 12
_SHARES = (np.arange(1 << _NOISE_BITS) + 0.5) / (1 << _NOISE_BITS)
_NOISE = np.log(_SHARES / (1 - _SHARES)).astype(np.float32)
"""Quantiles of the logistic distribution."""


@inline
def _append(vertex: int, ring: int, before: Array, after: Array) -> None:
    before[vertex], after[vertex] = before[ring], ring
    after[before[ring]] = before[ring] = vertex


@kernel
def grow_ball(
    offsets: Array, neighbors: Codes, center: int, needed: Array, reach: int
) -> tuple[Codes, int, int]:
    """Add the outsider with most neighbours inside, until the set is dense or has `reach` vertices.

    Among equals the one that has waited longest goes first, which keeps the set round, and on a
    grid square. Returns the set, its edges, and the list items read.
    """
    count = len(offsets) - 1
    inside, chosen = np.zeros(count, np.int32), np.empty(reach, np.uint32)
    # Item `count + k` heads the ring of the outsiders with k neighbours inside.
    before, after = np.empty(count + reach + 1, np.int32), np.empty(count + reach + 1, np.int32)
    for ring in range(count, len(after)):
        before[ring] = after[ring] = ring
    _append(center, count, before, after)
    size = edges = read = most = 0
    while most >= 0 and size < reach and edges < needed[size]:
        vertex = after[count + most]
        if vertex >= count:
            most -= 1
            continue
        after[before[vertex]], before[after[vertex]] = after[vertex], before[vertex]
        chosen[size], inside[vertex], size, edges = vertex, -1, size + 1, edges + most
        for at in range(offsets[vertex], offsets[vertex + 1]):
            other, read = neighbors[at], read + 1
            if inside[other] > 0:
                after[before[other]], before[after[other]] = after[other], before[other]
            if inside[other] >= 0:
                inside[other] += 1
                _append(other, count + inside[other], before, after)
                most = max(most, inside[other])
    return chosen[:size], edges, read


@kernel
def anneal(
    offsets: Array,
    neighbors: Codes,
    marks: Array,
    needed: Array,
    limit: int,
    heat: tuple[float, float],
    work: int,
    salt: int,
    stop: Array,
) -> tuple[Array, int]:
    """Sweep over the vertices, and let each join or leave the marked set, while the heat falls.

    A vertex belongs if its neighbours inside, plus noise, pay a price. The price rises when the
    set is above a target size, and the target falls whenever the set is dense enough.

    Returns the marks and the edges of the smallest dense set of under `limit` vertices that it met.
    The edges are 0 if it met none.
    """
    count = len(marks)
    inside = np.zeros(count, np.int32)
    # `best` lags behind `marks` by the vertices in `moved`, so that noting a set costs few steps.
    best, is_moved = marks.copy(), np.zeros(count, np.bool_)
    moved = np.empty(count + 1, np.uint32)
    size = edges = best_edges = moves = spent = 0
    for vertex in range(count):
        if marks[vertex]:
            size, edges = size + 1, edges + inside[vertex]
            for at in range(offsets[vertex], offsets[vertex + 1]):
                inside[neighbors[at]] += 1
    rho = needed[count] / count
    target, price, random = float(min(size, limit - 1)), rho + 0.5, mix(salt)
    while spent < work and not stop[0]:
        temperature = np.float32(heat[0] * (heat[1] / heat[0]) ** (spent / work))
        spring = 8 * rho / target
        bar = np.float32(price + spring * (size - target))
        for vertex in range(count):
            random = random * u64(6364136223846793005) + u64(1442695040888963407)
            noise = _NOISE[random >> u64(64 - _NOISE_BITS)]
            if (np.float32(inside[vertex]) + temperature * noise > bar) == marks[vertex]:
                continue
            change = -1 if marks[vertex] else 1
            marks[vertex], moved[moves] = change > 0, vertex
            moves, is_moved[vertex] = moves + (not is_moved[vertex]), True
            size, edges = size + change, edges + change * inside[vertex]
            for at in range(offsets[vertex], offsets[vertex + 1]):
                inside[neighbors[at]] += change
            spent += 20 + int(np.int64(offsets[vertex + 1] - offsets[vertex]))
            bar = np.float32(price + spring * (size - target))
            if size < limit and edges >= needed[size]:
                for index in range(moves):
                    best[moved[index]], is_moved[moved[index]] = marks[moved[index]], False
                limit, best_edges, moves = size, edges, 0
        spent += 50 + 2 * count
        price += 0.3 * spring * (size - target)
        spare = max(edges - rho * size, 0.0) / max(bar - rho, 0.2 * rho) / 2
        target = max(2.0, min(target, limit - 1, size - spare if spare else target))
    return best, best_edges
