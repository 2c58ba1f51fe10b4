"""Choosing the id columns of a typed table, in a file or in memory."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from tripeel.core.read.doubts.head import RUN_ROWS, RUNS, Head
from tripeel.core.read.doubts.known import examine
from tripeel.core.read.names import pick_columns
from tripeel.core.read.rows import ReadOptions

SAMPLE_ROWS = 300

Sampler = Callable[[], Sequence[Any]]
"""Gives each column, or at least its first `SAMPLE_ROWS` values."""


def choose_columns(
    names: Sequence[str], options: ReadOptions, where: str, sample: Sampler | None = None
) -> tuple[int, int]:
    """The positions of the source and the target. `sample` is called only if the names need it."""

    columns = cache(sample or list)

    def rows(start: int, count: int) -> list[Sequence[Any]]:
        return list(zip(*(_values(each[start : start + count]) for each in columns()), strict=True))

    def later() -> list[Sequence[Any]]:
        step = (len(columns()[0]) - SAMPLE_ROWS) // RUNS if columns() else 0
        starts = (SAMPLE_ROWS + step * (run + 1) - RUN_ROWS for run in range(RUNS))
        return [row for at in starts for row in rows(at, RUN_ROWS)] if step >= RUN_ROWS else []

    return _choose(names, options, where, lambda: rows(0, SAMPLE_ROWS), later)


def choose_in_rows(
    names: Sequence[str], options: ReadOptions, where: str, rows: Sequence[Sequence[Any]]
) -> tuple[int, int]:
    """The same, from the first `SAMPLE_ROWS` rows, which need not be of one length."""
    return _choose(names, options, where, lambda: rows, list)


def _choose(
    names: Sequence[str],
    options: ReadOptions,
    where: str,
    sample: Callable[[], Sequence[Sequence[Any]]],
    later: Callable[[], Sequence[Sequence[Any]]],
) -> tuple[int, int]:
    def fetch() -> tuple[list[list[str]], bool]:
        rows = first()
        return rows, 0 < len(rows) < SAMPLE_ROWS

    def fetch_later() -> tuple[list[list[str]], bool]:
        rows = [list(map(as_text, row)) for row in later()]
        return rows, bool(rows)

    first = cache(lambda: [list(map(as_text, row)) for row in sample()])
    ids = pick_columns(names, options.columns, where)
    return examine(Head(where, list(names), ids, options, fetch, fetch_later=fetch_later))[0]


def _values(column: Any) -> Sequence[Any]:
    try:
        return column.to_pylist() if hasattr(column, "to_pylist") else list(column)
    except (ValueError, OverflowError):  # Such as a date that Python cannot hold.
        return [None] * len(column)


def as_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_) or (isinstance(value, float) and value.is_integer()):
        value = int(value)
    return "" if value is None else str(value)[:200]
