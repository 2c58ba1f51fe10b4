"""The workers' part of a round. The tasks are those of the partitioned count, ordered once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement

import numpy as np

from tripeel.core.graph.kernels.edges import deal_by_color_pair, unpack
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.peeling.truss.kernels.bounds import (
    BANDS,
    count_in_bands,
    lower_bounds,
    mark_alerted,
)
from tripeel.core.peeling.truss.kernels.chains import join_in_triangles
from tripeel.core.runtime.engine import Blocks
from tripeel.core.triangles.colors import merged_keys
from tripeel.core.triangles.listing.lists import NumberedEdges, number_edges

_SALT = 0x7472757373
_FEW = 8
"""The edges that fell are named if they are under one in so many."""


@dataclass(frozen=True)
class Round:
    """What the driver tells the workers."""

    bounds: Array
    stretches: list[tuple[int, int]]
    """Where each pair of colours has its bounds."""
    alerts: Array
    """The levels at which each vertex's edges are to be checked, by its code modulo the length."""
    final: int
    """The bounds from this one up are exact."""

    def of_pair(self, pair: int, values: Array) -> Array:
        return values[slice(*self.stretches[pair])]

    def places(self, codes: Codes) -> Codes:
        return codes % np.uint32(len(self.alerts))


@dataclass(frozen=True)
class Lowered:
    """What one pair of colours answers, with an item for each of its edges."""

    bounds: Array
    checked: Array
    tight: Array
    fallen: Edges | None
    """None if many fell."""


@dataclass(frozen=True)
class Task:
    lists: NumberedEdges
    numbers: Array
    """Where the edges of its pairs of colours, end to end, are in the lists."""
    pairs: list[int]
    multiplicity: int

    def own(self, current: Round, values: Array, dtype: type[np.generic]) -> Array:
        """Pick this task's items out of an array over all the edges, in the order of its lists."""
        own = np.empty(len(self.numbers), dtype)
        own[self.numbers] = np.concatenate([current.of_pair(pair, values) for pair in self.pairs])
        return own

    def batches_at(self, marks: Array) -> Iterator[Array]:
        """Every triangle that has a marked edge, and some others."""
        ends = np.zeros(len(self.lists.codes), np.bool_)
        ends[self.lists.sources[marks]] = ends[self.lists.targets[marks]] = True
        return self.lists.batches(two_of=ends)


def by_pair_of_colors(blocks: Blocks[Edges], colors: int) -> Blocks[Edges]:
    return blocks.exchange(_deal, colors, into=len(_pairs(colors))).map(_joined)


def tasks_of(by_pair: Blocks[Edges], colors: int, code_limit: int) -> Blocks[Task]:
    pairs = {pair: at for at, pair in enumerate(_pairs(colors))}
    groups = [sorted({pairs[each] for each in combinations(key, 2)}) for key in merged_keys(colors)]
    pieces = by_pair.exchange(_addressed, by_pair.engine.load(range(len(pairs))), into=groups)
    return pieces.map(_as_task, code_limit, colors)


def count_bands(task: Task, current: Round) -> dict[int, tuple[int, int, Array]]:
    """For each of its pairs: the pair, the task's multiplicity and the alerted edges' bands."""
    lists, bounds = task.lists, task.own(current, current.bounds, np.int32)
    alerts = current.alerts[current.places(lists.codes)]
    marks = mark_alerted(lists.sources, lists.targets, bounds, alerts, current.final)
    checked = np.flatnonzero(marks[task.numbers])
    rows = np.full(len(bounds), -1, np.int32)
    rows[task.numbers[checked]] = np.arange(len(checked), dtype=np.int32)
    bands = np.zeros((len(checked), BANDS), np.uint32)
    for batch in task.batches_at(marks):
        count_in_bands(batch, bounds, rows, bands)
    ends = np.cumsum([len(current.of_pair(pair, current.bounds)) for pair in task.pairs])
    shares = np.split(bands, np.searchsorted(checked, ends[:-1]))
    return {
        pair: (pair, task.multiplicity, share.astype(np.min_scalar_type(share.max(initial=0))))
        for pair, share in zip(task.pairs, shares, strict=True)
    }


def lower(replies: list[tuple[int, int, Array]], edges: Edges, current: Round) -> Lowered:
    before = current.of_pair(replies[0][0], current.bounds).astype(np.int32)
    ones, others = map(current.places, unpack(edges))
    checked = mark_alerted(ones, others, before, current.alerts, current.final)
    bands = np.zeros(replies[0][2].shape, np.int32)
    for _, multiplicity, counts in replies:
        bands += counts if multiplicity == 1 else multiplicity * counts.astype(np.int32)
    some, after, tight = before[checked], before.astype(current.bounds.dtype), checked.copy()
    tight[checked] = bands[:, 0] <= some
    lower_bounds(some, bands)
    after[checked] = some
    fallen = edges[after != before]
    return Lowered(after, checked, tight, fallen if _FEW * len(fallen) <= len(edges) else None)


def chain(task: Task, current: Round, tight: Array) -> tuple[Array, Array]:
    """Pairs of tight edges that fall together, by their places among all the bounds."""
    bounds, tight = task.own(current, current.bounds, np.int32), task.own(current, tight, np.bool_)
    parents = np.arange(len(bounds), dtype=np.uint32)
    for batch in task.batches_at(tight):
        join_in_triangles(batch, bounds, tight, parents)
    places = np.empty(len(bounds), np.min_scalar_type(max(len(current.bounds), 1 << 31)))
    stretches = [np.arange(*current.stretches[pair], dtype=places.dtype) for pair in task.pairs]
    places[task.numbers] = np.concatenate(stretches)
    joined = np.flatnonzero(parents != np.arange(len(bounds), dtype=np.uint32))
    return places[joined], places[parents[joined]]


def _pairs(colors: int) -> list[tuple[int, int]]:
    return list(combinations_with_replacement(range(colors), 2))


def _deal(edges: Edges, colors: int) -> dict[int, Edges]:
    pieces = deal_by_color_pair(edges, colors, _SALT)
    return {at: pieces[x * colors + y] for at, (x, y) in enumerate(_pairs(colors))}


def _joined(pieces: list[Edges]) -> Edges:
    edges = np.concatenate(pieces)
    sort_edges(edges)
    return edges


def _addressed(edges: Edges, pair: int) -> dict[int, tuple[int, Edges]]:
    return {pair: (pair, edges)}


def _as_task(pieces: list[tuple[int, Edges]], code_limit: int, colors: int) -> Task:
    lists, numbers, _ = number_edges([edges for _, edges in pieces], code_limit)
    multiplicity = 2 - colors if len(pieces) == 1 else 1
    return Task(lists, numbers, [pair for pair, _ in pieces], multiplicity)
