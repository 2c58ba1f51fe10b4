"""The tiled method, for a graph that fits no task, with the arithmetic of one that does.

The lists are built once, in ranges of ranks. Tile (i, j), for j <= i, takes the edges from range i
into range j. Every edge is in one tile, which has the lists of both its ends.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from math import ceil
from typing import Any, TypeAlias

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.orienting import ListSet, Profile
from tripeel.core.graph.prepared import ranks_and_profile
from tripeel.core.graph.rank_ranges import lists_by_range
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.bit_rows import LINE_BITS
from tripeel.core.runtime.engine import Blocks, Shared, holding
from tripeel.core.runtime.operators import Operator
from tripeel.core.triangles.intersections import (
    LIST_ITEMS_PER_LINE,
    HubRows,
    at_hubs,
    by_source,
    by_target,
    hub_steps,
    incoming_lists,
    row_words,
)
from tripeel.core.triangles.tiles.plan import (
    LIST_BYTES_PER_EDGE,
    LIST_BYTES_PER_VERTEX,
    Needs,
)
from tripeel.core.triangles.tiles.tile import AtEdges, Tile
from tripeel.core.triangles.tiles.tiles import (
    Tiles,
    add_at_lists,
    added_up,
    computed,
    edge_rows,
    narrowed,
)

_Middles: TypeAlias = ListSet | tuple[HubRows, ...]


@dataclass(frozen=True, kw_only=True)
class PairTile(Tile):
    """The lists of two ranges of ranks. If the middles are hubs, they may be rows of bits."""

    middle_lists: _Middles
    skewed: bool
    """The graph has hubs, so an edge's source has the shorter list."""

    @property
    def middles(self) -> CSR:
        assert isinstance(self.middle_lists[0], CSR), "rows of bits can only be counted"
        return self.middle_lists[0]

    def _count(self, which: int, closing: CSR | None, at_ranks: Array | None) -> int:
        sources, middles = self.source_lists[which], self.middle_lists[which]
        ranks = sources.first, sources.last
        if isinstance(middles, HubRows):
            return at_hubs(sources, ranks, middles, closing, at_ranks)
        if closing is not None or not self.skewed:
            return by_source(sources, ranks, middles, middles.first, closing, at_ranks)
        ranks = middles.first, middles.last
        return by_target(sources, middles, ranks, incoming_lists(sources, ranks), None, at_ranks)


class Tiled(Tiles):
    operator = Operator(
        "a numba kernel on each pair of parts of the graph's lists",
        "two exchanges of arrays: each edge to its part, and each part to its tasks",
        "no",
    )

    def __init__(self, graph: SimpleGraph, needs: Needs, size: int, cleanup: ExitStack) -> None:
        """Cuts a graph that has edges into ranges whose lists take about `size` bytes."""
        super().__init__(graph, needs)
        ranking, profile = ranks_and_profile(graph)
        if needs.layout.by_direction:  # A mutual pair is listed in both.
            profile = replace(profile, edges=profile.edges * (graph.arcs / graph.edges))
        self._size = size
        sets = len(needs.layout.directions)
        self.bounds, self.hubs = _lay_out(profile, self._size, sets, needs.hub_rows)
        shared = cleanup.enter_context(holding(self.engine.share(ranking)))
        self._lists = lists_by_range(graph, shared, profile, self.bounds, needs.layout)
        self._codes: Shared | Codes = np.empty(0, np.uint32)
        if needs.answer_bytes:  # A total is one job. Other answers take several.
            self._lists = cleanup.enter_context(holding(self._lists.keep()))
            self._codes = cleanup.enter_context(holding(self.engine.share(ranking.codes_by_rank())))
        # In this order, tiles that follow each other share their sources.
        self.pairs = [(one, other) for one in range(len(self._lists)) for other in range(one + 1)]

    def __len__(self) -> int:
        return len(self.pairs)

    def blocks(self, numbers: Sequence[int] | None = None) -> Blocks[Tile]:
        pairs = [self.pairs[number] for number in numbers or range(len(self))]
        groups = [
            sorted({2 * source, 2 * middle + (self.bounds[middle] < self.hubs)})
            for source, middle in pairs
        ]
        wanted = {key for group in groups for key in group}
        offered = self._lists.exchange(_offer, self.bounds, wanted, into=groups)
        return offered.map(_assemble, self._codes, self.hubs > 0)

    def sum_at_edges(
        self, name: str, function: Callable[..., AtEdges], *arguments: Any
    ) -> Blocks[Columns]:
        lists = self._lists
        answers = (
            tiles.exchange(_answer, self.bounds, function, *arguments, into=len(lists))
            for tiles in self.in_rounds(self.engine.task_memory // (4 * self._size))
        )
        with holding(added_up(each.map(_add_answers, lists) for each in answers)) as sums:
            return computed(sums.map(_rows, lists, self._codes, name))

    def in_rounds(self, at_once: int) -> Iterator[Blocks[Tile]]:
        """All the tiles, so many rounds at a time. In a round, a range is in two tiles at most."""
        batches: dict[int, list[int]] = {}
        for number, (source, middle) in enumerate(self.pairs):
            apart = min(source - middle, len(self._lists) - (source - middle))
            batches.setdefault(apart // max(at_once, 1), []).append(number)
        return map(self.blocks, batches.values())

    def _task_batches(self) -> Iterator[Blocks[Tile]]:
        round_bytes = (4 + self.needs.answer_bytes) * self.graph.vertices * len(self._lists)
        return self.in_rounds(self._room_for_answers // round_bytes)


def _lay_out(profile: Profile, size: int, sets: int, rows: bool) -> tuple[list[int], int]:
    """The bounds of the ranges, and the one of them at which the hubs end."""
    sizes = LIST_BYTES_PER_EDGE * profile.edges + (sets * LIST_BYTES_PER_VERTEX << profile.shift)
    bounds = _hub_bounds(profile, sizes, size, sets) if rows else [0]
    hubs = bounds[-1]
    count = ceil(sizes[hubs >> profile.shift :].sum() / size)
    if hubs < profile.vertices:
        bounds += profile.cuts(sizes, hubs, profile.vertices, count)[1:]
    return bounds, hubs


def _hub_bounds(profile: Profile, sizes: Array, size: int, sets: int) -> list[int]:
    """Ranges of whole steps of the rows' staircase, whose lists and whose rows each fit."""
    starts = np.arange(0, len(sizes), LINE_BITS >> profile.shift)
    steps = hub_steps(np.add.reduceat(profile.edges, starts), sets * LIST_ITEMS_PER_LINE)
    lists = np.append(0, np.add.reduceat(sizes, starts).cumsum())

    def fits(first: int, last: int) -> bool:
        words = row_words(last * LINE_BITS) - row_words(first * LINE_BITS)
        return max(8 * sets * words, lists[last] - lists[first]) <= size

    cuts = [0]
    for step in range(1, steps + 1):
        if len(cuts) > 1 and fits(cuts[-2], step):
            cuts[-1] = step
        elif fits(step - 1, step):
            cuts.append(step)
        else:
            break
    return [min(cut * LINE_BITS, profile.vertices) for cut in cuts]


def _offer(lists: ListSet, bounds: list[int], wanted: set[int]) -> dict[int, _Middles]:
    """Range k has the key 2k for its lists, and 2k + 1 for its rows of bits."""
    key = 2 * bounds.index(lists[0].first)
    offers: dict[int, _Middles] = {key: lists} if key in wanted else {}
    if key + 1 in wanted:
        offers[key + 1] = tuple(HubRows.of(each, each.last) for each in lists)
    return offers


def _assemble(pieces: list[ListSet], codes: Codes, skewed: bool) -> Tile:
    # Keys rise, so the sources come last, but for a range that meets its own rows.
    middles, sources = pieces[0], pieces[-1]
    if isinstance(sources[0], HubRows):
        sources, middles = middles, sources
    return PairTile(source_lists=sources, middle_lists=middles, codes=codes, skewed=skewed)


def _answer(
    tile: Tile, bounds: list[int], function: Callable[..., AtEdges], *arguments: Any
) -> dict[int, Array]:
    answer = function(tile, *arguments)
    return {bounds.index(first): narrowed(amounts) for first, amounts in answer.items()}


def _add_answers(answers: list[Array], lists: ListSet) -> Array:
    return add_at_lists(answers, lists[0])


def _rows(sums: Array, lists: ListSet, codes: Codes, name: str) -> Columns:
    return edge_rows(sums, lists[0], codes, name)
