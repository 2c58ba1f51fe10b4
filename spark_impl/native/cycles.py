"""Directed triangles by Spark's own joins. Each counts the two-step paths that an arc closes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from tripeel.core.jit.arrays import Codes, Edges
from tripeel.core.runtime.engine import holding
from tripeel.core.runtime.operators import Describe, Operator
from tripeel.core.triangles import joins
from tripeel.core.triangles.joins import JoinSize
from tripeel.spark_impl.native.plans import describe_frame, describe_rdd
from tripeel.spark_impl.native.queries import as_frame, planned_as_written

if TYPE_CHECKING:
    from pyspark import Broadcast

    from tripeel.spark_impl.classic.engine import SparkEngine

_BYTES_PER_PATH_IN_RDD = 12
_BYTES_PER_PATH_IN_SORT = 48
_ARCS = pa.schema({"follower": pa.int32(), "followed": pa.int32()})

OPERATORS = {
    "rs-r": Operator(
        "RDD join, twice",
        "the edges by their middle user, then the paths and the closing edges by their start",
        "no",
    ),
    "rs-d": Operator(
        "DataFrame join, twice, with auto-broadcast off",
        "each Exchange hashpartitioning: both sides of each join, the two-step paths included",
        "no",
    ),
    "rep-r": Operator(
        "mapPartitions over a broadcast lists",
        "none: each executor gets the lists once",
        "yes, each partition returns one count",
    ),
    "rep-d": Operator(
        "DataFrame join with a broadcast() hint, twice",
        "none: the edges are broadcast, and the paths stay where they are built",
        "yes, each partition returns one count",
    ),
}


def count_closed_paths(engine: SparkEngine, size: JoinSize, method: str) -> tuple[int, Describe]:
    """The count, and the plan that gave it."""
    return _JOINS[method](engine, size, size.graph.edge_blocks)


def _shuffle_rdds(_: SparkEngine, size: JoinSize, edges: Any) -> tuple[int, Describe]:
    partitions = size.partitions(_BYTES_PER_PATH_IN_RDD)
    by_follower = edges.map(joins.arc_records).as_rdd()
    by_followed = by_follower.map(_reverse)
    followed, followers = (
        arcs.groupByKey(partitions).mapValues(joins.sorted_users)
        for arcs in (by_follower, by_followed)
    )
    paths = by_followed.join(followed, partitions).values().map(_build_paths)
    closed = paths.join(followers, partitions).values().map(_close_paths)
    return closed.sum(), partial(describe_rdd, closed)


def _reverse(arc: tuple[int, int]) -> tuple[int, int]:
    return arc[1], arc[0]


def _build_paths(joined: tuple[int, Codes]) -> tuple[int, Codes]:
    return joins.paths_from(*joined)


def _close_paths(joined: tuple[Codes, Codes]) -> int:
    return joins.count_closed(*joined)


def _replicate_rdd(engine: SparkEngine, size: JoinSize, edges: Any) -> tuple[int, Describe]:
    with holding(engine.share(joins.gather_lists(size))) as shared:
        closed = edges.rdd.values().mapPartitions(partial(_probe, shared.broadcast))
        return closed.sum(), partial(describe_rdd, closed)


def _probe(lists: Broadcast[joins.FollowLists], blocks: Iterable[Edges]) -> list[int]:
    return joins.probe(blocks, lists.value)


def _shuffle_frames(engine: SparkEngine, size: JoinSize, edges: Any) -> tuple[int, Describe]:
    return _join_twice(engine, size, edges, hint="merge")


def _replicate_frames(engine: SparkEngine, size: JoinSize, edges: Any) -> tuple[int, Describe]:
    size.require_room_for_broadcast()
    return _join_twice(engine, size, edges, hint="broadcast")


def _join_twice(engine: SparkEngine, size: JoinSize, edges: Any, hint: str) -> tuple[int, Describe]:
    with planned_as_written(engine.session, size.partitions(_BYTES_PER_PATH_IN_SORT)):
        arcs = as_frame(edges.map(_as_table), _ARCS)
        paths = arcs.toDF("x", "y").join(arcs.toDF("y", "z").hint(hint), "y").select("x", "z")
        closed = paths.join(arcs.toDF("z", "x").hint(hint), ["x", "z"]).groupBy().count()
        return closed.collect()[0][0], partial(describe_frame, closed)


def _as_table(edges: Edges) -> pa.Table:
    # Spark has no unsigned types.
    return pa.table({name: ends.view(np.int32) for name, ends in joins.arc_columns(edges).items()})


_JOINS = {
    "rs-r": _shuffle_rdds,
    "rs-d": _shuffle_frames,
    "rep-r": _replicate_rdd,
    "rep-d": _replicate_frames,
}
