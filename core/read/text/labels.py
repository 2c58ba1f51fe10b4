"""The labels of one block of text, each held once."""

from __future__ import annotations

import unicodedata

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.read.dictionary import LabelTable, distinct_values
from tripeel.core.read.rows import Rows
from tripeel.core.read.text.lines import decode
from tripeel.core.read.words import MISSING_LABELS

RESERVED = len(MISSING_LABELS)
"""The codes below this are the words for a missing label, which makes those quick to find."""


class Labels:
    def __init__(self) -> None:
        self._table = LabelTable()
        offsets = np.cumsum([0, *map(len, MISSING_LABELS)])
        text = np.frombuffer("".join(MISSING_LABELS).encode(), np.uint8)
        self.number(offsets, text, np.ones(RESERVED, np.bool_))

    def number(self, offsets: Array, text: Array, good: Array) -> Codes:
        """A code for each label. Those of rows that are not `good` mean nothing."""
        codes = np.empty(len(offsets) - 1, np.uint32)
        self._table.number(offsets, text, good, codes)
        return codes

    def rows(self, pairs: Codes, tidy: bool) -> Rows:
        """`tidy` text is UTF-8, with each accent joined to its letter. `pairs` is used up."""
        import pyarrow as pa

        raw = self._table.distinct(pa.large_binary())
        if pairs.min(initial=RESERVED) < RESERVED:
            used = np.ones(len(raw), np.bool_)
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
