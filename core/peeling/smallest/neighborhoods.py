"""The strategy for cliques and their like: peeling each vertex's neighbourhood."""

import numpy as np

from tripeel.core.peeling.smallest.kernels.search import peel_neighborhood
from tripeel.core.peeling.smallest.local_search import TASKS, LocalSearch
from tripeel.core.peeling.subgraphs import Subgraph

_CALL_WORK = 3000


def peel_neighborhoods(local: LocalSearch, candidates: list[Subgraph]) -> None:
    """Peel the neighbourhoods of as many vertices as the work allows, from all depths alike.

    Each clique lies whole among the lower neighbours of its highest vertex.
    """
    centers = np.arange(local.assignment.task, local.searched.graph.size, TASKS)
    for center in np.random.default_rng(local.assignment.salt).permutation(centers).tolist():
        if not local.busy:
            return
        vertices, edges, work = peel_neighborhood(
            *local.lists, center, local.searched.needed, local.limit, local.zeros
        )
        local.work -= work + _CALL_WORK
        local.note(vertices.copy(), edges)
