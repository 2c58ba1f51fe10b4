"""Core numbers. The k-core is what is left once no vertex has fewer than k neighbours.

With weights, the s-core is what is left once no vertex has a strength under s (Eidsaa and Almaas,
2013).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tripeel.core.graph.csr import marked_codes, symmetric_csr
from tripeel.core.graph.kernels.edges import pack_rows
from tripeel.core.graph.tables import Columns
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.core_rounds import level_peel_peak, peel_in_rounds
from tripeel.core.peeling.edge_set import EdgeSet, sum_by_level, sums_from
from tripeel.core.peeling.neighborhoods import deal_lists, peels_on_driver
from tripeel.core.peeling.subgraphs import Subgraph, core_numbers, strengths_of
from tripeel.core.runtime.memory import driver_memory, warn_if_over

_SLICES = 1024
_MOST_LEVELS = 4096
_PRECISE = 2**36
"""Rounding changes a core number of so many units by about one part in ten billion."""
_LEAST_GAIN = 2**8
_FOR_EVER = 2**61
"""More than the total of any whole weights."""


@dataclass(frozen=True)
class Cores:
    """A graph with the core number and the degree of every code.

    Weights give too many s-cores to list. Some of them are then numbered from 0 inwards, and take
    the place of the k-cores here, while strengths take that of the degrees.
    """

    graph: EdgeSet
    numbers: Array
    degrees: Array
    edges: Array
    """Item k counts the k-core's edges."""
    rounds: int
    """The distributed rounds that it took: 0 if the graph fits a task."""
    weights: Array
    """Item k is the k-core's whole weight, which without weights is the number of its edges."""
    levels: Array
    """Item k is the s of the k-core, which without weights is k."""
    exact: Array
    """Each code's own s-core number, in the graph's units. Without weights, `numbers`."""

    @cached_property
    def deepest(self) -> int:
        return int(self.numbers.max(initial=0))

    @cached_property
    def sizes(self) -> Array:
        """Item k counts the k-core's vertices, up to the first empty core. Item 0 counts codes."""
        return sums_from(sum_by_level(self.numbers, None, self.deepest))

    def core(self, k: int) -> Subgraph:
        k = min(k, self.deepest + 1)
        return Subgraph(marked_codes(self.numbers >= k), int(self.weights[k]))

    @property
    def room(self) -> int:
        """What the driver has for a core, beside these arrays and one that numbers its vertices."""
        engine = self.graph.engine
        held = self.graph.code_limit * (12 if self.graph.weights is None else 24)
        return max(engine.task_memory, driver_memory(engine) - held)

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

    def work_out() -> tuple[Any, ...]:
        exact, degrees, rounds = _peel(graph)
        if graph.weights is None:
            edges = graph.count_from_level(exact)
            return exact, degrees, edges, rounds, edges, np.arange(len(edges)), exact
        levels = _some_levels(exact)
        numbers = (levels.searchsorted(exact, "right") - 1).astype(np.int32)
        edges, weights = graph.count_from_level(numbers), graph.weigh_from_level(numbers)
        return numbers, degrees, edges, rounds, weights, levels, exact

    key = "cores" if graph.weights is None else "s-cores"
    return Cores(graph, *graph.known.remember(key, work_out, graph.engine.task_memory))


def s_core_numbers(cores: Cores) -> Array:
    """Each code's s-core number as a float.

    A unit that suits the heaviest weights may round the lightest away. But an edge at a vertex
    with a low number is light itself, so those edges are peeled again in a finer unit.
    """
    graph, whole = cores.graph, cores.exact
    units, numbers = graph.units, graph.units.floats(whole)
    coarse = whole < _PRECISE
    while units.rounded and coarse.any():
        with graph.within(coarse, either_end=True) as light:
            if light.units.rounded and light.units.size * _LEAST_GAIN > units.size:
                break
            units, whole = light.units, _peel(light, lasting=~coarse)[0]
        numbers[coarse] = units.floats(whole[coarse])
        coarse &= whole < _PRECISE
    return numbers


def _some_levels(exact: Array) -> Array:
    """0, some of the s-core numbers with the deepest closest together, and one above them all."""
    distinct = np.sort(exact)
    distinct = distinct[np.diff(distinct, prepend=0) > 0]
    if len(distinct) > _MOST_LEVELS:
        from_top = np.arange(1, _MOST_LEVELS + 1) ** 2 * len(distinct) // _MOST_LEVELS**2
        distinct = np.unique(distinct[-np.maximum(from_top, 1)])
    return np.concatenate([[0], distinct, [distinct.max(initial=0) + 1]])


def _peel(graph: EdgeSet, lasting: Array | None = None) -> tuple[Array, Array, int]:
    """The core numbers, the degrees and the rounds. Marked `lasting` vertices never go."""
    peak = level_peel_peak(graph.code_limit, graph.count, graph.weights is not None)
    if not peels_on_driver(graph, peak):
        with deal_lists(graph) as lists:
            numbers, rounds = peel_in_rounds(lists, lasting)
            return numbers, lists.degrees, rounds
    warn_if_over(graph.engine, peak, "finding the core numbers")
    csr = graph.lists()
    numbers = core_numbers(csr, 0 if lasting is None else lasting * _FOR_EVER, graph.threads)
    return numbers, strengths_of(csr), 0


def multigraph_cores(pairs: Codes, code_limit: int) -> Array:
    """The core numbers of rows in memory, where a pair counts as often as it is listed."""
    return core_numbers(symmetric_csr([pack_rows(pairs)], code_limit))


def core_columns(vertices: Codes, numbers: Array) -> Columns:
    """One block of the table of core numbers, which are floats if the graph has weights."""
    return {"vertex": vertices, "core": numbers[vertices].astype(np.result_type(numbers, np.int64))}
