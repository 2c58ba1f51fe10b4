"""Ruling out a Parquet file's row groups by their statistics and by the keys of its partition."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from tripeel.core.errors import InputError
from tripeel.core.read.conditions import Condition
from tripeel.core.read.filters import check_order, literals, matches, may_match
from tripeel.core.read.further import as_arrow
from tripeel.core.read.keys import Key


def ruled_out(
    where: str, parquet: Any, tested: Sequence[tuple[Condition, Key | str]]
) -> frozenset[int]:
    """The row groups in which no row meets each condition, on a key or on a column of that name."""
    groups: set[int] = set()
    try:
        for condition, column in tested:
            if not isinstance(column, Key):
                groups.update(_failing_groups(parquet, condition, column))
            elif _key_fails(condition, column):
                groups.update(range(parquet.metadata.num_row_groups))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return frozenset(groups)


def _key_fails(condition: Condition, key: Key) -> bool:
    if key.step:
        return False
    found = matches(condition, as_arrow(key.column(0, 1)))
    return not (found.met[0] or (found.unreadable is not None and found.unreadable[0]))


def _failing_groups(parquet: Any, condition: Condition, column: str) -> list[int]:
    import pyarrow as pa

    paths = [parquet.schema.column(at).path for at in range(len(parquet.schema))]
    if paths.count(column) != 1:
        return []
    kind = parquet.schema_arrow.field(column).type
    check_order(condition, kind)
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    if "string" not in str(kind) and not pa.types.is_null(kind):
        literals(condition, kind)  # A value of another kind is an error before any task starts.
    failing = []
    for group in range(parquet.metadata.num_row_groups):
        # A group whose extremes Arrow cannot give is simply read.
        with suppress(pa.ArrowException, ValueError, OverflowError, TypeError):
            found = parquet.metadata.row_group(group).column(paths.index(column)).statistics
            if found is not None and found.has_min_max:
                extremes = as_arrow(pa.array([found.min, found.max], kind))
                failing += [] if may_match(condition, extremes) else [group]
    return failing
