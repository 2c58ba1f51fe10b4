"""What a classic DataFrame and one of Spark Connect have in common."""

from __future__ import annotations

from typing import Any

import pyarrow as pa

from tripeel.core.errors import UsageError, warn
from tripeel.core.read.doubts.tables import SAMPLE_ROWS
from tripeel.core.read.objects.tables import pick_table_columns
from tripeel.core.read.rows import ReadOptions


def id_columns(frame: Any, options: ReadOptions) -> tuple[Any, str]:
    """The frame's two columns of ids, and the source in a few words."""
    if frame.isStreaming:
        raise UsageError("a streaming DataFrame has no end: read the edges with spark.read")

    def sample() -> list[Any]:
        return list(zip(*frame.limit(SAMPLE_ROWS).collect(), strict=True))

    positions, kind = pick_table_columns(frame.columns, "Spark DataFrame", options, sample)
    _warn_of_collation([frame.schema[at] for at in positions])
    # Names may repeat or hold dots, so the columns are taken by position.
    numbered = frame.toDF(*(f"c{at}" for at in range(len(frame.columns))))
    return numbered.select(*(f"c{at}" for at in positions)), kind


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
