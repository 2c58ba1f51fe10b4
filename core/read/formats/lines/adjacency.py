"""Neighbour lists: `1 2 3`, as NetworkX writes them, or `1: 2, 3`, `1 -> [2, 3]` and the like."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tripeel.core.read.findings import Kind
from tripeel.core.read.formats.lines.base import LineFile
from tripeel.core.read.formats.lines.window import Lines
from tripeel.core.read.text.layout import Layout


@dataclass(frozen=True)
class Adjacency(LineFile):
    layout: Layout

    title: ClassVar[str] = "neighbour lists"
    lists_vertices: ClassVar[bool] = True

    def parse(self, lines: Lines) -> None:
        import pyarrow.compute as pc

        layout, integers = self.layout, not self.layout.labelled
        lines.drop(lines.starts < layout.start)
        # NetworkX starts with the program's command line, straight after a #.
        lines.drop(lines.matching("^[#%]") & (integers | (lines.starts == 0)))
        lines.drop_comments()
        if layout.punctuation.list_mark:
            rewrite = layout.punctuation.list_rewrite(layout.delimiter)
            lines.text = pc.replace_substring_regex(lines.text, *rewrite)
        lines.refuse(lines.matching(r"^[,;|]|\{[\"'}]"), "expected a vertex and its neighbours")
        ids = lines.add_neighbours(lines.words(layout.delimiter))
        if integers and not isinstance(ids, np.ndarray):
            odd = lines.matching(r'[^-\d\s,;|"]|\b0\d')
            lines.report(odd, "an id is not a plain integer, so all ids are text", Kind.NOTE)
