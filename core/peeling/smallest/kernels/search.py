"""Looking for a small dense set: in neighbourhoods, by growth, and by swaps.

`needed[s]` is the fewest edges that make a set of s vertices dense enough.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import mix, u64

_NEVER = 2**31 - 1
_IN_STEPS, _OUT_STEPS = 12, 30
"""The most steps for which a vertex that has moved must stay in, or out."""
_MOST_READ = 1024
"""Of a hub's list, `widen` reads only the start, where the deepest neighbours are."""


@kernel
def peel_neighborhood(
    offsets: Array, neighbors: Codes, center: int, needed: Array, limit: int, zeros: Array
) -> tuple[Codes, int, int]:
    """Peel a vertex and its lower neighbours. The lists must be sorted.

    Returns the best set of under `limit` vertices that it met, its edges, and the work done. The
    best is the smallest that is dense enough or, without one, the densest.
    """
    first = np.int64(offsets[center])
    size = 0
    while first + size < np.int64(offsets[center + 1]) and neighbors[first + size] < center:
        zeros[neighbors[first + size]] = size + 1
        size += 1
    joined = np.zeros((size, size + 1), np.uint8)  # Column 0 takes the misses.
    work = size * size // 4
    for row in range(size):
        vertex = neighbors[first + row]
        for at in range(offsets[vertex], offsets[vertex + 1]):
            if neighbors[at] > vertex:
                break
            work += 1
            if zeros[neighbors[at]]:
                column = zeros[neighbors[at]]
                joined[row, column] = joined[column - 1, row + 1] = 1
    keys = np.empty(size, np.int32)  # The degree, and below it the row, counted from the end.
    edges = 0
    for row in range(size):
        zeros[neighbors[first + row]] = degree = 0
        for column in range(size):
            degree += joined[row, column + 1]
        keys[row] = (degree << 15) | (size - 1 - row)
        edges += degree
    edges = edges // 2 + size
    order = np.empty(size + 1, np.uint32)
    order[0], best_size, best_edges = center, 1, 0
    for left in range(size + 1, 1, -1):
        if left < limit and (
            edges >= needed[left]
            or (best_edges < needed[best_size] and edges * best_size > best_edges * left)
        ):
            best_size, best_edges = left, edges
        least = np.int32(_NEVER)
        for row in range(size):
            least = min(least, keys[row])
        gone = size - 1 - (least & 0x7FFF)
        order[left - 1] = neighbors[first + gone]
        edges -= int(least >> 15) + 1
        keys[gone] = _NEVER
        for row in range(size):
            keys[row] -= np.int32(joined[gone, row + 1]) << 15
    return order[:best_size], best_edges, work


@kernel
def widen(
    offsets: Array, neighbors: Codes, start: Codes, size: int, salt: int, zeros: Array
) -> tuple[Codes, int]:
    """Grow a set to `size` vertices, or to its component. Also returns the work done.

    Each step at most doubles the set, with the outsiders that have most neighbours in it.
    `zeros` counts those neighbours, is negative for members, and is left as it was found.
    """
    chosen = np.empty(max(size, len(start)), np.uint32)
    touched = np.empty(len(zeros) + 1, np.uint32)
    histogram = np.empty(len(chosen) + 1, np.int64)
    count = len(start)
    for index in range(count):
        chosen[index] = start[index]
        zeros[start[index]] = -_NEVER
    done = touches = work = 0
    while done < count < size:
        for index in range(done, count):
            first = np.int64(offsets[chosen[index]])
            last = min(np.int64(offsets[chosen[index] + 1]), first + _MOST_READ)
            work += int(last - first)
            for at in range(u64(first), u64(last)):
                touched[touches] = neighbors[at]
                touches += zeros[neighbors[at]] == 0
                zeros[neighbors[at]] += 1
        done = count
        # Members leave the list, or a thin graph, which takes many steps, would cost the square.
        listed, touches, level = touches, 0, 1
        for index in range(listed):
            vertex = touched[touches] = touched[index]
            touches += zeros[vertex] > 0
            level = max(level, zeros[vertex])
        for index in range(level + 1):
            histogram[index] = 0
        for index in range(touches):
            histogram[zeros[touched[index]]] += 1
        # All above some level are taken, and as many at that level as there is room for.
        room = min(max(count, 16), size - count)
        while level > 1 and histogram[level] < room:
            room -= histogram[level]
            level -= 1
        turn = np.int64(mix(salt + count) >> u64(33)) % max(touches, 1)
        for index in range(turn, turn + touches):
            vertex = touched[index - touches if index >= touches else index]
            if zeros[vertex] > level or (zeros[vertex] == level and room > 0):
                room -= zeros[vertex] == level
                chosen[count], zeros[vertex] = vertex, -_NEVER
                count += 1
        work += 3 * touches
    for index in range(touches):
        zeros[touched[index]] = 0
    for vertex in chosen[:count]:
        zeros[vertex] = 0
    return chosen[:count], work


@inline
def _pick(inside: Array, free_at: Array, step: int, flip: int, bits: int, noise: int) -> int:
    """The free vertex with the most neighbours inside, or with `flip` set the fewest, or -1.

    The vertex rides in the low bits of its key, so this is one vectorised maximum.
    """
    mask, cap = np.int32((1 << bits) - 1), np.int32((1 << (31 - bits)) - 1)
    now, shift = np.int32(step), np.int32(bits & 31)
    scramble = np.int32((noise & mask) | ((cap * flip) << bits))
    best = np.int32(-1)
    for vertex in range(len(inside)):
        key = np.int32(((min(inside[vertex], cap) << shift) | vertex) ^ scramble)
        best = max(best, key if free_at[vertex] <= now else np.int32(-1))
    return -1 if best < 0 else int((best ^ scramble) & mask)


@kernel
def walk(
    offsets: Array,
    neighbors: Codes,
    start: Array,
    target: int,
    swaps: int,
    needed: Array,
    limit: int,
    salt: int,
) -> tuple[Array, Array, int]:
    """Grow or peel the marked set greedily to `target` vertices, then swap vertices in and out.

    A vertex that has just moved may not move back for a few steps (a tabu search). Each dense
    set of under `limit` vertices becomes the limit, and the walk goes on below it.

    Returns two rows of marks: the smallest dense set, and the densest set smaller than that.
    Then their edges, 0 for a set that was not met, and the steps taken.
    """
    count = len(start)
    bits = 1
    while 1 << bits < count:
        bits += 1
    inside = np.zeros(count, np.int32)
    add_at, drop_at = np.empty(count, np.int32), np.empty(count, np.int32)
    size = edges = 0
    for vertex in range(count):
        add_at[vertex], drop_at[vertex] = (_NEVER, 0) if start[vertex] else (0, _NEVER)
        if start[vertex]:
            size, edges = size + 1, edges + inside[vertex]
            for at in range(offsets[vertex], offsets[vertex + 1]):
                inside[neighbors[at]] += 1
    marks, totals = np.zeros((2, count), np.bool_), np.zeros(2, np.int64)
    near_size, step, arrived = 1, 0, False
    while True:
        dense = edges >= needed[size]
        if size < limit and (dense or edges * near_size > totals[1] * size):
            row = 0 if dense else 1
            for vertex in range(count):
                marks[row, vertex] = add_at[vertex] == _NEVER
            totals[row], near_size = edges, size
            if dense:
                limit, totals[1], swaps = size, 0, max(swaps, 1)
            if dense or arrived:
                target = min(target, size - 1) if dense else size
        arrived |= size == target
        if size == target and (swaps <= 0 or size < 2):
            return marks, totals, step
        swaps -= arrived
        step += 1
        noise = int(np.int64(mix(salt + step) >> u64(1)))
        drop = size > target or (size == target and (size == count or noise >> 62 == 1))
        free_at = drop_at if drop else add_at
        moved = _pick(inside, free_at, step, drop, bits, noise)
        if moved < 0:
            moved = _pick(inside, free_at, _NEVER - 1, drop, bits, noise)
        pause = arrived * (2 + (noise >> 32 & 0xFFFF) % (_OUT_STEPS if drop else _IN_STEPS))
        add_at[moved], drop_at[moved] = (step + pause, _NEVER) if drop else (_NEVER, step + pause)
        change = -1 if drop else 1
        size, edges = size + change, edges + change * inside[moved]
        for at in range(offsets[moved], offsets[moved + 1]):
            inside[neighbors[at]] += change
