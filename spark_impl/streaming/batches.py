"""Sketching a column of a streaming DataFrame, one micro-batch at a time."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from threading import Condition, Thread
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np
from pyspark import TaskContext
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, functions, types
from pyspark.sql.streaming.query import StreamingQuery

from tripeel.core.errors import EngineError, TripeelError, UsageError
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.sketch.stream import Batch
from tripeel.core.sketch.tally import SketchSpec, Tally, tally_batch
from tripeel.spark_impl.failures import explain, first_cause
from tripeel.spark_impl.settings import drivers_python
from tripeel.spark_impl.streaming.checkpoint import SavedTally

if TYPE_CHECKING:
    import pyarrow as pa

_TEXT_BYTES = 4 << 20
_READABLE = (types.IntegralType, types.StringType, types.BinaryType)


def as_lines(frame: DataFrame, column: Any) -> DataFrame:
    """Each value as a line of text, so that Arrow's buffer is what the parser reads."""
    try:
        chosen = frame.select(column)
    except AnalysisException as error:
        raise UsageError(f"there is no column {column!r} in {frame.columns}") from error
    kinds = [field.dataType for field in chosen.schema]
    if len(kinds) != 1 or not isinstance(kinds[0], _READABLE):
        found = ", ".join(kind.simpleString() for kind in kinds)
        raise UsageError(f"expected one column of integers, strings or bytes, found {found}")
    text = functions.coalesce(functions.col("value").cast("string"), functions.lit("null"))
    # A line feed within a value must not make two items of it.
    one_line = functions.replace(text, functions.lit("\n"), functions.lit("\r"))
    return chosen.toDF("value").select(
        functions.concat(one_line, functions.lit("\n")).cast("binary")
    )


class BatchCounter:
    """The function for `foreachBatch`, and the tally that it keeps. Read that under `changed`."""

    method = "structured-streaming"

    def __init__(self, spec: SketchSpec, limit: int | None, saved: SavedTally | None) -> None:
        self.last_batch, self.tally = (saved and saved.load()) or (-1, Tally(spec.hashing.empty()))
        self.changed = Condition()
        self.seconds = 0.0
        self._spec = spec
        self._limit = limit
        self._saved = saved
        self._failure: Exception | None = None

    @property
    def full(self) -> bool:
        return self._limit is not None and self.tally.items >= self._limit

    def start(
        self, lines: DataFrame, checkpoint: str | None, trigger: Mapping[str, Any] | None
    ) -> StreamingQuery:
        writer = lines.writeStream.foreachBatch(self)
        if checkpoint is not None:
            writer = writer.option("checkpointLocation", checkpoint)
        query = (writer.trigger(**trigger) if trigger else writer).start()
        if self._limit is not None:
            Thread(target=self._stop_when_full, args=(query,), daemon=True).start()
        return query

    def __call__(self, lines: DataFrame, batch_id: int) -> None:
        try:
            self._count(lines, batch_id)
        except Exception as error:
            self._failure = error  # Spark would bury it under two tracebacks.
            raise

    def _count(self, lines: DataFrame, batch_id: int) -> None:
        if batch_id <= self.last_batch:
            # A replay. Stateful steps upstream still need it to be read.
            lines.write.format("noop").mode("append").save()
            return
        if self.full:
            # Returning would commit the batch uncounted, and a restart would miss it.
            raise EngineError("the limit has been reached")
        began = perf_counter()
        batch = self._tally_of(lines, batch_id)
        batch.check_lines(self._spec, f"batch {batch_id}, row")
        with self.changed:
            self.tally.add(batch)
            self.last_batch = batch_id
            if self._saved:
                self._saved.save(batch_id, self.tally)
            self.seconds += perf_counter() - began
            self.changed.notify_all()

    def raise_failure(self, query: StreamingQuery) -> None:
        """Raise what ended the query, if anything did before the limit."""
        if self.full:
            return
        if isinstance(self._failure, TripeelError):
            raise self._failure
        if ended := query.exception():  # A batch that `stop` cuts short has failed too.
            error = self._failure or ended
            cause = str(explain(error) or first_cause(error)).removeprefix("Spark gave up: ")
            raise EngineError(f"the streaming query failed: {cause}") from error

    def _tally_of(self, lines: DataFrame, batch_id: int) -> Tally:
        task = partial(_tally_partition, self._spec, self.tally.cutoff(), batch_id)
        batch = Tally(self._spec.hashing.empty())
        with drivers_python(lines.sparkSession.sparkContext):
            parts = lines.mapInArrow(task, "tally binary").collect()
        for (part,) in parts:
            batch.add(pickle.loads(part))
        return batch

    def _stop_when_full(self, query: StreamingQuery) -> None:
        # A query cannot be stopped from within its own batch, which `stop` waits for.
        with self.changed:
            while not self.changed.wait_for(lambda: self.full, 0.2):
                if not query.isActive:
                    return
        query.stop()


def _tally_partition(
    spec: SketchSpec, cutoff: int, batch_id: int, chunks: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    import pyarrow as pa

    context = TaskContext.get()
    assert context is not None
    # Rows have no line numbers to be sampled by, so each partition takes a range of its own.
    first_line = salt_for(batch_id, context.partitionId()) >> 3
    tally = Tally(spec.hashing.empty())
    for text in _texts(chunks):
        batch = Batch.of(text, first_line + tally.lines)
        tally.add(tally_batch(batch, spec, min(cutoff, tally.cutoff())))
    if tally.lines:
        yield pa.record_batch({"tally": [pickle.dumps(tally)]})


def _texts(chunks: Iterable[pa.RecordBatch]) -> Iterator[bytes]:
    import pyarrow as pa

    text = bytearray()
    for chunk in chunks:
        if chunk.num_rows:
            values = chunk.column(0).cast(pa.large_binary())
            _, offsets, data = values.buffers()
            bounds = np.frombuffer(offsets, np.int64)[[values.offset, values.offset + len(values)]]
            text += memoryview(data)[slice(*bounds)]
        if len(text) >= _TEXT_BYTES:
            yield bytes(text)
            text.clear()
    yield bytes(text)
