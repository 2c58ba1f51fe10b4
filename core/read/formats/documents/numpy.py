"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is ever unpickled."""

from __future__ import annotations

import io
import math
import zipfile
from dataclasses import dataclass, replace
from typing import IO, ClassVar

import numpy as np
from numpy.lib import format as npy

from tripeel.core.errors import InputError, warn
from tripeel.core.jit.arrays import Array
from tripeel.core.read.doubts.tables import choose_columns
from tripeel.core.read.formats.base import library_errors
from tripeel.core.read.formats.containers.archives import opened_zip
from tripeel.core.read.formats.documents.base import Content, Document, not_square
from tripeel.core.read.formats.start import Start
from tripeel.core.read.names import pick_columns, well_known_pair
from tripeel.core.read.objects.matrices import is_adjacency_matrix
from tripeel.core.read.text.lines import TextStream

_EDGE_ARRAYS = ("edge_index", "edges", "edge_list", "edgelist", "adj", "adjacency")


@dataclass(frozen=True)
class NpyFile(Document):
    title: ClassVar[str] = "NumPy array"
    limit: ClassVar[int] = 2 << 30
    has_columns: ClassVar[bool] = True

    @classmethod
    def parse(cls, start: Start) -> Content:
        content = b"".join(cls.chunks(TextStream(start.input, start.compression)))
        return _of_array(start, _load(start.input.name, io.BytesIO(content)))


@dataclass(frozen=True)
class NpzFile(NpyFile):
    title: ClassVar[str] = "NumPy archive"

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
                return [_load(name, archive.open(members[key])) for key in keys]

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


def _load(name: str, file: IO[bytes]) -> Array:
    with library_errors(name, "array"), file:
        first = npy.read_magic(file) == (1, 0)
        header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
        shape, fortran, kind = header(file)
        if kind.hasobject:
            raise InputError(
                f"{name}: the array holds pickled objects, which could run code; "
                "save it with a dtype of integers or str"
            )
        content = file.read()
        if len(content) != math.prod(shape) * kind.itemsize:
            raise ValueError(f"it has {len(content):,} bytes for the shape {shape}")
        array = np.frombuffer(content, kind).reshape(shape, order="F" if fortran else "C")
        array = array.astype(kind.newbyteorder("="), copy=False)
        for column in [array[each] for each in kind.names] if kind.names else [array]:
            if column.dtype.kind == "U":  # NumPy does not check that the numbers are characters.
                column.tobytes().decode("utf-32")
        return array


def _of_array(start: Start, array: Array, two_rows: bool = False) -> Content:
    name, options = start.input.name, start.options
    if array.size == 0:
        return Content(np.empty(0, np.int64), np.empty(0, np.int64))
    if array.dtype.names and array.ndim == 1:
        names = list(array.dtype.names)
        columns = [array[each] for each in names]
    elif array.ndim != 2 or array.dtype.kind not in "biufSU":
        raise InputError(f"{name}: an array of {array.dtype} with shape {array.shape} is no graph")
    elif (shape := _shape_of(start, array, two_rows)) == "matrix":
        return _of_matrix(start, array.shape, *np.nonzero((array != 0) & (array == array)))
    elif shape == "two-rows":
        return Content(array[0], array[1], words=("two rows of ids",))
    else:
        names, columns = [""] * array.shape[1], list(array.T)
    ids = choose_columns(names, options, name, lambda: columns)
    if any(columns[at].ndim > 1 for at in ids):
        raise InputError(f"{name}: a field of ids holds arrays")
    shown = tuple(filter(None, (names[at] for at in ids)))
    return Content(columns[ids[0]], columns[ids[1]], id_names=shown)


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
    height, width = shape
    if height != width and start.options.bipartite is None:
        raise not_square(start.input.name, height, width)
    sides = range(height), range(width)
    return Content(
        rows, columns, numbered=range(max(shape)), sides=sides, words=("adjacency matrix",)
    )
