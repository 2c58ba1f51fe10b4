"""Branch and bound for a set of a given size that lacks at most a few edges.

It follows the clique solvers (Tomita and Seki, 2003): one search for each root among the vertices
below it, rows of bits, and a greedy colouring as the bound. Taking j vertices of one colour leaves
j (j - 1) / 2 pairs unjoined.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, popcount, trailing_zeros, u64

_MOST_CELLS = 1 << 22
"""A search holds a list of the candidates at each depth, and a bit for each pair."""


@inline
def _bit(vertex: int) -> np.uint64:
    return ONE << u64(vertex & 63)


@inline
def _first(bits: np.uint64, word: int) -> int:
    return 64 * word + int(np.int64(trailing_zeros(bits)))


@inline
def _gather(
    offsets: Array, neighbors: Codes, root: int, common: int, zeros: Array, local: Codes
) -> tuple[int, int, int]:
    """List the root's lower neighbours, then the other lower vertices that have `common` of them.

    Returns how many are neighbours, how many there are in all, and the work.
    """
    near = work = 0
    for at in range(offsets[root], offsets[root + 1]):
        if neighbors[at] > root:
            break
        local[near], zeros[neighbors[at]] = neighbors[at], 1
        near += 1
    touched = count = near
    for index in range(near if common else 0):
        for at in range(offsets[local[index]], offsets[local[index] + 1]):
            if neighbors[at] >= root:
                break
            local[touched] = neighbors[at]
            touched += zeros[neighbors[at]] == 0
            zeros[neighbors[at]] += 1
            work += 2
    for index in range(touched):
        vertex = local[index]
        if index >= near and zeros[vertex] >= common:
            local[count] = vertex
            count += 1
        zeros[vertex] = 0
    return near, count, work


@inline
def _join(offsets: Array, neighbors: Codes, local: Codes, zeros: Array, rows: Array) -> int:
    work = rows.size
    for row in range(len(rows)):
        zeros[local[row]] = row + 1
    for row in range(len(rows)):
        for at in range(offsets[local[row]], offsets[local[row] + 1]):
            if neighbors[at] > local[row]:
                break
            work += 1
            if zeros[neighbors[at]]:
                column = zeros[neighbors[at]] - 1
                rows[row, column >> 6] |= _bit(column)
                rows[column, row >> 6] |= _bit(row)
    for row in range(len(rows)):
        zeros[local[row]] = 0
    return work


@inline
def _thin(rows: Array, alive: Array, costs: Array, degree: int) -> int:
    """Drop the vertices that cannot have so many neighbours, counting the root, until none goes."""
    work, changed = 0, True
    while changed:
        work, changed = work + rows.size, False
        for row in range(len(rows)):
            if alive[row >> 6] & _bit(row):
                joined = 1 - costs[row]
                for word in range(len(alive)):
                    joined += np.int64(popcount(rows[row, word] & alive[word]))
                if joined < degree:
                    alive[row >> 6] ^= _bit(row)
                    changed = True
    return work


@inline
def _branches(
    rows: Array,
    alive: Array,
    costs: Array,
    wanted: int,
    slack: int,
    scratch: tuple[Array, Array, Array],
    branches: Array,
) -> tuple[int, int]:
    """List the candidates of which an answer needs one. Also returns how many were coloured.

    Those left out are the first colours, as long as their cheapest `wanted` vertices cost more
    missing edges than the slack.
    """
    bits, histogram, ranked = scratch
    words, listed, colored, enough = len(alive), 0, 0, False
    for word in range(words):
        bits[0, word] = alive[word]
    for cost in range(slack + 1):
        histogram[cost] = 0
    while True:
        taken = 0
        for word in range(words):
            bits[1, word] = bits[0, word]
        for word in range(words):
            while bits[1, word]:
                vertex = _first(bits[1, word], word)
                bits[0, word] ^= _bit(vertex)
                bits[1, word] ^= _bit(vertex)
                for later in range(word, words):
                    bits[1, later] &= ~rows[vertex, later]
                branches[listed + taken] = vertex
                taken += 1
        if taken == 0:
            return listed, colored
        colored += taken
        if not enough and slack == 0:
            histogram[0] += 1
            enough = histogram[0] >= wanted
        elif not enough:
            for index in range(taken):
                place, cost = index, costs[branches[index]]
                while place and ranked[place - 1] > cost:
                    ranked[place], place = ranked[place - 1], place - 1
                ranked[place] = cost
            for index in range(taken):
                histogram[min(ranked[index] + index, slack + 1)] += 1
            left, total, cost = wanted, 0, 0
            while left and total + left * cost <= slack:
                cheapest = min(left, histogram[cost])
                left, total, cost = left - cheapest, total + cheapest * cost, cost + 1
            enough = left == 0
        listed += taken * enough


@inline
def _narrow(rows: Array, vertex: int, slack: int, depth: int, alive: Array, costs: Array) -> None:
    """The candidates at the next depth, once the vertex is taken and so much slack is left."""
    for word in range(alive.shape[1]):
        left, joined = alive[depth, word], rows[vertex, word]
        alive[depth + 1, word] = left
        if slack == 0 and costs[depth, -1] == 0:
            alive[depth + 1, word], left = left & joined, ZERO
        while left:
            other = _first(left, word)
            left ^= _bit(other)
            costs[depth + 1, other] = costs[depth, other] + (joined & _bit(other) == ZERO)
            if costs[depth + 1, other] > slack:
                alive[depth + 1, word] ^= _bit(other)


@kernel
def find_near_clique(
    offsets: Array,
    neighbors: Codes,
    roots: Codes,
    shape: tuple[int, int, int],
    allowance: int,
    chosen: Codes,
    stop: Array,
) -> tuple[bool, int, int]:
    """Look for a set that has one of the roots as its highest vertex. The lists must be sorted.

    `shape` is the most edges that it may lack, its least degree, and the least neighbours that
    two unjoined members share, or 0 for a clique. `chosen` has its size, and receives it.

    Returns whether it was found, how many roots were ruled out, and the work. Each root may take
    the allowance, and none is begun once all together have.
    """
    (missing, degree, common), size = shape, len(chosen)
    zeros, local = np.zeros(len(offsets), np.int32), np.empty(len(offsets), np.uint32)
    histogram, waiting = np.empty(missing + 2, np.int64), np.empty(size, np.int64)
    spent = 0
    for done in range(len(roots)):
        root = chosen[0] = roots[done]
        last_needed = np.int64(offsets[root]) + degree - 1
        if last_needed >= np.int64(offsets[root + 1]) or neighbors[last_needed] > root:
            continue
        near, count, work = _gather(offsets, neighbors, root, common, zeros, local)
        if spent > allowance or count * max(size, count // 64) > _MOST_CELLS:
            return False, done, spent
        words = count // 64 + 1
        rows, alive = np.zeros((count, words), np.uint64), np.zeros((size, words), np.uint64)
        # A candidate's cost is how many of the chosen it is not joined to. The last is the slack.
        costs, branches = np.empty((size, count + 1), np.int32), np.empty((size, count), np.int32)
        scratch = np.empty((2, words), np.uint64), histogram, np.empty(count, np.int32)
        for row in range(count):
            alive[0, row >> 6] |= _bit(row)
            costs[0, row] = row >= near
        costs[0, -1] = missing
        work += 300 + _join(offsets, neighbors, local, zeros, rows)
        work += _thin(rows, alive[0], costs[0], degree)
        depth, fresh = 0, True
        while depth >= 0:
            slack = costs[depth, -1]
            if fresh:
                if work > allowance or stop[0]:
                    return False, done, spent + work
                waiting[depth], colored = _branches(
                    rows,
                    alive[depth],
                    costs[depth],
                    size - 1 - depth,
                    slack,
                    scratch,
                    branches[depth],
                )
                work += 30 + colored * (words + (12 if slack else 4))
            fresh = waiting[depth] > 0
            if not fresh:
                depth -= 1
                continue
            waiting[depth] -= 1
            vertex = branches[depth, waiting[depth]]
            chosen[depth + 1] = local[vertex]
            if depth + 2 == size:
                return True, done, spent + work
            alive[depth, vertex >> 6] ^= _bit(vertex)
            costs[depth + 1, -1] = slack - costs[depth, vertex] if slack else 0
            _narrow(rows, vertex, costs[depth + 1, -1], depth, alive, costs)
            depth += 1
        spent += work
    return False, len(roots), spent
