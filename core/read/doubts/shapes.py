"""Doubts that the rows are edges at all."""

from __future__ import annotations

import re
from collections import Counter

from tripeel.core.read.doubts.head import Column, Doubt, Head
from tripeel.core.read.names import named_pairs, well_known_pairs

_KEEP = "or --format edges to read it as it is"
_LONG_ROW = 16
_ITEM = re.compile(r"""[^\s,;|'"\[\]{}]+""")


def one_row(head: Head) -> Doubt | None:
    """All the edges on one line, as a printed list has them."""
    if not _is_open(head) or len(head.rows) != 1 or any(head.names):
        return None
    cells = head.rows[0]
    if len(cells) < 6 or len({Column([each.strip("()[] ")]).kind for each in cells if each}) > 1:
        return None
    return Doubt(
        f"the only row has {len(cells):,} values, but is read as one edge; "
        "give each edge a line of its own, or pass --format edges"
    )


def two_rows(head: Head) -> Doubt | None:
    """A row of sources above a row of targets."""
    if not _is_open(head) or len(head.rows) != 2 or len(head.rows[0]) != len(head.rows[1]):
        return None
    labelled = bool(named_pairs([row[0] for row in head.rows]))
    top, bottom = (Column(row[labelled:]) for row in head.rows)
    width, both = len(top.cells), Column(top.cells + bottom.cells)
    if width < 3 or both.kind not in ("integers", "text") or 0 < len(both.numbers) < 2 * width:
        return None
    uses = Counter(both.cells)
    later = zip(top.cells[2:], bottom.cells[2:], strict=True)
    joined = all(uses[one] > 1 or uses[other] > 1 for one, other in later)
    if labelled or width >= 8 or (not top.loops(bottom) and (width > 4 or joined)):
        return Doubt(
            f"these may be two rows of {width:,} ids, but are read as two edges; "
            f"pass --format two-rows, {_KEEP}"
        )
    return None


def long_rows(head: Head) -> Doubt | None:
    """Those two, and below them a row of weights or times."""
    if not _is_open(head) or len(head.rows) not in (3, 4) or any(head.names[1:2]):
        return None
    if len({len(row) for row in head.rows}) > 1 or len(head.rows[0]) < _LONG_ROW:
        return None
    return Doubt(
        f"these {len(head.rows)} rows of {len(head.rows[0]):,} values may be the columns of an edge"
        f" list, but are read as {len(head.rows)} edges; transpose them, or pass --format edges"
    )


def matrix(head: Head) -> Doubt | None:
    """A cell for each pair of vertices."""
    if not _is_open(head) or len(head.rows) < 3:
        return None
    labelled = head.columns[0].kind == "text" or head.columns[0].rises
    unlabelled = [[row[1:] for row in head.rows]] * labelled
    if len(head.names) > 4 and head.columns[-1].kind == "text":
        unlabelled.append([row[:-1] for row in head.rows])
    if _looks_like_matrix(head.rows, head.whole) or any(
        _looks_like_matrix(rows, head.whole, least=4) for rows in unlabelled
    ):
        return Doubt(f"this looks like an adjacency matrix; pass --format matrix, {_KEEP}")
    return None


def _looks_like_matrix(rows: list[list[str]], whole: bool, least: int = 3) -> bool:
    width = len(rows[0])
    if width < least or any(len(row) != width for row in rows):
        return False
    try:
        cells = [[float(cell.replace(",", ".")) for cell in row] for row in rows]
    except ValueError:
        return False
    binary = all(cell in (0, 1) for row in cells for cell in row)
    if len(rows) != width and (whole or len(rows) > width):
        return binary and width > 3
    seen = range(len(rows))
    symmetric = all(cells[i][j] == cells[j][i] for i in seen for j in range(i))
    hollow = not any(cells[i][i] for i in seen)
    return binary or width >= 8 or (hollow and symmetric) or (width > 3 and (hollow or symmetric))


def melted_matrix(head: Head) -> Doubt | None:
    """A row for each cell of a matrix, with a 0 where there is no edge."""
    if head.options.format or head.options.columns or head.ids[1] + 2 != len(head.names):
        return None
    if head.delimiter is None and well_known_pairs(head.names):
        return None  # Such a table is read with no look at its rows.
    one, other, cells = (
        Column([row[at] for row in head.rows if row[at:]]) for at in (*head.ids, -1)
    )
    if not 9 <= len(one.cells) == len(other.cells) == len(cells.cells):
        return None
    few, many = sorted([len(one.distinct), len(other.distinct)])
    every_pair = (few - 1) * many < len(set(zip(one.cells, other.cells, strict=True)))
    zeros = sum(each in ("0", "0.0") for each in cells.cells) / len(cells.cells)
    star = head.whole and few < 3
    if star or not (every_pair and one.loops(other) and 0.25 < zeros < 1):
        return None
    return Doubt(
        "these may be all the cells of a matrix, but a row with a 0 is read as an edge too; "
        "take those rows out, or pass --format edges"
    )


def packed_neighbours(head: Head) -> Doubt | None:
    """A vertex, and then all its neighbours in one field."""
    if head.delimiter is None or head.options.format or head.options.columns:
        return None
    vertices, fields = (head.columns[at] for at in head.ids)
    if not vertices.unique or vertices.shared(fields) > 0.5:
        return None
    lists = [_ITEM.findall(each) for each in fields.cells]
    items = Column([item for each in lists if len(each) > 1 for item in each])
    if len({*map(len, lists)} - {0}) < 3:
        return None
    numbers = items.kind == vertices.kind == "integers"
    if not (numbers or 2 * len(items.distinct & vertices.distinct) > len(items.distinct)):
        return None
    example = next(cell for cell, each in zip(fields.cells, lists, strict=True) if len(each) > 1)
    return Doubt(
        f"{example[:40]!r} looks like a list of neighbours, but is read as one vertex; "
        f"give each a field of its own and pass --format adjacency, {_KEEP}"
    )


def neighbour_lists(head: Head) -> Doubt | None:
    """Each row is a vertex's list of neighbours."""
    if not _is_open(head) or len(head.rows) < 3 or head.ids[0]:
        return None
    rows = head.rows
    if _counts_of(head) and rows[0][:1] != rows[1][:1] and _lists_ids(rows[1:], first=0):
        return Doubt(f"this may be a METIS file; pass --format metis, {_KEEP}")
    ragged = len({len(row) for row in rows}) > 3
    numbers = ragged and all(each.isdecimal() for row in rows for each in row)
    firsts = {row[0] for row in rows if row}
    if numbers or (len(firsts) == len(rows) and _lists_ids(rows, first=1)):
        return Doubt(
            "this looks like an adjacency list, but only two ids of each row are read; "
            f"pass --format adjacency, {_KEEP}"
        )
    return None


def _lists_ids(rows: list[list[str]], first: int) -> bool:
    """Whether the fields past the second look like more ids, and not like attributes."""
    widths = {len(row) for row in rows}
    if sum(len(row) > 2 for row in rows) < 2 or any(len(set(row)) < len(row) for row in rows):
        return False
    ids = Column([each for row in rows for each in row[:2]])
    others = Column([each for row in rows for each in row[2:]])
    if ids.kind != others.kind or ids.kind not in ("integers", "text"):
        return False
    if ids.kind == "text":
        return len(ids.distinct & others.distinct) >= 2 and (len(widths) > 1 or max(widths) > 3)
    by_place = (Column([row[at] for row in rows if at < len(row)]) for at in range(2, max(widths)))
    enough = len(widths) > 2 or (max(widths) > 3 and len(rows) > 3) or not first
    inside = all(
        column.numbers and max(column.numbers) <= 2 * max(ids.numbers) + len(rows)
        for column in by_place
    )
    return enough and inside and ids.likeness(others) >= 0.4


def count_line(head: Head) -> Doubt | None:
    """The first row gives the numbers of vertices and edges."""
    counts = _counts_of(head)
    if (
        counts
        and head.whole
        and len(head.rows[0]) == 2
        and len(head.rows) - 1 in (counts[1], 2 * counts[1])
    ):
        return Doubt(count_line_text(counts))
    return None


def count_line_text(counts: tuple[int, int]) -> str:
    return (
        f"the first row may say that there are {counts[0]:,} vertices and {counts[1]:,} edges, "
        "but is read as an edge; pass --header to leave it out, or --no-header to keep it"
    )


def possible_counts(head: Head) -> tuple[int, int] | None:
    """The first row as counts, where only the number of all the rows can tell."""
    counts = None if head.whole else _counts_of(head)
    return counts if counts and len(head.rows[0]) == 2 else None


def _counts_of(head: Head) -> tuple[int, int] | None:
    """The first row as (vertices, edges), if the ids below it fit that."""
    unnamed = head.options.header is None and not any(head.names)
    if head.delimiter is None or not unnamed or len(head.rows) < 3:
        return None
    first, *rest = head.rows
    if not (2 <= len(first) <= 4 and all(each.isdecimal() and len(each) < 19 for each in first)):
        return None
    vertices, edges = map(int, first[:2])
    if len(rest) > 2 * edges and len(rest) > vertices:
        return None
    ids = Column([row[at] for row in rest for at in head.ids if at < len(row)])
    fits = len(ids.distinct) <= vertices and max(ids.numbers, default=0) <= vertices
    used = not head.whole or 2 * len(ids.distinct) >= vertices
    return (vertices, edges) if fits and used and edges > 1 else None


def _is_open(head: Head) -> bool:
    options = head.options
    if options.format == "edges" or options.columns or named_pairs(head.names):
        return False
    return head.delimiter is not None or len(head.names) > 2
