"""The largest clique, by the branch and bound of `smallest-dense`. The problem is NP-hard.

A clique that beats one of s vertices lies in the s-core. So a short search of the deepest core
says how much of the graph the full search needs. Both count their steps and not the time, and cut
the work into a fixed number of tasks, so the answer is the same on any machine.
"""

from dataclasses import dataclass

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.root_counts import Progress
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Codes
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.pruning import core_in_memory
from tripeel.core.peeling.smallest.kernels.near_cliques import find_near_clique
from tripeel.core.peeling.subgraphs import Subgraph, in_peeling_order
from tripeel.core.runtime.engine import holding

_TASKS = 16
_TASK_STEPS = 30_000_000
_STEPS_PER_EFFORT = 20 * 10**9


@dataclass(frozen=True)
class Largest:
    vertices: Codes
    optimal: bool
    """Whether the search proved that no clique is larger."""


def largest_clique(graph: SimpleGraph, effort: int, progress: Progress) -> Largest:
    """The largest clique that a search of this effort finds, checked against the edges."""
    if graph.edges == 0:
        return Largest(np.concatenate(graph.vertex_blocks.collect())[:1], True)
    edges = EdgeSet.of(graph)
    deepest = find_cores(edges).deepest
    found = _search_core(graph, deepest, np.empty(0, np.uint32), 0, progress)
    if len(found.vertices) < deepest or not found.optimal:
        budget = effort * _STEPS_PER_EFFORT
        found = _search_core(graph, len(found.vertices), found.vertices, budget, progress)
    size = len(found.vertices)
    edges.verify(Subgraph(found.vertices, size * (size - 1) // 2))
    return found


def _search_core(
    graph: SimpleGraph, k: int, best: Codes, budget: int, progress: Progress
) -> Largest:
    """Try to beat a clique within the k-core: first on the driver, then in rounds of tasks."""
    codes, edges = core_in_memory(graph, k)
    lists, peeling = in_peeling_order(edges, len(codes))
    codes, sizes = codes[peeling.order], np.arange(len(codes) + 1)
    peeled = codes[: np.flatnonzero(peeling.edges == sizes * (sizes - 1) // 2)[-1]]
    best = max(best, peeled, key=len)
    roots = np.arange(len(codes), dtype=np.uint32)
    found, roots, spent = _search_roots(roots, lists, len(best), _TASK_STEPS)
    best, allowance = max(best, codes[found], key=len), _TASK_STEPS
    with holding(graph.engine.share(lists)) as shared:
        while len(roots) and spent < budget:
            shares = [roots[task::_TASKS].copy() for task in range(min(_TASKS, len(roots)))]
            tasks = graph.engine.load(shares).map(_search_roots, shared, len(best), allowance)
            cliques, left, steps = zip(*tasks.collect(), strict=True)
            best = max(best, codes[max(cliques, key=len)], key=len)
            roots, spent = np.sort(np.concatenate(left)), spent + max(sum(steps), allowance)
            # A root that outlasts the allowance starts again, so the allowance must grow.
            allowance = min(2 * allowance, max(_TASK_STEPS, (budget - spent) // len(shares)))
            progress(min(1.0, max(spent / budget, 1 - len(roots) / len(codes))))
    return Largest(np.sort(best), len(roots) == 0)


def _search_roots(roots: Codes, lists: CSR, size: int, allowance: int) -> tuple[Codes, Codes, int]:
    """Look for ever larger cliques than `size`, each with one of the roots as its highest vertex.

    Returns the last one found or none, the roots that are not ruled out, and the steps taken.
    """
    best, spent = np.empty(0, np.uint32), 0
    while True:
        chosen = np.empty(size + 1, np.uint32)
        question = roots, (0, size, 0), allowance - spent, chosen
        found, done, steps = stoppable(find_near_clique, lists.offsets, lists.neighbors, *question)
        roots, spent = roots[done:], spent + steps
        if not found:
            return best, roots, spent
        best, size = chosen, size + 1
