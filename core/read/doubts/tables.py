"""Choosing the id columns of a typed table, in a file or in memory."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from tripeel.core.read.doubts.head import Head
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

    def rows() -> list[Sequence[Any]]:
        columns = [_values(column[:SAMPLE_ROWS]) for column in sample()] if sample else []
        return list(zip(*columns, strict=True))

    return _choose(names, options, where, rows)


def choose_in_rows(
    names: Sequence[str], options: ReadOptions, where: str, rows: Sequence[Sequence[Any]]
) -> tuple[int, int]:
    """The same, from the first `SAMPLE_ROWS` rows, which need not be of one length."""
    return _choose(names, options, where, lambda: rows)


def _choose(
    names: Sequence[str],
    options: ReadOptions,
    where: str,
    sample: Callable[[], Sequence[Sequence[Any]]],
) -> tuple[int, int]:
    @cache
    def fetch() -> tuple[list[list[str]], bool]:
        rows = [list(map(_as_text, row)) for row in sample()]
        return rows, 0 < len(rows) < SAMPLE_ROWS

    ids = pick_columns(names, options.columns, where)
    return examine(Head(where, list(names), ids, options, fetch))[0]


def _values(column: Any) -> Sequence[Any]:
    try:
        return column.to_pylist() if hasattr(column, "to_pylist") else list(column)
    except (ValueError, OverflowError):  # Such as a date that Python cannot hold.
        return [None] * len(column)


def _as_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_) or (isinstance(value, float) and value.is_integer()):
        value = int(value)
    return "" if value is None else str(value)[:200]
