"""An upper bound on the size of a clique."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel


@kernel
def clique_bound(offsets: Array, neighbors: Codes, useless: int, work: int) -> int:
    """A size that no clique exceeds, or 0 if it reaches `useless` or the work runs out.

    A clique is a vertex and some of its lower neighbours, which in any proper colouring of those
    neighbours all differ. The lists must be sorted.
    """
    size = len(offsets) - 1
    colors = np.zeros(size, np.int64)  # From 1; 0 outside the neighbourhood.
    taken_at = np.full(useless + 1, -1, np.int64)
    bound = turn = 1
    for center in range(size):
        first = last = np.int64(offsets[center])
        while last < np.int64(offsets[center + 1]) and neighbors[last] < center:
            last += 1
        if last - first < bound:
            continue
        for vertex in neighbors[first:last]:
            turn += 1
            for at in range(offsets[vertex], offsets[vertex + 1]):
                if neighbors[at] > vertex:
                    break
                taken_at[colors[neighbors[at]]] = turn
                work -= 1
            color = 1
            while taken_at[color] == turn:
                color += 1
            colors[vertex], bound = color, max(bound, color + 1)
            if bound >= useless or work < 0:
                return 0
        for vertex in neighbors[first:last]:
            colors[vertex] = 0
    return bound
