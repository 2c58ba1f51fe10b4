"""Turning a matrix, two rows of ids or neighbour lists into edges, whatever held them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from tripeel.core.errors import InputError, warn
from tripeel.core.jit.arrays import Array
from tripeel.core.read.rows import ReadOptions

_WORDS = {"": "0", "-": "0", "na": "0", "none": "0", "<na>": "0", "false": "0", "true": "1"}
_TOTALS = {"all", "sum", "total", "totals", "grand total"}
_DEFAULT_NAME = re.compile(r"(?:column_|_c)?(\d+)")

Labels = Sequence[Any] | None


class Margins(NamedTuple):
    """Where a matrix or two rows of ids have labels in place of cells."""

    top: bool = False
    left: bool = False
    order: tuple[int, int] = (0, 1)
    """Which of two rows holds the sources, and which the targets."""
    short: bool = False
    """The top row has no cell above the labels of the rows."""
    crossed: bool = False
    """It is a cross table, whose rows and columns need not have the same labels."""


@dataclass(frozen=True)
class Listed:
    """A graph that lists its vertices, which are distinct and may be any hashable objects."""

    vertices: Sequence[Any]
    pairs: Array
    """The two ends of each edge, as positions among the vertices."""
    sides: tuple[Any, Any] | None = None
    """The positions of the sources and of the targets, with or without an edge."""
    attributes: Mapping[str, Any] = field(default_factory=dict)
    """A column for each attribute of the edges. A matrix has its cells as "weight"."""


def reshape(
    where: str,
    shape: str,
    margins: Margins,
    names: Labels,
    columns: Sequence[Any],
    options: ReadOptions,
) -> Listed | list[Any]:
    """A typed table in a shape other than edges. Two rows of ids become two columns."""
    if shape == "matrix":
        return _table_matrix(where, margins, names, columns, options)
    rows = columns.T if isinstance(columns, np.ndarray) else _rows_of(columns)
    if shape == "two-rows":
        return two_rows(where, rows, margins._replace(top=margins.top and names is None))
    lists = ([_vertex(cell) for cell in row[margins.left :] if _is_filled(cell)] for row in rows)
    return neighbours(where, ((each[0], each[1:]) for each in lists if each))


def two_rows(where: str, rows: Sequence[Any], margins: Margins) -> list[Any]:
    """The sources and the targets."""
    rows = [row[int(margins.left) :] for row in rows[int(margins.top) :]]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        lengths = " and ".join(f"{len(row):,}" for row in rows[:2])
        cause = f"they have {lengths} ids" if len(rows) == 2 else f"there are {len(rows):,}"
        raise InputError(f"{where}: expected two rows of equal length, but {cause}")
    return [rows[at] for at in margins.order]


def neighbours(where: str, lists: Iterable[tuple[Any, Collection[Any]]]) -> Listed:
    """Each neighbour is an edge from the vertex to it."""
    places: dict[Any, int] = {}
    sources, lengths, targets = [], [], []
    for vertex, others in lists:
        try:
            sources.append(places.setdefault(vertex, len(places)))
            targets += [places.setdefault(each, len(places)) for each in others]
        except TypeError:
            raise InputError(
                f"{where}: expected vertices for {vertex!r}, found {repr(others)[:80]}"
            ) from None
        lengths.append(len(others))
    if any(each is None or (isinstance(each, float) and each != each) for each in places):
        raise InputError(f"{where}: a vertex is None or NaN")
    pairs = np.column_stack([np.repeat(sources, lengths), targets]).astype(np.int64)
    return Listed(list(places), pairs, (np.array(sources, np.int64), np.empty(0, np.int64)))


def dense_entries(rows: Iterable[Array]) -> tuple[Array, Array]:
    """The row and the column of each cell that is not 0, and what it holds."""
    found = [(at := np.flatnonzero(row), row[at]) for row in rows]
    sources = np.repeat(np.arange(len(found)), [len(at) for at, _ in found])
    targets = np.concatenate([np.empty(0, np.int64), *(at for at, _ in found)])
    values = np.concatenate([np.empty(0), *(values for _, values in found)])
    return np.column_stack([sources, targets]), values


def sparse_matrix(where: str, cells: Any, options: ReadOptions) -> Listed:
    """One of SciPy's. A stored 0 or NaN is no edge."""
    if cells.ndim != 2:
        raise InputError(f"{where}: an adjacency matrix has two dimensions, not {cells.shape}")
    entries = cells.tocoo()
    filled = (entries.data != 0) & (entries.data == entries.data)
    pairs = np.column_stack([entries.row, entries.col])[filled]
    return matrix(where, (pairs, entries.data[filled]), cells.shape, (None, None), options)


def matrix(
    where: str,
    entries: tuple[Array, Array],
    size: tuple[int, int],
    labels: tuple[Labels, Labels],
    options: ReadOptions,
    crossed: bool = False,
) -> Listed:
    """Each entry is an edge from its row to its column. `labels` are the rows' and the columns'."""
    (pairs, values), (height, width) = entries, size
    if None in labels:
        check_square(where, size, options)
    if all(each is None or counts_up(each) for each in labels):
        return Listed(range(max(size)), pairs, (range(height), range(width)), {"weight": values})
    if height == width and not (options.bipartite or crossed):
        labels = _labels_of_square(*labels)
    beside, above = (
        range(n) if each is None else each for each, n in zip(labels, size, strict=True)
    )
    # By text, since a CSV file gives the same label as a number in a row and as text above.
    rows, columns = ({_text(label): label for label in each} for each in (beside, above))
    if len(rows) < height or len(columns) < width or "" in rows or "" in columns:
        raise InputError(f"{where}: each row and column of the matrix needs a label of its own")
    if options.bipartite is None and not rows.keys().isdisjoint(columns):
        _check_odd_labels(where, rows.keys() ^ columns.keys(), crossed)
    vertices = rows | {text: label for text, label in columns.items() if text not in rows}
    places = {text: at for at, text in enumerate(vertices)}
    targets = np.array([places[text] for text in columns], np.int64)
    pairs = np.column_stack([pairs[:, 0], targets[pairs[:, 1]]])
    return Listed(list(vertices.values()), pairs, (np.arange(height), targets), {"weight": values})


def check_square(where: str, size: tuple[int, ...], options: ReadOptions) -> None:
    if size[0] != size[1] and options.bipartite is None:
        raise InputError(
            f"{where}: the matrix has {size[0]:,} rows and {size[1]:,} columns; pass --bipartite if"
            " they are two kinds of vertex, or --no-bipartite if they are one"
        )


def cell_values(cells: Any) -> Array | None:
    """A row or a column of a matrix as numbers, or None. A missing value is no edge."""
    try:
        values = np.asarray(np.ma.filled(cells, 0) if np.ma.isMaskedArray(cells) else cells, float)
    except (ValueError, TypeError):
        texts = [str(cell).lower() for cell in cells]
        spelled = [_WORDS.get(text, text.replace(",", ".")) for text in texts]
        return None if spelled == texts else cell_values(spelled)
    return np.where(np.isnan(values), 0, values)


def counts_up(labels: Iterable[Any]) -> bool:
    """Whether they are what pandas, Polars or Spark call rows or columns that have no names."""
    found = (_DEFAULT_NAME.fullmatch(str(label)) for label in labels)
    return all(match and match[1] == str(at) for at, match in enumerate(found))


def spelling(label: Any) -> str:
    """R turns the labels `Ann Li` and `7` into `Ann.Li` and `X7` above the columns."""
    plain = re.sub(r"[\W_]", "", _text(label).casefold())
    return re.sub(r"^x(?=\d)", "", plain) or str(label)


def as_list(column: Any) -> list[Any]:
    """Python's own values, from a column of NumPy, pandas or Arrow."""
    convert = getattr(column, "to_pylist", None) or getattr(column, "tolist", None)
    return convert() if convert else list(column)


def _table_matrix(
    where: str, margins: Margins, names: Labels, columns: Sequence[Any], options: ReadOptions
) -> Listed:
    left, first = int(margins.left), int(margins.top and names is None)
    beside = as_list(columns[0][first:]) if left else None
    above = names[left:] if names is not None else None
    if first:
        above = [as_list(column[:1])[0] for column in columns[left:]]

    def numbers(column: Any) -> Array:
        if (values := cell_values(column[first:])) is None or values.ndim != 1:
            raise InputError(f"{where}: an adjacency matrix needs a number in each cell")
        return values

    pairs, values = dense_entries(map(numbers, columns[left:]))
    order = np.argsort(pairs[:, 1], kind="stable")
    size = len(columns[0]) - first if len(columns) else 0, len(columns) - left
    entries = pairs[order, ::-1], values[order]
    if above is not None and not margins.crossed and counts_up(above):
        above = None
    return matrix(where, entries, size, (beside, above), options, margins.crossed)


def _labels_of_square(beside: Labels, above: Labels) -> tuple[Labels, Labels]:
    """One side of a square matrix may have the labels for both."""
    if beside is None or above is None:
        given = beside or above or ()
        numbers = {*map(str, given)} == {*map(str, range(len(given)))}
        return (beside, above) if numbers and beside is None else (given, given)
    unrelated = {*map(_text, beside)}.isdisjoint(map(_text, above))
    if unrelated and (counts_up(beside) or counts_up(above)):
        return (above, above) if counts_up(beside) else (beside, beside)
    alike = list(map(spelling, beside)) == list(map(spelling, above))
    return (beside, beside) if alike and {*beside} != {*above} else (beside, above)


def _check_odd_labels(where: str, odd: set[str], crossed: bool) -> None:
    totals = [label for label in odd if label.lower() in _TOTALS]
    if totals or (odd and not crossed):
        doubt = (
            f"{where}: {min(totals or odd)!r} has a row or a column of the matrix, but not both; "
            "pass --no-bipartite if it is a vertex all the same"
        )
        if totals:
            raise InputError(doubt)
        warn(doubt)


def _rows_of(columns: Sequence[Any]) -> list[Array]:
    return [np.fromiter(row, object) for row in zip_longest(*map(as_list, columns))]


def _is_filled(cell: Any) -> bool:
    return type(cell).__name__ not in ("NoneType", "NAType") and cell == cell and cell != ""


def _vertex(cell: Any) -> Any:
    """A column of integers with gaps holds floats."""
    value = cell.item() if isinstance(cell, np.generic) else cell
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _text(label: Any) -> str:
    return unicodedata.normalize("NFC", str(label))
