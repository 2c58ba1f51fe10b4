"""Clustering coefficients, from the triangles and the degree of each vertex.

Workers report exact numbers only, so that no figure depends on how the graph was cut up.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from tripeel.core.graph.prepared import degree_blocks
from tripeel.core.graph.sums import exact_sum
from tripeel.core.graph.tables import Columns
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.triangles.chosen.ego_network import EgoNetwork
from tripeel.core.triangles.exact import count_triangles, triangles_at_vertices, vertices_from_edges
from tripeel.core.triangles.listing.directed import (
    count_directed,
    directed_degrees,
    directed_triangles,
)
from tripeel.core.triangles.tiles.plan import Plan
from tripeel.core.triangles.weighted import Weighing

_FRACTION_BITS = 256


@dataclass(frozen=True)
class Clustering:
    triangles: int
    transitivity: float
    average: float
    top: Columns
    """The first rows of `columns`, by falling triangles and then by vertex."""
    kept: Blocks[_Counts]
    """The caller releases these."""

    @property
    def columns(self) -> Blocks[Columns]:
        """Blocks of `vertex`, `degree`, `triangles`, `clustering` and, if weighted, `strength`."""
        return self.kept.map(_columns)


@dataclass(frozen=True)
class _Counts:
    """The degree and the triangles of each vertex of a block."""

    vertices: Codes
    degrees: Array
    triangles: Array
    possible: Array
    """The triangles that it would have if all its neighbours were joined."""
    closed: int
    wedges: int
    """The block's share of the two sums that transitivity divides."""
    weighted: Columns | None = None
    """The columns `clustering` and `strength`."""


@dataclass(frozen=True)
class _Totals:
    vertices: int
    closed: int
    wedges: int
    triangles_by_possible: dict[int, int]
    top: Columns
    weighted_sum: Fraction


def measure_clustering(
    ego: EgoNetwork,
    plan: Plan,
    top: int,
    directed: bool = False,
    at_edges: Blocks[Columns] | None = None,
    weighing: Weighing | None = None,
) -> Clustering:
    """The coefficient of every chosen vertex, and the figures for all of them together.

    `at_edges` are the graph's `triangles_at_edges`, if the caller has them anyway. A `weighing`
    changes the coefficients and their mean, but not the counts or the transitivity.
    """
    graph = ego.graph
    engine, numbering = graph.engine, graph.numbering
    if directed:
        degrees, counts_of = directed_degrees(graph), _directed_counts
    else:
        degrees = degree_blocks(graph)
        counts_of = _plain_counts
    ranges = engine.load(numbering.ranges)
    if at_edges is None:
        triangles = (directed_triangles if directed else triangles_at_vertices)(graph, plan)
    else:
        triangles = vertices_from_edges(graph, at_edges)
    with holding(triangles), ExitStack() as held:
        counts = ego.vertex_blocks().map(counts_of, ranges, degrees, triangles)
        if weighing is not None:
            sums = held.enter_context(holding(weighing.triangle_sums(graph, plan)))
            counts = counts.map(_weighed, ranges, weighing, sums, weighing.strength_sums(graph))
        counts = counts.keep()
        totals = counts.map(_totals, top).collect()
    by_possible: Counter[int] = Counter()
    for block in totals:
        by_possible.update(block.triangles_by_possible)
    total = by_possible.total() // 3
    if ego.chosen is not None:
        count = count_directed if directed else count_triangles
        total = ego.touching(partial(count, plan=plan))
    # Exact fractions would need denominators of thousands of digits; these round the same.
    coefficients = sum((each << _FRACTION_BITS) // most for most, each in by_possible.items())
    vertices, wedges = sum(each.vertices for each in totals), sum(each.wedges for each in totals)
    average = Fraction(coefficients, 1 << _FRACTION_BITS)
    if weighing is not None:
        average = sum((each.weighted_sum for each in totals), Fraction(0))
    return Clustering(
        triangles=total,
        transitivity=sum(each.closed for each in totals) / max(wedges, 1),
        average=float(average / max(vertices, 1)),
        top=_top_rows(_joined([block.top for block in totals]), top),
        kept=counts,
    )


def top_edges(edges: Blocks[Columns], count: int) -> Columns:
    """The edges in the most triangles, with ties in the order of their ends."""
    return _top_rows(_joined(edges.map(_top_rows, count).collect()), count)


def _plain_counts(
    codes: Codes, code_range: tuple[int, int], degrees: Array, triangles: Array
) -> _Counts:
    present = codes - np.uint32(code_range[0])
    degrees, triangles = degrees[present], triangles[present]
    wedges = degrees * (degrees - 1) // 2
    return _Counts(codes, degrees, triangles, wedges, int(triangles.sum()), int(wedges.sum()))


def _directed_counts(
    codes: Codes, code_range: tuple[int, int], degrees: Array, triangles: Array
) -> _Counts:
    """Transitivity is NetworkX's for a DiGraph, which looks at the arcs that leave a vertex."""
    present = codes - np.uint32(code_range[0])
    (leaving, entering, mutual), (triangles, closed) = degrees[present].T, triangles[present].T
    degrees = leaving + entering
    possible = degrees * (degrees - 1) - 2 * mutual
    wedges = int((leaving * (leaving - 1)).sum())
    return _Counts(codes, degrees, triangles.copy(), possible, int(closed.sum()), wedges)


def _weighed(
    counts: _Counts,
    code_range: tuple[int, int],
    weighing: Weighing,
    triangles: Array,
    strengths: Array,
) -> _Counts:
    present = counts.vertices - np.uint32(code_range[0])
    triangles, strengths = triangles[present], strengths[present]
    columns = {
        "clustering": weighing.coefficients(triangles, strengths, counts.degrees, counts.possible),
        "strength": weighing.strengths(strengths),
    }
    return replace(counts, weighted=columns)


def _columns(counts: _Counts) -> Columns:
    return {
        "vertex": counts.vertices,
        "degree": counts.degrees,
        "triangles": counts.triangles,
        "clustering": counts.triangles / np.maximum(counts.possible, 1),
        **(counts.weighted or {}),
    }


def _totals(counts: _Counts, top: int) -> _Totals:
    closing = np.flatnonzero(counts.triangles)
    possible = counts.possible[closing]
    distinct = np.unique(possible)
    sums = np.zeros(len(distinct), np.int64)
    np.add.at(sums, np.searchsorted(distinct, possible), counts.triangles[closing])
    by_possible = dict(zip(distinct.tolist(), sums.tolist(), strict=True))
    leading = _top_rows(_columns(counts), top)
    weighted = exact_sum(counts.weighted["clustering"]) if counts.weighted else Fraction(0)
    vertices = len(counts.vertices)
    return _Totals(vertices, counts.closed, counts.wedges, by_possible, leading, weighted)


def _top_rows(columns: Columns, count: int) -> Columns:
    """The rows of a vertex or edge block with the most triangles, in order."""
    triangles = columns["triangles"]
    rows = np.arange(len(triangles) if count else 0)
    if count < len(rows):
        rows = np.flatnonzero(triangles >= np.partition(triangles, -count)[-count])
    if "vertex" in columns:
        names = columns["vertex"][rows]
    else:
        names = columns["source"][rows].astype(np.int64) << 32 | columns["target"][rows]
    if 2 * count < len(rows):  # In a mesh nearly all rows tie, and only the first ties can win.
        winners = triangles[rows] > triangles[rows].min()
        winners |= names <= np.partition(names[~winners], count)[count]
        rows, names = rows[winners], names[winners]
    rows = rows[np.lexsort((names, -triangles[rows]))[:count]]
    return {name: column[rows] for name, column in columns.items()}


def _joined(blocks: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
