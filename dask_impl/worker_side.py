"""The parts of the Dask adapter that run on the workers: how blocks rest and how they travel.

A worker decides what to spill from the sizes of its results, and takes an object that it does
not know for a few bytes. It also keeps a whole array alive for a view of it. Hence these wrappers.
"""

import pickle
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from tripeel.core.jit.arrays import Array

Sorted = dict[int, list[Any]]
"""The pieces of an exchange by key, in the order of their senders."""


class Parcel:
    """A result that tells Dask its true size."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __sizeof__(self) -> int:
        buffers: list[pickle.PickleBuffer] = []  # Arrays are measured, not copied.
        rest = pickle.dumps(self.value, 5, buffer_callback=buffers.append)
        return len(rest) + sum(memoryview(buffer).nbytes for buffer in buffers)


def unwrap(parcel: Parcel) -> Any:
    return parcel.value


def post(pieces: Mapping[int, Any], seal: Callable[[Any], Any]) -> Parcel:
    return Parcel({key: [seal(piece)] for key, piece in pieces.items()})


def pick(parcel: Parcel, keys: Sequence[int]) -> Parcel:
    return Parcel({key: parcel.value[key] for key in keys if key in parcel.value})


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


def seal(piece: Any) -> Array:
    """A piece in memory of its own, which Dask sends and spills without another copy."""
    return np.frombuffer(pickle.dumps(piece, 5), np.uint8)


def unseal(sealed: Array) -> Any:
    return pickle.loads(sealed.data)
