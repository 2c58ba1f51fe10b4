"""Choosing the id columns of a typed table, in a file or in memory."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from tripeel.core.read.doubts.head import Head
from tripeel.core.read.doubts.known import examine
from tripeel.core.read.names import pick_columns
from tripeel.core.read.rows import ReadOptions

SAMPLE_ROWS = 300

Sampler = Callable[[], Sequence[Sequence[Any]]]
"""Gives the first `SAMPLE_ROWS` values of each column."""


def choose_columns(
    names: Sequence[str], options: ReadOptions, where: str, sample: Sampler | None = None
) -> tuple[int, int]:
    """The positions of the source and the target. `sample` is called only if the names need it."""

    @cache
    def fetch() -> tuple[list[list[str]], bool]:
        if sample is None:
            return [], False
        columns = [map(_as_text, column[:SAMPLE_ROWS]) for column in sample()]
        rows = list(map(list, zip(*columns, strict=True)))
        return rows, len(rows) < SAMPLE_ROWS

    ids = pick_columns(names, options.columns, where)
    return examine(Head(where, list(names), ids, options, fetch))[0]


def _as_text(value: Any) -> str:
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        value = int(value)
    return "" if value is None else str(value)[:200]
