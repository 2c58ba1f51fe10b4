"""Spark's own plans as text."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from tripeel.spark_impl import private
from tripeel.spark_impl.kinds import is_remote

if TYPE_CHECKING:
    from pyspark import RDD

_ENTRY = re.compile(r"^(.*?\[(\d+)\].*\n(.*CachedPartitions.*\n)?)", re.MULTILINE)
"""An RDD's text in a lineage, its number, and the line that says it is cached."""
_HISTORY = re.compile(r"^([ :]*)\+- (?:InMemoryRelation|== \w+ Plan).*\n(?:\1 .*\n)*", re.MULTILINE)
"""How a cached input was made."""
_PARCELS = re.compile(r"block#\d+L, feed#.*?data#\d+")


def describe_blocks(blocks: Any) -> str:
    if not is_remote(blocks.engine.session):
        return describe_rdd(blocks.rdd)
    return blocks.with_frame(describe_frame)


def describe_rdd(rdd: RDD[Any]) -> str:
    """The lineage, from the result down to the cached input. Each indent is a shuffle."""
    entries = _ENTRY.findall((rdd.toDebugString() or b"").decode() + "\n")
    # RDDs are numbered as they are made. The older ones read and cleaned the graph.
    cached = max((int(number) for _, number, storage in entries if storage), default=0)
    return "".join(text for text, number, _ in entries if int(number) >= cached)


def describe_frame(frame: Any) -> str:
    """The physical plan, without the steps that made its input."""
    if not is_remote(frame):
        return private.classic_plan(frame)
    plan = private.connect_plan(frame).removeprefix("== Physical Plan ==\n")
    return _PARCELS.sub("blocks", _HISTORY.sub("", plan))
