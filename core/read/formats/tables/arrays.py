"""An array in NumPy's .npy format, read a part at a time."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.formats.base import library_errors
from tripeel.core.read.text.lines import TextStream

_BATCH_BYTES = 1 << 22
_CORNER = 1 << 10


@dataclass(frozen=True)
class Header:
    shape: tuple[int, ...]
    fortran: bool
    kind: np.dtype[Any]
    offset: int
    """Where the values begin."""

    @staticmethod
    def of(name: str, file: IO[bytes]) -> Header:
        with library_errors(name, "array"):
            first = npy.read_magic(file) == (1, 0)
            read = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
            header = Header(*read(file), file.tell())
            if min(header.shape, default=0) < 0 or header.kind.itemsize == 0:
                raise ValueError(f"it cannot have the shape {header.shape} of {header.kind}")
        if header.kind.hasobject:
            raise InputError(
                f"{name}: the array holds pickled objects, which could run code; "
                "save it with a dtype of integers or str"
            )
        return header

    @property
    def size(self) -> int:
        """Of the whole file."""
        return self.offset + math.prod(self.shape) * self.kind.itemsize

    @property
    def is_large_matrix(self) -> bool:
        """It has too many rows and columns of numbers to be anything else."""
        return len(self.shape) == 2 and min(self.shape) > _CORNER and self.kind.kind in "biuf"

    def check_size(self, name: str, size: int) -> None:
        if size != self.size:
            raise InputError(
                f"{name}: the array is truncated or damaged: it has {size - self.offset:,} bytes"
                f" for the shape {self.shape}"
            )


def checked(name: str, array: Array) -> Array:
    """In this machine's byte order, and with its text checked, which NumPy leaves undone."""
    array = array.astype(array.dtype.newbyteorder("="), copy=False)
    with library_errors(name, "array"):
        for column in [array[each] for each in array.dtype.names or ()] or [array]:
            if column.dtype.kind == "U":
                column.tobytes().decode("utf-32")
    return array


@dataclass(frozen=True)
class StoredArray:
    """A table of cells, or a list of records with named fields."""

    stream: TextStream
    header: Header

    @staticmethod
    def of(stream: TextStream) -> StoredArray:
        return StoredArray(stream, Header.of(stream.input.name, io.BytesIO(stream.head(1 << 16))))

    def corner(self) -> Array:
        """The first rows and columns, to tell what it holds. It is square only if the array is."""
        shape, kind = self.header.shape, self.header.kind
        if len(shape) not in (1, 2) or 0 in shape:
            return np.broadcast_to(np.zeros((), kind), shape)
        height, width = self._lines
        cut = min(height, _CORNER), min(width, _CORNER)
        if height != width and cut == (_CORNER, _CORNER):
            cut = _CORNER, _CORNER - 1
        reader = _Reader(self)
        cells = np.stack([reader.cells(line * width, cut[1]) for line in range(cut[0])])
        return cells[:, 0] if len(shape) == 1 else cells.T if self.header.fortran else cells

    def whole(self) -> Array:
        cells = _Reader(self).cells(0, math.prod(self.header.shape))
        return cells.reshape(self.header.shape, order="F" if self.header.fortran else "C")

    def columns(
        self, ids: tuple[int, ...], across: bool, start: int, end: int
    ) -> Iterator[list[Array]]:
        """Batches of two columns or fields, or with `across` of two rows."""
        (_, width), fields = self._lines, self.header.kind.names
        interleaved = bool(fields) or across == self.header.fortran
        readers = [_Reader(self) for _ in ids]
        step = max(1, _BATCH_BYTES // (self.header.kind.itemsize * (width if interleaved else 1)))
        for first in range(start, end, step):
            count = min(step, end - first)
            if interleaved:
                cells = readers[0].cells(first * width, count * width)
                yield [cells[fields[at]] if fields else cells[at::width] for at in ids]
            else:
                pairs = zip(readers, ids, strict=True)
                yield [reader.cells(at * width + first, count) for reader, at in pairs]

    def filled_cells(self, start: int, end: int) -> Iterator[list[Array]]:
        """Batches of the rows and columns of a matrix's edges, among a range of its cells."""
        reader, step = _Reader(self), _BATCH_BYTES // 16
        for first in range(start, end, step):
            cells = reader.cells(first, min(step, end - first))
            places = divmod(first + np.flatnonzero((cells != 0) & (cells == cells)), self._lines[1])
            yield list(places[::-1] if self.header.fortran else places)

    @property
    def _lines(self) -> tuple[int, int]:
        """How many runs of cells the file holds, and their length."""
        shape = self.header.shape
        if len(shape) == 1:
            return shape[0], 1
        return (shape[1], shape[0]) if self.header.fortran else (shape[0], shape[1])


class _Reader:
    """It moves only forwards, so a compressed file is unpacked once."""

    def __init__(self, array: StoredArray) -> None:
        self._stream, self._header = array.stream, array.header
        self._chunks: Iterator[bytes] | None = None
        self._held, self._position = bytearray(), 0

    def cells(self, first: int, count: int) -> Array:
        name, kind = self._stream.input.name, self._header.kind
        start, size = self._header.offset + first * kind.itemsize, count * kind.itemsize
        beyond = start > self._position + len(self._held)
        if self._chunks is None or (beyond and self._stream.seekable):
            self._chunks, self._held = self._stream.chunks(start), bytearray()
            self._position = start
        while True:
            passed = min(start - self._position, len(self._held))
            del self._held[:passed]
            self._position += passed
            if len(self._held) >= size:
                return checked(name, np.frombuffer(self._held[:size], kind))
            if not (chunk := next(self._chunks, b"")):
                raise InputError(f"{name}: the array is truncated")
            self._held += chunk
