"""Ordering a graph by degree, within one process's memory."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from tripeel.core.graph.kernels import orient as kernels
from tripeel.core.graph.lists import Lists, ranked_lists
from tripeel.core.graph.ranking import (
    Ranking,
    count_degrees,
    cut_into_runs,
    on_threads,
    rank_by_degree,
    without_gaps,
)
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.triangles.intersections import LIST_ITEMS_PER_LINE
from tripeel.core.triangles.oriented import (
    Oriented,
    hub_count,
    with_hubs,
    with_incoming,
)

MemoryBound: TypeAlias = Callable[[int, int], int]
"""The most bytes that a task needs for so many edges, with codes below a span."""


def working_bytes(edges: int, span: int) -> int:
    """The peak memory of a count of triangles or cycles, the edges themselves included."""
    return 24 * edges + 24 * min(span, 2 * edges)


def local_working_bytes(edges: int, span: int) -> int:
    """The same for a count at each vertex or each edge."""
    return 28 * edges + 32 * min(span, 2 * edges)


def orient(
    pieces: Sequence[Edges], span: int, threads: int = 1, degrees: Array | None = None
) -> tuple[Oriented, Ranking]:
    """Order a simple graph, given in pieces with codes below `span`, by degree.

    Memory is proportional to the edges, however large the span is. Rough `degrees` save a pass,
    since any order gives the right counts.
    """
    lists, ranking = order_lists(pieces, span, threads, degrees)
    graph = _with_rows(lists, LIST_ITEMS_PER_LINE)
    # Each part has a cursor for every vertex, so only long lists leave the memory for it.
    parts = min(threads, len(graph.targets) // (8 * graph.vertices + 1))
    if parts and 0 < graph.hubs < graph.vertices:
        with on_threads(parts, len(graph.targets)) as each:
            graph = with_incoming(graph, parts, each)
    return graph, ranking


def order_lists(
    pieces: Sequence[Edges], span: int, threads: int = 1, degrees: Array | None = None
) -> tuple[Lists, Ranking]:
    """The lists alone, without what speeds up a count."""
    runs, span, codes = cut_into_runs(pieces, span)
    with on_threads(threads, sum(map(len, runs))) as each:
        if degrees is None or codes is not None:
            degrees = count_degrees(runs, span, threads, each)
        ranks, vertices = rank_by_degree(degrees)
        return ranked_lists(runs, ranks, vertices, None, each), Ranking(ranks, degrees, codes)


def orient_directed(
    pieces: Sequence[Edges], span: int, threads: int = 1
) -> tuple[Oriented, Oriented]:
    """The edges with a row that leads to their lower rank, and those with a row the other way.

    The two share one ranking, and a mutual pair is in both.
    """
    runs, span = cut_into_runs(pieces, span)[:2]
    with on_threads(threads, sum(map(len, runs))) as each:
        ranks, vertices = rank_by_degree(count_degrees(runs, span, threads, each))
        both = [ranked_lists(runs, ranks, vertices, inward, each) for inward in (True, False)]
    # Two sets of rows must fit the memory of one.
    inward, outward = (_with_rows(lists, 2 * LIST_ITEMS_PER_LINE) for lists in both)
    return inward, outward


def edge_triangles_in(pieces: Sequence[Edges], span: int) -> list[Array]:
    """The triangles at each edge of each piece, within one task."""
    pieces, span, _ = without_gaps(pieces, span)
    lists, ranking = order_lists(pieces, span)
    ranks = ranking.ranks
    del ranking
    counts = with_hubs(lists.offsets, lists.targets, 0).edge_triangles()
    cursors = lists.offsets.copy()
    by_piece = [np.empty(len(piece), np.uint32) for piece in pieces]
    for piece, out in zip(pieces, by_piece, strict=True):
        kernels.in_edge_order(piece, ranks, cursors, counts, out)
    return by_piece


def _with_rows(lists: Lists, items_per_line: int) -> Oriented:
    return with_hubs(lists.offsets, lists.targets, hub_count(lists.offsets, items_per_line))
