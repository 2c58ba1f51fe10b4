"""Which cells of a column meet a `--where`. A null meets none."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.id_types import is_bytes, is_text, is_uuid, unspelled
from tripeel.core.jit.arrays import Array
from tripeel.core.read import numerals
from tripeel.core.read.conditions import Condition
from tripeel.core.read.numerals import as_mask
from tripeel.core.read.rows import ReadOptions

if TYPE_CHECKING:
    import pyarrow as pa

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_ARROW_NAMES = {"<": "less", "<=": "less_equal", ">": "greater", ">=": "greater_equal"}
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_MISORDERED = {
    "dates": re.compile(
        rf"(\d\d?([/.-])\d\d?\2|(\d\d?[ -]?)?{_MONTH}[ ,-]*(\d\d?,? )?)(\d\d){{1,2}}([ :].*)?"
    ),
    "numbers": re.compile(r"[-+]?([$€£] ?[\d.,]+|[\d.]+,[\d.,]+|[\d.,]+ ?[$€£%])"),
}
"""Values such as 3/9/2024 and 1,000, whose order as text is not the one that the user means."""
_EXAMPLES = {"dates": "2024-03-31 or 2024-03-31T18:30", "numbers": "12.5", "times of day": "18:30"}
_JAVA_OFFSET = re.compile(r"(?:GMT|UTC?)?([-+])(\d\d?):?(\d\d)?")
"""A Spark session's zone may be GMT+1 or -08. Older releases of Arrow know no offset at all."""
_NANOSECOND_TIMES = np.array(["1677-09-22", "2262-04-11"], "datetime64[us]")


class Matches(NamedTuple):
    met: Array
    unreadable: Array | None = None
    """The cells that cannot be compared with the value."""
    expected: str = ""
    """What those should have been."""


def matches(condition: Condition, column: pa.Array, untyped: bool = False) -> Matches:
    """With `untyped`, the column comes from a text file, so its digits are numbers."""
    import pyarrow as pa

    kind = column.type
    if pa.types.is_null(kind):
        return Matches(np.zeros(len(column), np.bool_))
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return _text_matches(condition, column, untyped)
    if pa.types.is_time(kind):
        literals(condition, kind)
        return _clock_matches(condition, column.cast(pa.string()))
    if pa.types.is_decimal(kind):
        literals(condition, kind)
        return _number_matches(condition, column.cast(pa.string()))
    values = literals(condition, kind)
    if is_bytes(kind):
        stored = getattr(column, "storage", column).cast(pa.large_binary())
        return Matches(_compared(condition, stored, values))
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        times = column if pa.types.is_timestamp(kind) else column.cast(pa.timestamp("ms"))
        cells = numerals.as_times(times.cast(pa.int64()), times.type.unit)
        values = list(map(numerals.in_utc, values))
        if times.type.unit == "ns":  # NumPy would wrap a year such as 9999 around.
            values = list(np.clip(values, *_NANOSECOND_TIMES))
        return Matches(condition.holds(cells, values) & ~np.isnat(cells))
    cells = column.fill_null(pa.scalar(0).cast(kind)).to_numpy(zero_copy_only=False)
    present = as_mask(column.is_valid()) & (cells == cells)
    with np.errstate(over="ignore"):  # A value beyond a narrow float is infinite, which is right.
        return Matches(condition.holds(cells, values) & present)


def literals(condition: Condition, kind: pa.DataType) -> list[Any]:
    """The condition's values as those of a typed column. Raises InputError if they cannot be."""
    import pyarrow as pa

    numbers, times = condition.numbers, list(map(numerals.parse_time, condition.values))
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        if numbers is not None:
            exact = pa.types.is_integer(kind)
            return [int(each) if exact and each == int(each) else float(each) for each in numbers]
        raise mismatch(condition, "numbers")
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        if all(times):
            return [_in_zone(each, getattr(kind, "tz", None)) for each in times if each]
        raise mismatch(condition, "dates")
    if pa.types.is_time(kind):
        if None not in (seconds := list(map(numerals.parse_clock, condition.values))):
            return seconds
        raise mismatch(condition, "times of day")
    if pa.types.is_boolean(kind):
        if all(each.lower() in _TRUTHS for each in condition.values):
            return [_TRUTHS[each.lower()] for each in condition.values]
        raise mismatch(condition, "true and false")
    if is_bytes(kind):
        return [unspelled(each, is_uuid(kind)) for each in condition.values]
    raise InputError(f"--where {condition} cannot compare values of the type {kind}")


def check_order(condition: Condition, kind: pa.DataType) -> None:
    """Categories such as low, medium and high have an order that their text does not show."""
    plain = condition.numbers or numerals.parse_time(condition.values[0])
    if condition.orders and getattr(kind, "ordered", False) and not plain:
        raise InputError(
            f"--where {condition}: the column holds ordered categories, so list those to keep, "
            f"as in '{condition.column} in a,b'"
        )


def mismatch(condition: Condition, holds: str) -> InputError:
    example = _EXAMPLES.get(holds, "true")
    return InputError(
        f"--where {condition}: the column holds {holds}, so give a value such as {example}"
    )


def may_match(condition: Condition, extremes: pa.Array) -> bool:
    """Whether any value from the lowest to the highest of a column could meet the condition."""
    import pyarrow as pa

    if pa.types.is_string(extremes.type) or pa.types.is_large_string(extremes.type):
        if all(map(numerals.parse_time, condition.values)):
            # Text orders times by their day only, and a zone may move one to the next.
            days = [each[:10] for each in extremes.to_pylist()]
            # It does not order 2024/9/1 and 2024/10/1 at all.
            low, high = (None if "/" in each else numerals.parse_time(each) for each in days)
            if not (low and high and low.year > 1 and high.year < 9999):
                return True
            extremes = pa.array([low - timedelta(1), high + timedelta(2)])
        elif condition.operator in ("=", "in"):
            first, last = extremes.to_pylist()
            return any(first <= each <= last for each in condition.values)
        elif condition.numbers or numerals.parse_clock(condition.values[0]) is not None:
            return True
    if condition.operator == "!=":
        return True
    if condition.orders:
        return bool(matches(condition, extremes).met.any())
    bounds = (Condition(condition.column, "<=", (each,)) for each in condition.values)
    return any(
        matches(low, extremes).met[0] and matches(low._replace(operator=">="), extremes).met[1]
        for low in bounds
    )


def narrowed(
    frame: Any,
    columns: Sequence[tuple[Any, pa.DataType | None]],
    options: ReadOptions,
    literal: Callable[[Any], Any] = lambda value: value,
) -> Any:
    """A Dask or Spark frame without the rows that surely fail, so that its engine can skip them.

    `columns` are the frame's further columns, each with its type. The reader still tests each row.
    """
    import pyarrow as pa

    tested = columns[len(columns) - len(options.where) :] if options.max_id is None else []
    for condition, (column, kind) in zip(options.where, tested, strict=False):
        if kind is None:
            continue
        if is_text(kind):
            if condition.operator not in ("=", "in") or numerals.parse_time(condition.values[0]):
                continue
            values: list[Any] = list(condition.values)
        elif pa.types.is_integer(kind) or kind == pa.float64() or pa.types.is_timestamp(kind):
            values = literals(condition, kind)
        elif pa.types.is_date(kind):
            values = literals(condition, kind)
            if any(each.time() != datetime.min.time() for each in values):
                continue
            values = [each.date() for each in values]
        else:
            continue
        if all(abs(each) < 2**63 for each in values if isinstance(each, int)):
            frame = frame[condition.holds(column, list(map(literal, values)))]
    return frame


def _text_matches(condition: Condition, cells: pa.Array, untyped: bool) -> Matches:
    import pyarrow.compute as pc

    # As text, "9" would be above "10".
    if condition.numbers and (untyped or condition.orders) and not condition.names_a_code:
        return _number_matches(condition, cells)
    if all(times := list(map(numerals.parse_time, condition.values))):
        zoned = any(each and each.tzinfo for each in times)
        moments, unreadable = numerals.read_times(cells if zoned else numerals.without_zones(cells))
        values = [numerals.in_utc(each) for each in times if each]
        met = condition.holds(moments, values) & ~np.isnat(moments)
        return _with_unreadable(condition, met, unreadable, "a date such as 2024-03-31")
    texts = list(condition.values)
    if condition.orders and numerals.parse_clock(texts[0]) is not None:
        return _clock_matches(condition, cells)
    for holds, form in _MISORDERED.items():
        if condition.orders and form.fullmatch(texts[0]):
            raise mismatch(condition, holds)
    if untyped and all(each.lower() in ("true", "false") for each in texts):
        cells, texts = pc.utf8_lower(cells), [each.lower() for each in texts]
    met = _compared(condition, cells, texts)
    return Matches(met & as_mask(pc.not_equal(cells, "")) if untyped else met)


def _number_matches(condition: Condition, cells: pa.Array) -> Matches:
    import pyarrow.compute as pc

    numbers, found = condition.numbers or [], numerals.read_numbers(cells)
    met = condition.holds(found.values, list(map(float, numbers))) & ~np.isnan(found.values)
    # Several large integers share one float, so their digits must decide.
    large = [float(each) for each in numbers if abs(each) >= 2**53]
    for row in np.flatnonzero(np.isin(found.values, large)).tolist() if large else ():
        if (text := cells[row].as_py()).lstrip("+-").isdecimal():
            met[row] = condition.holds(Decimal(text), numbers)
    unreadable = found.unreadable
    if not condition.orders:
        if found.ambiguous.any():
            return Matches(met, found.ambiguous, "a number that can be read in only one way")
        codes = as_mask(pc.match_substring_regex(cells, r"^0\d"))  # 007 is not 7.
        met, unreadable = met & ~codes, unreadable | codes
    return _with_unreadable(condition, met, unreadable, "a number")


def _clock_matches(condition: Condition, cells: pa.Array) -> Matches:
    seconds, unreadable = numerals.read_clocks(cells)
    met = condition.holds(seconds, list(map(numerals.parse_clock, condition.values)))
    return _with_unreadable(condition, met & ~np.isnan(seconds), unreadable, "a time of day")


def _with_unreadable(condition: Condition, met: Array, unreadable: Array, what: str) -> Matches:
    """Other text is unequal to a number or a date, but it is neither above nor below one."""
    if condition.orders:
        return Matches(met, unreadable, what)
    return Matches(met | unreadable if condition.operator == "!=" else met)


def _compared(condition: Condition, cells: pa.Array, values: list[Any]) -> Array:
    import pyarrow as pa
    import pyarrow.compute as pc

    if condition.orders:
        compare = getattr(pc, _ARROW_NAMES[condition.operator])
        return as_mask(compare(cells, pa.scalar(values[0], cells.type)))
    found = as_mask(pc.is_in(cells, pa.array(values, cells.type)))
    return ~found & as_mask(cells.is_valid()) if condition.operator == "!=" else found


def _in_zone(time: datetime, zone: str | None) -> datetime:
    """A value without a zone is a time on the column's own clock."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if zone is None or time.tzinfo:
        return time if zone or not time.tzinfo else time.astimezone(UTC).replace(tzinfo=None)
    if offset := _JAVA_OFFSET.fullmatch(zone):
        sign, hours, minutes = offset.groups("0")
        ahead = timedelta(hours=int(sign + hours), minutes=int(sign + minutes))
        return time.replace(tzinfo=timezone(ahead))
    local = pa.scalar(time, pa.timestamp("us"))
    try:
        zoned = pc.assume_timezone(
            local, "UTC" if zone == "Z" else zone, ambiguous="earliest", nonexistent="latest"
        )
    except pa.ArrowInvalid:
        raise InputError(
            f"--where does not know the column's time zone, {zone}, so give the value a zone of "
            "its own, as in 2024-03-31T18:30+01:00"
        ) from None
    return zoned.as_py()
