"""Text whose rows are not edges: an adjacency matrix, and two long rows of ids."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.formats.documents.base import Content, Document, ids_of, not_square
from tripeel.core.read.formats.ids import take
from tripeel.core.read.formats.start import Start
from tripeel.core.read.names import well_known_pair
from tripeel.core.read.text.sample import WHOLE_NUMBER, split

_MANY_IDS = 32
_WORDS = {"": "0", "false": "0", "true": "1"}


@dataclass(frozen=True)
class Matrix(Document):
    title: ClassVar[str] = "adjacency matrix"

    @staticmethod
    def fits(start: Start) -> bool:
        if not start.may_guess or not start.records:
            return False
        delimiter = _delimiter(start)
        first = split(start.records[0], delimiter)
        if len(first) < 3 or len(start.records) > len(first) + 2:
            return False
        rows = [split(line, delimiter) for line in start.records]
        names, labelled = _margins(rows, delimiter)
        body = [row[labelled:] for row in rows[bool(names) :]]
        if names and labelled and body:
            labels = [row[0] for row in rows[1:]]
            square = len(labels) == len(names) or not start.whole
            same = len(set(labels)) == len(labels) and set(labels) <= set(names)
            return square and same and all(_values(row) is not None for row in body)
        size = len(names) or len(body[0])
        values = [_values(row) for row in body]
        if any(row is None or len(row) != size for row in values):
            return False
        cut = not start.whole and len(rows) == 1  # Even the first line goes on.
        if not cut and start.count_records(size + 1) != size + bool(names):
            return False
        if cut and start.count_records(2) <= 2:
            return False
        return size > 2 and _is_adjacency(np.array(values), cut)

    @classmethod
    def parse(cls, start: Start) -> Content:
        name, delimiter = start.input.name, _delimiter(start)
        lines = list(_records(cls.text(start)))
        top = [split(line, delimiter) for _, line in lines[:3]]
        names, labelled = _margins(top, delimiter, start.options.header, len(lines))
        width = len(names) or max(map(len, top), default=0) - labelled
        labels, targets = list[str](), list[Array]()
        for number, line in lines[bool(names) :]:
            row = split(line, delimiter)
            labels += row[:labelled]
            if delimiter != " ":  # `split` drops the empty cells at the end.
                cells = line.count(delimiter) + 1
                row += [""] * (min(cells, width + labelled) - len(row))
            values = _values(row[labelled:])
            if values is None or len(values) != width or np.isnan(values).any():
                raise InputError(f"{name}, line {number}: expected {width} numbers: {line[:80]!r}")
            targets.append(np.flatnonzero(values))
        height = len(targets)
        if height != width and not (names and labelled) and start.options.bipartite is None:
            raise not_square(name, height, width)
        rows = np.repeat(np.arange(height), list(map(len, targets)))
        columns = np.concatenate([np.empty(0, np.int64), *targets])
        if not names and not labelled:
            return Content(
                rows,
                columns,
                numbered=range(max(height, width)),
                sides=(range(height), range(width)),
            )
        if height == width:
            labels, names = labels or names, names or labels
        sides = [labels or list(map(str, range(height))), names or list(map(str, range(width)))]
        if any(len(set(side)) < len(side) or not all(side) for side in sides):
            raise InputError(f"{name}: each row and column of the matrix needs a label of its own")
        ids = ids_of(list(chain(*sides)))
        return Content(
            take(ids, rows),
            take(ids, height + columns),
            lone=ids,
            sides=(ids[:height], ids[height:]),
        )


@dataclass(frozen=True)
class TwoRows(Document):
    title: ClassVar[str] = "two rows of ids"
    row: ClassVar[str] = "column"

    @staticmethod
    def fits(start: Start) -> bool:
        if (
            not start.may_guess
            or start.suffix.startswith(".adj")
            or len(start.records) not in (1, 2)
        ):
            return False
        rows = [split(line, _delimiter(start)) for line in start.records]
        named = len(rows) == 2 and well_known_pair([row[0] for row in rows if row])
        if len(rows[0]) < (3 if named else _MANY_IDS) or len({len(row) for row in rows}) > 1:
            return False
        return start.count_records(2) == 2

    @classmethod
    def parse(cls, start: Start) -> Content:
        name, delimiter = start.input.name, _delimiter(start)
        rows = [split(line, delimiter) for _, line in _records(cls.text(start))]
        if (
            len(rows) == 3
            and all(rows)
            and (start.options.header or _counts_up(rows[0][not rows[0][0] :]))
        ):
            indexed = not rows[0][0] and _counts_up([rows[1][0], rows[2][0]])
            rows = [row[indexed:] for row in rows[1:]]
        if len(rows) != 2 or len(rows[0]) != len(rows[1]):
            found = " and ".join(f"{len(row):,}" for row in rows) if len(rows) == 2 else ""
            cause = f"they have {found} ids" if found else f"there are {len(rows):,}"
            raise InputError(f"{name}: expected two rows of equal length, but {cause}")
        if named := rows[0] and well_known_pair([row[0] for row in rows]):
            rows = [rows[at][1:] for at in named]
        ids: Any = ids_of(words := rows[0] + rows[1])
        if not isinstance(ids, np.ndarray) and all(map(_is_float, words)):
            ids = np.array(words, np.float64)  # As np.savetxt writes integers.
        return Content(ids[: len(rows[0])], ids[len(rows[0]) :])


def _delimiter(start: Start) -> str:
    last = re.sub(r'"[^"]*"', "", start.records[-1] if start.records else "")
    return start.options.delimiter or next((each for each in "\t;,|" if each in last), " ")


def _records(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip(" ")).strip("\t,;") and line[0] not in "#%":
            yield number, line


def _margins(
    rows: list[list[str]], delimiter: str, header: bool | None = None, lines: int | None = None
) -> tuple[list[str], bool]:
    """The columns' labels, if the first row has them, and whether each row starts with one."""
    if len(rows) < 2 or not all(rows):
        return [], False
    first, second = rows[:2]
    worded = _values(second[:1]) is None
    cornered = delimiter != " " and not first[0] and len(set(first)) == len(first) > 2
    if header is None:
        # pandas numbers the columns that have no names.
        counted = _counts_up(first) and len(first) > 2 and (lines or len(rows)) != len(first)
        short = len(first) == len(second) - 1 and second[0] in first
        header = cornered or counted or short or _values(first[1:]) is None
        header |= _values(first[:1]) is None and second[0] in first[1:] and not worded
    if not header:
        return [], worded
    if len(first) == len(second) - 1:  # R writes nothing above the labels of the rows.
        return first, True
    labelled = (
        cornered
        or worded
        or (second[0] in first[1:] and _values(first[1:]) is not None and not _counts_up(first))
    )
    return first[labelled:], labelled


def _values(cells: list[str]) -> Array | None:
    try:
        return np.array(cells, np.float64)
    except ValueError:
        spelled = [_WORDS.get(cell.lower(), cell.replace(",", ".")) for cell in cells]
        return None if spelled == cells else _values(spelled)


def _is_adjacency(values: Array, cut: bool) -> bool:
    """Whether the top rows of a square table are unlike edges with a weight and a time."""
    if cut:
        return bool((values == 0).mean() > 0.5)
    corner = values[:, : len(values)]
    symmetric = len(corner) > 2 and np.array_equal(corner, corner.T)
    hollow, small = not corner.diagonal().any(), values.shape[1] < 4
    if np.isin(values, (0, 1)).all() or (values.shape[1] > 7 and (values == 0).mean() > 0.5):
        return True
    return (symmetric and hollow) if small else (symmetric or hollow)


def _counts_up(cells: list[str]) -> bool:
    return cells == list(map(str, range(len(cells))))


def _is_float(word: str) -> bool:
    return bool(WHOLE_NUMBER.fullmatch(word)) and "," not in word and not re.match(r"0\d", word)
