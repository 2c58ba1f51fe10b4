"""Spark's own collections as sources, converted partition by partition."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from tripeel.core.read.columns import BATCH, read_columns
from tripeel.core.read.findings import Reading
from tripeel.core.read.objects.partitions import read_record_partitions
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.spark_impl import private
from tripeel.spark_impl.frames import Finish, read_frame
from tripeel.spark_impl.settings import changed_settings

if TYPE_CHECKING:
    import pyarrow as pa
    from pyspark import RDD
    from pyspark.sql import DataFrame, SparkSession

    from tripeel.spark_impl.classic.engine import SparkEngine


def read_rdd(engine: SparkEngine, rdd: RDD[Any], options: ReadOptions) -> Parsed:
    return read_record_partitions(engine.adopt(rdd), "Spark RDD", options)


def read_dataframe(engine: SparkEngine, frame: DataFrame, options: ReadOptions) -> Parsed:
    def convert(chosen: DataFrame, finish: Finish) -> Parsed:
        # `frame.rdd` makes an object of every row, and `mapInArrow` crosses to Python twice more.
        session = chosen.sparkSession
        with (
            changed_settings(session, {"spark.sql.execution.arrow.useLargeVarTypes": "false"}),
            _settings_in_tasks(session),
        ):
            batches, schema = private.arrow_batches(chosen)
            schema = _in_zone(schema, str(session.conf.get("spark.sql.session.timeZone")))
            return finish(engine.adopt(batches), partial(_read_batches, schema))

    return read_frame(engine, frame, options, convert)


@contextmanager
def _settings_in_tasks(session: SparkSession) -> Iterator[None]:
    """Hand the session's settings to this thread's tasks, as Spark does for a DataFrame's action.

    The tasks of a bare RDD see the defaults. A frame that needs a setting, such as the legacy
    parser of dates, would then give other rows than it does to its owner.
    """
    context = session.sparkContext
    with ExitStack() as restore:
        for key, value in private.session_settings(session).items():
            before: Any = context.getLocalProperty(key)  # Setting None removes the property.
            restore.callback(context.setLocalProperty, key, before)
            context.setLocalProperty(key, value)
        yield


def _in_zone(schema: pa.Schema, zone: str) -> pa.Schema:
    """Give timestamps the session's time zone, in which `--where` then takes its values."""
    import pyarrow as pa

    return pa.schema(
        field.with_type(pa.timestamp("us", zone)) if getattr(field.type, "tz", None) else field
        for field in schema
    )


def _read_batches(schema: pa.Schema, messages: Iterable[bytes], options: ReadOptions) -> Reading:
    import pyarrow as pa

    batches = (pa.ipc.read_record_batch(pa.py_buffer(each), schema) for each in messages)
    readings, row = [], 0
    while table := pa.Table.from_batches(_first_rows(batches), schema):
        table.validate(full=True)
        readings.append(read_columns(table.columns, options, first_row=row))
        row += len(table)
    return Reading.join(readings)


def _first_rows(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Enough of Spark's small batches to be converted at once."""
    rows = 0
    for batch in batches:
        yield batch
        if (rows := rows + len(batch)) >= BATCH:
            return
