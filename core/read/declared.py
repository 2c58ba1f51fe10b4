"""The vertices that files declare, which count even without an edge."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tripeel.core.errors import warn
from tripeel.core.jit.arrays import Array
from tripeel.core.read.findings import ParseSummary, Reading
from tripeel.core.read.formats.base import File
from tripeel.core.read.rows import Parsed, ReadOptions, Rows, as_labels, integer_rows, join_rows
from tripeel.core.read.sides import sided_vertices


def _most_isolated(parsed: Parsed) -> int:
    """The driver holds them, and a count in a tiny or damaged file must not exhaust its memory."""
    return min((1 << 21) + 16 * parsed.extent.rows, 1 << 25)


def listed_vertices(files: Sequence[File], summary: ParseSummary) -> list[Rows]:
    """Those that the pieces found apart from their rows."""
    if not any(file.lists_vertices for file in files):
        return []
    return [rows for own in summary.kept.map(_isolated_of).collect() for rows in own]


def isolated_vertices(
    name: str, files: Sequence[File], listed: list[Rows], parsed: Parsed, options: ReadOptions
) -> Rows | None:
    """`listed`, and those that the files declare by their count and no row has."""
    if options.bipartite:
        return _by_side(name, files, listed, parsed, options.max_id)
    if ranges := [file.numbered for file in files if file.numbered]:
        declared = range(min(each.start for each in ranges), max(each.stop for each in ranges))
        unused = _unused(name, declared, parsed, options, alone=len(ranges) == len(files))
        listed = [*listed, integer_rows(np.column_stack([unused, unused]), options.max_id)]
    rows = join_rows(listed)
    if len(rows.pairs) == 0:
        return None
    return as_labels(rows) if parsed.extent.labelled else rows


def _by_side(
    name: str, files: Sequence[File], listed: list[Rows], parsed: Parsed, max_id: int | None
) -> Rows | None:
    known = [file.sides for file in files if file.sides]
    if (count := sum(len(side) for sides in known for side in sides)) > _most_isolated(parsed):
        _warn_of_limit(name, count, parsed)
        return None
    if not known and (listed or any(file.numbered for file in files)):
        warn(f"{name} does not say on which side a vertex without an edge is, so none is counted")
    rows = [sided_vertices(*(_column(side, max_id) for side in sides)) for sides in known]
    return join_rows(rows) if rows else None


def _column(ids: Any, max_id: int | None) -> Any:
    ids = np.arange(ids.start, ids.stop) if isinstance(ids, range) else ids
    return ids if max_id is None else ids[ids < max_id]


def _unused(name: str, declared: range, parsed: Parsed, options: ReadOptions, alone: bool) -> Array:
    extent, none = parsed.extent, np.empty(0, np.int64)
    end = declared.stop if options.max_id is None else max(0, min(declared.stop, options.max_id))
    if end - declared.start > _most_isolated(parsed) + (0 if extent.labelled else 2 * extent.rows):
        _warn_of_limit(name, len(declared), parsed)
        return none
    if extent.labelled:
        return none if alone else np.arange(declared.start, end)
    marks, used = parsed.blocks.map(_marks, end), np.zeros(-(-end // 8), np.uint8)
    for each in marks.collect() if len(marks) * len(used) < 1 << 26 else marks.stream():
        used |= each
    missing = np.flatnonzero(np.unpackbits(used, count=end) == 0)
    if alone and extent.rows and end:
        from_zero = declared.start == 1 and (len(missing) == 0 or missing[0] != 0)
        if extent.lowest < 0 or extent.highest >= declared.stop - from_zero:
            warn(f"{name} has ids beyond the {len(declared):,} vertices that it declares")
            return none
        if from_zero:  # Some programs count from 0, whatever the format says.
            return missing[missing < len(declared)]
    return missing[missing >= declared.start]


def _warn_of_limit(name: str, count: int, parsed: Parsed) -> None:
    warn(
        f"{name} declares {count:,} vertices; so many without an edge are not counted, as the"
        f" limit for its number of edges is {_most_isolated(parsed):,}"
    )


def _isolated_of(reading: Reading) -> tuple[Rows, ...]:
    return reading.isolated


def _marks(rows: Rows, end: int) -> Array:
    """A bit for each id below `end`."""
    ids, used = rows.pairs.ravel(), np.zeros(end, np.bool_)
    inside = len(ids) == 0 or (ids.min() >= 0 and ids.max() < end)
    used[ids if inside else ids[(ids >= 0) & (ids < end)]] = True
    return np.packbits(used)
