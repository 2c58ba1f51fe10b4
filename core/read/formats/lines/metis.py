"""METIS: the counts of vertices and edges, then line k lists the neighbours of vertex k."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.formats.ids import take
from tripeel.core.read.formats.lines.base import LineFile, Text
from tripeel.core.read.formats.lines.window import Lines, as_numbers
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.head import Head
from tripeel.core.read.text.metis import MetisCounts


@dataclass(frozen=True)
class Metis(LineFile):
    counts: MetisCounts
    counts_line: int
    """The number of their line, from 0, among those that are no comments."""
    marks: dict[int, int]
    """The places where a piece may start, and how many lines other than comments come before."""
    symmetric: bool = False
    """Each edge is read at its lower end only, so that its weight is not counted twice."""

    title: ClassVar[str] = "METIS"
    attributes: ClassVar[tuple[str, ...]] = ("weight",)

    @classmethod
    def of_head(cls, head: Head, options: ReadOptions) -> Self:
        first = next((line for line in head.lines if not line.marked), None)
        if not (first and (counts := MetisCounts.of(first.text))):
            raise InputError(f"{head.name}: METIS starts with the counts of vertices and edges")
        empty = sum(each.gap for each in head.comments + head.lines if each.start <= first.start)
        text, marks, lines, size = Text.of(head.stream), {0: 0}, 0, 0
        comment = re.compile(text.newline + rb"(?:\xef\xbb\xbf)?[ \t]*%")
        for position, window in text.windows():
            marks[position], size = lines, position + len(window)
            comments = len(comment.findall(text.newline + window)) if b"%" in window else 0
            lines += window.count(text.newline) - comments
        return cls(
            head.stream.input,
            replace(text, size=size),
            counts,
            empty,
            marks,
            options.combine is not None,
        )

    @property
    def entries(self) -> int:
        return self.counts.edges * (1 if self.symmetric else 2)

    @property
    def numbered(self) -> range:
        return range(1, self.counts.vertices + 1)

    def cuts(self, shares: int) -> list[int]:
        places = list(self.marks)
        return sorted({places[len(places) * share // shares] for share in range(shares)})

    def lines_before(self, cut: int) -> int:
        return self.marks[cut]

    def parse(self, lines: Lines) -> None:
        counts = self.counts
        if lines.has_bad_rows:
            raise InputError(f"{self.input.name}: the METIS file holds a control character")
        lines.drop(lines.matching("^%"))
        vertices = np.arange(len(lines)) + lines.before - self.counts_line
        lines.before += len(lines)
        words = lines.words()
        places, owners = words.places - counts.skipped, words.lines
        used = np.flatnonzero((places >= 0) & (places % counts.step == 0) & (vertices[owners] > 0))
        targets, owners = as_numbers(take(words.values, used)), owners[used]

        beyond = (vertices > counts.vertices) & (words.counts > 0)
        bad = (
            (vertices > 0)
            & (words.counts > 0)
            & ((words.counts - counts.skipped) % counts.step > 0)
        )
        bad[owners[(targets < 1) | (targets > counts.vertices)]] = True
        lines.report(beyond, f"the file declares only {counts.vertices:,} vertices")
        weights = ", each with a weight" * (counts.step == 2)
        lines.report(bad & ~beyond, f"expected neighbours from 1 to {counts.vertices}{weights}")
        good = ~(bad | beyond)[owners]
        if self.symmetric:
            good &= vertices[owners] <= targets
        columns = [vertices[owners[good]], targets[good]]
        if lines.further:  # Where the file has no weights, each is missing.
            weighted = counts.step == 2
            columns.append(
                take(words.values, used[good] + 1) if weighted else targets[good] * np.nan
            )
        lines.add_edges(*columns, lines=owners[good])
