"""An adjacency matrix in text, with labels above it, beside it, both or neither."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile
from typing import ClassVar

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.formats.documents.base import Content, Document, ids_of, not_square
from tripeel.core.read.formats.ids import take
from tripeel.core.read.formats.start import Start
from tripeel.core.read.text.sample import split

_WORDS = {"": "0", "-": "0", "na": "0", "false": "0", "true": "1"}


@dataclass(frozen=True)
class Matrix(Document):
    title: ClassVar[str] = "adjacency matrix"

    @staticmethod
    def fits(start: Start) -> bool:
        delimiter = delimiter_of(start)
        records = list(dropwhile(lambda line: _is_title(line, delimiter), start.records))
        if not start.may_guess or not records:
            return False
        width = len(split(records[0], delimiter))
        if width < 3 or len(records) > width + 2:
            return False
        rows = [split(line, delimiter) for line in records]
        names, labelled = _margins(rows, delimiter)
        if names and labelled:
            above = set(map(_spelling, names))
            shared = sum(_spelling(label) in above for label in {row[0] for row in rows[1:] if row})
            cells = [_values([cell]) is not None for row in rows[1:9] for cell in row[1:99]]
            enough = 0.75 * max(len(rows) - 1, len(names) * start.whole)
            return shared >= enough and 2 * sum(cells) > len(cells)
        values = [_values(row[labelled:]) for row in rows[bool(names) :]]
        numeric = [row for row in values if row is not None]
        size = len(names) or width - labelled
        if size < 3 or len(numeric) < len(values) or any(len(row) != size for row in numeric):
            return False
        if not start.whole and len(rows) == 1:  # Even the first line goes on.
            return bool((numeric[0] == 0).mean() > 0.5) and start.count_records(2) > 2
        lines = size + bool(names) + len(start.records) - len(records)
        return _is_adjacency(np.array(numeric)) and start.count_records(lines) == lines

    @classmethod
    def parse(cls, start: Start) -> Content:
        name, delimiter, options = start.input.name, delimiter_of(start), start.options
        records = numbered_records(cls.text(start))
        lines = list(dropwhile(lambda each: _is_title(each[1], delimiter), records))
        top = [split(line, delimiter) for _, line in lines[:3]]
        names, labelled = _margins(top, delimiter, options.header, len(lines))
        width = len(names) or max(map(len, top), default=0) - labelled
        labels, targets = list[str](), list[Array]()
        for number, line in lines[bool(names) :]:
            row = split(line, delimiter)
            if delimiter != " ":  # `split` drops the empty cells at the end.
                row += [""] * (min(line.count(delimiter) + 1, width + labelled) - len(row))
            labels += row[:labelled]
            if (values := _values(row[labelled:])) is None or len(values) != width:
                raise InputError(f"{name}, line {number}: expected {width} numbers: {line[:80]!r}")
            targets.append(np.flatnonzero(values))
        height = len(targets)
        if height != width and not (names and labelled) and options.bipartite is None:
            raise not_square(name, height, width)
        rows = np.repeat(np.arange(height), list(map(len, targets)))
        columns = np.concatenate([np.empty(0, np.int64), *targets])
        if not names and not labelled:
            sides = range(height), range(width)
            return Content(rows, columns, numbered=range(max(height, width)), sides=sides)
        ids = ids_of(_vertices(start, labels, names, height, width))
        sided = ids[:height], ids[height:]
        return Content(take(ids, rows), take(ids, height + columns), lone=ids, sides=sided)


def _vertices(
    start: Start, labels: list[str], names: list[str], height: int, width: int
) -> list[str]:
    """Those of the rows, and then those of the columns."""
    if height == width:
        labels, names = labels or names, names or labels
        if {*labels} != {*names} and list(map(_spelling, labels)) == list(map(_spelling, names)):
            names = labels
    rows, columns = (
        [unicodedata.normalize("NFC", each) for each in side or map(str, range(size))]
        for side, size in ((labels, height), (names, width))
    )
    where = start.input.name
    if any(len(set(side)) < len(side) or not all(side) for side in (rows, columns)):
        raise InputError(f"{where}: each row and column of the matrix needs a label of its own")
    if {*rows} & {*columns} and (odd := {*rows} ^ {*columns}) and start.options.bipartite is None:
        raise InputError(
            f"{where}: {min(odd)!r} has a row or a column of the matrix, but not both; "
            "pass --no-bipartite if it is a vertex all the same"
        )
    return rows + columns


def delimiter_of(start: Start) -> str:
    last = re.sub(r'"[^"]*"', "", start.records[-1] if start.records else "")
    return start.options.delimiter or next((each for each in "\t;,|" if each in last), " ")


def numbered_records(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip(" ")).strip("\t,;") and line[0] not in "#%":
            yield number, line


def counts_up(cells: list[str]) -> bool:
    return cells == list(map(str, range(len(cells))))


def _is_title(line: str, delimiter: str) -> bool:
    """Or the count of vertices, or Excel's `sep=` line."""
    return len(split(line, delimiter)) < 2


def _margins(
    rows: list[list[str]], delimiter: str, header: bool | None = None, lines: int | None = None
) -> tuple[list[str], bool]:
    """The columns' labels, if the first row has them, and whether each row starts with one."""
    if len(rows) < 2 or not all(rows):
        return [], False
    first, second = rows[:2]
    worded = _values(second[:1]) is None
    cornered = delimiter != " " and not first[0] and len(set(first)) == len(first) > 2
    short = len(first) == len(second) - 1  # R writes nothing above the labels of the rows.
    recurs = second[0] in first[1:] and _values(first[1:]) is not None and not counts_up(first)
    if header is None:
        # pandas numbers the columns that have no names.
        counted = counts_up(first) and len(first) > 2 and (lines or len(rows)) != len(first)
        header = cornered or counted or (short and second[0] in first)
        header |= _values(first[1:]) is None or (
            recurs and not worded and _values(first[:1]) is None
        )
    if not header:
        return [], worded
    if short:
        return first, True
    labelled = cornered or worded or recurs
    return first[labelled:], labelled


def _values(cells: list[str]) -> Array | None:
    """As in a DataFrame, a missing value is no edge."""
    try:
        return np.nan_to_num(np.array(cells, np.float64))
    except ValueError:
        spelled = [_WORDS.get(cell.lower(), cell.replace(",", ".")) for cell in cells]
        return None if spelled == cells else _values(spelled)


def _is_adjacency(values: Array) -> bool:
    """Whether the top rows of a square table are unlike edges with a weight and a time."""
    if values.ndim != 2 or len(values) > values.shape[1]:
        return False
    corner = values[:, : len(values)]
    symmetric = len(corner) > 2 and np.array_equal(corner, corner.T)
    hollow, small = not corner.diagonal().any(), values.shape[1] < 4
    if np.isin(values, (0, 1)).all() or (values.shape[1] > 7 and (values == 0).mean() > 0.5):
        return True
    return (symmetric and hollow) if small else (symmetric or hollow)


def _spelling(label: str) -> str:
    """R turns the labels `Ann Li` and `7` into `Ann.Li` and `X7` above the columns."""
    plain = re.sub(r"[\W_]", "", unicodedata.normalize("NFC", label).casefold())
    return re.sub(r"^x(?=\d)", "", plain) or label
