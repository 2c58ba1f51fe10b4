"""Blocks in which sorted arrays take about a third of their room.

An engine copies, spills and sends a block many times, so each byte saved is saved many times over.
LZ4 hardly shrinks packed numbers, and delta coding takes about as long as one copy.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.kernels import deltas

_LEAST_BYTES = 1 << 16
"""A smaller array is left as it is. So much of a larger one is tried first."""
_WORTHWHILE = 0.8


@dataclass(frozen=True)
class Compressed:
    """A value as it is stored or sent. What would not shrink is not copied either."""

    rest: bytes
    """A pickle without its large arrays."""
    arrays: list[tuple[int, Array]]
    """The size of each, and its bytes. They are coded if they are fewer."""

    @staticmethod
    def of(value: Any, dumps: Callable[..., bytes] = pickle.dumps) -> Compressed:
        arrays = []

        def stays(buffer: pickle.PickleBuffer) -> bool:
            plain = np.frombuffer(buffer.raw(), np.uint8)
            if len(plain) >= _LEAST_BYTES:
                arrays.append((len(plain), _shortest(plain)))
            return len(plain) < _LEAST_BYTES

        return Compressed(dumps(value, 5, buffer_callback=stays), arrays)

    def restore(self) -> Any:
        return pickle.loads(self.rest, buffers=[_decoded(*each) for each in self.arrays])


def _shortest(plain: Array) -> Array:
    # Kernels are compiled for arrays that can be written.
    if len(plain) % 8 or not plain.flags.writeable:
        return plain
    if len(_encoded(plain[:_LEAST_BYTES])) > _WORTHWHILE * _LEAST_BYTES:
        return plain
    return min(plain, _encoded(plain), key=len)


def _decoded(size: int, coded: Array) -> Array:
    if len(coded) == size:
        return coded
    plain = np.empty(size, np.uint8)
    deltas.decode(coded, plain)
    return plain


def _encoded(plain: Array) -> Array:
    coded = np.empty(len(plain) // 8 * 9 + deltas.PADDING, np.uint8)
    end = int(deltas.encode(plain, coded))
    coded[end : end + deltas.PADDING] = 0  # One value always gives the same bytes.
    return coded[: end + deltas.PADDING]
