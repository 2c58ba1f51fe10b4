"""The strategies for small answers: swapping vertices in a tabu search (Glover, 1989)."""

from collections import deque

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.smallest.kernels.search import walk
from tripeel.core.peeling.smallest.local_search import LocalSearch
from tripeel.core.peeling.subgraphs import Subgraph

_STEP_WORK = 40
_SCANNED_PER_WORK = 10


def random_restarts(local: LocalSearch, candidates: list[Subgraph]) -> None:
    """Try each candidate briefly, then start from random vertices, half of them in deep cores."""
    work, local.work = local.work, local.work // 3
    _improve(local, candidates, 10)
    count, uniform, local.work = local.searched.graph.size, local.random.random, work
    while local.busy:
        depth = uniform() if uniform() < 0.5 else uniform() * uniform() * uniform()
        # An answer may be far smaller than the best so far.
        reach = local.limit - 1
        while reach > 4 * local.searched.lower_bound and uniform() < 0.7:
            reach //= 2
        _climb(local, np.array([depth * count], np.uint32), reach, 4)


def refine_candidates(local: LocalSearch, candidates: list[Subgraph]) -> None:
    _improve(local, candidates, 40)


def _improve(local: LocalSearch, candidates: list[Subgraph], swaps_per_vertex: int) -> None:
    """Search around each candidate in turn, and go on from what that gives, even if it is worse."""
    waiting, uniform = deque(candidates), local.random.random
    while waiting and local.busy:
        candidate = waiting.popleft()
        start = candidate.vertices
        if uniform() < 0.4:  # Growing and peeling back can trade whole lumps, as no swap can.
            start = local.widen(start, candidate.size * (1.1 + uniform()))
        known = len(local.met)
        _climb(local, start, min(local.limit - 1, 2 * candidate.size), swaps_per_vertex)
        waiting.append(local.met[-1] if len(local.met) > known else candidate)


def _climb(local: LocalSearch, start: Codes, reach: int, swaps_per_vertex: int) -> None:
    """Within a set's surroundings, take it to `reach` vertices or peel them all; then swap."""
    room = max(reach, len(start)) * (2 + 6 * local.random.random()) + 32
    nearby, codes, marks = local.surroundings(start, room)
    if local.random.random() < 0.25:
        marks[:], reach = True, local.searched.lower_bound
    marks = _walk(local, nearby, codes, marks, reach, 0)
    size = int(np.count_nonzero(marks))
    _walk(local, nearby, codes, marks, size, swaps_per_vertex * (size + 16))


def _walk(
    local: LocalSearch, nearby: CSR, codes: Codes, start: Array, target: int, swaps: int
) -> Array:
    """Walk as far as the work allows. Returns the marks of the set to go on from."""
    step_work = _STEP_WORK + nearby.size // _SCANNED_PER_WORK + len(nearby.neighbors) // nearby.size
    steps, size = max(local.work, 0) // step_work + 1, int(np.count_nonzero(start))
    target = min(max(min(target, nearby.size, local.limit - 1), size - steps), size + steps)
    lists, needed = (nearby.offsets, nearby.neighbors), local.searched.needed
    marks, edges, steps = walk(
        *lists, start, target, min(swaps, steps), needed, local.limit, local.salt()
    )
    local.work -= steps * step_work
    for row in np.flatnonzero(edges):
        start = marks[row]
        local.note(codes[start], int(edges[row]))
    return start
