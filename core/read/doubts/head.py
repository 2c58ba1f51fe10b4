"""The first rows of a file or a table, as the checks see them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.words import NULLS, WHOLE_NUMBER

RUNS, RUN_ROWS = 12, 20
"""How many runs of later rows are looked at, and how long each is."""

_IN_A_ROW = 100
_FRACTION = re.compile(r"[-+$€£]?(\d[\d,]*\.?\d*|\.\d+)([eE][-+]?\d+)?%?", re.ASCII)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.](\d\d){1,2}(?!\S)|\d\d?:\d\d(?![^:. ])).*")
_SERIAL = re.compile(r"(\D+)(\d{1,18})", re.ASCII)
_CLOCKS = [(19_700_101, 20_991_231)] + [(6 * 10**n, 22 * 10**n) for n in (8, 11, 14, 17)]
"""Days as YYYYMMDD, and Unix time from seconds to nanoseconds."""


@dataclass(frozen=True)
class Doubt:
    """What is doubtful, and which flag settles it."""

    text: str
    fatal: bool = False
    """The plain reading cannot be right."""


@dataclass(frozen=True)
class Head:
    where: str
    names: Sequence[str]
    """One for each column, and empty where it has none."""
    ids: tuple[int, int]
    options: ReadOptions
    fetch: Callable[[], tuple[list[list[str]], bool]]
    """The rows, and whether they are all. It is called only if a check needs them."""
    delimiter: str | None = None
    """That of a text file."""
    fetch_later: Callable[[], tuple[list[list[str]], bool]] = lambda: ([], False)
    """Runs of rows from further on, in order, and whether they reach the end."""

    @cached_property
    def _sample(self) -> tuple[list[list[str]], bool]:
        return self.fetch()

    @property
    def rows(self) -> list[list[str]]:
        return self._sample[0]

    @property
    def whole(self) -> bool:
        return self._sample[1]

    @cached_property
    def _later(self) -> tuple[list[list[str]], bool]:
        return ([], self.whole) if self.whole or len(self.names) < 3 else self.fetch_later()

    @property
    def spread(self) -> bool:
        """Whether `columns` has values from all over the source."""
        return self._later[1]

    @cached_property
    def columns(self) -> list[Column]:
        """With later rows too, since the first of a sorted edge list may all be one hub's."""
        rows = self.rows + self._later[0]
        return [
            Column([row[at] if at < len(row) else "" for row in rows])
            for at in range(len(self.names))
        ]

    def called(self, at: int) -> str:
        return repr(self.names[at][:40]) if self.names[at] else f"column {at + 1}"

    def flag(self, pair: tuple[int, int]) -> str:
        """The `--columns` that picks a pair."""
        names = [self.names[at] for at in pair]
        usable = all(re.fullmatch(r"[^\W\d][\w.-]*", name) for name in names)
        if usable and all(self.names.count(name) == 1 for name in names):
            return f"--columns {','.join(names)}"
        return f"--columns {pair[0] + 1},{pair[1] + 1}"


@dataclass(frozen=True)
class Column:
    cells: list[str]

    @cached_property
    def values(self) -> list[str]:
        return [cell for cell in self.cells if cell and cell.lower() not in NULLS]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.values)

    @cached_property
    def numbers(self) -> list[float]:
        if (digits := "".join(self.values)).isascii() and digits.isdecimal():
            return list(map(float, self.values))
        whole = filter(WHOLE_NUMBER.fullmatch, self.values)
        return [float(value.replace(",", ".")) for value in whole]

    @cached_property
    def kind(self) -> str:
        """One of integers, fractions, dates and text, or else empty."""
        enough = 0.9 * len(self.values)
        if 2 * len(self.values) <= len(self.cells):
            return "empty"
        if len(self.numbers) >= enough:
            return "integers"
        for kind, pattern in (("fractions", _FRACTION), ("dates", _DATE)):
            if sum(map(bool, map(pattern.fullmatch, self.values))) >= enough:
                return kind
        return "text"

    @cached_property
    def steps(self) -> list[float]:
        return [after - before for before, after in pairwise(self.numbers)]

    @property
    def sorted(self) -> bool:
        return self.kind == "integers" and min(self.steps, default=-1) >= 0

    @property
    def rises(self) -> bool:
        return self.sorted and min(self.steps) > 0

    @property
    def counts_rows(self) -> bool:
        return self.rises and self.numbers[0] in (0, 1) and set(self.steps[:_IN_A_ROW]) == {1}

    @property
    def unique(self) -> bool:
        return len(self.distinct) == len(self.cells)

    @property
    def serial(self) -> bool:
        """Such as P100, P101, P102."""
        cells = self.cells[:_IN_A_ROW]
        parts = [match for cell in cells if (match := _SERIAL.fullmatch(cell))]
        alike = len(parts) == len(cells) and len({part[1] for part in parts}) == 1
        return alike and {int(b[2]) - int(a[2]) for a, b in pairwise(parts)} == {1}

    @property
    def clock(self) -> bool:
        if self.kind != "integers" or len(self.distinct) < 2:
            return False
        low, high = min(self.numbers), max(self.numbers)
        return any(start <= low and high <= end for start, end in _CLOCKS)

    @cached_property
    def shape(self) -> str:
        """That of most values, with 0 for a run of digits and a for a run of letters."""
        shapes = (re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", each)) for each in self.values)
        return Counter(shapes).most_common(1)[0][0] if self.values else ""

    def shared(self, other: Column) -> float:
        """The share of the two columns' values that is in both."""
        return len(self.distinct & other.distinct) / max(1, len(self.distinct | other.distinct))

    def likeness(self, other: Column) -> float:
        """From 0 to 1. A sample of a large graph repeats few ids, so ranges count too."""
        if not self.kind == other.kind == "integers":
            return self.shared(other)
        lows, highs = ([pick(each.numbers) for each in (self, other)] for pick in (min, max))
        return max(self.shared(other), (min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1))

    def loops(self, other: Column) -> float:
        """The share of the rows in which the two are equal."""
        same = sum(one == two for one, two in zip(self.cells, other.cells, strict=True))
        return same / max(1, len(self.cells))

    def waste(self, other: Column) -> float:
        """The share of the rows that would be loops or repeats."""
        edges = {pair for pair in zip(self.cells, other.cells, strict=True) if pair[0] != pair[1]}
        return 1 - len(edges) / max(1, len(self.cells))
