"""Core numbers. The k-core is what is left once no vertex has fewer than k neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tripeel.core.graph.csr import marked_codes, symmetric_csr
from tripeel.core.graph.kernels.edges import pack_rows
from tripeel.core.graph.tables import Columns
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.core_rounds import level_peel_peak, peel_in_rounds
from tripeel.core.peeling.edge_set import EdgeSet, sum_by_level, sums_from
from tripeel.core.peeling.kernels.peel import peel_by_level
from tripeel.core.peeling.neighborhoods import deal_lists, peels_on_driver
from tripeel.core.peeling.subgraphs import Subgraph
from tripeel.core.runtime.memory import driver_memory, warn_if_over

_SLICES = 1024


@dataclass(frozen=True)
class Cores:
    """A graph with the core number and the degree of every code."""

    graph: EdgeSet
    numbers: Array
    degrees: Array
    edges: Array
    """Item k counts the k-core's edges."""
    rounds: int
    """The distributed rounds that it took: 0 if the graph fits a task."""

    @cached_property
    def deepest(self) -> int:
        return int(self.numbers.max(initial=0))

    @cached_property
    def sizes(self) -> Array:
        """Item k counts the k-core's vertices, up to the first empty core. Item 0 counts codes."""
        return sums_from(sum_by_level(self.numbers, None, self.deepest))

    def core(self, k: int) -> Subgraph:
        k = min(k, self.deepest + 1)
        return Subgraph(marked_codes(self.numbers >= k), int(self.edges[k]))

    @property
    def room(self) -> int:
        """What the driver has for a core, beside these arrays and one that numbers its vertices."""
        engine = self.graph.engine
        return max(engine.task_memory, driver_memory(engine) - 12 * self.graph.span)

    def first_within(self, k: int, most_edges: int) -> int:
        """The first core, from the k-core inwards, with at most so many edges. It may be empty."""
        return max(k, int(np.argmax(self.edges <= most_edges)))

    def core_within_budget(self, k: int, most_edges: int) -> Codes:
        """The k-core or, if it has more edges than this, its deepest vertices of highest degree."""
        depth = self.first_within(k, most_edges)
        if depth == k:
            return self.core(k).vertices
        shell = marked_codes(self.numbers == depth - 1)
        shell = shell[np.argsort(self.degrees[shell], kind="stable")]
        levels = (self.numbers >= depth) * np.int32(_SLICES + 1)
        levels[shell] = 1 + np.arange(len(shell)) * _SLICES // len(shell)
        return marked_codes(levels >= np.argmax(self.graph.count_from_level(levels) <= most_edges))


def find_cores(graph: EdgeSet) -> Cores:
    """Peel the graph on the driver if it fits there, and in rounds on the workers if not.

    A loaded graph keeps the answer for later questions.
    """

    def work_out() -> tuple[Array, Array, Array, int]:
        numbers, degrees, rounds = _peel(graph)
        return numbers, degrees, graph.count_from_level(numbers), rounds

    return Cores(graph, *graph.known.remember("cores", work_out, graph.engine.task_memory))


def _peel(graph: EdgeSet) -> tuple[Array, Array, int]:
    peak = level_peel_peak(graph.span, graph.count)
    if not peels_on_driver(graph, peak):
        with deal_lists(graph) as lists:
            numbers, rounds = peel_in_rounds(lists)
            return numbers, lists.degrees, rounds
    warn_if_over(graph.engine, peak, "finding the core numbers")
    csr = graph.lists()
    return peel_by_level(csr.offsets, csr.neighbors), csr.degrees, 0


def multigraph_cores(pairs: Codes, span: int) -> Array:
    """The core numbers of rows in memory, where a pair counts as often as it is listed."""
    lists = symmetric_csr([pack_rows(pairs)], span)
    return peel_by_level(lists.offsets, lists.neighbors)


def core_columns(vertices: Codes, numbers: Array) -> Columns:
    """One block of the table of core numbers."""
    return {"vertex": vertices, "core": numbers[vertices].astype(np.int64)}
