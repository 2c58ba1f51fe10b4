"""Doubts that the two columns spell one vertex in two ways."""

from __future__ import annotations

from tripeel.core.read.doubts.head import Column, Doubt, Head

_MARKS = "()[]{}<>.,;:|'`@#"


def stray_marks(head: Head) -> Doubt | None:
    """<1,2>: a mark is on every id of one column, and without it the two columns would meet."""
    if head.delimiter is None or head.options.columns or len(head.rows) < 3:
        return None
    if all(each.isalnum() for each in head.rows[0]):
        return None
    source, target = (head.columns[at] for at in head.ids)
    bare = [Column([each.strip(_MARKS) for each in column.cells]) for column in (source, target)]
    if source.shared(target) or len(bare[0].distinct & bare[1].distinct) < 2:
        return None
    for column, plain in zip((source, target), bare, strict=True):
        if column.distinct.isdisjoint(plain.distinct):
            return Doubt(
                f"ids such as {column.cells[0][:40]!r} are read with their punctuation, so no "
                f"vertex is in both columns; take it out, or pass {head.flag(head.ids)} to keep it"
            )
    return None


def two_cases(head: Head) -> Doubt | None:
    """Ann in one column and ANN in the other."""
    if head.delimiter is None or head.options.columns or head.options.bipartite:
        return None
    source, target = (head.columns[at].distinct for at in head.ids)
    if not source.isdisjoint(target):
        return None
    folded = {each.casefold(): each for each in target}
    twins = [each for each in source if each.casefold() in folded]
    if len(twins) < 3:
        return None
    return _two_vertices(head, min(twins), folded[min(twins).casefold()])


def padded_numbers(head: Head) -> Doubt | None:
    """007 in one column and 7 in the other, as when a spreadsheet has dropped the zeros of one."""
    if head.delimiter is None or head.options.columns or head.options.bipartite:
        return None
    source, target = ({row[at] for row in head.rows if at < len(row)} for at in head.ids)
    for one, other in ((source, target), (target, source)):
        if len({*map(len, one)}) > 1 or len({*map(len, other)}) < 2:
            continue
        padded = (each for each in one if each[:1] == "0" and each[1:].isdecimal())
        if twins := [each for each in padded if each.lstrip("0") in other]:
            return _two_vertices(head, min(twins), min(twins).lstrip("0"))
    return None


def _two_vertices(head: Head, one: str, other: str) -> Doubt:
    return Doubt(
        f"{one[:40]!r} and {other[:40]!r} are read as two vertices; "
        f"write both columns alike, or pass {head.flag(head.ids)} to keep them apart"
    )
