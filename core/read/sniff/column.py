"""What a sample of one column's cells looks like."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from tripeel.core.read.words import NULLS, WHOLE_NUMBER

_IN_A_ROW = 100
_FRACTION = re.compile(r"[-+$€£]?(\d[\d,]*\.?\d*|\.\d+)([eE][-+]?\d+)?%?", re.ASCII)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.](\d\d){1,2}(?!\S)|\d\d?:\d\d(?![^:. ])).*")
_SERIAL = re.compile(r"(\D+)(\d{1,18})", re.ASCII)
_CLOCKS = [(19_700_101, 20_991_231)] + [(6 * 10**n, 22 * 10**n) for n in (8, 11, 14, 17)]
"""Days as YYYYMMDD, and Unix time from seconds to nanoseconds."""


@dataclass(frozen=True)
class Column:
    cells: list[str]

    @cached_property
    def values(self) -> list[str]:
        """The cells that are neither empty nor a word for a missing value."""
        return [cell for cell in self.cells if cell and cell.lower() not in NULLS]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.values)

    @cached_property
    def numbers(self) -> list[float]:
        """The values that are whole numbers."""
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

    @cached_property
    def sorted(self) -> bool:
        return self.kind == "integers" and min(self.steps, default=-1) >= 0

    @cached_property
    def rises(self) -> bool:
        """Each value is above the one before, or they are numbered as P100, P101 and P102 are."""
        if self.kind != "text":
            return self.sorted and min(self.steps) > 0
        cells = self.cells[:_IN_A_ROW]
        parts = [match for cell in cells if (match := _SERIAL.fullmatch(cell))]
        alike = self.unique and len(parts) == len(cells) and len({part[1] for part in parts}) == 1
        return alike and {int(b[2]) - int(a[2]) for a, b in pairwise(parts)} == {1}

    @property
    def counts_rows(self) -> bool:
        return self.rises and self.numbers[:1] in ([0], [1]) and {*self.steps[:_IN_A_ROW]} == {1}

    @property
    def unique(self) -> bool:
        return len(self.distinct) == len(self.cells)

    @cached_property
    def runs(self) -> int:
        """How many stretches of equal values it has."""
        return bool(self.values) + sum(a != b for a, b in pairwise(self.values))

    @property
    def grouped(self) -> bool:
        """Equal values stand together, as the sources of a sorted edge list do."""
        return self.runs == len(self.distinct)

    @property
    def recurrence(self) -> float:
        """The share of its stretches whose value has been seen before."""
        return 1 - len(self.distinct) / max(1, self.runs)

    @cached_property
    def clock(self) -> bool:
        """All its values could be times or days."""
        if self.kind != "integers" or len(self.distinct) < 2:
            return False
        low, high = min(self.numbers), max(self.numbers)
        return any(start <= low and high <= end for start, end in _CLOCKS)

    @cached_property
    def pattern(self) -> str:
        """That of most values, with 0 for a run of digits and a for a run of letters."""
        some = self.values[:_IN_A_ROW]
        patterns = (re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", each)) for each in some)
        return Counter(patterns).most_common(1)[0][0] if some else ""

    @cached_property
    def usual_length(self) -> int:
        return sorted(map(len, self.values))[len(self.values) // 2] if self.values else 0

    def shared(self, other: Column) -> float:
        """The share of the two columns' values that is in both."""
        return len(self.distinct & other.distinct) / max(1, len(self.distinct | other.distinct))

    def overlap(self, other: Column) -> float:
        """The share of two columns of integers' joint range that both cover."""
        if not self.kind == other.kind == "integers":
            return 0
        lows, highs = ([pick(each.numbers) for each in (self, other)] for pick in (min, max))
        if max(highs) == float("inf"):
            return 0
        return max(0, min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1)

    def loops(self, other: Column) -> float:
        """The share of the rows in which the two are equal."""
        same = sum(one == two for one, two in zip(self.cells, other.cells, strict=True))
        return same / max(1, len(self.cells))

    def repeats(self, other: Column) -> float:
        """The share of the rows that an earlier row has already."""
        return 1 - len({*zip(self.cells, other.cells, strict=True)}) / max(1, len(self.cells))
