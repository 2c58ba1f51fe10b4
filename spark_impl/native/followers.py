"""Follower counts by Spark's own aggregations, over a `(user, 1)` record for each row."""

from __future__ import annotations

from functools import partial
from operator import add
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from tripeel.core.followers.counts import Counts, as_records, from_records, in_order
from tripeel.core.jit.arrays import Codes
from tripeel.core.runtime.engine import Blocks
from tripeel.core.runtime.operators import Describe, Operator
from tripeel.spark_impl.kinds import is_remote
from tripeel.spark_impl.native.plans import describe_frame, describe_rdd
from tripeel.spark_impl.native.queries import as_frame, planned_as_written

if TYPE_CHECKING:
    from pyspark import RDD

    from tripeel.spark_impl.classic.engine import SparkEngine

    Records = RDD[tuple[int, int]]

_USERS = pa.schema({"user": pa.int32()})
_TOTALS = "the top ShuffledRDD, which moves one total for each user and partition"
OPERATORS = {
    "rdd-g": Operator(
        "groupByKey, then sum", "the top ShuffledRDD, which moves a 1 for every row", "no"
    ),
    "rdd-r": Operator("reduceByKey", _TOTALS, "yes, starting from each user's first record"),
    "rdd-f": Operator("foldByKey", _TOTALS, "yes, starting from 0"),
    "rdd-a": Operator(
        "aggregateByKey", _TOTALS, "yes, by one function within partitions and another between"
    ),
    "dset": Operator(
        "DataFrame groupBy().agg()",
        "the Exchange, which moves one total for each user and partition",
        "yes, by the partial_sum below it",
    ),
}


def count(engine: SparkEngine, followed: Any, method: str) -> tuple[Blocks[Counts], Describe]:
    """The counts, not yet computed, and the plan that will compute them."""
    partitions = max(engine.slots, len(followed))
    if method == "dset":
        return _group_frame(engine, followed, partitions)
    totals = _AGGREGATIONS[method](followed.map(as_records).as_rdd(), partitions)
    return engine.adopt(totals).map(from_records), partial(describe_rdd, totals)


def _group(records: Records, partitions: int) -> Records:
    return records.groupByKey(partitions).mapValues(sum)


def _reduce(records: Records, partitions: int) -> Records:
    return records.reduceByKey(add, partitions)


def _fold(records: Records, partitions: int) -> Records:
    return records.foldByKey(0, add, partitions)


def _aggregate(records: Records, partitions: int) -> Records:
    return records.aggregateByKey(0, _count_one, add, partitions)


def _count_one(total: int, _: int) -> int:
    return total + 1


_AGGREGATIONS = {"rdd-g": _group, "rdd-r": _reduce, "rdd-f": _fold, "rdd-a": _aggregate}


def _group_frame(engine: Any, followed: Any, partitions: int) -> tuple[Blocks[Counts], Describe]:
    with planned_as_written(engine.session, partitions):
        records = as_frame(followed.map(_as_table), _USERS).selectExpr("user", "1 AS one")
        totals = records.groupBy("user").agg({"one": "sum"}).toDF("user", "followers")
        if not is_remote(totals):
            counts = engine.adopt(totals.rdd).map(from_records)
        else:
            # The server's own choice of partitions may differ each time that it runs the query.
            counts = engine.adopt(totals.repartition(partitions, "user")).map(_from_table)
        return counts, partial(describe_frame, totals)


def _as_table(followed: Codes) -> pa.Table:
    return pa.table({"user": followed.view(np.int32)})  # Spark has no unsigned types.


def _from_table(totals: pa.Table | None) -> Counts:
    if totals is None:
        return from_records([])
    return in_order(totals["user"].to_numpy(), totals["followers"].to_numpy())
