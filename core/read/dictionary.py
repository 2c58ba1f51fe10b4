"""Dictionary encoding: holding each distinct id once, and a small number in place of each use."""

from __future__ import annotations

from collections.abc import Sequence
from os.path import commonprefix
from typing import TYPE_CHECKING

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.read.buffers import label_buffers, read_only, to_arrow, to_numpy
from tripeel.core.read.kernels import dictionary as kernels

if TYPE_CHECKING:
    import pyarrow as pa

FEW_IDS = 1 << 15
"""Below this, Arrow or NumPy finishes in less time than a kernel takes to load."""
_RUN = 1 << 14
"""The ids numbered in one call. The table must first make room as if all of them were new."""


class _HashTable:
    def __init__(self) -> None:
        self.count = 0
        self._slots = np.zeros(1, np.uint64)

    def _make_room(self, items: int) -> int:
        """Keep the table at most half full. Returns how many ids it may then hold."""
        most = self.count + items
        if 2 * most > len(self._slots):
            old, self._slots = self._slots, np.zeros(1 << (3 * most).bit_length(), np.uint64)
            kernels.move_slots(old, self._slots)
        return most


class LabelTable(_HashTable):
    """Numbers labels from 0, in the order in which they first appear."""

    def __init__(self) -> None:
        super().__init__()
        self._offsets = np.zeros(1, np.int64)
        self._text = np.empty(0, np.uint8)

    def number(self, offsets: Array, text: Array, good: Array, codes: Codes) -> None:
        """Fill `codes`. Each two labels are a row, and only those of `good` rows are numbered."""
        most = self._make_room(len(codes))
        size = self._offsets[self.count] + (offsets[-1] - offsets[0]) + kernels.SPARE
        self._text = _with_room(self._text, int(size))
        self._offsets = _with_room(self._offsets, most + 1)
        labels = read_only(offsets.astype(np.int64, copy=False)), read_only(text)
        self.count = kernels.number_labels(
            *labels, good, self._slots, self._offsets, self._text, self.count, codes
        )

    def add(self, labels: pa.Array, codes: Codes) -> None:
        self.number(*label_buffers(labels), np.ones(len(codes) // 2 + 1, np.bool_), codes)

    def distinct(self, kind: pa.DataType) -> pa.Array:
        """The labels by code, as `large_binary` or as `large_string`, which is not checked."""
        import pyarrow as pa

        offsets = self._offsets[: self.count + 1].copy()
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(self._text[: offsets[-1]].copy())]
        return pa.Array.from_buffers(kind, self.count, buffers)


class _IntegerTable(_HashTable):
    def __init__(self) -> None:
        super().__init__()
        self._known = np.empty(0, np.int64)

    def add(self, ids: pa.Array, codes: Codes) -> None:
        self._known = _with_room(self._known, self._make_room(len(codes)))
        values = read_only(to_numpy(ids.cast("int64"), np.int64))
        self.count = kernels.number_integers(values, self._slots, self._known, self.count, codes)

    def distinct(self, kind: pa.DataType) -> pa.Array:
        return to_arrow(self._known[: self.count].copy()).cast(kind)


def distinct_values(pieces: Sequence[pa.Array]) -> tuple[pa.Array, Codes]:
    """The distinct values of arrays without nulls, and the position of every item among those."""
    import pyarrow as pa

    kind, size = pieces[0].type, sum(map(len, pieces))
    integers = kind in (pa.int64(), pa.int32(), pa.uint32())
    if size < FEW_IDS or not (integers or _is_label(kind)):
        return _by_arrow(pieces)
    table = _IntegerTable() if integers else LabelTable()
    positions, done = np.empty(size, np.uint32), 0
    for piece in pieces:
        for start in range(0, len(piece), _RUN):
            run = piece[start : start + _RUN]
            table.add(run, positions[done : done + len(run)])
            done += len(run)
    return table.distinct(kind), positions


def _by_arrow(pieces: Sequence[pa.Array]) -> tuple[pa.Array, Codes]:
    import pyarrow as pa

    encoded = pa.chunked_array(pieces).dictionary_encode().chunks
    if not encoded:
        return pieces[0][:0], np.empty(0, np.uint32)
    positions = [to_numpy(chunk.indices, np.uint32) for chunk in encoded]
    return encoded[-1].dictionary, np.concatenate(positions)


def recoded(positions: Codes, codes: Codes) -> Codes:
    """`codes[positions]`."""
    if positions.size < FEW_IDS:
        return codes[positions]
    found = np.empty(positions.shape, np.uint32)
    kernels.look_up(read_only(codes), read_only(positions.ravel()), found.ravel())
    return found


def sorted_order(ids: pa.Array) -> Array:
    """The positions of the ids in rising order, as `int64`.

    Comparing labels misses the cache each time, so they are sorted as numbers by their first bytes,
    and only those that tie are compared.
    """
    import pyarrow.compute as pc

    if len(ids) < FEW_IDS or not _is_label(ids.type):
        return to_numpy(pc.sort_indices(ids), np.int64)
    extremes = pc.min_max(ids.view("large_binary")).as_py()
    words, place_bits = np.empty(len(ids), np.uint64), len(ids).bit_length()
    shared = len(commonprefix([extremes["min"], extremes["max"]]))  # noqa: RUF071
    kernels.leading_words(*label_buffers(ids), shared, words)
    words.byteswap(inplace=True)
    words &= ~np.uint64((1 << place_bits) - 1)
    words |= np.arange(len(ids), dtype=np.uint64)
    words.sort()
    order = (words & (1 << place_bits) - 1).view(np.int64)
    ties = (words[1:] ^ words[:-1]) >> place_bits == 0
    tied = np.flatnonzero(np.append(ties, False) | np.append(False, ties))
    order[tied] = order[tied][to_numpy(pc.sort_indices(ids.take(to_arrow(order[tied]))), np.int64)]
    return order


def ranges_of(ids: pa.Array, splitters: pa.Array) -> Codes:
    """For each id, how many of the sorted splitters are not above it."""
    ranges = np.zeros(len(ids), np.uint32)
    if len(splitters):
        kernels.find_ranges(*_sortable(ids), *_sortable(splitters), ranges)
    return ranges


def _sortable(ids: pa.Array) -> tuple[Array, Array]:
    """Offsets and bytes that sort as the ids do, which are labels, `int64` or decimals."""
    if _is_label(ids.type):
        return label_buffers(ids)
    width = ids.type.byte_width
    words = np.frombuffer(ids.buffers()[1] or b"", "<u8", len(ids) * width // 8, ids.offset * width)
    text = words.reshape(-1, width // 8)[:, ::-1].astype(">u8", order="C").view(np.uint8)
    text[:, 0] ^= 0x80  # Negative numbers come first.
    return read_only(np.arange(0, text.size + 1, width)), read_only(text.ravel())


def _is_label(kind: pa.DataType) -> bool:
    return str(kind) in ("large_string", "large_binary")


def _with_room(array: Array, size: int) -> Array:
    if size <= len(array):
        return array
    larger = np.empty(2 * size, array.dtype)
    larger[: len(array)] = array
    return larger
