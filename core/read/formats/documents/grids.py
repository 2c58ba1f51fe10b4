"""A file whose rows are not edges: a matrix, two rows of ids, or padded lists of neighbours."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read import shapes
from tripeel.core.read.formats.base import File, Undecided
from tripeel.core.read.formats.documents.base import Content, Document, ids_of
from tripeel.core.read.formats.ids import take
from tripeel.core.read.keys import Key, pick
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.decide import Decision
from tripeel.core.read.sniff.sample import Sample
from tripeel.core.read.text.layout import Layout
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.words import WHOLE_NUMBER

TITLES = {
    "matrix": "adjacency matrix",
    "two-rows": "two rows of ids",
    "adjacency": "neighbour lists",
}

_Record = tuple[int, str, list[str]]
"""A line's number, its text and its fields."""


@dataclass(frozen=True)
class Grid(Document):
    title: ClassVar[str] = "table of this shape"

    def describe(self) -> list[str]:
        return list(self.content.words)


def undecided_table(
    file: Input,
    title: str,
    options: ReadOptions,
    sample: Sample,
    keys: Sequence[Key],
    as_edges: Callable[[list[int | Key]], File],
    load: Callable[[], Sequence[Any]],
) -> Undecided:
    """A file of typed columns. `load` gives all of them, and is called only for another shape."""
    stored = len(sample.names) - len(keys)

    def finish(decision: Decision) -> File:
        if decision.shape == "edges":
            return as_edges(pick(decision.columns, stored, keys, options.where))
        Grid.check_size(file, 8 * stored * (sample.count_rows(2**31) or 0))
        own = load()
        columns = [*own, *(key.column(0, len(own[0])) for key in keys)] if keys else own
        return Grid(file, table_content(sample, columns, decision, options, title))

    return Undecided(file, sample, finish)


def table_content(
    sample: Sample, columns: Sequence[Any], decision: Decision, options: ReadOptions, *words: str
) -> Content:
    names, columns = sample.as_grid(sample.names, columns)
    found = shapes.reshape(sample.where, decision.shape, decision.margins, names, columns, options)
    return content_of(found, *words, TITLES[decision.shape])


def content_of(found: shapes.Listed | list[Any], *words: str) -> Content:
    if not isinstance(found, shapes.Listed):
        return Content(found[0], found[1], words=words)
    sources, targets = found.pairs.T
    content = partial(Content, words=words, attributes=found.attributes)
    if isinstance(found.vertices, range):
        return content(sources, targets, numbered=found.vertices, sides=found.sides)
    ids = ids_of(list(map(str, found.vertices)))
    sides = found.sides and (take(ids, found.sides[0]), take(ids, found.sides[1]))
    return content(take(ids, sources), take(ids, targets), ids, sides=sides)


def text_grid(stream: TextStream, layout: Layout, decision: Decision, options: ReadOptions) -> Grid:
    """`layout.start` is where its first row begins, be that labels or cells."""
    name, margins = stream.input.name, decision.margins
    Grid.check_size(stream.input, stream.input.size)
    records = _records(stream, layout, least=2 if decision.shape == "matrix" else 1)
    found: shapes.Listed | list[Any]
    if decision.shape == "matrix":
        found = _text_matrix(name, records, layout.delimiter, margins, options)
    elif decision.shape == "two-rows":
        found = _typed_rows(shapes.two_rows(name, [row for _, _, row in records], margins))
    else:
        found = shapes.neighbours(name, ((row[0], row[1:]) for _, _, row in records))
    return Grid(stream.input, content_of(found, TITLES[decision.shape]))


def _records(stream: TextStream, layout: Layout, least: int) -> Iterator[_Record]:
    """Without comments, titles, and leading rows of fewer than `least` fields."""
    titles, started = layout.titles, False
    for number, line in enumerate(Grid.text(stream).split("\n"), 1):
        if line.lstrip(" ")[:1] in "#%" or not (row := layout.split(line)):
            continue
        titles -= 1
        started |= titles < 0 and len(row) >= least and not line.startswith("sep=")
        if started:
            yield number, line, row


def _text_matrix(
    name: str,
    records: Iterator[_Record],
    delimiter: str,
    margins: shapes.Margins,
    options: ReadOptions,
) -> shapes.Listed:
    above = next(records, (0, "", []))[2] if margins.top else None
    beside: list[str] = []
    widths: list[int] = []

    def rows() -> Iterator[Array]:
        for number, line, row in records:
            if delimiter != " ":  # The empty cells at the end of a line have been dropped.
                row += [""] * (line.count(delimiter) + 1 - len(row)) * ('"' not in line)
            if not widths:
                widths.append(_width(above, row, margins))
            row += [""] * (widths[0] + margins.left - len(row)) * (delimiter != " " and '"' in line)
            cells = row[margins.left :]
            beside.append(row[0])
            values = shapes.cell_values(cells[: widths[0]])
            if values is None or len(values) != widths[0] or any(cells[widths[0] :]):
                fault = f"expected {widths[0]} numbers: {line[:80]!r}"
                raise InputError(f"{name}, line {number}: {fault}")
            yield values

    entries = shapes.dense_entries(rows())
    width = widths[0] if widths else 0
    labels = beside if margins.left else None, above and above[len(above) - width :]
    return shapes.matrix(name, entries, (len(beside), width), labels, options)


def _width(above: list[str] | None, first: list[str], margins: shapes.Margins) -> int:
    if above is None:
        return max(at for at, cell in enumerate(first) if cell) + 1 - margins.left
    return len(above) - (margins.left and not margins.short)


def _typed_rows(rows: list[list[str]]) -> list[Any]:
    ids: Any = ids_of(words := rows[0] + rows[1])
    if not isinstance(ids, np.ndarray) and all(map(_is_float, words)):
        ids = np.array(words, np.float64)  # As np.savetxt writes integers.
    return [ids[: len(rows[0])], ids[len(rows[0]) :]]


def _is_float(word: str) -> bool:
    return bool(WHOLE_NUMBER.fullmatch(word)) and "," not in word and not re.match(r"0\d", word)
