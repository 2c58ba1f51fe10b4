"""The labels of one block of text, each held once."""

from __future__ import annotations

import unicodedata

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.read.rows import Rows, distinct_values
from tripeel.core.read.text.kernels.labels import move_slots, number_labels
from tripeel.core.read.text.lines import decode
from tripeel.core.read.words import MISSING_LABELS

SPARE = 8
"""The bytes past the last label that the kernels may touch."""
RESERVED = len(MISSING_LABELS)
"""The codes below this are the words for a missing label, which makes those quick to find."""


class Labels:
    def __init__(self) -> None:
        self._table = np.zeros(1, np.uint64)
        self._offsets = np.zeros(1, np.int64)
        self._text = np.empty(0, np.uint8)
        self._count = 0
        offsets = np.cumsum([0, *map(len, MISSING_LABELS)], dtype=np.int32)
        text = np.frombuffer(bytearray("".join(MISSING_LABELS).encode() + bytes(SPARE)), np.uint8)
        self.number(offsets, text, np.ones(RESERVED, np.bool_))

    def number(self, offsets: Array, text: Array, good: Array) -> Codes:
        """A code for each label. Those of rows that are not `good` mean nothing."""
        codes = np.empty(len(offsets) - 1, np.uint32)
        most = self._count + len(codes)
        if 2 * most > len(self._table):
            table, self._table = self._table, np.zeros(1 << (2 * most).bit_length(), np.uint64)
            move_slots(table, self._table)
        self._text = _with_room(self._text, int(self._offsets[self._count] + offsets[-1]) + SPARE)
        self._offsets = _with_room(self._offsets, most + 1)
        self._count = number_labels(
            offsets, text, good, self._table, self._offsets, self._text, self._count, codes
        )
        return codes

    def rows(self, pairs: Codes, tidy: bool) -> Rows:
        """`tidy` text is UTF-8, with each accent joined to its letter. `pairs` is used up."""
        import pyarrow as pa

        offsets = self._offsets[: self._count + 1].copy()
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(self._text[: offsets[-1]].copy())]
        raw = pa.Array.from_buffers(pa.large_binary(), self._count, buffers)
        if pairs.min(initial=RESERVED) < RESERVED:
            used = np.ones(self._count, np.bool_)
            used[:RESERVED] = np.isin(np.arange(RESERVED), pairs[pairs < RESERVED])
            raw, pairs = raw.filter(used), (np.cumsum(used) - 1).astype(np.uint32)[pairs]
        else:
            raw = raw[RESERVED:]
            pairs -= np.uint32(RESERVED)
        if tidy:
            return Rows(pairs, raw.cast(pa.large_string()))
        # One name may be there in two encodings, or with its accents stored in two ways.
        names = [unicodedata.normalize("NFC", _decoded(each)) for each in raw.to_pylist()]
        labels, positions = distinct_values([pa.array(names, pa.large_string())])
        return Rows(positions[pairs], labels)


def _decoded(label: bytes) -> str:
    """The kernels trim a no-break space in UTF-8 only."""
    text = decode(label)
    return text if text.encode() == label else text.strip("\xa0 ") or text


def _with_room(array: Array, size: int) -> Array:
    if size <= len(array):
        return array
    larger = np.empty(2 * size, array.dtype)
    larger[: len(array)] = array
    return larger
