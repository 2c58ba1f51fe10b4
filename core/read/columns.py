"""From two typed columns to rows: the last step for Parquet and for every source in memory."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.names import pick_columns
from tripeel.core.read.rows import (
    ReadOptions,
    Rows,
    distinct_values,
    integer_pairs,
    to_numpy,
)

if TYPE_CHECKING:
    import pyarrow as pa

BATCH = 1 << 18
"""How many rows to convert at a time."""

_NULL = "an id is null or empty"
_FRACTION = "an id is not a whole number"
_ROUNDED = "an id is a float too large to be exact"

_Faults = dict[str, Array]
"""For each cause, which rows it spoils."""


def read_columns(
    columns: Sequence[Any], options: ReadOptions, source: int = 0, first_row: int = 0
) -> Reading:
    """Rows from two NumPy, Arrow or pandas columns. Raises InputError if a type cannot be ids."""
    (sources, faults), (targets, more_faults) = map(_ids, columns)
    good, findings = np.ones(len(sources), np.bool_), []
    for cause, spoiled in [*faults.items(), *more_faults.items()]:
        if len(rows := np.flatnonzero(spoiled & good)):
            position = first_row + int(rows[0])
            findings.append(Finding(source, position, Kind.BAD_ROW, cause, len(rows)))
            good[rows] = False
    if findings:
        sources, targets = (each.take(np.flatnonzero(good)) for each in (sources, targets))
    if isinstance(sources, np.ndarray) and isinstance(targets, np.ndarray):
        pairs = integer_pairs(np.column_stack([sources, targets]), options.max_id)
        return Reading(Rows(pairs), tuple(findings))
    labels, positions = distinct_values([_as_text(sources), _as_text(targets)])
    pairs = np.ascontiguousarray(positions.reshape(2, -1).T)
    return Reading(Rows(pairs, labels if len(pairs) else None), tuple(findings))


def read_records(records: Iterable[Any], options: ReadOptions, first_row: int = 0) -> Reading:
    """Rows from tuples, lists, named tuples or dictionaries."""
    readings: list[Reading] = []
    remaining = iter(records)
    while batch := list(islice(remaining, BATCH)):
        keys = _keys(batch[0], options)
        columns = [np.fromiter((_item(each, key) for each in batch), object) for key in keys]
        readings.append(read_columns(columns, options, first_row=first_row))
        first_row += len(batch)
    return Reading.join(readings)


def field_names(record: Any) -> list[Any]:
    """Those of a dictionary, a named tuple or Spark's Row."""
    if isinstance(record, Mapping):
        return list(record)
    return list(getattr(record, "_fields", None) or getattr(record, "__fields__", None) or ())


def _keys(record: Any, options: ReadOptions) -> list[Any]:
    if isinstance(record, str | bytes) or not hasattr(record, "__getitem__") or np.isscalar(record):
        advice = "; to read lines of text, pass the file's path" * isinstance(record, str | bytes)
        raise InputError(f"expected pairs of ids, found {repr(record)[:80]}{advice}")
    names = field_names(record)
    keys = names if isinstance(record, Mapping) else None
    columns = (0, 1)
    if names or options.columns:
        listed = [str(name) for name in names] if names else [""] * len(record)
        columns = pick_columns(listed, options.columns, "the first record")
    return [keys[column] if keys else column for column in columns]


def _item(record: Any, key: Any) -> Any:
    try:
        return None if isinstance(record, str | bytes) else record[key]
    except (LookupError, TypeError):
        return None


def _ids(column: Any) -> tuple[Any, _Faults]:
    """A column as `int64` in NumPy or as text in Arrow."""
    if type(column) is np.ndarray and column.dtype.kind in "iuf":
        return _numbers(column)
    import pyarrow as pa

    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if not isinstance(column, pa.Array):
        try:
            column = pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError, TypeError, UnicodeError):
            return _objects(column)
        return _ids(column) if isinstance(column, pa.ChunkedArray) else _arrow_ids(column)
    return _arrow_ids(column)


def _arrow_ids(column: pa.Array) -> tuple[Any, _Faults]:
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(column.type):
        values = column.dictionary  # Arrow cannot take from views, which Polars makes.
        values = values.cast(pa.large_string()) if values.type == pa.string_view() else values
        column = values.take(column.indices)
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        if column.null_count == 0:
            return _numbers(to_numpy(column, _numpy_type(kind)))
        ids, faults = _numbers(column.fill_null(0).to_numpy())
        nulls = column.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
        return ids, {**faults, _NULL: nulls}
    if "string" in str(kind).partition("<")[0]:
        text = column.cast(pa.large_string())
        lengths = pc.binary_length(text)
        return text, {
            _NULL: to_numpy(lengths.fill_null(0) if text.null_count else lengths, np.int64) == 0
        }
    unfit = pa.types.is_nested(kind) or pa.types.is_temporal(kind) or pa.types.is_boolean(kind)
    if unfit and len(column):
        lists = "list" in str(kind).partition("<")[0]
        advice = (
            "explode lists of neighbours, or pass --columns" if lists else "--columns picks others"
        )
        raise InputError(f"ids must be integers or text, not {kind}; {advice}")
    return _objects(column.to_pylist())


def _numpy_type(kind: pa.DataType) -> type[np.generic]:
    import pyarrow as pa

    letter = "f" if pa.types.is_floating(kind) else "i" if pa.types.is_signed_integer(kind) else "u"
    return np.dtype(f"{letter}{kind.byte_width}").type


def _numbers(values: Array) -> tuple[Any, _Faults]:
    if values.dtype.kind == "f":
        # From here on, two integers share one float.
        inexact = np.abs(values) >= 2 ** (np.finfo(values.dtype).nmant + 1)
        faults = {_NULL: np.isnan(values), _FRACTION: values != np.floor(values), _ROUNDED: inexact}
        return np.where(faults[_FRACTION] | inexact, 0, values).astype(np.int64), faults
    if values.dtype.kind == "u" and int(values.max(initial=0)) >= 2**63:
        return _as_text(values.astype(np.uint64)), {}
    return values.astype(np.int64, copy=False), {}


def _objects(values: Iterable[Any]) -> tuple[Any, _Faults]:
    """The slow way, for values of mixed or unusual types."""
    import pyarrow as pa

    pairs = [_object_id(value) for value in values]
    ids, causes = [each for each, _ in pairs], np.array([cause for _, cause in pairs], object)
    faults = {cause: causes == cause for cause in (_NULL, _FRACTION, _ROUNDED)}
    if all(isinstance(each, int) and -(2**63) <= each < 2**63 for each in ids):
        return np.array(ids, np.int64), faults
    return pa.array([str(each) for each in ids], pa.large_string()), faults


def _object_id(value: Any) -> tuple[int | str, str]:
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return 0, _NULL
    if isinstance(value, Real | Decimal):
        if value != value:
            return 0, _NULL
        if isinstance(value, float | np.floating) and abs(value) >= 2**53:
            return 0, _ROUNDED
        return (int(value), "") if value % 1 == 0 else (0, _FRACTION)  # type: ignore[arg-type]
    if isinstance(value, bytes):
        value = value.replace(b"\\", b"\\\\").decode(errors="backslashreplace")
    text = str(value).encode(errors="backslashreplace").decode()
    return (text, "") if text else (0, _NULL)


def _as_text(ids: Any) -> pa.Array:
    import pyarrow as pa

    return (pa.array(ids) if isinstance(ids, np.ndarray) else ids).cast(pa.large_string())
