"""The course's three functions, on an RDD of integer pairs and with the RDD's own operators."""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING, Any

from tripeel.core.errors import UsageError
from tripeel.core.runtime.backend import is_a
from tripeel.core.runtime.seeds import settle_seed
from tripeel.core.triangles import course as steps
from tripeel.core.triangles.colors import MAX_COLORS
from tripeel.core.triangles.estimates.course_hash import PRIME, CourseHash
from tripeel.core.triangles.estimates.sampling import MAX_SUBSETS

if TYPE_CHECKING:
    from pyspark import RDD

__all__ = ["MR_ApproxTCwithNodeColors", "MR_ApproxTCwithSparkPartitions", "MR_ExactTC"]


def MR_ApproxTCwithNodeColors(edges: RDD[Any], C: int, *, seed: int | None = None) -> int:
    """C² times the triangles whose vertices share one of C colours, under the course's hash.

    Each call draws a new hash, unless it has a seed.
    """
    coloring = CourseHash.draw(steps.checked_colors(C, PRIME), settle_seed(seed))
    with _prepared(edges):
        by_color = _grouped(edges.mapPartitions(partial(steps.by_color, coloring=coloring)))
        return coloring.colors**2 * by_color.values().map(steps.count_rows).sum()


def MR_ApproxTCwithSparkPartitions(edges: RDD[Any], C: int, *, seed: int | None = None) -> int:
    """C² times the triangles that lie within one of C parts.

    The parts are the RDD's own partitions if there are C, and the estimate is then fair only if
    they are random. Otherwise the edges are dealt out by a hash.
    """
    parts = steps.checked_colors(C, MAX_SUBSETS)
    with _prepared(edges):
        if edges.getNumPartitions() == parts:
            return parts**2 * edges.mapPartitions(steps.count_partition).sum()
        deal = partial(steps.by_random_part, parts=parts, seed=settle_seed(seed))
        return parts**2 * _grouped(edges.mapPartitions(deal)).values().map(steps.count_rows).sum()


def MR_ExactTC(edges: RDD[Any], C: int, *, seed: int | None = None) -> int:
    """The number of triangles, counted apart for each sorted triple of C colours."""
    colors = steps.checked_colors(C, MAX_COLORS)
    with _prepared(edges):
        spread = partial(steps.by_color_triple, coloring=CourseHash.draw(colors, settle_seed(seed)))
        by_triple = _grouped(edges.mapPartitions(spread))
        return by_triple.map(partial(steps.count_triple, colors=colors)).sum()


def _prepared(edges: RDD[Any]) -> AbstractContextManager[None]:
    if not is_a(edges, "pyspark", "RDD"):
        raise UsageError(
            "edges must be an RDD: for a DataFrame, and on Spark Connect, use tripeel.triangles or"
            " tripeel.estimate"
        )
    from tripeel.spark_impl.classic.connect import prepared_executors

    return prepared_executors(edges.context)


def _grouped(records: RDD[Any]) -> RDD[Any]:
    """A file of one partition is still counted on every core."""
    return records.groupByKey(max(records.getNumPartitions(), records.context.defaultParallelism))
