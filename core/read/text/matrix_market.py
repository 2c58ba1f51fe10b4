"""The banner and the size line of a Matrix Market file."""

from __future__ import annotations

import re
from dataclasses import dataclass

from tripeel.core.errors import InputError
from tripeel.core.read.text.header import Row, ids_of
from tripeel.core.read.text.sample import Sample, is_banner


@dataclass(frozen=True)
class MatrixMarket:
    start: int
    """Where the entries begin."""
    symmetric: bool
    shape: tuple[int, int] | None = None
    entries: int | None = None


def find_matrix_market(
    name: str, sample: Sample, rows: list[Row], delimiter: str, guess: bool
) -> MatrixMarket | None:
    """Known by its banner or, since some collections drop that, by its size line."""
    banners = (line.text.lower() for line in sample.comments if line.start < rows[0].line.start)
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
        counted = entries == len(body) if sample.whole else entries > len(body)
        narrower = bool(body) and all(len(row.fields) == 2 for row in body)
        named = bool(re.search(r"\.(mtx|mmio)\b", name, re.IGNORECASE))
        signs = counted + narrower + named + (height == length)
        spaced = delimiter in " \t" or named or (counted and narrower)
        if not (guess and inside and spaced and signs >= 2 and (named or height == length)):
            return None
    # A file that counts from 0, against the format's rule, does not say which vertices it means.
    shape = None if "0" in ids_of(body, (0, 1)) else (height, length)
    return MatrixMarket(rows[0].line.end, symmetric, shape, entries)
