"""Views between Arrow and NumPy.

Arrow's own conversions import pandas, which takes longer than reading a small graph.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tripeel.core.jit.arrays import Array

if TYPE_CHECKING:
    import pyarrow as pa


def to_arrow(values: Array) -> pa.Array:
    import pyarrow as pa

    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def to_numpy(values: pa.Array, dtype: type[np.generic]) -> Array:
    """A view of numbers, none of them null, as a type of the same width."""
    if len(values) == 0:
        return np.empty(0, dtype)
    return np.frombuffer(values.buffers()[1], dtype, values.offset + len(values))[values.offset :]


def label_buffers(labels: pa.Array) -> tuple[Array, Array]:
    """The offsets and the bytes of a `large_string` or `large_binary` array, both read-only."""
    _, offsets, text = labels.buffers()
    if len(labels) == 0:
        return read_only(np.zeros(1, np.int64)), np.frombuffer(b"", np.uint8)
    ends = np.frombuffer(offsets, np.int64, len(labels) + 1, 8 * labels.offset)
    return read_only(ends), read_only(np.frombuffer(text or b"", np.uint8, ends[-1]))


def read_only(array: Array) -> Array:
    """Arrow's buffers may be writable or not, and numba would compile a kernel for each case."""
    view = array.view()
    view.flags.writeable = False
    return view
