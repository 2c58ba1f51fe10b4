"""The types in which result rows reach the user, whatever holds them."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa


def with_plain_types(table: pa.Table) -> pa.Table:
    """Integers as `int64`. Unsigned ones wrap around in pandas, and Spark has none."""
    fields = [
        field.with_type(pa.int64()) if pa.types.is_integer(field.type) else field
        for field in table.schema
    ]
    return table.cast(pa.schema(fields))


def as_tuples(table: pa.Table) -> Iterator[tuple[Any, ...]]:
    for batch in table.to_batches(1 << 16):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
