"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is ever unpickled."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, NamedTuple, Self

import numpy as np

from tripeel.core.errors import InputError, warn
from tripeel.core.jit.arrays import Array
from tripeel.core.read.doubts.tables import choose_columns
from tripeel.core.read.formats.base import Cut, File, Piece, even_cuts, library_errors
from tripeel.core.read.formats.containers.archives import opened_zip
from tripeel.core.read.formats.documents.base import Content, Document, not_square
from tripeel.core.read.formats.start import Start
from tripeel.core.read.formats.tables.arrays import Header, StoredArray, checked
from tripeel.core.read.formats.tables.ranges import RowRange
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.names import pick_columns, well_known_pair
from tripeel.core.read.objects.matrices import is_adjacency_matrix
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.unpacking import check_growth, largest_piece

_EDGE_ARRAYS = ("edge_index", "edges", "edge_list", "edgelist", "adj", "adjacency")


_ALLOWANCE = 256 << 20
_WORDS = {"edges": (), "two-rows": ("two rows of ids",), "matrix": ("adjacency matrix",)}


class _Choice(NamedTuple):
    """How an array is to be read."""

    shape: str
    """One of edges, two-rows and matrix."""
    ids: tuple[int, int] = (0, 1)
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class NpyFile(File):
    array: StoredArray
    choice: _Choice

    title: ClassVar[str] = "NumPy array"

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions, earlier: Sequence[File]) -> Self:
        start = Start(file, options)
        array = StoredArray.of(stream := TextStream(file, start.compression))
        check_growth(file, "the array", array.header.size, _ALLOWANCE)
        size = file.size if stream.seekable else sum(map(len, stream.chunks()))
        array.header.check_size(file.name, size)
        choice = _choose(start, array.corner())
        if choice.shape == "matrix":
            _check_square(start, array.header.shape)
        return cls(file, array, choice)

    @property
    def _count(self) -> int:
        """Of its edges, or of a matrix's cells."""
        cells = math.prod(shape := self.array.header.shape)
        if cells == 0 or self.choice.shape == "matrix":
            return cells
        return shape[1 if self.choice.shape == "two-rows" else 0]

    @property
    def weight(self) -> int:
        return self._count * (4 if self.choice.shape == "matrix" else 16)

    @property
    def stream(self) -> TextStream:
        return self.array.stream

    def with_stream(self, stream: TextStream) -> Self:
        return replace(self, input=stream.input, array=replace(self.array, stream=stream))

    def pieces(self, cut: Cut) -> list[Piece]:
        fewest = self.weight // largest_piece(cut.task_memory) + 1
        cuts = even_cuts(0, self._count, cut.shares if self.stream.seekable else fewest)
        return [RowRange(cut.source, self, *each).as_piece(cut) for each in pairwise(cuts)]

    def batches(self, start: int, end: int) -> Iterator[tuple[int, list[Array]]]:
        if self.choice.shape == "matrix":
            batches = self.array.filled_cells(start, end)
        else:
            batches = self.array.columns(self.choice.ids, self.choice.shape != "edges", start, end)
        for columns in batches if start < end else ():
            yield start, columns
            start += len(columns[0])

    def describe(self) -> list[str]:
        names = f" ({', '.join(self.id_names)})" if self.id_names else ""
        return [self.title + names, *_WORDS[self.choice.shape]]

    @property
    def id_names(self) -> tuple[str, ...]:
        return self.choice.names

    @property
    def numbered(self) -> range | None:
        return range(max(self.array.header.shape)) if self.choice.shape == "matrix" else None

    @property
    def sides(self) -> tuple[range, range] | None:
        shape = self.array.header.shape
        return (range(shape[0]), range(shape[1])) if self.choice.shape == "matrix" else None


@dataclass(frozen=True)
class NpzFile(Document):
    title: ClassVar[str] = "NumPy archive"
    limit: ClassVar[int] = 2 << 30
    allowance: ClassVar[int] = _ALLOWANCE
    has_columns: ClassVar[bool] = True

    @staticmethod
    def fits(start: Start) -> bool:
        with opened_zip(start.input) as archive:
            names = archive.namelist()
        return bool(names) and all(name.endswith(".npy") and "/" not in name for name in names)

    @classmethod
    def parse(cls, start: Start) -> Content:
        name = start.input.name
        with opened_zip(start.input) as archive:
            members = {each.filename.removesuffix(".npy"): each for each in archive.infolist()}

            def load(*keys: str) -> list[Array]:
                cls.check_size(start.input, sum(members[key].file_size for key in keys))
                return [_load(name, archive, members[key]) for key in keys]

            keys = list(members)
            if {"format", "shape", "data"} <= members.keys():
                load(*keys)
                return _of_sparse(start, archive)
            known = [key for key in _EDGE_ARRAYS if key in members]
            if len(keys) == 1 or (known and start.options.columns is None):
                key = (known or keys)[0]
                content = _of_array(start, load(key)[0], two_rows=key == "edge_index")
            elif (
                start.options.columns
                or well_known_pair(keys)
                or {"row", "col"} <= {*keys}
                or len(keys) == 2
            ):
                choice = start.options.columns or (
                    ("row", "col") if {"row", "col"} <= {*keys} else None
                )
                picked = tuple(keys[at] for at in pick_columns(keys, choice, name))
                sources, targets = load(*picked)
                if sources.ndim != 1 or sources.shape != targets.shape:
                    raise InputError(
                        f"{name}: {' and '.join(picked)} are not two lists of equal length"
                    )
                content = Content(sources, targets, id_names=picked)
            else:
                raise InputError(
                    f"{name}: --columns must name two of its arrays: {', '.join(keys[:12])}"
                )
            if "num_nodes" in members and (count := load("num_nodes")[0]).size == 1:
                return replace(content, numbered=range(int(count.item())))
            return content


def _load(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Array:
    with library_errors(name, "array"), archive.open(member) as file:
        header = Header.of(name, file)
        header.check_size(name, member.file_size)
        array = np.frombuffer(file.read(), header.kind)
        return checked(name, array.reshape(header.shape, order="F" if header.fortran else "C"))


def _of_array(start: Start, array: Array, two_rows: bool = False) -> Content:
    if array.size == 0:
        return Content(np.empty(0, np.int64), np.empty(0, np.int64))
    shape, ids, names = _choose(start, array, two_rows)
    if shape == "matrix":
        return _of_matrix(start, array.shape, *np.nonzero((array != 0) & (array == array)))
    cells, fields = array if shape == "two-rows" else array.T, array.dtype.names
    sources, targets = (array[fields[at]] if fields else cells[at] for at in ids)
    return Content(sources, targets, id_names=names, words=_WORDS[shape])


def _choose(start: Start, array: Array, two_rows: bool = False) -> _Choice:
    """`array` may be only the first rows and columns."""
    name, options = start.input.name, start.options
    if array.size == 0:
        return _Choice("edges")
    if array.dtype.names and array.ndim == 1:
        names = list(array.dtype.names)
        columns = [array[each] for each in names]
    elif array.ndim != 2 or array.dtype.kind not in "biufSU":
        raise InputError(f"{name}: an array of {array.dtype} with shape {array.shape} is no graph")
    elif (shape := _shape_of(start, array, two_rows)) != "edges":
        return _Choice(shape)
    else:
        names, columns = [""] * array.shape[1], list(array.T)
    ids = choose_columns(names, options, name, lambda: columns)
    if any(columns[at].ndim > 1 for at in ids):
        raise InputError(f"{name}: a field of ids holds arrays")
    shown = tuple(filter(None, (names[at] for at in ids)))
    return _Choice("edges", ids, shown)


def _shape_of(start: Start, array: Array, two_rows: bool) -> str:
    """One of edges, two-rows and matrix."""
    name, asked, (height, width) = start.input.name, start.options.format, array.shape
    if (asked == "two-rows" and height != 2) or (asked == "matrix" and array.dtype.kind in "SU"):
        raise InputError(f"{name}: --format {asked} does not fit {array.dtype} in {array.shape}")
    if asked in ("edges", "two-rows", "matrix") or start.options.columns:
        return asked if asked in ("two-rows", "matrix") else "edges"
    if is_adjacency_matrix(array) or (height == width > 2 and np.isin(array, (0, 1)).all()):
        return "matrix"
    if height == width > 3:
        raise InputError(f"{name}: the array is square; pass --format matrix or --format edges")
    if height == 2 and width in (3, 4) and not two_rows:
        warn(f"{name} is read as two rows of ids; pass --format two-rows, or --format edges")
    return "two-rows" if height == 2 and (two_rows or width != 2) else "edges"


def _of_sparse(start: Start, archive: zipfile.ZipFile) -> Content:
    from scipy import sparse

    assert archive.fp is not None
    with library_errors(start.input.name, "sparse matrix"):
        archive.fp.seek(0)
        matrix = sparse.load_npz(archive.fp)
        if hasattr(matrix, "check_format"):  # SciPy's loops trust the indices.
            matrix.check_format(full_check=True)
        return _of_matrix(start, matrix.shape, *matrix.nonzero())


def _of_matrix(start: Start, shape: tuple[int, ...], rows: Array, columns: Array) -> Content:
    _check_square(start, shape)
    sides = range(shape[0]), range(shape[1])
    return Content(rows, columns, numbered=range(max(shape)), sides=sides, words=_WORDS["matrix"])


def _check_square(start: Start, shape: tuple[int, ...]) -> None:
    height, width = shape
    if height != width and start.options.bipartite is None:
        raise not_square(start.input.name, height, width)
