"""The one form in which any source is looked at: its column names, and some rows as text."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from tripeel.core.read.keys import Key
from tripeel.core.read.sniff.column import Column

HEAD_ROWS = 300
RUNS, RUN_ROWS = 12, 20
"""How many runs of later rows are looked at, and how long each is."""
MOST_COLUMNS = 2048
"""A source with more is a matrix or two rows of ids, and its first columns show that."""
MOST_POOLED = 32
"""How many of a group's files are looked at."""

_MOST_CELLS = 60_000


@dataclass(frozen=True)
class Cells:
    rows: list[list[str]]
    """The first rows, each up to its last cell that is not empty."""
    whole: bool
    """The source has no other rows."""
    later: list[list[str]] = field(default_factory=list)
    """Runs of rows from further on, since the first of a sorted edge list may all be one hub's."""
    spread: bool = False
    """Those runs reach the end of the source."""


@dataclass(frozen=True)
class Sample:
    where: str
    """The source's name, for messages."""
    names: Sequence[str]
    """One for each column, and empty where it has none."""
    fetch: Callable[[], Cells]
    """It is called only if the names leave a question open, since it may start a job."""
    count_rows: Callable[[int], int | None] = lambda most: None
    """The number of rows, if that can be known. Counting may stop once it is past `most`."""
    index: tuple[int, ...] = ()
    """The positions of a pandas index."""
    keys: tuple[int, ...] = ()
    """The positions of Hive's partition keys, which come last."""
    delimiter: str | None = None
    """That of a text file."""
    hints: Mapping[str, float] = field(default_factory=dict)
    """Scores for the shapes that the container itself speaks for, as the suffix `.adj` does."""
    width: int = 0
    """The number of its own columns, where that is more than `MOST_COLUMNS`."""
    weight: int | None = None
    """The position of the column that the user named as the weight, and so as no id."""
    axes: tuple[str, ...] = ()
    """What a cross table calls its rows and its columns."""
    parts: tuple[Sample, ...] = ()
    """The samples of sibling files that this one was pooled from."""

    @cached_property
    def cells(self) -> Cells:
        return self.fetch()

    @cached_property
    def own(self) -> list[int]:
        """The positions of the columns that are neither index nor key."""
        return [at for at in range(len(self.names)) if at not in self.index + self.keys]

    @property
    def named(self) -> bool:
        return any(self.names[at] for at in self.own)

    @cached_property
    def rows(self) -> list[list[str]]:
        """The first rows, in the source's own columns."""
        return self.rows_in(self.own) if self.index or self.keys else self.cells.rows

    @property
    def grid_order(self) -> list[int]:
        """The columns as a CSV file of the table would have them, with its index in front."""
        return [*self.index[:1], *self.own]

    def as_grid(
        self, labels: Sequence[Any], columns: Sequence[Any]
    ) -> tuple[list[Any] | None, Sequence[Any]]:
        """A whole table's labels, if it has any, and its columns, in the order of the grid."""
        order = self.grid_order
        outer = self.index or self.keys
        names = [labels[at] for at in order] if self.named else None
        return names, [columns[at] for at in order] if outer else columns

    def rows_in(self, positions: Sequence[int]) -> list[list[str]]:
        return [_take(row, positions) for row in self.cells.rows]

    def column(self, at: int) -> Column:
        if at not in self._columns:
            rows = self.cells.rows + self.cells.later
            self._columns[at] = Column([row[at] if at < len(row) else "" for row in rows])
        return self._columns[at]

    @cached_property
    def _columns(self) -> dict[int, Column]:
        return {}

    def called(self, at: int) -> str:
        return repr(self.names[at][:40]) if self.names[at] else f"column {at + 1}"

    def positions_of(self, other: Sample) -> list[int]:
        """Where a sibling's columns stand in this sample."""
        own, others = ([name.casefold() for name in each.names] for each in (self, other))
        reordered = own != others and sorted(own) == sorted(others)
        return list(map(own.index, others)) if reordered else list(range(len(others)))

    @staticmethod
    def pooled(parts: Sequence[Sample]) -> Sample:
        """One sample of sibling files, with the columns in the order of the first."""
        if len(parts) == 1:
            return parts[0]
        first = max(parts, key=lambda part: len(part.names))

        def fetch() -> Cells:
            rows: list[list[str]] = []
            later: list[list[str]] = []
            for part in parts[:MOST_POOLED]:
                order, cells = part.positions_of(first), part.cells
                room = max(0, HEAD_ROWS - len(rows))
                rest = cells.rows[room:] + cells.later
                further = rest[:: len(rest) * min(len(parts), MOST_POOLED) // HEAD_ROWS + 1]
                rows += [_take(row, order) for row in cells.rows[:room]]
                later += [_take(row, order) for row in further]
            seen = len(parts) <= MOST_POOLED
            whole = seen and all(part.cells.whole for part in parts)
            spread = seen and all(part.cells.whole or part.cells.spread for part in parts)
            return Cells(rows, whole and not later, later, spread)

        return replace(first, fetch=fetch, count_rows=lambda most: None, parts=tuple(parts))


def rows_wanted(width: int) -> int:
    """How many of a table's first rows to look at."""
    return max(8, min(HEAD_ROWS, _MOST_CELLS // max(1, width)))


def rows_to_fetch(width: int) -> int:
    """One more than are looked at, or than a matrix would have, shows whether there are more."""
    return max(HEAD_ROWS, width) + 1


def table_sample(
    where: str,
    names: Sequence[Any],
    first_columns: Callable[[], Sequence[Any]],
    height: int | None,
    index: Sequence[int] = (),
    keys: Sequence[Key] = (),
) -> Sample:
    """Of typed columns in NumPy, Arrow, pandas or lists.

    `first_columns` gives each column, or at least its first `rows_to_fetch` values. `height` is
    the number of rows if that is known. The keys become further columns.
    """
    width, first_columns = len(names), cache(first_columns)

    def fetch() -> Cells:
        columns = first_columns()
        seen = len(columns[0]) if len(columns) else 0

        def rows(start: int, count: int) -> Iterable[Sequence[Any]]:
            count = min(count, seen - start)
            own = [_values(column[start : start + count]) for column in columns]
            return zip_longest(*own, *(_values(key.column(start, count)) for key in keys))

        return cells_of(rows, seen, width, seen == count_rows(seen))

    def count_rows(most: int) -> int | None:
        if height is not None:
            return height
        seen = len(first_columns()[0]) if len(first_columns()) else 0
        return seen if seen < rows_to_fetch(width) else None

    labels = [*map(str, names), *(key.name for key in keys)]
    outer = tuple(range(width, len(labels)))
    index = [*index, *(at for at, key in zip(outer, keys, strict=True) if key.step)]
    outer = tuple(at for at in outer if at not in index)
    return Sample(where, labels, fetch, count_rows, tuple(index), outer)


def rows_sample(
    where: str,
    names: Sequence[str],
    rows: Any,
    whole: bool = True,
    keys: Sequence[Any] | None = None,
) -> Sample:
    """Of rows in a list or an array, which need not be of one length. `names` may be too few.

    With `keys`, the rows are dictionaries.
    """
    first = [] if keys else [row for row in rows[:HEAD_ROWS] if _is_row(row)]
    width = max([len(names), *map(len, first)])
    shown = max(len(names), min(width, MOST_COLUMNS))

    def some(start: int, count: int) -> Iterable[Iterable[Any]]:
        own = rows[start : start + count]
        if keys:
            return (map(row.get, keys) if isinstance(row, Mapping) else () for row in own)
        return (islice(row, shown) if _is_row(row) else () for row in own)

    return Sample(
        where,
        [*names, *[""] * (shown - len(names))],
        lambda: cells_of(some, len(rows), shown, whole),
        lambda most: len(rows) if whole else None,
        width=width,
    )


def cells_of(
    rows: Callable[[int, int], Iterable[Iterable[Any]]], height: int, width: int, whole: bool
) -> Cells:
    """Typed rows as text, so that every source is judged by the same rules.

    `rows(start, count)` gives some of the `height` rows at hand. With `whole`, those are all.
    """

    def texts(start: int, count: int) -> list[list[str]]:
        return [trimmed(list(map(as_text, row))) for row in rows(start, count)]

    wanted = rows_wanted(width)
    step = (height - wanted) // RUNS if wanted == HEAD_ROWS and width > 2 else 0
    run = min(step, RUN_ROWS)
    starts = [wanted + step * (number + 1) - run for number in range(RUNS)] if step > 0 else []
    later = [row for start in starts for row in texts(start, run)]
    spread = whole and (bool(later) or height < wanted + RUNS)
    return Cells(texts(0, wanted), whole and height <= wanted, later, spread)


def as_text(value: Any) -> str:
    if isinstance(value, float | np.floating) and value != value:
        return ""
    if type(value).__name__ in ("NAType", "MaskedConstant"):
        return ""
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    if whole or isinstance(value, bool | np.bool_):
        value = int(value)
    return "" if value is None else str(value)[:200]


def trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row


def _is_row(thing: Any) -> bool:
    return isinstance(thing, Collection) and not isinstance(thing, str | bytes)


def _take(row: list[str], positions: Sequence[int]) -> list[str]:
    return trimmed([row[at] if at < len(row) else "" for at in positions])


def _values(column: Any) -> Sequence[Any]:
    try:
        return column.to_pylist() if hasattr(column, "to_pylist") else list(column)
    except (ValueError, OverflowError):  # Such as a date that Python cannot hold.
        return [None] * len(column)
