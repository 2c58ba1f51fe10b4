"""The columns beside the ids: they say which rows pass `--where`, and give each its weight."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.id_types import is_text
from tripeel.core.jit.arrays import Array
from tripeel.core.read.buffers import to_arrow
from tripeel.core.read.filters import check_order, matches
from tripeel.core.read.findings import Finding, Kind
from tripeel.core.read.flags import find_column, unused_columns
from tripeel.core.read.numerals import as_floats, read_numbers
from tripeel.core.read.rows import ReadOptions

if TYPE_CHECKING:
    import pyarrow as pa

_AMBIGUOUS = "the weight's comma or point may be a decimal one or stand between thousands"


class Selection(NamedTuple):
    good: Array
    """The rows that meet every condition, and have a weight if one is asked for."""
    weights: Array | None
    findings: list[Finding]


def select(
    columns: Sequence[Any], options: ReadOptions, source: int, places: Array, untyped: bool = False
) -> Selection:
    """`columns` are the options' further columns, and `places` each row's position in its source.

    With `untyped` they come from a text file.
    """
    arrays = list(map(_as_stored, columns))
    weight = as_arrow(arrays.pop(0)) if options.weight is not None else None
    for condition, column in zip(options.where, arrays, strict=True):
        check_order(condition, column.type)
    arrays = list(map(as_arrow, arrays))
    good, findings = np.ones(len(places), np.bool_), list[Finding]()

    def note(rows: Array, kind: Kind, detail: str = "") -> None:
        if len(found := places[rows & good]):
            findings.append(Finding(source, int(found[0]), kind, detail, len(found)))

    def drop(rows: Array, kind: Kind, detail: str = "") -> None:
        note(rows, kind, detail)
        good[rows] = False

    results = [matches(*each, untyped) for each in zip(options.where, arrays, strict=True)]
    # A row that fails one condition is out, even if another cannot be tested on it.
    for met, unreadable, _ in results:
        drop(~met if unreadable is None else ~(met | unreadable), Kind.FILTERED)
    for condition, (_, unreadable, expected) in zip(options.where, results, strict=True):
        if unreadable is not None:
            drop(unreadable, Kind.BAD_ROW, f"--where {condition} needs {expected}")
    if weight is None:
        return Selection(good, None, findings)
    weights, faults = _weights(weight)
    faults |= {
        "the weight is missing": np.isnan(weights),
        "the weight is infinite": np.isinf(weights),
    }
    for cause, rows in faults.items():
        drop(rows, Kind.BAD_ROW, cause)
    note(weights < 0, Kind.NEGATIVE, "the weight is negative")
    return Selection(good, weights + 0.0, findings)  # Adding 0 turns -0.0 into 0.0.


def attribute_columns(
    where: str, options: ReadOptions, ends: Sequence[Any], attributes: Mapping[str, Any]
) -> list[Any]:
    """The further columns of a graph or a matrix, which is a table of source, target and these."""
    names = _names(attributes)
    columns = [*ends, *(attributes[name] for name in names[2:])]
    return [columns[find_column(names, each, where)] for each in options.further_columns]


def unused_attributes(attributes: Collection[str], options: ReadOptions) -> str:
    names, asked = _names(attributes), {each.casefold() for each in options.further_columns}
    others = [
        at for at in range(2, len(names)) if asked.isdisjoint({names[at].casefold(), str(at + 1)})
    ]
    return unused_columns(names, others)


def by_name(records: Sequence[Mapping[Any, Any]]) -> dict[str, list[Any]]:
    """Edges' attributes as columns, with None where an edge lacks one."""
    names = {name: None for record in records for name in record}
    return {str(name): [record.get(name) for record in records] for name in names}


def _names(attributes: Collection[str]) -> list[str]:
    """The weight comes first, so that it is column 3."""
    return ["source", "target", *sorted(attributes, key=lambda name: name != "weight")]


def _weights(column: pa.Array) -> tuple[Array, dict[str, Array]]:
    import pyarrow as pa

    kind = column.type
    # Arrow does not always give the float that is nearest to a decimal, but its text does.
    if pa.types.is_decimal(kind) or is_text(kind):
        found = read_numbers(column.cast(pa.large_string()))
        faults = {_AMBIGUOUS: found.ambiguous, "the weight is not a number": found.unreadable}
        return found.values, faults
    numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_null)
    if not any(test(kind) for test in numeric):
        raise InputError(f"weights must be numbers, not {kind}; --weight picks another column")
    return as_floats(column), {}


def as_arrow(column: Any) -> pa.Array:
    """With the values of categories in place of their numbers."""
    import pyarrow as pa

    column = _as_stored(column)
    if pa.types.is_dictionary(column.type):
        return as_arrow(column.dictionary).take(column.indices)
    return column.cast(pa.large_string()) if column.type == pa.string_view() else column


def _as_stored(column: Any) -> pa.Array:
    import pyarrow as pa

    if type(column) is np.ndarray and column.dtype.kind in "iuf":
        return to_arrow(column)
    if not isinstance(column, pa.Array | pa.ChunkedArray):
        try:
            column = pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError, TypeError):  # Its values are of several types.
            column = pa.array(
                [None if each is None or each != each else str(each) for each in column]
            )
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
