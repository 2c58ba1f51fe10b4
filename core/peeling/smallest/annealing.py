"""The strategies for large answers: growing a ball, and simulated annealing."""

from math import sqrt

import numpy as np

from tripeel.core.jit.arrays import Codes
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.smallest.kernels.annealing import anneal, grow_ball
from tripeel.core.peeling.smallest.local_search import LocalSearch
from tripeel.core.peeling.subgraphs import Subgraph

_BALL_WORK_PER_ITEM = 8
_BALL_WORK = 3000
_SWEEPS = 6000
_MOST_COOLINGS = 8
_HOT, _COLD = (0.17, 0.27), 0.05
"""Temperatures, as multiples of the square root of rho."""


def grow_balls(local: LocalSearch, candidates: list[Subgraph]) -> None:
    """Grow round sets from random vertices. On a mesh, they are about the best that there is."""
    local.work //= 4
    while local.busy:
        center = local.random.randrange(local.searched.graph.size)
        local.note(*_ball(local, center, local.limit - 1))


def anneal_best(local: LocalSearch, candidates: list[Subgraph]) -> None:
    """Heat and cool the best set, several times if it is small enough for that.

    No heat melts a whole community, so each cooling but the first starts by cutting out a ball.
    """
    if not candidates:
        return
    local.work *= 4
    best = candidates[0].vertices
    swept = min(5 * len(best), local.searched.graph.size)
    coolings = min(max(1, local.work // (2 * _SWEEPS * swept)), _MOST_COOLINGS)
    work = min(local.work // coolings, 4 * _SWEEPS * swept)
    for cooling in range(coolings):
        if not local.busy:
            return
        best = local.best.vertices if local.best else best
        _cool(local, _without_a_ball(local, best) if cooling else best, work)


def _ball(local: LocalSearch, center: int, size: int) -> tuple[Codes, int]:
    vertices, edges, read = grow_ball(*local.lists, center, local.searched.needed, size)
    local.work -= _BALL_WORK_PER_ITEM * read + local.searched.graph.size + _BALL_WORK
    return vertices.copy(), edges


def _without_a_ball(local: LocalSearch, vertices: Codes) -> Codes:
    """Cut a random ball out of a set, and grow what is left back to the same size."""
    center = int(vertices[local.random.randrange(len(vertices))])
    ball, _ = _ball(local, center, int(len(vertices) * local.random.uniform(0.05, 0.4)))
    return local.widen(np.setdiff1d(vertices, ball), len(vertices))


def _cool(local: LocalSearch, start: Codes, work: int) -> None:
    needed, uniform = local.searched.needed, local.random.uniform
    nearby, codes, marks = local.surroundings(start, len(start) * uniform(4, 9))
    scale = sqrt(needed[-1] / len(needed))
    lists, heat = (nearby.offsets, nearby.neighbors), (scale * uniform(*_HOT), scale * _COLD)
    best, edges = stoppable(anneal, *lists, marks, needed, local.limit, heat, work, local.salt())
    local.note(codes[best], edges)
