"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is ever unpickled."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.flags import find_column, find_ids
from tripeel.core.read.formats.base import Cut, File, Piece, Undecided, even_cuts, library_errors
from tripeel.core.read.formats.containers.archives import opened_zip
from tripeel.core.read.formats.documents.base import Content, Document
from tripeel.core.read.formats.documents.grids import TITLES, Grid, content_of, table_content
from tripeel.core.read.formats.start import Start
from tripeel.core.read.formats.tables.arrays import Header, StoredArray, checked
from tripeel.core.read.formats.tables.ranges import RowRange
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.shapes import Margins, check_square, sparse_matrix
from tripeel.core.read.sniff.candidates import SURE
from tripeel.core.read.sniff.decide import Decision, decide
from tripeel.core.read.sniff.names import named_pairs
from tripeel.core.read.sniff.sample import Sample, rows_sample, table_sample
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.unpacking import check_growth, is_overgrown, largest_piece

_EDGE_ARRAYS = ("edge_index", "edges", "edge_list", "edgelist", "adj", "adjacency")
_ALLOWANCE = 256 << 20
_BYTES_PER_CELL = 48


@dataclass(frozen=True)
class NpyFile(File):
    array: StoredArray
    shape: str
    """One of edges, two-rows and matrix."""
    ids: tuple[int, ...] = (0, 1)
    names: tuple[str, ...] = ()

    title: ClassVar[str] = "NumPy array"

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions) -> Undecided:
        array = StoredArray.of(stream := TextStream(file, Start(file, options).compression))
        # A matrix is mostly zeros, which pack tightly and are not kept.
        allowance = NpzFile.limit if array.header.is_large_matrix else _ALLOWANCE
        check_growth(file, "the array", array.header.size, allowance)
        size = file.size if stream.seekable else sum(map(len, stream.chunks()))
        array.header.check_size(file.name, size)
        sample = _sample(file.name, array.corner(), array.header.shape)

        def finish(decision: Decision) -> File:
            shape, size = decision.shape, array.header.shape
            if shape == "edges":
                names = tuple(filter(None, (sample.names[at] for at in decision.columns[:2])))
                return cls(file, array, shape, decision.columns, names)
            plain = decision.margins == Margins() and array.header.kind.kind in "biuf"
            if plain and shape == "matrix":
                check_square(file.name, size, options)
            streamed = plain and not options.further_columns
            if streamed and (shape == "matrix" or (shape == "two-rows" and size[0] == 2)):
                return cls(file, array, shape)
            Grid.check_size(file, array.header.size)
            columns = _columns(array.whole())
            return Grid(file, table_content(sample, columns, decision, options, cls.title))

        return Undecided(file, sample, finish)

    @property
    def _count(self) -> int:
        """Of its edges, or of a matrix's cells."""
        cells = math.prod(shape := self.array.header.shape)
        if cells == 0 or self.shape == "matrix":
            return cells
        return shape[1 if self.shape == "two-rows" else 0]

    @property
    def size_hint(self) -> int:
        return self._count * (4 if self.shape == "matrix" else 16)

    @property
    def stream(self) -> TextStream:
        return self.array.stream

    def with_stream(self, stream: TextStream) -> Self:
        return replace(self, input=stream.input, array=replace(self.array, stream=stream))

    def pieces(self, cut: Cut) -> list[Piece]:
        fewest = self.size_hint // largest_piece(cut.task_memory) + 1
        cuts = even_cuts(0, self._count, cut.shares if self.stream.seekable else fewest)
        return [RowRange(cut.source, self, *each).as_piece(cut) for each in pairwise(cuts)]

    def batches(self, start: int, end: int) -> Iterator[tuple[int, list[Array]]]:
        if self.shape == "matrix":
            batches = self.array.filled_cells(start, end)
        else:
            batches = self.array.columns(self.ids, self.shape != "edges", start, end)
        for columns in batches if start < end else ():
            yield start, columns
            start += len(columns[0])

    def describe(self) -> list[str]:
        names = f" ({', '.join(self.id_names)})" if self.id_names else ""
        return [self.title + names, *filter(None, [TITLES.get(self.shape)])]

    @property
    def id_names(self) -> tuple[str, ...]:
        return self.names

    @property
    def numbered(self) -> range | None:
        return range(max(self.array.header.shape)) if self.shape == "matrix" else None

    @property
    def sides(self) -> tuple[range, range] | None:
        shape = self.array.header.shape
        return (range(shape[0]), range(shape[1])) if self.shape == "matrix" else None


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
                if (matrix := _without_zeros(start.input, archive, members[key])) is not None:
                    return content_of(sparse_matrix(name, matrix, start.options), TITLES["matrix"])
                # Arrays such as edge_weight stand beside edge_index.
                beside = [each for each in start.options.further_columns if each in members]
                ids_only = replace(start, options=start.options.for_ids) if beside else start
                content = _of_array(ids_only, load(key)[0], two_rows=key == "edge_index")
                if beside:
                    arrays = dict(zip(beside, load(*beside), strict=True))
                    if any(each.shape != content.sources.shape for each in arrays.values()):
                        raise InputError(f"{name}: {beside[0]} has no value for each edge")
                    content = replace(content, attributes=arrays, further=None)
            elif start.options.columns or named_pairs(keys) or len(keys) == 2:
                asked = start.options.columns and find_ids(keys, start.options.columns, name)
                picked = tuple(keys[at] for at in asked or [*named_pairs(keys), (0, 1)][0])
                more = [
                    keys[find_column(keys, each, name)] for each in start.options.further_columns
                ]
                sources, targets, *further = load(*picked, *more)
                if sources.ndim != 1 or any(
                    each.shape != sources.shape for each in (targets, *further)
                ):
                    names = " and ".join([*picked, *more])
                    raise InputError(f"{name}: {names} are not lists of equal length")
                content = Content(sources, targets, id_names=picked, further=further)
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


def _without_zeros(file: Input, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Any:
    """A matrix that is too tightly packed to be held whole, as a sparse one. Otherwise None."""
    size = member.file_size
    if size > NpzFile.limit or not is_overgrown(file, size, NpzFile.allowance):
        return None
    from scipy import sparse

    places, values, position, held = [], [], 0, 0
    with library_errors(file.name, "array"), archive.open(member) as stream:
        header = Header.of(file.name, stream)
        header.check_size(file.name, size)
        if not header.is_large_matrix:
            return None
        while len(cells := np.frombuffer(stream.read(header.kind.itemsize << 20), header.kind)):
            filled = np.flatnonzero(cells)
            NpzFile.check_size(file, held := held + _BYTES_PER_CELL * len(filled))
            places.append(position + filled)
            values.append(cells[filled].astype(np.float64))
            position += len(cells)
    ends = np.unravel_index(np.concatenate(places), header.shape, "F" if header.fortran else "C")
    return sparse.coo_array((np.concatenate(values), ends), header.shape)


def _of_array(start: Start, array: Array, two_rows: bool) -> Content:
    sample = _sample(start.input.name, array, array.shape)
    if two_rows and len(array) == 2:
        sample = replace(sample, hints={"two-rows": 2 * SURE})
    decision = decide(sample, start.options)
    columns = _columns(array)
    if decision.shape != "edges":
        return table_content(sample, columns, decision, start.options)
    source, target = decision.columns[:2]
    names = tuple(filter(None, (sample.names[source], sample.names[target])))
    further = [columns[at] for at in decision.columns[2:]]
    return Content(columns[source], columns[target], id_names=names, further=further)


def _sample(name: str, corner: Array, shape: tuple[int, ...]) -> Sample:
    """`corner` has the first rows and columns of an array of that shape."""
    fields = corner.dtype.names
    if corner.size == 0:
        return rows_sample(name, ["", ""], [])
    if fields and corner.ndim == 1:
        if any(corner[field].ndim > 1 for field in fields[:2]):
            raise InputError(f"{name}: a field of ids holds arrays")
        return table_sample(name, fields, lambda: _columns(corner), shape[0])
    if corner.ndim != 2 or corner.dtype.kind not in "biufSU":
        raise InputError(f"{name}: an array of {corner.dtype} with shape {shape} is no graph")
    sample = rows_sample(name, [], corner, whole=len(corner) == shape[0])
    return replace(sample, width=shape[1], count_rows=lambda most: shape[0])


def _columns(array: Array) -> Any:
    if array.size == 0:
        return np.empty((2, 0), np.int64)
    return [array[field] for field in array.dtype.names] if array.dtype.names else array.T


def _of_sparse(start: Start, archive: zipfile.ZipFile) -> Content:
    from scipy import sparse

    assert archive.fp is not None
    with library_errors(start.input.name, "sparse matrix"):
        archive.fp.seek(0)
        matrix = sparse.load_npz(archive.fp)
        if hasattr(matrix, "check_format"):  # SciPy's loops trust the indices.
            matrix.check_format(full_check=True)
        return content_of(sparse_matrix(start.input.name, matrix, start.options), TITLES["matrix"])
