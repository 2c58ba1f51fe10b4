"""The truss numbers of a graph that fits no task.

Peeling level by level would take a distributed count for every step of every cascade. Instead each
edge has an upper bound on its level, and a round lowers all the bounds that too few triangles
support (Sariyüce, Seshadhri and Pinar, 2018). The edges with the highest bounds, which are the
slowest to settle, are peeled exactly as soon as they fit a task.

The tasks are those of the partitioned count, ordered once. Only the bounds and the counts travel.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, pairwise
from math import isqrt

import numpy as np

from tripeel.core.graph.kernels.edges import deal_by_color_pair
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.peeling.truss.in_memory import levels_in
from tripeel.core.peeling.truss.kernels.bounds import BANDS, count_in_bands, lower_bounds
from tripeel.core.peeling.truss.levels import Levels, edges_from
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.triangles.colors import MAX_COLORS, merged_keys
from tripeel.core.triangles.listing.lists import EdgeLists, number_edges

_SALT = 0x7472757373
_Reply = tuple[int, Array]
"""What a task tells a pair of colours: its weight, and the bands of each edge."""


@dataclass(frozen=True)
class _Task:
    lists: EdgeLists
    numbers: Array
    """Where the edges of its pairs, end to end, are in the lists."""
    pairs: list[int]
    weight: int


@contextmanager
def peel_in_rounds(
    blocks: Blocks[Edges], count: int, span: int, room: int, least: int
) -> Iterator[Levels]:
    """The levels of `count` edges, where a task holds `room`. Those below `least` become 0."""
    colors = min(isqrt(6 * count // room) + 1, MAX_COLORS)
    pairs = {pair: at for at, pair in enumerate(combinations_with_replacement(range(colors), 2))}
    groups = [sorted({pairs[each] for each in combinations(key, 2)}) for key in merged_keys(colors)]
    with holding(blocks.exchange(_deal, colors, into=len(pairs)).map(_joined).keep()) as by_pair:
        starts = np.cumsum([0, *by_pair.map(len).collect()]).tolist()
        highest = isqrt(2 * count)  # A truss of level l has more than l²/2 edges.
        bounds = np.full(count, highest, np.min_scalar_type(highest))
        pieces = by_pair.exchange(_addressed, blocks.engine.load(range(len(pairs))), into=groups)
        with holding(pieces.map(_as_task, span, colors).keep()) as tasks:
            found = _settle(Levels(by_pair, starts, bounds, span), tasks, room, max(least, 1))
        yield found


def _settle(found: Levels, tasks: Blocks[_Task], room: int, least: int) -> Levels:
    final = int(found.levels.max()) + 1  # The levels from this one up are exact.
    while True:
        before, bounds = found.levels, _lowered(found, tasks)
        bounds[bounds < least] = 0
        found = replace(found, levels=bounds, rounds=found.rounds + 1)
        # A fall from one level takes no support from the levels above it.
        final = min(final, int(before.max(where=before != bounds, initial=0)) + 1)
        if final <= least or not bounds.any():
            return found
        fitting = max(least, int(np.argmax(found.edges_from <= room)))
        if fitting < final and found.edges_from[fitting]:
            found, final = replace(found, levels=_with_top_peeled(found, fitting, least)), fitting
        if final <= least:
            return found


def _lowered(found: Levels, tasks: Blocks[_Task]) -> Array:
    engine = tasks.engine
    stretches = list(pairwise(found.starts))
    with holding(engine.share(found.levels)) as bounds:
        replies = tasks.exchange(_count_bands, bounds, stretches, into=len(stretches))
        return np.concatenate(replies.map(_lower, bounds, stretches).collect())


def _with_top_peeled(found: Levels, level: int, least: int) -> Array:
    """The edges with a bound of `level` or more hold every truss from there up."""
    peeled = levels_in(list(found.scan(edges_from, level)), found.span)
    bounds = found.levels.copy()
    bounds[bounds >= level] = np.where(peeled >= level, peeled, level - 1 if level > least else 0)
    return bounds


def _deal(edges: Edges, colors: int) -> dict[int, Edges]:
    pieces = deal_by_color_pair(edges, colors, _SALT)
    pairs = combinations_with_replacement(range(colors), 2)
    return {at: pieces[x * colors + y] for at, (x, y) in enumerate(pairs)}


def _joined(pieces: list[Edges]) -> Edges:
    edges = np.concatenate(pieces)
    sort_edges(edges)
    return edges


def _addressed(edges: Edges, pair: int) -> dict[int, tuple[int, Edges]]:
    return {pair: (pair, edges)}


def _as_task(pieces: list[tuple[int, Edges]], span: int, colors: int) -> _Task:
    lists, numbers, _ = number_edges([edges for _, edges in pieces], span)
    weight = 2 - colors if len(pieces) == 1 else 1
    return _Task(lists, numbers, [pair for pair, _ in pieces], weight)


def _count_bands(
    task: _Task, bounds: Array, stretches: list[tuple[int, int]]
) -> dict[int, tuple[int, _Reply]]:
    pieces = [bounds[slice(*stretches[pair])] for pair in task.pairs]
    own = np.empty(len(task.numbers), np.int32)
    own[task.numbers] = np.concatenate(pieces)
    bands = np.zeros((len(own), BANDS), np.uint32)
    for _, batch in task.lists.batches():
        count_in_bands(batch, own, bands)
    bands = bands.astype(np.min_scalar_type(bands.max(initial=0)), copy=False)
    shares = np.split(task.numbers, np.cumsum([len(piece) for piece in pieces])[:-1])
    return {
        pair: (pair, (task.weight, bands.take(share, axis=0)))
        for pair, share in zip(task.pairs, shares, strict=True)
    }


def _lower(
    replies: list[tuple[int, _Reply]], bounds: Array, stretches: list[tuple[int, int]]
) -> Array:
    own = bounds[slice(*stretches[replies[0][0]])].astype(np.int32)
    bands = np.zeros((len(own), BANDS), np.int32)
    for _, (weight, counts) in replies:
        bands += counts if weight == 1 else weight * counts.astype(np.int32)
    lower_bounds(own, bands)
    return own.astype(bounds.dtype)
