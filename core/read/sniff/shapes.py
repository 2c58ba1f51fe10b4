"""Scoring the shapes in which a row is not an edge: a matrix, two rows of ids, neighbour lists."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.read.shapes import Margins, cell_values, counts_up, spelling
from tripeel.core.read.sniff.candidates import LIKELY, POSSIBLE, SURE, UNLIKELY, Candidate
from tripeel.core.read.sniff.column import Column
from tripeel.core.read.sniff.names import is_index, named_pairs, well_known_pairs
from tripeel.core.read.sniff.sample import MOST_POOLED, Sample, trimmed

Grid = list[list[str]]

_MANY_IDS = 32


def shape_candidates(sample: Sample) -> list[Candidate]:
    """Edges first. Sibling files are a matrix or two rows each only if all of them are."""
    scores = {"edges": 0.0}
    # Names such as source and target settle it, and so do two columns of a typed table.
    narrow = sample.delimiter is None and len(sample.own) + len(sample.index) < 3
    if not (narrow or named_pairs([sample.names[at] for at in sample.own])):
        parts = (sample.parts or (sample,))[:MOST_POOLED]
        scores["two-rows"] = min(map(_two_rows_score, parts))
        scores["matrix"] = min(map(_matrix_score, parts))
        scores["adjacency"] = lists_score(_grid(sample, index=False), sample.cells.whole)
        if sample.named and not sample.names[0]:  # Its first column is a saved index.
            scores["adjacency"] = UNLIKELY
    for shape, score in sample.hints.items():
        scores[shape] = max(score, scores.get(shape, UNLIKELY))
    # What the container itself says comes before a guess of the same score.
    order = sorted(scores, key=lambda shape: shape != "edges" and shape not in sample.hints)
    return [Candidate(scores[shape], shape) for shape in order]


def margins_of(sample: Sample, shape: str, header: bool | None = None) -> Margins:
    grid = _block(sample)
    if shape == "two-rows":
        return _two_rows_margins(sample, grid, header)
    if len(grid) < 2 or not all(grid[:2]):
        return Margins(sample.named, bool(sample.index))
    first, second = grid[:2]
    worded = cell_values(second[:1]) is None
    cornered = sample.delimiter != " " and not first[0] and len(set(first)) == len(first) > 2
    # R writes nothing above the labels of the rows.
    short = sample.delimiter is not None and len(first) == len(second) - 1
    numbers_above = cell_values(first[1:]) is not None
    # A cross table of numbered vertices has the name of its rows in its corner.
    cornered |= numbers_above and not worded and cell_values(first[:1]) is None
    if sample.delimiter is None and sample.named:
        indexed = is_index(first[0]) and len(first) > 2
        left = bool(sample.index) or worded or indexed or _labels_recur(grid)
        return Margins(True, left, crossed=bool(sample.axes))
    if header is None:
        # pandas numbers the columns that have no names.
        counted = counts_up(first) and len(first) > 2 and _height(sample, grid) != len(first)
        header = cornered or counted or (short and second[0] in first) or not numbers_above
    if not header:
        return Margins(left=worded)
    recurs = second[0] in first[1:] and numbers_above and not counts_up(first)
    return Margins(top=True, left=short or cornered or worded or recurs, short=short)


def is_square(sample: Sample) -> bool:
    """Whether the sample's cells could be those of a square matrix."""
    margins, grid = margins_of(sample, "matrix"), _block(sample)
    height = _height(sample, grid)
    return height is None or height - margins.top == max(map(len, grid[:2])) - margins.left


def lists_score(rows: Grid, whole: bool, mark: str = "") -> float:
    """Whether each row is a vertex and its neighbours. `mark` stood after each vertex."""
    widths = {len(row) for row in rows}
    if len(rows) < 2 or max(widths) < 3 or (len(widths) == 1 and max(widths) < 4 and not mark):
        return UNLIKELY
    rows = [cells for row in rows if (cells := [cell for cell in row if cell])]
    widths = {len(row) for row in rows}
    integers = all(cell.removeprefix("-").isdecimal() for row in rows for cell in row)
    one_each = len({row[0] for row in rows}) == len(rows)
    # A weight or a time, unlike a neighbour, is seldom a vertex.
    further = [cell for row in rows for cell in row[1 if mark else 2 :]]
    vertices = {cell for row in rows for cell in row[: 2 if integers else 1]}
    share = sum(cell in vertices for cell in further) / max(1, len(further))
    if mark:
        weak = mark in (":", r"\t")  # 10:30 may be a time, and a tab may be the delimiter.
        sure = len(widths) > weak if integers else share >= 0.5 or (len(widths) > 4 and not weak)
        return SURE if one_each and sure else UNLIKELY
    if any(len(set(row[1:])) < len(row) - 1 for row in rows):
        return POSSIBLE if integers and len(widths) > 3 else UNLIKELY
    if one_each:
        ragged = len(widths) > 2 or 1 in widths
        if (integers and len(widths) > (3 if whole else 4)) or (ragged and share >= 0.8):
            return SURE
        arcs = {(row[0], cell) for row in rows for cell in row[1:]}
        if not ragged and max(widths) > 3 and all((b, a) in arcs for a, b in arcs):
            return SURE
    return POSSIBLE if _further_cells_are_ids(rows, integers, one_each) else UNLIKELY


def are_mutual(lists: Sequence[Sequence[int]], first: int = 0) -> bool:
    """Whether list k holds the neighbours of vertex `first + k`, with each edge at both ends.

    Neighbours past the last list are not checked.
    """
    arcs = {(vertex, other) for vertex, own in enumerate(lists, first) for other in own}
    return all((b, a) in arcs for a, b in arcs if b < first + len(lists))


def _further_cells_are_ids(rows: Grid, integers: bool, one_each: bool) -> bool:
    widths = {len(row) for row in rows}
    if integers and len(widths) > 3:
        return True
    if len(rows) < 3 or any(len(set(row)) < len(row) for row in rows):
        return False
    ids = Column([cell for row in rows for cell in row[:2]])
    others = Column([cell for row in rows for cell in row[2:]])
    common = len(ids.distinct & others.distinct)
    if ids.kind != others.kind or ids.kind not in ("integers", "text"):
        return False
    # In a table of one width, it is likelier that the first column numbers the rows.
    heads = {row[0] for row in rows}
    listed = len(heads.intersection(cell for row in rows for cell in row[1:])) > len(heads) / 4
    kinds = {Column([*cells]).kind for cells in zip(*rows, strict=False)}
    if len(widths) == 1 and not (listed and len(kinds) == 1):
        return False
    if not one_each:  # A vertex's list may go on in further rows.
        spread = max(widths) - min(widths) > (ids.kind == "integers")
        return spread and common >= max(2, 0.8 * len(others.distinct))
    if sum(len(row) > 2 for row in rows) < 2:
        return False
    if ids.kind == "text":
        return common >= 2 and (len(widths) > 1 or max(widths) > 3)
    enough = len(widths) > 2 or (max(widths) > 3 and len(rows) > 3)
    inside = max(others.numbers) <= 2 * max(ids.numbers) + len(rows)
    return enough and inside and max(ids.shared(others), ids.overlap(others)) >= 0.4


def _matrix_score(sample: Sample) -> float:
    grid = _block(sample)
    if not grid or max(map(len, grid[:2])) < 3:
        return UNLIKELY
    if len(grid) > max(map(len, grid)) + 2 and not _only_bits(grid[1:]) and not sample.index:
        return UNLIKELY  # The quick way to rule out most edge lists.
    margins = margins_of(sample, "matrix")
    body = [row[margins.left :] for row in grid[margins.top :]]
    width = max(map(len, body), default=0)
    if margins.top:
        above = grid[0][margins.left and not margins.short :]
        width = len(above)
        if margins.left and _labels_agree(sample, above, [row[0] for row in grid[1:] if row], body):
            return SURE
    values = [cell_values(row) for row in body]
    if width < 3 or not values or any(row is None for row in values):
        return _labelled_last(body)
    if len(grid) == 1 and not sample.cells.whole:  # Even the first line goes on past the sample.
        sparse = np.mean(np.equal(values[0], 0)) > 0.5  # type: ignore[arg-type]
        return SURE if sparse and (sample.count_rows(2) or 0) > 2 else UNLIKELY
    if any(len(row) != width for row in body):
        return UNLIKELY
    cells = np.array(values)
    height = _height(sample, grid, most=max(width, sample.width) + 2)
    unseen = max(0, sample.width - len(sample.own))
    if height is not None and height - margins.top == width + unseen:
        return _square_score(cells, counted=margins.top and margins.left)
    bits = width > 3 and np.isin(cells, (0, 1)).all()
    unknown = height is None and _square_score(cells, counted=False) > UNLIKELY
    return POSSIBLE if len(cells) > 2 and (bits or unknown) else UNLIKELY


def _square_score(cells: Array, counted: bool) -> float:
    """Whether the top rows of a square table are unlike edges with a weight and a time."""
    size = cells.shape[1]
    corner = cells[:size, : len(cells)]
    symmetric = len(corner) > 2 and np.array_equal(corner, corner.T)
    hollow, zeros = not corner.diagonal().any(), (cells == 0).mean()
    if np.isin(cells, (0, 1)).all() or (size > 7 and zeros > 0.5) or (counted and size > 4):
        return SURE
    if (symmetric and hollow) or (size > 3 and (symmetric or hollow)):
        return SURE
    return POSSIBLE if size > 4 or (size == 4 and zeros >= 0.25) else UNLIKELY


def _labels_agree(sample: Sample, above: list[str], beside: list[str], body: Grid) -> bool:
    """Whether the rows and the columns have the same labels, and numbers between them."""
    crosstab = bool(sample.axes)
    numbers = all(map(str.isdecimal, above))
    # An edge list's columns may be numbered, like its rows.
    if numbers and not crosstab and (counts_up(above) or len(above) < 3):
        return False
    shared = len({*map(spelling, above)} & {*map(spelling, beside)})
    sizes = len(beside), len(above) if sample.cells.whole else 0
    cells = [cell_values([cell]) is not None for row in body[:8] for cell in row[:99]]
    numeric = 2 * sum(cells) > len(cells) and len({*beside}) > 0.9 * len(beside)
    # In text, a first row of numbers may be an edge.
    enough = 0.5 * min(sizes) if crosstab else (0.75 if sample.delimiter else 0.5) * max(sizes)
    return numeric and shared >= max(2, enough)


def _labels_recur(grid: Grid) -> bool:
    """Whether the first column holds the names of the other columns."""
    return [row[0] for row in grid[1:] if row] == grid[0][1 : len(grid)] and not counts_up(grid[0])


def _labelled_last(body: Grid) -> float:
    """A matrix with its labels in the last column is not read, but must not pass for edges."""
    values = [cell_values(row[:-1]) for row in body]
    if len(body) < 4 or any(row is None or len(row) != len(body) for row in values):
        return UNLIKELY
    return min(POSSIBLE, _square_score(np.array(values), counted=False))


def _only_bits(grid: Grid) -> bool:
    return all(cell in ("0", "1", "0.0", "1.0") for row in grid for cell in row[1:])


def _two_rows_margins(sample: Sample, grid: Grid, header: bool | None) -> Margins:
    if not all(grid):
        return Margins()
    cornered = bool(grid) and not grid[0][0]
    typed = sample.delimiter is None and sample.named
    top = typed or (len(grid) == 3 and bool(header or counts_up(grid[0][cornered:])))
    labels = [row[0] for row in grid[top:]]
    if named := well_known_pairs(labels):
        return Margins(top, True, named[0])
    return Margins(top, bool(sample.index) or (top and cornered and counts_up(labels)))


def _two_rows_score(sample: Sample) -> float:
    grid = _block(sample)
    if not 0 < len(grid) <= 3 or max(map(len, grid)) < 3:
        return UNLIKELY
    margins = _two_rows_margins(sample, grid, None)
    if margins.top and not counts_up(grid[0][margins.left :]):
        return UNLIKELY
    rows = [row[margins.left :] for row in grid[margins.top :]]
    if _height(sample, grid, most=3) != 2 + margins.top:
        return UNLIKELY
    if not sample.cells.whole:  # The rows are longer than the sample.
        return SURE
    width, both = len(rows[0]), Column(rows[0] + rows[1])
    if len(rows[1]) != width:
        return UNLIKELY
    if well_known_pairs([row[0] for row in grid[margins.top :]]) or width >= _MANY_IDS:
        return SURE
    if both.kind not in ("integers", "text") or 0 < len(both.numbers) < 2 * width:
        return POSSIBLE if named_pairs([row[0] for row in rows]) else UNLIKELY
    sources, targets, uses = Column(rows[0]), Column(rows[1]), Counter(both.cells)
    if width < 3 or (sources.loops(targets) and width < 8):
        return UNLIKELY
    # Past its first two columns, a row of an edge holds attributes, which are seldom vertices.
    joined = all(uses[a] > 1 or uses[b] > 1 for a, b in zip(rows[0][2:], rows[1][2:], strict=True))
    if width < 5:
        return POSSIBLE if joined else UNLIKELY
    if sources.loops(targets) > 0.25 or any(
        Column([*each]).clock for each in zip(*rows, strict=True)
    ):
        return POSSIBLE
    if joined or width >= 8:
        return SURE
    return LIKELY if sources.overlap(targets) or sources.shared(targets) else POSSIBLE


def _grid(sample: Sample, index: bool = True) -> Grid:
    """The sample as a CSV file would have it: with its header, and with its index in front."""
    order = sample.grid_order if index else sample.own
    rows = sample.rows if order == sample.own else sample.rows_in(order)
    if not sample.named or (sample.delimiter is None and not index):
        return rows
    return [trimmed([sample.names[at] for at in order]), *rows]


def _block(sample: Sample) -> Grid:
    """The grid without a leading count of vertices, and with its empty cells filled in."""
    grid = _grid(sample)
    if sample.delimiter is not None:
        grid = list(dropwhile(lambda row: len(row) < 2, grid))
    if sample.delimiter == " " or not grid:
        return grid
    width = max(map(len, grid)) if sample.delimiter else len(sample.grid_order)
    if len(grid) > width + 2:
        return grid
    kept = int(sample.delimiter is not None)  # A short first line of text may be R's header.
    return grid[:kept] + [row + [""] * (width - len(row)) for row in grid[kept:]]


def _height(sample: Sample, grid: Grid, most: int = 2**31) -> int | None:
    """The number of rows that `grid` would have if it went on to the end."""
    if sample.cells.whole:
        return len(grid)
    rows = sample.count_rows(most + 2)
    return None if rows is None else rows + len(grid) - len(sample.rows)
