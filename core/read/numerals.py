"""Numbers and times in a column of text, written as people and programs save them."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.read.buffers import to_numpy
from tripeel.core.read.words import NULLS

if TYPE_CHECKING:
    import pyarrow as pa

_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_AMBIGUOUS = r"^[-+]?[1-9]\d{0,2},\d{3}$"
"""It may be a thousand and more, or have a decimal comma."""
_CONTINENTAL = r"^[-+]?([\d.]+,(\d\d?|\d{4,})|(0|[\d.]{4,}),\d{3}|[1-9]\d{0,2}(\.\d{3}){2,})$"
"""It surely has a decimal comma, or points between its thousands."""
_GROUPED = [
    (r"^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$", ","),
    (r"^[-+]?[1-9]\d{0,2}((\.\d{3}){2,}(,\d*)?|\.\d{3},\d*)$", r"\."),
    ("^[-+]?[1-9]\\d{0,2}([ '\xa0\u202f]\\d{3})+([.,]\\d*)?$", "[ '\xa0\u202f]"),
]
"""Numbers with a mark between their thousands, and that mark."""
_MISSING = sorted(NULLS - {"inf", "-inf"} | {""})
_ZONE = r" ?(Z|UTC|[-+][\d:]+)"
_ISO_TIME = re.compile(rf"\d{{4}}-\d\d-\d\d([T ]\d\d(:\d\d(:\d\d([.,]\d+)?)?)?({_ZONE})?)?")
_SLASHED_DATE = re.compile(r"^(\d{4})/(\d\d?)/(\d\d?)\b")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([AP]M)?", re.IGNORECASE)


class Numerals(NamedTuple):
    values: Array
    """`float64`, with NaN where a cell has no number."""
    unreadable: Array
    """The cells that are neither a number nor a word for a missing one."""
    ambiguous: Array
    """Those among them that are like 1,234, or like 1.234 beside 12,5 or 1.234.567."""


def read_numbers(cells: pa.Array) -> Numerals:
    import pyarrow as pa
    import pyarrow.compute as pc

    none = np.zeros(len(cells), np.bool_)
    with suppress(pa.ArrowInvalid):
        return Numerals(as_floats(cells), none, none)
    cells = pc.utf8_trim(cells.fill_null(""), " \t\xa0$€£")
    cells = pc.replace_substring_regex(cells, "^[-\u2212][$€£]?", "-")
    ambiguous = _matching(cells, _AMBIGUOUS)
    if _matching(cells, _CONTINENTAL).any():
        ambiguous = ambiguous | _matching(cells, _AMBIGUOUS.replace(",\\d", "\\.\\d"))
    if _matching(cells, "[, '\xa0\u202f]|\\..*\\.").any():
        for pattern, mark in _GROUPED:
            bare = pc.replace_substring_regex(cells, mark, "")
            cells = pc.if_else(pc.match_substring_regex(cells, pattern), bare, cells)
        cells = pc.replace_substring(cells, ",", ".")
    readable = (_matching(cells, _PLAIN) | _matching(cells, r"(?i)^[-+]?inf(inity)?$")) & ~ambiguous
    values = as_floats(pc.if_else(readable, cells, pa.scalar(None, cells.type)))
    return Numerals(values, ~readable & ~is_missing(cells), ambiguous)


def read_times(cells: pa.Array) -> tuple[Array, Array]:
    """Microseconds in UTC, with NaT where a cell has no time; and the cells that are unreadable."""
    import pyarrow as pa

    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            times = cells.cast(pa.timestamp("us", zone)).cast(pa.int64())
            return as_times(times, "us"), np.zeros(len(cells), np.bool_)
    distinct = cells.fill_null("").dictionary_encode()
    found = [parse_time(each) for each in distinct.dictionary.to_pylist()]
    moments = np.array([each and in_utc(each) for each in found], "datetime64[us]")
    times = moments[to_numpy(distinct.indices, np.int32)]
    return times, np.isnat(times) & ~is_missing(cells)


def parse_time(text: str) -> datetime | None:
    """A date or a time in the order of ISO 8601. In any other, 3/4 may be March or April."""
    text = _SLASHED_DATE.sub(lambda found: "{}-{:0>2}-{:0>2}".format(*found.groups()), text)
    text = re.sub(r" (?=\d:)", " 0", text)
    if _ISO_TIME.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(re.sub(r" ?UTC$", "Z", text))
    return None


def read_clocks(cells: pa.Array) -> tuple[Array, Array]:
    """Seconds from midnight, with NaN where a cell has none; and the cells that are unreadable."""
    distinct = cells.fill_null("").dictionary_encode()
    found = np.array(list(map(parse_clock, distinct.dictionary.to_pylist())), np.float64)
    seconds = found[to_numpy(distinct.indices, np.int32)]
    return seconds, np.isnan(seconds) & ~is_missing(cells)


def parse_clock(text: str) -> float | None:
    """The seconds from midnight to a time of day, such as 9:30, 21:30:15 or 9:30 PM."""
    if not (found := _CLOCK.fullmatch(text)):
        return None
    hours = int(found[1])
    if found[4]:
        hours = hours % 12 + (12 if found[4].upper() == "PM" else 0)
    return 3600 * hours + 60 * int(found[2]) + float(found[3] or 0)


def in_utc(time: datetime) -> np.datetime64:
    """A time without a zone is left as it is."""
    offset = np.timedelta64(time.utcoffset() or timedelta(0))
    return np.datetime64(time.replace(tzinfo=None), "us") - offset


def without_zones(cells: pa.Array) -> pa.Array:
    """Times as their own clocks show them."""
    import pyarrow.compute as pc

    return pc.replace_substring_regex(cells, rf"(\d[T ]\d[\d:.,]+){_ZONE}$", r"\1")


def as_floats(column: pa.Array) -> Array:
    """With NaN for each null."""
    floats = column.cast("float64", safe=False)
    return to_numpy(floats.fill_null(np.nan) if floats.null_count else floats, np.float64)


def as_times(counts: pa.Array, unit: str) -> Array:
    """From `int64`, with NaT for each null."""
    counts = counts.fill_null(np.iinfo(np.int64).min) if counts.null_count else counts
    return to_numpy(counts, np.int64).view(f"datetime64[{unit}]")


def as_mask(flags: pa.Array) -> Array:
    """A null is false."""
    flags = flags.fill_null(False) if flags.null_count else flags
    return to_numpy(flags.cast("uint8"), np.bool_)


def is_missing(cells: pa.Array) -> Array:
    import pyarrow.compute as pc

    words = "|".join(map(re.escape, _MISSING))
    return ~as_mask(pc.invert(pc.match_substring_regex(cells, f"^({words})$", ignore_case=True)))


def _matching(cells: pa.Array, pattern: str) -> Array:
    import pyarrow.compute as pc

    return as_mask(pc.match_substring_regex(cells, pattern))
