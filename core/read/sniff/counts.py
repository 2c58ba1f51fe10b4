"""A first line that counts what follows: in Matrix Market, in METIS, or above plain edges."""

from __future__ import annotations

import re
from dataclasses import dataclass

from tripeel.core.errors import InputError
from tripeel.core.read.sniff.candidates import POSSIBLE, SURE, UNLIKELY
from tripeel.core.read.sniff.column import Column
from tripeel.core.read.sniff.head import Head, is_banner
from tripeel.core.read.sniff.header import Row, ids_of
from tripeel.core.read.sniff.shapes import are_mutual
from tripeel.core.read.sniff.unread import has_suffix
from tripeel.core.read.text.metis import MetisCounts


@dataclass(frozen=True)
class MatrixMarket:
    start: int
    """Where the entries begin."""
    symmetric: bool
    shape: tuple[int, int] | None = None
    entries: int | None = None


def find_matrix_market(
    head: Head, rows: list[Row], delimiter: str, guess: bool
) -> MatrixMarket | None:
    """Known by its banner or, since some collections drop that, by its size line."""
    name = head.name
    banners = (line.text.lower() for line in head.comments if line.start < rows[0].line.start)
    banner = next(filter(is_banner, banners), "")
    if "array" in banner.split():
        raise InputError(f"{name}: a dense Matrix Market array is no edge list")
    size, body = rows[0].fields, rows[1:]
    symmetric = bool(re.search("symmetric|hermitian", banner))
    if len(size) != 3 or not all(each.isdecimal() and len(each) < 19 for each in size):
        return MatrixMarket(rows[0].line.start, symmetric) if banner else None
    height, length, entries = map(int, size)
    if not banner:
        ids = ids_of(body, (0, 1))
        inside = all(each.isdecimal() and float(each) <= max(height, length) for each in ids)
        counted = entries == len(body) if head.whole else entries > len(body)
        narrower = bool(body) and all(len(row.fields) == 2 for row in body)
        named = bool(re.search(r"\.(mtx|mmio)\b", name, re.IGNORECASE))
        signs = counted + narrower + named + (height == length)
        spaced = delimiter in " \t" or named or (counted and narrower)
        if not (guess and inside and spaced and signs >= 2 and (named or height == length)):
            return None
    # A file that counts from 0, against the format's rule, does not say which vertices it means.
    shape = None if "0" in ids_of(body, (0, 1)) else (height, length)
    return MatrixMarket(rows[0].line.end, symmetric, shape, entries)


def metis_score(head: Head) -> float:
    """Each edge must be listed at both ends, which an edge list will not do by chance."""
    lines = [line for line in head.lines if not line.text.lstrip().startswith("%")]
    if not (lines and (counts := MetisCounts.of(lines[0].text))):
        return UNLIKELY
    # An empty line is a vertex without neighbours.
    rows: list[list[str]] = []
    for line in sorted(lines + head.comments, key=lambda line: line.start):
        if line.start > lines[0].start:
            rows += [[]] * min(line.gap, 999) + ([] if line.marked else [line.text.split()])
    words = [row[counts.skipped :: counts.step] for row in rows]
    if any(rows[counts.vertices :]) or not all(_is_count(word) for row in words for word in row):
        return UNLIKELY
    lists = [list(map(int, row)) for row in words]
    arcs = {(vertex, other) for vertex, own in enumerate(lists, 1) for other in own}
    if not all(1 <= other <= counts.vertices for _, other in arcs):
        return UNLIKELY
    named, widths = has_suffix(head.name, "graph|metis"), {len(row) for row in rows} - {0}
    if not are_mutual(lists, first=1):
        return POSSIBLE if len(widths) > 2 else UNLIKELY
    seen = sum(other <= len(rows) for _, other in arcs)
    if head.whole and len(arcs) == 2 * counts.edges:
        sure = named or not widths <= {2}
    elif named or not head.whole:
        sure = len(widths) > (2 if named else 3) or (seen > 1 and (named or widths != {2}))
    else:
        sure = len(widths) > 2 and seen > 10  # It is cut short, and the user will be told.
    # Its lines would pass for lists that start with their vertex, so it must score above those.
    return 2 * SURE if sure else UNLIKELY


def possible_counts(rows: list[Row], whole: bool, ids: tuple[int, int]) -> tuple[int, int] | None:
    """The first row as the numbers of vertices and edges, if the ids below it fit that."""
    if len(rows) < 3 or len(rows[0].fields) != 2 or not all(map(_is_count, rows[0].fields)):
        return None
    vertices, edges = map(int, rows[0].fields)
    below = Column(ids_of(rows[1:], ids))
    fits = len(below.distinct) <= vertices and max(below.numbers, default=0) <= vertices
    used = not whole or 2 * len(below.distinct) >= vertices
    return (vertices, edges) if fits and used and edges > 1 else None


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdecimal() and len(word) < 19
