"""Cytoscape's SIF: a vertex, a kind of interaction, and any number of targets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from tripeel.core.read.formats.lines.base import LineFile
from tripeel.core.read.formats.lines.window import Lines
from tripeel.core.read.text.layout import Layout


@dataclass(frozen=True)
class Sif(LineFile):
    layout: Layout

    title: ClassVar[str] = "SIF"
    attributes: ClassVar[tuple[str, ...]] = ("interaction",)
    lists_vertices: ClassVar[bool] = True

    def parse(self, lines: Lines) -> None:
        lines.drop(lines.starts < self.layout.start)
        lines.drop_comments()
        words = lines.words(self.layout.delimiter)
        lines.report(words.counts == 2, "expected a vertex, an interaction and its targets")
        if (words.counts == 2).any():
            lines.drop(words.counts == 2)
            words = lines.words(self.layout.delimiter)
        lines.add_neighbours(words, skipped=1)
