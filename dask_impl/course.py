"""The course's three functions, on a bag of integer pairs and with the bag's own operators."""

from contextlib import closing
from operator import itemgetter
from typing import Any

from dask.bag import Bag

from tripeel.core.runtime.seeds import settle_seed
from tripeel.core.runtime.settings import EngineSettings
from tripeel.core.triangles import course as steps
from tripeel.core.triangles.colors import MAX_COLORS
from tripeel.core.triangles.estimates.course_hash import PRIME, CourseHash
from tripeel.core.triangles.estimates.sampling import MAX_SUBSETS
from tripeel.dask_impl.connect import connect

__all__ = ["MR_ApproxTCwithNodeColors", "MR_ApproxTCwithSparkPartitions", "MR_ExactTC"]


def MR_ApproxTCwithNodeColors(edges: Bag, C: int, *, seed: int | None = None) -> int:
    """C² times the triangles whose vertices share one of C colours, under the course's hash.

    Each call draws a new hash, unless it has a seed.
    """
    coloring = CourseHash.draw(steps.checked_colors(C, PRIME), settle_seed(seed))
    by_color = _grouped(edges.map_partitions(steps.by_color, coloring))
    return coloring.colors**2 * _sum(by_color.pluck(1).map(steps.count_rows))


def MR_ApproxTCwithSparkPartitions(edges: Bag, C: int, *, seed: int | None = None) -> int:
    """C² times the triangles that lie within one of C parts.

    The parts are the bag's own partitions if there are C, and the estimate is then fair only if
    they are random. Otherwise the edges are dealt out by a hash.
    """
    parts = steps.checked_colors(C, MAX_SUBSETS)
    if edges.npartitions == parts:
        return parts**2 * _sum(edges.map_partitions(steps.count_partition))
    by_part = _grouped(edges.map_partitions(steps.by_random_part, parts, settle_seed(seed)))
    return parts**2 * _sum(by_part.pluck(1).map(steps.count_rows))


def MR_ExactTC(edges: Bag, C: int, *, seed: int | None = None) -> int:
    """The number of triangles, counted apart for each sorted triple of C colours."""
    coloring = CourseHash.draw(steps.checked_colors(C, MAX_COLORS), settle_seed(seed))
    by_triple = _grouped(edges.map_partitions(steps.by_color_triple, coloring))
    return _sum(by_triple.map(steps.count_triple, coloring.colors))


def _grouped(records: Bag) -> Bag:
    """Each key with its values. The other shuffle needs a disk that all workers share."""
    return records.groupby(itemgetter(0), shuffle="tasks").starmap(_without_keys)


def _without_keys(key: Any, records: list[tuple[Any, Any]]) -> tuple[Any, list[Any]]:
    return key, [value for _, value in records]


def _sum(counts: Bag) -> int:
    """On the current Client, or else on threads: the kernels release the GIL."""
    with closing(connect(EngineSettings())) as engine:
        return engine.compute(counts.sum())[0]
