"""The parts of the Dask adapter that run on the workers: how blocks rest and how they travel.

A worker decides what to spill from the sizes of its results, and takes an object that it does
not know for a few bytes. It also keeps a whole array alive for a view of it. Hence these wrappers.
"""

import pickle
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.compression import Compressed

_SMALLEST_FRAME = 1 << 20
"""Dask spends more on a smaller one than a copy costs."""

Sorted = dict[int, list[Any]]
"""The pieces of an exchange by key, in the order of their senders."""


class Parcel:
    """A result that tells Dask its true size."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __sizeof__(self) -> int:
        return sum(frame.nbytes for frame in frames_of(self.value))


def frames_of(value: Any, least: int = 0) -> list[memoryview]:
    """A pickle, and then the buffers of its arrays of at least so many bytes, not copied."""
    buffers: list[memoryview] = []

    def in_band(buffer: pickle.PickleBuffer) -> bool:
        if buffer.raw().nbytes < least:
            return True
        buffers.append(buffer.raw())
        return False

    return [memoryview(pickle.dumps(value, 5, buffer_callback=in_band)), *buffers]


def unwrap(parcel: Any) -> Any:
    return parcel.value


def post(pieces: Mapping[int, Any], pack: Callable[[Any], Mapping[int, Any]]) -> Parcel:
    return Parcel({key: [piece] for key, piece in pack(pieces).items()})


def pick(parcel: Parcel, keys: Sequence[int]) -> Parcel:
    return Parcel({key: parcel.value[key] for key in keys if key in parcel.value})


def picks_first(key: Any) -> int:
    """A task's priority. A sender that was spilled would be read back whole for each pick."""
    return int(isinstance(key, tuple) and str(key[0]).startswith("pick-"))


def merge(*parcels: Parcel) -> Parcel:
    merged: Sorted = {}
    for parcel in parcels:
        for key, pieces in parcel.value.items():
            merged.setdefault(key, []).extend(pieces)
    return Parcel(merged)


def receive(unseal: Callable[[Any], Any], *parcels: Parcel) -> list[Any]:
    return [unseal(each) for parcel in parcels for own in parcel.value.values() for each in own]


def by_reference(piece: Any) -> Any:
    return piece


def pack(pieces: Mapping[int, Any]) -> dict[int, list[Array]]:
    """Each piece in memory of its own, which Dask sends and spills without another copy."""
    return {
        key: [np.array(frame) for frame in frames_of(Compressed.of(piece), _SMALLEST_FRAME)]
        for key, piece in pieces.items()
    }


def unseal(frames: list[Array]) -> Any:
    # Kernels are compiled for arrays that are aligned and can be written.
    buffers = (
        frame if frame.flags.writeable and frame.ctypes.data % 8 == 0 else frame.copy()
        for frame in frames[1:]
    )
    return pickle.loads(frames[0].data, buffers=buffers).restore()
