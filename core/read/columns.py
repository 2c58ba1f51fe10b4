"""From two typed columns to rows: the last step for Parquet and for every source in memory."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple
from uuid import UUID

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.id_types import (
    NATURAL,
    SIGNED,
    TEXT,
    IdTypes,
    integer_type,
    is_bytes,
    is_text,
    is_uuid,
    spelled,
)
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.read.buffers import to_arrow, to_numpy
from tripeel.core.read.dictionary import distinct_values, recoded
from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.rows import ReadOptions, Rows, integer_rows

if TYPE_CHECKING:
    import pyarrow as pa

BATCH = 1 << 18
"""How many rows to convert at a time."""

_NULL = "an id is null or empty"
_FRACTION = "an id is not a whole number"
_ROUNDED = "an id is a float too large to be exact"


class _Ids(NamedTuple):
    values: Any
    """`int64` in NumPy, or text in Arrow, which may be dictionary-encoded."""
    faults: dict[str, Array]
    """For each cause, which rows it spoils."""
    types: IdTypes = frozenset()
    """Of the ids that the text spells. Empty for plain text."""

    @property
    def all_types(self) -> IdTypes:
        if isinstance(self.values, np.ndarray):
            return SIGNED if self.values.min(initial=0) < 0 else NATURAL
        return self.types or TEXT


def read_columns(
    columns: Sequence[Any],
    options: ReadOptions,
    source: int = 0,
    first_row: int = 0,
    untyped: bool = False,
) -> Reading:
    """Rows from NumPy, Arrow or pandas columns: the two ids, and then the options' further ones.

    With `untyped`, those come from a text file. Raises InputError for a type that does not fit.
    """
    first, second = map(_ids, columns[:2])
    sources, targets = first.values, second.values
    good, weights, findings = np.ones(len(sources), np.bool_), None, list[Finding]()
    if options.further_columns:
        from tripeel.core.read.further import select

        places = np.arange(first_row, first_row + len(good))
        good, weights, findings = select(columns[2:], options, source, places, untyped)
    for cause, spoiled in [*first.faults.items(), *second.faults.items()]:
        if len(rows := np.flatnonzero(spoiled & good)):
            position = first_row + int(rows[0])
            findings.append(Finding(source, position, Kind.BAD_ROW, cause, len(rows)))
            good[rows] = False
    if findings:
        sources, targets = (each.take(np.flatnonzero(good)) for each in (sources, targets))
        weights = None if weights is None else weights[good]
    if isinstance(sources, np.ndarray) and isinstance(targets, np.ndarray):
        numbers = integer_rows(np.column_stack([sources, targets]), options.max_id, weights)
        return Reading(numbers, tuple(findings))
    labels, pairs = _encoded(sources, targets)
    types = first.all_types | second.all_types if first.types or second.types else frozenset()
    block = Rows(pairs, labels, id_types=types, weights=weights) if len(pairs) else Rows(pairs)
    return Reading(block, tuple(findings))


def _encoded(sources: Any, targets: Any) -> tuple[pa.Array, Codes]:
    """The distinct labels, and the rows as pairs of positions among them."""
    columns = _labels_in_use(sources), _labels_in_use(targets)
    labels, positions = distinct_values([own for own, _ in columns])
    pairs = np.empty((len(sources), 2), np.uint32)
    for side, found in enumerate(np.split(positions, [len(columns[0][0])])):
        indices = columns[side][1]
        pairs[:, side] = found if indices is None else recoded(indices, found)
    return labels, pairs


def _labels_in_use(ids: Any) -> tuple[pa.Array, Codes | None]:
    """A label for each row; or else those entries of a dictionary that rows name, and indices."""
    if not hasattr(ids, "dictionary"):
        return _as_text(ids), None
    indices, used = to_numpy(ids.indices, np.uint32), np.zeros(len(ids.dictionary), np.bool_)
    used[indices] = True
    labels = ids.dictionary.take(to_arrow(np.flatnonzero(used)))
    return labels, recoded(indices, np.cumsum(used, dtype=np.uint32) - np.uint32(1))


def read_records(
    records: Iterable[Any], keys: Sequence[Any], options: ReadOptions, first_row: int = 0
) -> Reading:
    """Rows from tuples, lists, named tuples or dictionaries, with their columns under `keys`."""
    readings: list[Reading] = []
    remaining = iter(records)
    while batch := list(islice(remaining, BATCH)):
        columns = [np.fromiter((_item(each, key) for each in batch), object) for key in keys]
        readings.append(read_columns(columns, options, first_row=first_row))
        first_row += len(batch)
    return Reading.join(readings)


def record_keys(record: Any, columns: Sequence[int]) -> list[Any]:
    """What to index records like this one with, for the columns at these positions."""
    return [list(record)[at] for at in columns] if isinstance(record, Mapping) else list(columns)


def field_names(record: Any) -> list[Any]:
    """Those of a dictionary, a named tuple or Spark's Row."""
    if isinstance(record, Mapping):
        return list(record)
    return list(getattr(record, "_fields", None) or getattr(record, "__fields__", None) or ())


def _item(record: Any, key: Any) -> Any:
    try:
        return None if isinstance(record, str | bytes) else record[key]
    except (LookupError, TypeError):
        return None


def _ids(column: Any) -> _Ids:
    if type(column) is np.ndarray and column.dtype.kind in "iuf":
        return _numbers(column)
    import pyarrow as pa

    if type(column) is np.ndarray and column.dtype.kind in "SV" and not column.dtype.names:
        column = column.astype(object)  # Arrow would end each value at its first zero byte.
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if not isinstance(column, pa.Array):
        try:
            column = pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError, TypeError, UnicodeError):
            return _objects(column)
        return _ids(column) if isinstance(column, pa.ChunkedArray) else _arrow_ids(column)
    return _arrow_ids(column)


def _arrow_ids(column: pa.Array) -> _Ids:
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        values = column.dictionary  # Arrow cannot take from views, which Polars makes.
        if values.type in (pa.string_view(), pa.binary_view()):
            values = values.cast(f"large_{str(values.type).removesuffix('_view')}")
        whole = column.null_count == values.null_count == 0
        if whole and is_text(values.type) and len(values) <= len(column):
            ids, indices = _text_ids(values.cast(pa.large_string())), column.indices.cast("uint32")
            empty = ids.faults[_NULL]
            faults = {_NULL: empty[to_numpy(indices, np.uint32)]} if empty.any() else {}
            return _Ids(pa.DictionaryArray.from_arrays(indices, ids.values), faults)
        column = values.take(column.indices)
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        if column.null_count == 0:
            return _numbers(to_numpy(column, _numpy_type(kind)))
        ids = _numbers(column.fill_null(0).to_numpy())
        nulls = column.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
        return ids._replace(faults={**ids.faults, _NULL: nulls})
    if is_text(kind):
        return _text_ids(column.cast(pa.large_string()))
    if is_bytes(kind):
        stored, as_uuid = getattr(column, "storage", column), is_uuid(kind)
        distinct = stored.cast(pa.large_binary()).dictionary_encode()
        labels = [spelled(each, as_uuid) for each in distinct.dictionary.to_pylist()]
        text = pa.array(labels, pa.large_string()).take(distinct.indices)
        return _text_ids(text)._replace(types=frozenset({kind}))
    if pa.types.is_decimal(kind):
        with suppress(pa.ArrowInvalid):  # Some id is wide, or is no whole number.
            return _arrow_ids(column.cast(pa.int64()))
        if kind.scale == 0:
            return _text_ids(column.cast(pa.large_string()))._replace(types=frozenset({kind}))
        ids = _objects(column.to_pylist())
        return ids._replace(types=frozenset({kind})) if ids.types else ids
    unfit = pa.types.is_nested(kind) or pa.types.is_temporal(kind) or pa.types.is_boolean(kind)
    if unfit and len(column):
        lists = "list" in str(kind).partition("<")[0]
        advice = (
            "explode lists of neighbours, or pass --columns" if lists else "--columns picks others"
        )
        raise InputError(f"ids must be integers or text, not {kind}; {advice}")
    return _objects(column.to_pylist())


def _text_ids(text: pa.Array) -> _Ids:
    import pyarrow.compute as pc

    lengths = pc.binary_length(text)
    lengths = lengths.fill_null(0) if text.null_count else lengths
    return _Ids(text, {_NULL: to_numpy(lengths, np.int64) == 0})


def _numpy_type(kind: pa.DataType) -> type[np.generic]:
    import pyarrow as pa

    letter = "f" if pa.types.is_floating(kind) else "i" if pa.types.is_signed_integer(kind) else "u"
    return np.dtype(f"{letter}{kind.byte_width}").type


def _numbers(values: Array) -> _Ids:
    if values.dtype.kind == "f":
        # From here on, two integers share one float.
        inexact = np.abs(values) >= 2 ** (np.finfo(values.dtype).nmant + 1)
        faults = {_NULL: np.isnan(values), _FRACTION: values != np.floor(values), _ROUNDED: inexact}
        return _Ids(np.where(faults[_FRACTION] | inexact, 0, values).astype(np.int64), faults)
    if values.dtype.kind == "u" and int(values.max(initial=0)) >= 2**63:
        return _Ids(_as_text(values.astype(np.uint64)), {}, integer_type(0, 2**63))
    return _Ids(values.astype(np.int64, copy=False), {})


def _objects(values: Collection[Any]) -> _Ids:
    """The slow way, for values of mixed or unusual types."""
    import pyarrow as pa

    pairs = [_object_id(value) for value in values]
    ids, causes = [each for each, _ in pairs], np.array([cause for _, cause in pairs], object)
    faults = {cause: causes == cause for cause in (_NULL, _FRACTION, _ROUNDED)}
    kinds = {type(value) for value, cause in zip(values, causes, strict=True) if not cause}
    types: IdTypes = frozenset()
    if len(numbers := [each for each in ids if isinstance(each, int)]) == len(ids):
        lowest, highest = min(numbers, default=0), max(numbers, default=0)
        if lowest >= -(2**63) and highest < 2**63:
            return _Ids(np.array(ids, np.int64), faults)
        types = integer_type(lowest, highest)
    elif kinds in ({UUID}, {bytes}):
        types = frozenset({pa.uuid() if UUID in kinds else pa.binary()})
    return _Ids(pa.array([str(each) for each in ids], pa.large_string()), faults, types)


def _object_id(value: Any) -> tuple[int | str, str]:
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return 0, _NULL
    if isinstance(value, Real | Decimal):
        if value != value:
            return 0, _NULL
        if isinstance(value, float | np.floating) and abs(value) >= 2**53:
            return 0, _ROUNDED
        number: Any = value
        return (
            (int(number), "")
            if abs(number) != math.inf and number == int(number)
            else (0, _FRACTION)
        )
    if isinstance(value, UUID):
        value = spelled(value.bytes)
    elif isinstance(value, bytes):
        value = spelled(value, as_uuid=False)
    text = str(value).encode(errors="backslashreplace").decode()
    return (text, "") if text else (0, _NULL)


def _as_text(ids: Any) -> pa.Array:
    import pyarrow as pa

    return (pa.array(ids) if isinstance(ids, np.ndarray) else ids).cast(pa.large_string())
