"""DIMACS: a line such as `p edge 5 7`, then `e 1 2` or `a 1 2 9`. PACE leaves out the letter."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.findings import Kind
from tripeel.core.read.formats.ids import take
from tripeel.core.read.formats.lines.base import LineFile, Text
from tripeel.core.read.formats.lines.window import Lines, as_numbers
from tripeel.core.read.formats.start import Start

_PROBLEM = re.compile(rb"\s*p\s+([a-z]+)\s+(\d{1,18})\s+(\d{1,18})\b")
_DIRECTED = {b"sp", b"max", b"min", b"asn"}


@dataclass(frozen=True)
class Dimacs(LineFile):
    directed: bool
    vertices: int
    edges: int
    problem_at: int

    title: ClassVar[str] = "DIMACS"
    attributes: ClassVar[tuple[str, ...]] = ("weight",)

    @staticmethod
    def fits(start: Start) -> bool:
        # An edge list may have many rows that start with a c.
        commented = all(re.match(r"c(\s|$)", line) for line in start.records[:1])
        maybe = commented or start.records[0].startswith("p")
        found = _find_problem(Text.of(start.stream)) if maybe else None
        return found is not None and found[1][1] not in (b"cnf", b"wcnf")

    @classmethod
    def of(cls, start: Start) -> Self:
        text = Text.of(start.stream)
        if not (found := _find_problem(text)):
            raise InputError(f"{start.input.name}: DIMACS starts with a line such as 'p edge 5 7'")
        position, line = found
        directed = line[1] in _DIRECTED or _starts_with_arc(text, position)
        return cls(start.input, text, directed, int(line[2]), int(line[3]), position)

    @property
    def symmetric(self) -> bool:
        return not self.directed

    @property
    def entries(self) -> int:
        return self.edges

    @property
    def numbered(self) -> range:
        return range(1, self.vertices + 1)

    def parse(self, lines: Lines) -> None:
        # The other letters give a vertex its weight or place, or tell how the graph was made.
        lines.drop((lines.starts <= self.problem_at) | lines.matching(r"^(c|[nvdx]\s|$)"))
        lines.refuse(
            ~lines.matching(r"^([ea]\s+)?\d{1,18}\s+\d{1,18}(\s|$)"),
            "expected an edge such as 'e 1 2'",
        )
        if not self.directed:
            lines.report(lines.matching("^a"), "an arc among edges is read as an edge", Kind.NOTE)
        words = lines.words()
        firsts = words.firsts + lines.matching("^[ea]").astype(np.int64)
        ends = [as_numbers(take(words.values, firsts + at)) for at in (0, 1)]
        weights = [lines.captured(r"^(?:[ea]\s+)?\d+\s+\d+\s*(\S*)")] if lines.further else []
        lines.add_edges(*ends, *weights)


def _starts_with_arc(text: Text, position: int) -> bool:
    for _, window in text.windows(position):
        if first := re.search(rb"(?:^|[\r\n])[ \t]*+([ae]\s|\d)", window):
            return first[1].startswith(b"a")
    return False


def _find_problem(text: Text) -> tuple[int, re.Match[bytes]] | None:
    """The first line that is no comment, if it states the problem."""
    for position, window in text.windows():
        for line in window.splitlines(keepends=True):
            bare = line.removeprefix(b"\xef\xbb\xbf").strip()
            if bare and not bare.startswith(b"c"):
                return (position, found) if (found := _PROBLEM.match(bare)) else None
            position += len(line)
    return None
