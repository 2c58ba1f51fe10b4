"""Spark Connect's DataFrames as sources and as results. Their rows stay on the server."""

from __future__ import annotations

from functools import partial
from typing import Any

import pyarrow as pa
from pyspark.sql.pandas.types import from_arrow_schema

from tripeel.core.read.columns import read_columns
from tripeel.core.read.findings import Reading
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import holding
from tripeel.spark_impl.frames import Finish, read_frame, spark_schema
from tripeel.spark_impl.remote.engine import ConnectBlocks, ConnectEngine
from tripeel.spark_impl.remote.queries import map_parcels
from tripeel.spark_impl.remote.worker_side import unpack_tables


def read_dataframe(engine: ConnectEngine, frame: Any, options: ReadOptions) -> Parsed:
    def convert(chosen: Any, finish: Finish) -> Parsed:
        with holding(engine.adopt(chosen)) as tables:
            return finish(tables, _read_table)

    return read_frame(engine, frame, options, convert)


def _read_table(table: pa.Table | None, options: ReadOptions) -> Reading:
    return Reading.join([]) if table is None else read_columns(table.columns, options)


def as_dataframe(tables: ConnectBlocks[pa.Table]) -> Any:
    """A checkpoint, which outlives the job. Without one, every action would redo the whole job."""
    store = tables.engine.store
    with holding(tables.keep()) as kept:
        schema = kept.map(spark_schema).collect()[0]
        parcels = kept.with_frame(lambda frame: store.checkpoint(frame) or frame)
    return rows_of(parcels, schema)


def rows_of(parcels: Any, schema: pa.Schema) -> Any:
    """From parcels of Arrow tables to a DataFrame of their rows."""
    return map_parcels(parcels, partial(unpack_tables, schema), from_arrow_schema(schema))
