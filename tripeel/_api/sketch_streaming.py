"""`tripeel.sketch_streaming`. PySpark is imported only when it is called."""

from __future__ import annotations

import os
from collections.abc import Mapping
from time import perf_counter
from typing import TYPE_CHECKING, Any, Literal

from tripeel._api.count_sketch import DEPTH, WIDTH
from tripeel._api.sketch import TOP, Request, SketchResult
from tripeel._job.backends import owner_of
from tripeel._job.checks import public
from tripeel._job.results import Seconds
from tripeel.core.errors import UsageError
from tripeel.core.sketch.stream import Ending

if TYPE_CHECKING:
    from pyspark.sql import Column, DataFrame
    from pyspark.sql.streaming.query import StreamingQuery


class SketchQuery:
    """A sketch that grows while `query`, Spark's StreamingQuery, runs."""

    def __init__(self, query: StreamingQuery, counter: Any, request: Request, backend: str) -> None:
        self.query = query
        self._backend = backend
        self._counter = counter
        self._request = request
        self._began = perf_counter()

    def result(self) -> SketchResult:
        """The result of the batches so far. Raises the error that ended the query, if one did."""
        counter, running = self._counter, self.query.isActive
        counter.raise_failure(self.query)
        with counter.changed:
            ending: Ending | None = "limit" if counter.full else None if running else "end"
            total = perf_counter() - self._began
            seconds = Seconds(0.0, max(total - counter.seconds, 0.0), counter.seconds, total)
            return self._request.result(
                counter.tally, ending, self._backend, counter.method, seconds
            )

    def wait(self, timeout: float | None = None) -> SketchResult:
        """The result once the query has ended, or the partial one after `timeout` seconds."""
        began = perf_counter()
        while self.query.isActive and (timeout is None or perf_counter() - began < timeout):
            with self._counter.changed:
                self._counter.changed.wait(0.05)
        return self.result()


@public
def sketch_streaming(
    frame: DataFrame,
    column: str | Column = "value",
    *,
    depth: int = DEPTH,
    width: int = WIDTH,
    range: tuple[int, int] | None = None,
    top: int = TOP,
    limit: int | None = None,
    exact: bool = True,
    on_bad_rows: Literal["error", "skip"] | None = None,
    seed: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    trigger: Mapping[str, Any] | None = None,
) -> SketchQuery:
    """Start a Structured Streaming query that does what `sketch` does, to a DataFrame's column.

    The column holds integers, or their digits as strings or bytes. The query stops after the
    batch that reaches `limit`. A replayed batch is counted once. The sketch is saved in
    `checkpoint` after each batch, so a restart goes on from there. `trigger` holds the arguments
    of `DataStreamWriter.trigger`, such as `{"availableNow": True}`.

    >>> rows = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 50).load()
    >>> tripeel.sketch_streaming(rows, rows.value % 4, limit=100).wait().top[0]
    TopItem(item=0, frequency=25, estimate=25)
    """
    request = Request.checked(depth, width, seed, range, top, limit, exact, on_bad_rows)
    backend = owner_of(frame)
    streaming = backend.native("streaming") if backend else None
    if backend is None or streaming is None or not getattr(frame, "isStreaming", False):
        raise UsageError("sketch_streaming takes a Spark DataFrame that comes from readStream")
    folder = None if checkpoint is None else os.fspath(checkpoint)
    query, counter = streaming.start(frame, column, request.spec, request.limit, folder, trigger)
    return SketchQuery(query, counter, request, backend.name)
