"""Branch and bound for a dense set that is a large part of a small graph.

Share each edge among undecided vertices between its ends, in any way. A vertex's load is its
shares and its edges to the members, and no vertices that join bring more edges than their loads.
The bound is tightest where the loads are even, which is the linear relaxation's optimum.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel

_OUT, _OPEN, _IN = 0, 1, 2
_UNITS = 1024
_SWEEPS = 3
_LOAD, _LEFT, _MEMBERS = range(3)
"""The rows of `sums`: a vertex's load, its neighbours that are left, and those that are members."""


@inline
def _weigh(
    offsets: Array, neighbors: Codes, state: Array, shares: Array, sums: Array, pairs: Array
) -> tuple[int, int]:
    """Fill `sums`, and list the undecided edges in `pairs`.

    Returns the number of those, and the edges among the members.
    """
    listed = edges = 0
    for vertex in range(len(state)):
        sums[_LOAD, vertex] = sums[_LEFT, vertex] = sums[_MEMBERS, vertex] = 0
        for at in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbors[at]
            if other > vertex or state[vertex] == _OUT:
                break
            if state[other] == _OUT:
                continue
            share = _UNITS * (state[other] == _IN)
            if state[vertex] == state[other] == _OPEN:
                pairs[listed, 0], pairs[listed, 1], pairs[listed, 2] = vertex, other, at
                share, listed = shares[at], listed + 1
            edges += state[vertex] == state[other] == _IN
            sums[_LOAD, vertex] += share
            sums[_LOAD, other] += _UNITS - share
            sums[_LEFT, vertex] += 1
            sums[_LEFT, other] += 1
            sums[_MEMBERS, vertex] += state[other] == _IN
            sums[_MEMBERS, other] += state[vertex] == _IN
    return listed, edges


@inline
def _even_out(pairs: Array, shares: Array, loads: Array) -> None:
    for _ in range(_SWEEPS):
        for pair in range(len(pairs)):
            one, other, at = pairs[pair, 0], pairs[pair, 1], pairs[pair, 2]
            moved = min(max((loads[one] - loads[other]) >> 1, shares[at] - _UNITS), shares[at])
            shares[at] -= moved
            loads[one] -= moved
            loads[other] += moved


@inline
def _heaviest(state: Array, loads: Array, wanted: int) -> tuple[int, int]:
    """The least of so many highest loads of undecided vertices, and their sum."""
    level, above = 0, _UNITS * len(state)
    while above - level > 1:
        middle, count = (level + above) >> 1, 0
        for vertex in range(len(state)):
            count += (state[vertex] == _OPEN) & (loads[vertex] >= middle)
        level, above = (middle, above) if count >= wanted else (level, middle)
    total = wanted * level
    for vertex in range(len(state)):
        total += (state[vertex] == _OPEN) * max(loads[vertex] - level, 0)
    return level, total


@kernel
def find_by_loads(
    offsets: Array,
    neighbors: Codes,
    roots: Codes,
    shape: tuple[int, int],
    allowance: int,
    chosen: Codes,
    stop: Array,
) -> tuple[bool, int, int]:
    """Like `find_near_clique`, with the edges needed and the least degree as the `shape`."""
    (needed, degree), size, count = shape, len(chosen), len(offsets) - 1
    states, sums = np.empty((size + 1, count), np.int8), np.empty((3, count), np.int64)
    # Any sharing gives a true bound, so each branch goes on from the last one's.
    shares = np.zeros(len(neighbors), np.int64)
    pairs = np.empty((len(neighbors) // 2, 3), np.uint32)
    spent = 0
    for done in range(len(roots)):
        if spent > allowance:
            return False, done, spent
        left, depth, work = int(np.int64(roots[done])) + 1, 0, 0
        for vertex in range(left):
            states[0, vertex] = _IN if vertex == left - 1 else _OPEN
        while depth >= 0:
            if work > allowance or stop[0]:
                return False, done, spent + work
            state, members, undecided = states[depth, :left], 0, 0
            for vertex in range(left):
                chosen[min(members, size - 1)] = vertex if members < size else chosen[size - 1]
                members += state[vertex] == _IN
                undecided += state[vertex] == _OPEN
            listed, edges = _weigh(offsets, neighbors, state, shares, sums, pairs)
            _even_out(pairs[:listed], shares, sums[_LOAD])
            wanted, work = size - members, work + 30 * left + 16 * listed + 4 * edges
            if wanted == 0 and edges >= needed:
                return True, done, spent + work
            level, total = _heaviest(state, sums[_LOAD], wanted)
            spare = total + _UNITS * (edges - needed)
            failed, changed, branch = spare < 0 or not 0 < wanted <= undecided, False, -1
            for vertex in range(left):
                weak = min(sums[_LEFT, vertex], sums[_MEMBERS, vertex] + wanted) < degree
                if state[vertex] != _OPEN:
                    failed |= weak and state[vertex] == _IN
                elif weak or abs(sums[_LOAD, vertex] - level) > spare:
                    state[vertex] = _OUT if weak or sums[_LOAD, vertex] < level else _IN
                    changed = True
                elif sums[_LOAD, vertex] >= level - _UNITS // 4:
                    branch = (
                        branch
                        if branch >= 0 and sums[_LEFT, branch] >= sums[_LEFT, vertex]
                        else vertex
                    )
            if failed:
                depth -= 1
            elif not changed:
                for vertex in range(left):
                    states[depth + 1, vertex] = state[vertex]
                state[branch], states[depth + 1, branch] = _OUT, _IN
                depth += 1
        spent += work
    return False, len(roots), spent
