"""Ids that a format gives as text: integers if all are plainly that, and otherwise labels."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.read.buffers import to_arrow, to_numpy

if TYPE_CHECKING:
    import pyarrow as pa


def typed(words: pa.Array) -> Any:
    """`int64` in NumPy, or the words as they are. Either way, each id reads the same as text."""
    import pyarrow as pa
    import pyarrow.compute as pc

    try:
        numbers = words.cast(pa.int64())
    except pa.ArrowInvalid:
        return words
    # Arrow also takes 007 and 0x7.
    plain = pc.all(pc.equal(numbers.cast(words.type), words), min_count=0).as_py()
    return to_numpy(numbers, np.int64) if plain else words


def take(ids: Any, positions: Array) -> Any:
    return ids[positions] if isinstance(ids, np.ndarray) else ids.take(to_arrow(positions))
