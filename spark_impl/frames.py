"""What a classic DataFrame and one of Spark Connect have in common."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

import pyarrow as pa

from tripeel.core.errors import UsageError, warn
from tripeel.core.read.filters import narrowed
from tripeel.core.read.objects.partitions import Read, read_partitions
from tripeel.core.read.objects.tables import Table, read_table
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.read.sniff.decide import Decision
from tripeel.core.read.sniff.sample import rows_to_fetch, table_sample
from tripeel.core.runtime.engine import Blocks, Engine

Finish = Callable[[Blocks[Any], Read], Parsed]
"""Reads blocks of the chosen columns with a function of one block."""


def read_frame(
    engine: Engine, frame: Any, options: ReadOptions, convert: Callable[[Any, Finish], Parsed]
) -> Parsed:
    """`convert` gets a frame of the chosen columns, and must turn it into blocks."""
    if frame.isStreaming:
        raise UsageError("a streaming DataFrame has no end: read the edges with spark.read")
    names = frame.columns

    def columns_of(part: Any) -> list[Any]:
        return list(zip(*part.collect(), strict=True))

    def read_edges(decision: Decision) -> Parsed:
        _warn_of_collation([frame.schema[at] for at in decision.columns[:2]])
        # Names may repeat or hold dots, so the columns are taken by position.
        numbered = frame.toDF(*(f"c{at}" for at in range(len(names))))
        further = [(numbered[at], _arrow_type(frame, at)) for at in decision.columns[2:]]
        kept = narrowed(numbered, further, options, _literal)
        chosen = (numbered[at].alias(f"c{place}") for place, at in enumerate(decision.columns))
        return convert(
            kept.select(*chosen),
            partial(
                read_partitions,
                kind=table.described(decision),
                options=options,
                unused=decision.unused,
                all_rows=None if kept is numbered else frame.count(),
            ),
        )

    first = frame.limit(rows_to_fetch(len(names)))
    sample = table_sample("the Spark DataFrame", names, lambda: columns_of(first), None)
    table = Table("Spark DataFrame", sample, names, lambda _: columns_of(frame))
    return read_table(engine, table, options, read_edges)


def _arrow_type(frame: Any, at: int) -> pa.DataType | None:
    """That of a column, if Spark and tripeel compare its values alike."""
    name = frame.schema[at].dataType.simpleString()
    if name == "timestamp":
        return pa.timestamp("us", frame.sparkSession.conf.get("spark.sql.session.timeZone"))
    types = dict.fromkeys(("tinyint", "smallint", "int", "bigint"), pa.int64())
    types |= {"double": pa.float64(), "string": pa.string(), "date": pa.date32()}
    return pa.timestamp("us") if name == "timestamp_ntz" else types.get(name)


def _literal(value: Any) -> Any:
    """Spark would take a Python time without a zone as one on the driver's clock."""
    from pyspark.sql import functions

    if isinstance(value, datetime) and value.tzinfo is None:
        return functions.lit(value.isoformat()).cast("timestamp_ntz")
    return value


def _warn_of_collation(columns: list[Any]) -> None:
    """Under a collation, Spark may hold "Ann" and "ann" to be equal. tripeel compares bytes."""
    for column in columns:
        collation = getattr(column.dataType, "collation", None)
        if collation not in (None, "UTF8_BINARY"):
            warn(
                f"column {column.name} has the collation {collation}, but tripeel compares ids"
                " exactly, so ids that are equal in Spark may be different vertices here: give"
                " them one spelling, as with lower(), and collate them as UTF8_BINARY"
            )
            return


def spark_schema(table: pa.Table) -> pa.Schema:
    fields = [
        field.with_type(pa.string()) if pa.types.is_large_string(field.type) else field
        for field in table.schema
    ]
    return pa.schema(fields)
