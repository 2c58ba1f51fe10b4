"""Doubts that the delimiter cuts a line where its ids end, or that a table was only printed."""

from __future__ import annotations

import re

from tripeel.core.read.doubts.head import Column, Doubt, Head

_RULE = re.compile(r"[-=:]{2,}")
_PAIR = re.compile(r"[(\[]\w+, ?\w+[)\]]")


def cut_brackets(head: Head) -> Doubt | None:
    """(0, 1) (0, 2): most rows have an id whose bracket is closed in another field."""
    if head.delimiter is None:
        return None
    at = head.ids[0]
    cut = [row[at] for row in head.rows if at < len(row) and _is_cut(row, at)]
    if 2 * len(cut) <= len(head.rows):
        return None
    return Doubt(
        f"the id {cut[0][:40]!r} opens a bracket that a later field closes; quote ids that hold "
        "the delimiter, or pass the --delimiter that lies between them",
        fatal=head.options.delimiter is None,
    )


def _is_cut(row: list[str], at: int) -> bool:
    return not row[at].isalnum() and any(
        row[at].count(opening) > row[at].count(closing)
        and any(each.count(closing) > each.count(opening) for each in row[at + 1 :])
        for opening, closing in ("()", "[]", "{}")
    )


def rule_row(head: Head) -> Doubt | None:
    """The dashes below the header of a table in Markdown, or from a database's shell."""
    if head.delimiter is None or head.options.columns or not head.rows:
        return None
    cells = [each for each in head.rows[0] if each]
    if not (any(head.names) and len(cells) > 1 and all(map(_RULE.fullmatch, cells))):
        return None
    return Doubt(
        f"the row of {cells[0][:40]!r} below the header is read as an edge; "
        f"take it out, or pass {head.flag(head.ids)} to keep it"
    )


def pair_as_id(head: Head) -> Doubt | None:
    """(0, 1) and then a weight, as SciPy prints a sparse matrix."""
    spaced = head.delimiter in (" ", "\t")
    if not (spaced and head.rows) or head.options.columns or head.options.bipartite:
        return None
    source, target = (head.columns[at] for at in head.ids)
    if not all(map(_PAIR.fullmatch, source.cells)) or target.kind not in ("integers", "fractions"):
        return None
    return Doubt(
        f"{source.cells[0][:40]!r} may be an edge, but is read as a vertex; "
        f"give each id a column of its own, or pass {head.flag(head.ids)} to keep it"
    )


def spaced_names(head: Head) -> Doubt | None:
    """Names of several words, in a file that spaces separate."""
    if head.delimiter != " " or head.options.columns or any(head.names):
        return None
    if len(head.names) < 3 or any(each.kind != "text" for each in head.columns[:2]):
        return None
    rows = [_words(row) for row in head.rows]
    long = [row for row in rows if len(row) > 2]
    if len(long) < 2:
        return None
    advice = "quote the names, or separate them with tabs or commas"
    if len({len(row) for row in rows}) > 1:
        early = {word for row in rows for word in row[:2]}
        if len(early.intersection(word for row in long for word in row[2:])) < 2:
            return None
        return Doubt(
            f"the rows have different numbers of words, and only the first two are read; {advice}, "
            "or pass --format adjacency for lists of neighbours, or --columns 1,2"
        )
    half, odd = divmod(len(rows[0]), 2)
    sources = Column([" ".join(row[:half]) for row in rows])
    targets = Column([" ".join(row[half:]) for row in rows])
    first, second = head.columns[:2]
    if odd or sources.shared(targets) <= first.shared(second) or sources.loops(targets) > 0.5:
        return None
    return Doubt(
        f"names such as {sources.cells[0][:40]!r} hold spaces, which also separate the fields; "
        f"{advice}, or pass --columns",
        fatal=True,
    )


def _words(row: list[str]) -> list[str]:
    """Without the numbers at its end."""
    while len(row) > 2 and Column(row[-1:]).kind != "text":
        row = row[:-1]
    return row
