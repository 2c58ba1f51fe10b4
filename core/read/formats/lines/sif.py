"""Cytoscape's SIF: a vertex, a kind of interaction, and any number of targets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

from tripeel.core.read.formats.lines.base import LineFile, Text
from tripeel.core.read.formats.lines.window import Lines
from tripeel.core.read.formats.start import Start
from tripeel.core.read.names import are_column_names, well_known_pair
from tripeel.core.read.text.sample import split

_USUAL_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


@dataclass(frozen=True)
class Sif(LineFile):
    delimiter: str
    headed: bool

    title: ClassVar[str] = "SIF"
    lists_vertices: ClassVar[bool] = True

    @staticmethod
    def fits(start: Start) -> bool:
        if start.options.columns is not None:
            return False
        rows = [split(line, _delimiter(start)) for line in start.records[:100]]
        rows = [row for row in rows if len(row) > 1]
        if start.suffix == ".sif":
            return not rows or any(len(row) > 2 for row in rows)
        usual = all(len(row) > 2 and row[1] in _USUAL_KINDS for row in rows)
        return bool(rows) and usual and _USUAL_KINDS.isdisjoint(row[0] for row in rows)

    @classmethod
    def of(cls, start: Start) -> Self:
        delimiter, headed = _delimiter(start), start.options.header
        if headed is None:
            names = split(start.lines[0], delimiter)
            headed = len(names) == 3 and (
                well_known_pair(names) == (0, 2)
                or (names[1].lower().startswith("interaction") and are_column_names(*names[::2]))
            )
        return cls(start.input, Text.of(start), delimiter, headed)

    def parse(self, lines: Lines) -> None:
        lines.drop((lines.starts == 0) & self.headed)
        lines.drop_comments()
        words = lines.words(self.delimiter)
        lines.report(words.counts == 2, "expected a vertex, an interaction and its targets")
        if (words.counts == 2).any():
            lines.drop(words.counts == 2)
            words = lines.words(self.delimiter)
        lines.add_neighbours(words, skipped=1)


def _delimiter(start: Start) -> str:
    """Tabs if there are any, so that names may hold spaces."""
    tabbed = any("\t" in line.strip() for line in start.records)
    return start.options.delimiter or ("\t" if tabbed else " ")
