"""Result tables as Spark collections that outlive the job.

Nothing is cached for them. An action redoes the last stage, from the job's shuffle files.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
from pyspark import RDD
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_schema

from tripeel.core.write.records import as_tuples
from tripeel.spark_impl import private
from tripeel.spark_impl.classic.engine import SparkBlocks
from tripeel.spark_impl.frames import spark_schema

_BATCH_ROWS = 1 << 16


def as_dataframe(tables: SparkBlocks[pa.Table]) -> DataFrame:
    """Rows cross to the JVM as Arrow batches, never as Python objects."""
    schema = tables.map(_schema_of).as_rdd().first()
    batches = tables.map(_serialize, schema).as_rdd()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # About pandas, which is not used here.
        frame = tables.engine.session.createDataFrame(batches, "batch binary", verifySchema=False)
        return frame.mapInArrow(_deserialize, from_arrow_schema(schema))


def as_rdd(tables: SparkBlocks[pa.Table]) -> RDD[tuple[Any, ...]]:
    """One tuple for each row."""
    rows = tables.map(as_tuples).as_rdd()
    # Planned now, so that these steps keep the job's Python whatever the caller adds to them.
    return private.planned(rows)


def _schema_of(table: pa.Table) -> list[pa.Schema]:
    return [spark_schema(table)]


def _serialize(table: pa.Table, schema: pa.Schema) -> Iterator[tuple[bytes]]:
    for batch in table.to_batches(_BATCH_ROWS):
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, schema) as stream:
            stream.write_batch(batch.cast(schema))
        yield (sink.getvalue().to_pybytes(),)


def _deserialize(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        for serialized in batch["batch"]:
            yield from pa.ipc.open_stream(serialized.as_buffer())
