"""Core numbers. The k-core is what is left once no vertex has fewer than k neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tripeel.core.graph.adjacency import Adjacency, marked_codes
from tripeel.core.graph.tables import Columns
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.edge_set import EdgeSet, sums_from
from tripeel.core.peeling.kernels.peel import peel_by_level, tighten_bounds
from tripeel.core.peeling.neighborhoods import Lists, Neighborhoods, deal_lists
from tripeel.core.peeling.subgraphs import Subgraph
from tripeel.core.runtime.machine import core_count

_PLAIN_ROUNDS = 3
_FINISHING_BYTES_PER_ITEM = 16
_LEAST_ROOM = 1 << 20
_SLICES = 1024
_STRETCH = 1 << 20


@dataclass(frozen=True)
class Cores:
    """A graph with the core number and the degree of every code."""

    graph: EdgeSet
    numbers: Array
    degrees: Array
    rounds: int
    """The distributed rounds that it took: 0 if the graph fits a task."""

    @cached_property
    def deepest(self) -> int:
        return int(self.numbers.max(initial=0))

    @cached_property
    def sizes(self) -> Array:
        """Item k counts the k-core's vertices, up to the first empty core. Item 0 counts codes."""
        ones = np.broadcast_to(1, self.numbers.shape)
        return sums_from(_sum_by_level(self.numbers, ones, self.deepest))

    @cached_property
    def edges(self) -> Array:
        """Item k counts the k-core's edges."""
        return self.graph.count_from_level(self.numbers)

    def core(self, k: int) -> Subgraph:
        k = min(k, self.deepest + 1)
        return Subgraph(marked_codes(self.numbers >= k), int(self.edges[k]))

    def first_within(self, k: int, most_edges: int) -> int:
        """The first core from the k-core inwards that has so few edges. It may be empty."""
        return max(k, int(np.argmax(self.edges <= most_edges)))

    def heart(self, k: int, most_edges: int) -> Codes:
        """The k-core, or as much of it as has so few edges: by core number, then by degree."""
        depth = self.first_within(k, most_edges)
        if depth == k:
            return self.core(k).vertices
        shell = marked_codes(self.numbers == depth - 1)
        shell = shell[np.argsort(self.degrees[shell], kind="stable")]
        levels = (self.numbers >= depth) * np.int32(_SLICES + 1)
        levels[shell] = 1 + np.arange(len(shell)) * _SLICES // len(shell)
        return marked_codes(levels >= np.argmax(self.graph.count_from_level(levels) <= most_edges))


def find_cores(graph: EdgeSet) -> Cores:
    """Peel the graph in memory if it fits a task, and in rounds on the workers if not."""
    if graph.in_memory is None:
        with deal_lists(graph) as lists:
            numbers, rounds = _peel_in_rounds(lists)
            return Cores(graph, numbers, lists.degrees, rounds)
    threads = min(graph.engine.slots, core_count())
    whole = Adjacency.unsorted(graph.in_memory, graph.span, threads)
    return Cores(graph, peel_by_level(whole.offsets, whole.neighbors), whole.degrees, 0)


def core_columns(vertices: Codes, numbers: Array) -> Columns:
    """One block of the table of core numbers."""
    return {"vertex": vertices, "core": numbers[vertices].astype(np.int64)}


def _peel_in_rounds(lists: Neighborhoods) -> tuple[Array, int]:
    """Start from the degrees, and lower each bound until enough neighbours support it.

    So one round removes the frontier of every core at once (Montresor, De Pellegrini and
    Miorandi, 2013). A cascade waits a round whenever it crosses to another block, which along a
    path may be at every step. So the levels that go on moving are brought together in one task.
    """
    bounds, rounds = lists.degrees, 0
    # The floor, a few items per vertex, is of the order of the bounds that every task holds.
    room = max(
        lists.engine.task_memory // _FINISHING_BYTES_PER_ITEM,
        6 * int(np.count_nonzero(bounds)),
        _LEAST_ROOM,
    )
    while True:
        before, bounds = bounds, lists.round(_tighten, bounds)
        rounds += 1
        moving = np.unique(before[before != bounds])
        if len(moving) == 0:
            return bounds, rounds
        if rounds < _PLAIN_ROUNDS:
            continue
        # A fall from one level takes no support from the levels above it: they are final.
        chosen = (bounds <= moving[-1]) & (bounds > 0)
        finishing = lists.degrees.sum(where=chosen) <= room
        if not finishing:
            chosen = _lowest_levels(bounds, lists.degrees, moving, room)
        if chosen.any():
            bounds[chosen] = lists.in_one_task(_tighten, bounds, chosen)
            rounds += 1
        if finishing:
            return bounds, rounds


def _lowest_levels(bounds: Array, degrees: Array, levels: Array, room: int) -> Array:
    """Marks the vertices of as many of the levels as have room for their lists."""
    items = _sum_by_level(bounds, degrees, max(levels[-1], bounds.max()))
    levels = levels[items[levels] <= room]
    taken = np.zeros(len(items), np.bool_)
    taken[levels[items[levels].cumsum() <= room]] = True
    return taken[bounds]


def _sum_by_level(levels: Array, amounts: Array, highest: int) -> Array:
    """In stretches, since `bincount` makes 64-bit copies of both arrays."""
    sums = np.zeros(highest + 1, np.int64)
    for start in range(0, len(levels), _STRETCH):
        stretch = slice(start, start + _STRETCH)
        sums += np.bincount(levels[stretch], amounts[stretch], len(sums)).astype(np.int64)
    return sums


def _tighten(lists: Lists, bounds: Array) -> Array:
    bounds = bounds.copy()
    tighten_bounds(lists.vertices, lists.adjacency.offsets, lists.adjacency.neighbors, bounds)
    return bounds[lists.vertices]
