"""Checking `--where` and `--weight` against the look of their columns, before a job starts."""

import re
from collections.abc import Sequence

from tripeel.core.errors import InputError, warn
from tripeel.core.read.filters import mismatch
from tripeel.core.read.numerals import parse_clock, parse_time
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.sample import Sample


def check_further(sample: Sample, positions: Sequence[int], options: ReadOptions) -> None:
    """A typed column is checked by its type as it is read. Text has only its look."""
    tested = list(zip(options.where, positions[options.weight is not None :], strict=True))
    for condition, at in tested:
        _warn_of_column_names(sample, at, condition.values)
    if sample.delimiter is None:
        return
    for at in positions:
        cells = sample.column(at).values
        thousands = [each for each in cells if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", each)]
        if thousands and any(re.fullmatch(r"-?[\d.]+,(\d\d?|\d{4,})", each) for each in cells):
            raise InputError(
                f"{sample.where}: {sample.called(at)} has decimal commas, so the point in "
                f"{thousands[0]} may stand between thousands; save it without such points"
            )
    for condition, at in tested:
        column = sample.column(at)
        if not condition.orders and at not in sample.keys:
            _warn_of_padding(sample, at, {*condition.values} - column.distinct)
        # A value that is in the column, such as 007 or 10:30, is compared as text.
        if not condition.orders and not column.distinct.isdisjoint(condition.values):
            continue
        numbers = column.kind == "fractions" or (column.kind == "integers" and condition.orders)
        if numbers and not condition.numbers:
            raise InputError(f"{sample.where}: {mismatch(condition, 'numbers')}")
        clock = parse_clock(condition.values[0]) is not None
        if (
            column.kind == "dates"
            and condition.orders
            and not (clock or parse_time(condition.values[0]))
        ):
            raise InputError(f"{sample.where}: {mismatch(condition, 'dates')}")


def _warn_of_column_names(sample: Sample, at: int, values: Sequence[str]) -> None:
    """`from_bank != to_bank` would keep every row, since no bank is called "to_bank"."""
    for name in sample.names:
        if name in values and not name.isdecimal() and name not in sample.column(at).distinct:
            warn(
                f"{sample.where}: --where compares {sample.called(at)} with the text {name!r}, and "
                "not with the column of that name; to compare two columns, filter the table first"
            )
            return


def _warn_of_padding(sample: Sample, at: int, absent: set[str]) -> None:
    """In `month in 9,10` the 9 would match no row of a file that writes 09."""
    for cell in sorted(filter(str.isdecimal, sample.column(at).distinct)):
        if (plain := cell.lstrip("0") or "0") in absent:
            warn(
                f"{sample.where}: {sample.called(at)} holds {cell}, which --where does not take "
                f"for {plain}; write {cell} in the condition"
            )
            return
