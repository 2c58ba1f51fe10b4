"""Spark's own collections as sources, converted partition by partition."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from tripeel.core.read.columns import read_columns
from tripeel.core.read.findings import Reading
from tripeel.core.read.objects.partitions import read_record_partitions
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.spark_impl.frames import Finish, read_frame

if TYPE_CHECKING:
    import pyarrow as pa
    from pyspark import RDD
    from pyspark.sql import DataFrame

    from tripeel.spark_impl.classic.engine import SparkEngine


def read_rdd(engine: SparkEngine, rdd: RDD[Any], options: ReadOptions) -> Parsed:
    return read_record_partitions(engine.adopt(rdd), "Spark RDD", options)


def read_dataframe(engine: SparkEngine, frame: DataFrame, options: ReadOptions) -> Parsed:
    def convert(chosen: DataFrame, finish: Finish) -> Parsed:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # About the version of pandas.
            # `frame.rdd` would make a Python object of every row.
            batches = chosen.mapInArrow(_pack_batches, "batch binary").rdd
        return finish(engine.adopt(batches), _read_batches)

    return read_frame(engine, frame, options, convert)


def _pack_batches(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    import pyarrow as pa

    for batch in batches:
        packed = pa.BufferOutputStream()
        with pa.ipc.new_stream(packed, batch.schema) as writer:
            writer.write_batch(batch)
        yield pa.record_batch({"batch": [packed.getvalue().to_pybytes()]})


def _read_batches(records: Iterable[Any], options: ReadOptions) -> Reading:
    import pyarrow as pa

    tables = [pa.ipc.open_stream(record[0]).read_all() for record in records]
    if not tables:
        return Reading.join([])
    return read_columns(pa.concat_tables(tables).columns, options)
