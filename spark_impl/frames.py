"""What a classic DataFrame and one of Spark Connect have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pyarrow as pa

from tripeel.core.errors import UsageError, warn
from tripeel.core.read.objects.tables import Table, read_table
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.read.sniff.decide import Decision
from tripeel.core.read.sniff.sample import rows_to_fetch, table_sample
from tripeel.core.runtime.engine import Engine


def read_frame(
    engine: Engine, frame: Any, options: ReadOptions, convert: Callable[[Any, str], Parsed]
) -> Parsed:
    """`convert` gets a frame of the chosen columns, and the source in a few words."""
    if frame.isStreaming:
        raise UsageError("a streaming DataFrame has no end: read the edges with spark.read")
    names = frame.columns

    def columns_of(part: Any) -> list[Any]:
        return list(zip(*part.collect(), strict=True))

    def read_edges(decision: Decision) -> Parsed:
        _warn_of_collation([frame.schema[at] for at in decision.columns[:2]])
        # Names may repeat or hold dots, so the columns are taken by position.
        numbered = frame.toDF(*(f"c{at}" for at in range(len(names))))
        chosen = (numbered[at].alias(f"c{place}") for place, at in enumerate(decision.columns))
        return convert(numbered.select(*chosen), table.described(decision))

    first = frame.limit(rows_to_fetch(len(names)))
    sample = table_sample("the Spark DataFrame", names, lambda: columns_of(first), None)
    table = Table("Spark DataFrame", sample, names, lambda _: columns_of(frame))
    return read_table(engine, table, options, read_edges)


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
