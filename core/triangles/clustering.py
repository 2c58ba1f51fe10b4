"""Clustering coefficients, from the triangles and the degree of each vertex.

Workers report integers only, so that no figure depends on how the graph was cut up.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tripeel.core.graph.ranking import degrees_in
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.triangles.exact import CountPlan
from tripeel.core.triangles.local import triangles_at_vertices

_FRACTION_BITS = 256


@dataclass(frozen=True)
class Clustering:
    triangles: int
    transitivity: float
    average: float
    top: Columns
    """The first rows of `columns`, by falling triangles and then by vertex."""
    columns: Blocks[Columns]
    """Kept blocks of `vertex`, `degree`, `triangles` and `clustering`. The caller releases them."""


@dataclass(frozen=True)
class _Totals:
    wedges: int
    """The pairs of edges that meet at a vertex."""
    closed_by_degree: dict[int, int]
    """How many of them a third edge closes, by that vertex's degree."""
    top: Columns


def measure_clustering(graph: SimpleGraph, plan: CountPlan, top: int, seed: int = 0) -> Clustering:
    """Every vertex's coefficient, and the figures for the whole graph."""
    engine, numbering = graph.engine, graph.numbering
    degrees = sum_by_vertex(engine, numbering, graph.edge_blocks.map(degrees_in, graph.span))
    ranges = engine.load(numbering.ranges)
    with holding(triangles_at_vertices(graph, plan, seed)) as triangles:
        columns = graph.vertex_blocks.map(_vertex_columns, ranges, degrees, triangles).keep()
        totals = columns.map(_totals, top).collect()
    closed_by_degree: Counter[int] = Counter()
    for block in totals:
        closed_by_degree.update(block.closed_by_degree)
    closed, wedges = closed_by_degree.total(), sum(block.wedges for block in totals)
    # Exact fractions would need denominators of thousands of digits; these round the same.
    coefficients = sum(
        (count << _FRACTION_BITS) // (degree * (degree - 1) // 2)
        for degree, count in closed_by_degree.items()
    )
    return Clustering(
        triangles=closed // 3,
        transitivity=closed / max(wedges, 1),
        average=coefficients / (max(graph.vertices, 1) << _FRACTION_BITS),
        top=_top_rows(_joined([block.top for block in totals]), top),
        columns=columns,
    )


def top_edges(edges: Blocks[Columns], count: int) -> Columns:
    """The edges in the most triangles, with ties in the order of their ends."""
    return _top_rows(_joined(edges.map(_top_rows, count).collect()), count)


def _vertex_columns(
    codes: Codes, span: tuple[int, int], degrees: Array, triangles: Array
) -> Columns:
    present = codes - np.uint32(span[0])
    degrees, triangles = degrees[present], triangles[present]
    coefficients = triangles / np.maximum(_wedges(degrees), 1)
    return {"vertex": codes, "degree": degrees, "triangles": triangles, "clustering": coefficients}


def _wedges(degrees: Array) -> Array:
    return degrees * (degrees - 1) // 2


def _totals(columns: Columns, top: int) -> _Totals:
    closing = np.flatnonzero(columns["triangles"])
    degrees = columns["degree"][closing]
    distinct = np.unique(degrees)
    closed = np.zeros(len(distinct), np.int64)
    np.add.at(closed, np.searchsorted(distinct, degrees), columns["triangles"][closing])
    by_degree = dict(zip(distinct.tolist(), closed.tolist(), strict=True))
    return _Totals(int(_wedges(columns["degree"]).sum()), by_degree, _top_rows(columns, top))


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
