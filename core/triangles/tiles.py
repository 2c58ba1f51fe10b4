"""Counting a graph that fits no task, with the arithmetic of one that does.

The lists are built once and cut into parts. Tile (i, j), for j <= i, takes the edges from part i
into part j. Every edge is in one tile, which has the lists of both its ends.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import ceil, sqrt

import numpy as np

from tripeel.core.graph.lists import Lists, Profile
from tripeel.core.graph.parts import Directions, Part, cut_into_parts, rank_graph
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.bit_rows import LINE_BITS
from tripeel.core.runtime.engine import Blocks, holding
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

PARTS_IN_A_TASK = 4
"""Two parts, the edges between them by target, and room to spare. Building one takes three."""
SMALLEST_PART = 1 << 17
"""Fewer bytes buy nothing but tasks."""
_MOST_TASK_BYTES = 3600 * 10**6
"""Two parts, or one's named counts, must stay within Spark's 2 GiB for one record."""
_EDGE_BYTES, _VERTEX_BYTES = 4, 16
_TILES_PER_SLOT = 4

Pair = tuple[int, int]
"""The part of the sources, and that of the targets."""


@dataclass(frozen=True)
class Tile:
    sources: Part
    targets: Part | tuple[HubRows, ...]
    skewed: bool
    """The graph has hubs, so an edge's source has the shorter list."""

    def triangles(self, tallies: Array | None = None) -> int:
        """With `tallies` for the ranks up to the last source, each is also added at its ranks."""
        return self._count(self.sources[0], self.targets[0], None, tallies)

    def cycles(self) -> int:
        """The paths in either direction's lists that an edge of the other's closes."""
        inward, outward = self.sources
        return self._count(inward, self.targets[0], outward, None) + self._count(
            outward, self.targets[1], inward, None
        )

    def _count(
        self, sources: Lists, targets: Lists | HubRows, closing: Lists | None, tallies: Array | None
    ) -> int:
        ranks = sources.first, sources.last
        if isinstance(targets, HubRows):
            return at_hubs(sources, ranks, targets, closing, tallies)
        if closing is not None or not self.skewed:
            return by_source(sources, ranks, targets, targets.first, closing, tallies)
        ranks = targets.first, targets.last
        return by_target(sources, targets, ranks, incoming_lists(sources, ranks), None, tallies)


@dataclass(frozen=True)
class Tiling:
    """A graph in parts. Those of the ranks below `hubs` serve as targets in rows of bits."""

    parts: Blocks[Part]
    bounds: list[int]
    hubs: int
    ranks: Codes

    @property
    def pairs(self) -> list[Pair]:
        """In this order, tiles that follow each other share their sources."""
        return [
            (source, target) for source in range(len(self.parts)) for target in range(source + 1)
        ]

    def tiles(self, pairs: Sequence[Pair] | None = None) -> Blocks[Tile]:
        """One block for each of some pairs, or of all."""
        groups = [
            sorted({2 * source, 2 * target + (self.bounds[target] < self.hubs)})
            for source, target in pairs or self.pairs
        ]
        offered = self.parts.exchange(_offer, self.bounds, self.hubs, into=groups)
        return offered.map(_assemble, self.hubs > 0)

    def waves(self, rounds_at_once: int) -> Iterator[Blocks[Tile]]:
        """All the tiles, so many rounds at a time. In a round, a part is in two tiles at most."""
        count = len(self.parts)
        waves: dict[int, list[Pair]] = {}
        for source, target in self.pairs:
            apart = min(source - target, count - (source - target))
            waves.setdefault(apart // max(rounds_at_once, 1), []).append((source, target))
        return map(self.tiles, waves.values())


def ranks_fit(graph: SimpleGraph) -> bool:
    return 8 * (graph.span + graph.vertices) <= graph.engine.task_memory


def part_bytes(graph: SimpleGraph, parts_in_a_task: int = PARTS_IN_A_TASK) -> int:
    """What fits the budget, and leaves every slot several tiles."""
    for_slots = list_bytes(graph) / sqrt(2 * _TILES_PER_SLOT * graph.engine.slots)
    budget = min(graph.engine.task_memory, _MOST_TASK_BYTES)
    return max(SMALLEST_PART, min(budget // parts_in_a_task, ceil(for_slots)))


def list_bytes(graph: SimpleGraph) -> int:
    return _EDGE_BYTES * graph.edges + _VERTEX_BYTES * graph.vertices


@contextmanager
def tiling(
    graph: SimpleGraph, size: int, directions: Directions = (None,), rows: bool = True
) -> Iterator[Tiling]:
    """Rank a graph that has edges, and cut it into parts of about `size` bytes.

    The parts are built again for each job on their tiles, unless they are kept.
    """
    ranks, profile = rank_graph(graph)
    if len(directions) > 1:  # A mutual pair is listed in both.
        profile = replace(profile, edges=profile.edges * (graph.arcs / graph.edges))
    bounds, hubs = _lay_out(profile, size, len(directions), rows)
    with holding(graph.engine.share(ranks)) as shared:
        parts = cut_into_parts(graph, shared, profile, bounds, directions)
        yield Tiling(parts, bounds, hubs, ranks)


def _lay_out(profile: Profile, size: int, sets: int, rows: bool) -> tuple[list[int], int]:
    """The bounds of the parts, and the one of them at which the hubs end."""
    weights = _EDGE_BYTES * profile.edges + (sets * _VERTEX_BYTES << profile.shift)
    bounds = _hub_bounds(profile, weights, size, sets) if rows else [0]
    hubs = bounds[-1]
    count = ceil(weights[hubs >> profile.shift :].sum() / size)
    if hubs < profile.vertices:
        bounds += profile.cuts(weights, hubs, profile.vertices, count)[1:]
    return bounds, hubs


def _hub_bounds(profile: Profile, weights: Array, size: int, sets: int) -> list[int]:
    """Parts of whole steps of the rows' staircase, whose lists and whose rows each fit."""
    starts = np.arange(0, len(weights), LINE_BITS >> profile.shift)
    steps = hub_steps(np.add.reduceat(profile.edges, starts), sets * LIST_ITEMS_PER_LINE)
    lists = np.append(0, np.add.reduceat(weights, starts).cumsum())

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


def _offer(part: Part, bounds: list[int], hubs: int) -> dict[int, Part | tuple[HubRows, ...]]:
    key = 2 * bounds.index(part[0].first)
    if part[0].first >= hubs:
        return {key: part}
    return {key: part, key + 1: tuple(HubRows.of(lists, lists.last) for lists in part)}


def _assemble(pieces: list[Part], skewed: bool) -> Tile:
    # Keys rise, so the sources come last, but for a part that meets its own rows.
    targets, sources = pieces[0], pieces[-1]
    if isinstance(sources[0], HubRows):
        sources, targets = targets, sources
    return Tile(sources, targets, skewed)
