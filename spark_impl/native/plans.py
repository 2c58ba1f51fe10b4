"""Spark's own plans as text, and the settings under which tripeel's queries are planned."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyspark import RDD
from pyspark.sql import DataFrame, SparkSession

from tripeel.spark_impl.settings import changed_settings

_ENTRY = re.compile(r"^(.*?\[(\d+)\].*\n(.*CachedPartitions.*\n)?)", re.MULTILINE)
"""An RDD's text in a lineage, its number, and the line that says it is cached."""


def describe_blocks(blocks: Any) -> str:
    return describe_rdd(blocks.rdd)


def describe_rdd(rdd: RDD[Any]) -> str:
    """The lineage, from the result down to the cached input. Each indent is a shuffle."""
    entries = _ENTRY.findall((rdd.toDebugString() or b"").decode() + "\n")
    # RDDs are numbered as they are made. The older ones read and cleaned the graph.
    cached = max((int(number) for _, number, storage in entries if storage), default=0)
    return "".join(text for text, number, _ in entries if int(number) >= cached)


def describe_frame(frame: DataFrame) -> str:
    """The physical plan, which `explain` could only print."""
    return frame._jdf.queryExecution().executedPlan().toString()


@contextmanager
def planned_as_written(session: SparkSession, partitions: int) -> Iterator[None]:
    """Keep Spark from swapping one kind of join for another. The caller's settings come back."""
    settings = {
        "spark.sql.shuffle.partitions": str(partitions),
        "spark.sql.autoBroadcastJoinThreshold": "-1",
        "spark.sql.adaptive.enabled": "false",
    }
    with changed_settings(session, settings):
        yield
