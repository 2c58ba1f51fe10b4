"""The DataFrames that run recipes and fetch their results."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import pyarrow as pa
from pyspark.sql.connect.functions import expr
from pyspark.sql.types import BinaryType, LongType, StructField, StructType

from tripeel.spark_impl import private
from tripeel.spark_impl.remote import worker_side
from tripeel.spark_impl.remote.feeds import Feed
from tripeel.spark_impl.remote.parcels import NUMBERS, as_bytes, from_batches, incomplete
from tripeel.spark_impl.remote.uploads import pack
from tripeel.spark_impl.remote.worker_side import Recipe, Task

if TYPE_CHECKING:
    from pyspark.sql.connect.session import SparkSession

_PARCELS = StructType(
    [*(StructField(name, LongType()) for name in NUMBERS), StructField("data", BinaryType())]
)
_TASKS_PER_SLOT = 4
_WAVE_BYTES = 1 << 27


class Queries:
    def __init__(self, session: SparkSession, slots: int, places_exactly: bool) -> None:
        """`places_exactly` if both the client and the server have `repartitionById`."""
        self.session = session
        # A Python task costs far more than a small block, so one task takes several in turn.
        self._most_tasks = _TASKS_PER_SLOT * slots
        self._places_exactly = places_exactly

    def stage(
        self,
        recipe: Recipe,
        count: int,
        feeds: Sequence[Feed],
        sent_as: int,
        groups: Sequence[Sequence[int]] | None,
        summary: Callable[[Any], Any] | None,
    ) -> Any:
        """One Python task that makes blocks from their feeds, and sends them on as parcels."""
        parcels = sum(feed.senders or 1 for feed in feeds) or 1
        (task,) = pack(self.session, [Task(recipe, parcels, sent_as, groups, summary)])
        return map_parcels(self._arrivals(count, feeds), partial(worker_side.run, task))

    def blanks(self, count: int, feed: int) -> Any:
        """A parcel of None for each block."""
        numbers = ("id", feed, 0, 0, 1)
        columns = [f"bigint({each}) AS {name}" for each, name in zip(numbers, NUMBERS, strict=True)]
        rows = self.session.range(0, count, 1, min(count, self._most_tasks))
        return rows.selectExpr(*columns, f"X'{as_bytes(None).hex()}' AS data")

    def _arrivals(self, count: int, feeds: Sequence[Feed]) -> Any:
        if not feeds:
            return _of_parcels(self.blanks(count, -1))
        if len(feeds) == 1 and feeds[0].senders is None:
            return _of_parcels(feeds[0].frame())
        # DataFrames cannot be zipped, so blocks that are paired meet in a shuffle.
        rows = reduce(lambda one, other: one.union(other), (feed.frame() for feed in feeds))
        if self._places_exactly:
            rows = rows.repartitionById(count, expr("int(block)"))
            rows = rows.coalesce(self._most_tasks)
        else:
            rows = rows.repartition(min(count, self._most_tasks), "block")
            rows = rows.sortWithinPartitions("block")
        return _of_parcels(rows)


def _of_parcels(frame: Any) -> Any:
    """Saves asking the server for the columns, at which it would analyse the whole plan again."""
    private.assume_schema(frame, _PARCELS)
    return frame


def map_parcels(frame: Any, function: Callable[..., Any], schema: StructType = _PARCELS) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # About pandas, which is not used here.
        return frame.mapInArrow(function, schema)


def fetch(frame: Any, count: int) -> list[Any]:
    """The blocks of a frame of parcels, in one answer."""
    return list(_in_order(frame.toArrow().to_batches(), count))


def fetch_in_waves(frame: Any, count: int, stored: bool) -> Iterator[Any]:
    """The server's driver holds a whole answer, so large results take several queries."""
    sizes = frame.selectExpr("block", "part", "length(data) AS size").toArrow()
    rows = sorted(zip(*(column.to_pylist() for column in sizes.columns), strict=True))
    # What is computed again may pickle to other bytes, so it is cut only between blocks.
    units = (list(unit) for _, unit in groupby(rows, None if stored else itemgetter(0)))
    waves = (_of_parcels(frame.where(condition)) for condition in _waves(units))
    batches = (batch for wave in waves for batch in wave.toArrow().to_batches())
    return _in_order(batches, count)


def _waves(units: Iterable[list[tuple[int, int, int]]]) -> Iterator[str]:
    """SQL conditions that cut the rows into runs. The last one has no end."""
    place, start, size = "(block * 4294967296 + part)", 0, 0
    for unit in units:
        own = sum(row[2] for row in unit)
        if size and size + own > _WAVE_BYTES:
            end = (unit[0][0] << 32) + unit[0][1]
            yield f"{place} >= {start} AND {place} < {end}"
            start, size = end, 0
        size += own
    yield f"{place} >= {start}"


def _in_order(batches: Iterable[pa.RecordBatch], count: int) -> Iterator[Any]:
    early: dict[int, Any] = {}
    due = 0
    for number, _, _, block in from_batches(batches):
        if number < due or number in early or number >= count:
            raise incomplete()
        early[number] = block
        del block
        while due in early:
            yield early.pop(due)
            due += 1
    if due != count:
        raise incomplete()
