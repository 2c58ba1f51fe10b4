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
from tripeel.core.read.formats.start import Start

_COUNTS = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?\s*", re.ASCII)


@dataclass(frozen=True)
class Counts:
    vertices: int
    edges: int
    skipped: int
    """The words before a line's first neighbour: the vertex's size and weights."""
    step: int
    """2 if a weight follows each neighbour."""
    line: int
    """The number of its line, from 0, among those that are no comments."""

    @staticmethod
    def of(start: Start) -> Counts | None:
        lines = _uncommented(start)
        at = next((at for at, line in enumerate(lines) if line.strip()), 0)
        if not (lines and (found := _COUNTS.fullmatch(lines[at]))):
            return None
        sized, weighted, weighted_edges = map(int, (found[3] or "").zfill(3))
        skipped = sized + weighted * int(found[4] or 1)
        return Counts(int(found[1]), int(found[2]), skipped, 1 + weighted_edges, at)


@dataclass(frozen=True)
class Metis(LineFile):
    counts: Counts
    marks: dict[int, int]
    """The places where a piece may start, and how many lines other than comments come before."""

    title: ClassVar[str] = "METIS"

    @staticmethod
    def fits(start: Start) -> bool:
        """Each edge must be listed at both ends, which an edge list will not do by chance."""
        if not start.may_guess or not (counts := Counts.of(start)):
            return False
        rows = [line.split() for line in _uncommented(start)[counts.line + 1 :]]
        lists = [row[counts.skipped :: counts.step] for row in rows]
        numbers = all(word.isdecimal() and len(word) < 19 for row in lists for word in row)
        if not numbers or any(rows[counts.vertices :]):
            return False
        arcs = {(vertex, int(word)) for vertex, row in enumerate(lists, 1) for word in row}
        seen = [(a, b) for a, b in arcs if b <= len(rows)]
        inside = all(1 <= b <= counts.vertices for _, b in arcs)
        if not inside or any((b, a) not in arcs for a, b in seen):
            return False
        named, widths = start.suffix in (".graph", ".metis"), {len(row) for row in rows} - {0}
        if start.whole and len(arcs) == 2 * counts.edges:
            return named or not widths <= {2}
        if named or not start.whole:
            return len(widths) > 3 - named or (len(seen) > 1 and (named or widths != {2}))
        return len(widths) > 2 and len(seen) > 10  # It is cut short, and the user will be told.

    @classmethod
    def of(cls, start: Start) -> Self:
        if not (counts := Counts.of(start)):
            raise InputError(
                f"{start.input.name}: METIS starts with the counts of vertices and edges"
            )
        text, marks, lines, size = Text.of(start), {0: 0}, 0, 0
        comment = re.compile(text.newline + rb"(?:\xef\xbb\xbf)?[ \t]*%")
        for position, window in text.windows():
            marks[position], size = lines, position + len(window)
            comments = len(comment.findall(text.newline + window)) if b"%" in window else 0
            lines += window.count(text.newline) - comments
        return cls(start.input, replace(text, size=size), counts, marks)

    @property
    def entries(self) -> int:
        return 2 * self.counts.edges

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
        vertices = np.arange(len(lines)) + lines.before - counts.line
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
        lines.add_edges(vertices[owners[good]], targets[good], owners[good])


def _uncommented(start: Start) -> list[str]:
    return [line for line in start.lines if not line.lstrip().startswith("%")]
