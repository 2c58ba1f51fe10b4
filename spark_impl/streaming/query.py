"""Starting the query that sketches a column, on the caller's DataFrame or on a relayed stream."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import Any

from pyspark.sql import DataFrame
from pyspark.sql.streaming.query import StreamingQuery

from tripeel.core.errors import EngineError
from tripeel.core.sketch.stream import Batch
from tripeel.core.sketch.tally import SketchSpec
from tripeel.core.sketch.waves import Sink
from tripeel.spark_impl.classic.connect import prepared_executors
from tripeel.spark_impl.classic.engine import SparkEngine
from tripeel.spark_impl.failures import explaining
from tripeel.spark_impl.kinds import is_remote
from tripeel.spark_impl.streaming.batches import BatchCounter, as_lines
from tripeel.spark_impl.streaming.checkpoint import SavedTally
from tripeel.spark_impl.streaming.relay import Relay


def start(
    frame: DataFrame,
    column: Any,
    spec: SketchSpec,
    limit: int | None,
    checkpoint: str | None = None,
    trigger: Mapping[str, Any] | None = None,
) -> tuple[StreamingQuery, BatchCounter]:
    if is_remote(frame):
        raise EngineError("under Spark Connect, batches run out of reach: use a classic session")
    lines = as_lines(frame, column)
    saved = None if checkpoint is None else SavedTally(frame.sparkSession, checkpoint, spec)
    counter = BatchCounter(spec, limit, saved)
    with prepared_executors(frame.sparkSession.sparkContext), explaining():
        return counter.start(lines, checkpoint, trigger), counter


@contextmanager
def through_query(
    engine: SparkEngine, spec: SketchSpec, limit: int | None, batches: int
) -> Iterator[Sink]:
    """A sink that passes a stream to a query by way of Spark's socket source."""
    # Whoever feeds the sink reports bad lines, with the stream's name.
    lenient = replace(spec, skip_bad_lines=True)
    with closing(Relay()) as relay, ExitStack() as cleanup:
        query, counter = start(relay.lines(engine.session, batches), "value", lenient, limit)
        cleanup.callback(query.stop)

        def check_query() -> None:
            if not query.isActive and not counter.full:
                counter.raise_failure(query)
                raise EngineError("the streaming query was stopped")

        def add(wave: list[Batch]) -> None:
            relay.send(wave, check_query)
            sent = wave[-1].lines_before + wave[-1].lines
            with counter.changed:
                while not counter.changed.wait_for(lambda: counter.tally.lines >= sent, 0.2):
                    check_query()

        yield Sink(counter.method, counter.tally, add)
