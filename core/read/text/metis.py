"""The first line of a METIS file."""

from __future__ import annotations

import re
from typing import NamedTuple

_LINE = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?", re.ASCII)


class MetisCounts(NamedTuple):
    vertices: int
    edges: int
    skipped: int
    """The words before a line's first neighbour: the vertex's size and weights."""
    step: int
    """2 if a weight follows each neighbour."""

    @staticmethod
    def of(line: str) -> MetisCounts | None:
        if not (found := _LINE.fullmatch(line.strip())):
            return None
        sized, weighted, weighted_edges = map(int, (found[3] or "").zfill(3))
        skipped = sized + weighted * int(found[4] or 1)
        return MetisCounts(int(found[1]), int(found[2]), skipped, 1 + weighted_edges)
