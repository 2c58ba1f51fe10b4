"""Directed triangles by Dask's own joins. Each counts the two-step paths that an arc closes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tripeel.core.jit.arrays import Edges
from tripeel.core.runtime.engine import holding
from tripeel.core.runtime.operators import Describe, Operator
from tripeel.core.triangles import joins
from tripeel.core.triangles.joins import JoinSize
from tripeel.dask_impl.engine import DaskEngine
from tripeel.dask_impl.native.plans import describe_bag, describe_frame, shuffle_method

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd
    from dask.bag import Bag

Tagged = tuple[int, bool, Any]
"""A join key, whether the record is of the join's left side, and the value."""

_BYTES_PER_PATH_IN_BAG = 12
_BYTES_PER_PATH_IN_MERGE = 64
"""pandas builds row numbers and hash codes beside the two ends."""
_ARCS_PER_BAG_TASK = 200_000
"""Each becomes several Python objects."""
_RECORDS_PER_SPILL = 1 << 13

OPERATORS = {
    "rs-r": Operator(
        "bag groupby over tagged records, twice",
        "the edges by their middle user, then the paths and the closing edges by their start",
        "no",
    ),
    "rs-d": Operator(
        "dataframe merge, twice, with broadcast off",
        "the Shuffle nodes: both sides of each merge, the two-step paths included",
        "no",
    ),
    "rep-r": Operator(
        "bag map_partitions over a shared lists",
        "none: each worker gets the lists once",
        "yes, each partition returns one count",
    ),
    "rep-d": Operator(
        "dataframe merge(broadcast=True), twice",
        "none: the edges are broadcast, and the paths stay where they are built",
        "yes, each partition returns one count",
    ),
}


def count_closed_paths(engine: DaskEngine, size: JoinSize, method: str) -> tuple[int, Describe]:
    """The count, and the plan that gave it."""
    return _JOINS[method](engine, size)


def _shuffle_bags(engine: DaskEngine, size: JoinSize) -> tuple[int, Describe]:
    size.require_room_for_hub(_BYTES_PER_PATH_IN_BAG)

    def by_key(records: Bag) -> Bag:
        return records.groupby(_key, shuffle=shuffle_method(engine), blocksize=_RECORDS_PER_SPILL)

    partitions = max(size.partitions(_BYTES_PER_PATH_IN_BAG), size.graph.arcs // _ARCS_PER_BAG_TASK)
    arcs = _edge_bag(size, partitions).map_partitions(_both_sides)
    paths_and_closers = by_key(arcs).map_partitions(_build_paths)
    return _total(engine, by_key(paths_and_closers).starmap(_close_paths))


def _replicate_bag(engine: DaskEngine, size: JoinSize) -> tuple[int, Describe]:
    with holding(engine.share(joins.gather_lists(size))) as shared:
        # A partition with one item stands for the value in a bag's graph.
        holder = engine.load([None]).map(_as_item, shared).as_bag()
        (lists,) = holder.to_delayed(optimize_graph=False)
        edges = _edge_bag(size, engine.slots)
        return _total(engine, edges.map_partitions(_probe, lists))


def _edge_bag(size: JoinSize, partitions: int) -> Bag:
    """A bag of arrays of edges, with at least so many partitions."""
    blocks: Any = size.graph.edge_blocks
    slices = -(-partitions // len(blocks))
    return blocks.map(np.array_split, slices).as_bag().repartition(slices * len(blocks))


def _total(engine: DaskEngine, counts: Bag) -> tuple[int, Describe]:
    return engine.compute(counts.sum())[0], partial(describe_bag, counts)


def _key(record: Tagged) -> int:
    return record[0]


def _both_sides(blocks: Iterable[Edges]) -> Iterator[Tagged]:
    """Each arc twice: as the first step of a path, and as the second."""
    for edges in blocks:
        for follower, followed in joins.arc_records(edges):
            yield followed, True, follower
            yield follower, False, followed


def _sides(records: list[Tagged]) -> tuple[list[Any], list[Any]]:
    left = [value for _, is_left, value in records if is_left]
    return left, [value for _, is_left, value in records if not is_left]


def _build_paths(groups: Iterable[tuple[int, list[Tagged]]]) -> Iterator[Tagged]:
    """The paths through each user, keyed by their start, and the arcs that may close others."""
    for user, records in groups:
        followers, followed = map(joins.sorted_users, _sides(records))
        yield user, False, followers
        if len(followed):
            for follower in followers.tolist():
                start, ends = joins.paths_from(follower, followed)
                yield start, True, ends


def _close_paths(_start: int, records: list[Tagged]) -> int:
    paths, closers = _sides(records)
    return sum(joins.count_closed(ends, followers) for followers in closers for ends in paths)


def _as_item(_: None, lists: joins.FollowLists) -> list[joins.FollowLists]:
    return [lists]


def _probe(blocks: Iterable[Edges], shared: list[joins.FollowLists]) -> list[int]:
    return joins.probe(blocks, shared[0])


def _shuffle_frames(engine: DaskEngine, size: JoinSize) -> tuple[int, Describe]:
    size.require_room_for_hub(_BYTES_PER_PATH_IN_MERGE)
    arcs = _arc_frame(size).repartition(npartitions=size.partitions(_BYTES_PER_PATH_IN_MERGE))
    return _merge_twice(engine, arcs, arcs, broadcast=False, shuffle_method=shuffle_method(engine))


def _replicate_frames(engine: DaskEngine, size: JoinSize) -> tuple[int, Describe]:
    size.require_room_for_broadcast()
    arcs = _arc_frame(size)
    # Dask broadcasts the side with fewer partitions, and that must never be the paths.
    first_steps = arcs.repartition(npartitions=size.partitions(_BYTES_PER_PATH_IN_MERGE) + 1)
    edges = arcs.repartition(npartitions=2)
    return _merge_twice(engine, first_steps, edges, broadcast=True, shuffle_method="tasks")


def _arc_frame(size: JoinSize) -> dd.DataFrame:
    blocks: Any = size.graph.edge_blocks
    return blocks.map(_as_frame).as_dataframe(_as_frame(np.empty(0, np.uint64)))


def _as_frame(edges: Edges) -> pd.DataFrame:
    import pandas as pd

    # In sorted order, the arcs into a hub would stay together, and so would its paths.
    return pd.DataFrame(joins.arc_columns(edges)).sample(frac=1, random_state=0, ignore_index=True)


def _merge_twice(
    engine: DaskEngine, first_steps: dd.DataFrame, arcs: dd.DataFrame, **how: Any
) -> tuple[int, Describe]:
    def named(frame: dd.DataFrame, follower: str, followed: str) -> dd.DataFrame:
        return frame.rename(columns={"follower": follower, "followed": followed})

    paths = named(first_steps, "x", "y").merge(named(arcs, "y", "z"), on="y", **how)[["x", "z"]]
    closed = paths.merge(named(arcs, "z", "x"), on=["x", "z"], **how)
    return int(engine.compute(closed.shape[0])[0]), partial(describe_frame, closed)


_JOINS = {
    "rs-r": _shuffle_bags,
    "rs-d": _shuffle_frames,
    "rep-r": _replicate_bag,
    "rep-d": _replicate_frames,
}
