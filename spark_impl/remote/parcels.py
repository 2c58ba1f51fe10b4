"""Python values as rows of a DataFrame, each far below the limits of gRPC and Arrow.

A parcel is one pickled value for one block, cut into as many rows as it needs.
"""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pyarrow as pa
from pyspark import cloudpickle

from tripeel.core.errors import EngineError
from tripeel.core.runtime.compression import Compressed

ROW_BYTES = 1 << 18
NUMBERS = ("block", "feed", "sender", "part", "parts")
"""The columns before `data`."""
SUMMARIES = -2
"""No other feed has this number."""
_BATCH_BYTES = 4 * ROW_BYTES


class Parcel(NamedTuple):
    block: int
    feed: int
    """Which of a task's inputs this belongs to."""
    sender: int
    value: Any


def incomplete() -> EngineError:
    return EngineError(
        "Spark lost or repeated a block: if the source is a DataFrame, it changes between"
        " readings, so write it to a table first"
    )


def as_bytes(value: Any) -> bytes:
    return pickle.dumps(Compressed.of(value, cloudpickle.dumps), 5)


def to_batches(parcels: Iterable[Parcel]) -> Iterator[pa.RecordBatch]:
    rows: list[tuple[Any, ...]] = []
    size = 0
    for *address, value in parcels:
        data = memoryview(as_bytes(value))
        del value
        starts = range(0, len(data), ROW_BYTES)
        for part, start in enumerate(starts):
            rows.append((*address, part, len(starts), bytes(data[start : start + ROW_BYTES])))
            size += len(rows[-1][-1])
            if size >= _BATCH_BYTES:
                yield _as_batch(rows)
                rows, size = [], 0
        del data
    if rows:
        yield _as_batch(rows)


def _as_batch(rows: list[tuple[Any, ...]]) -> pa.RecordBatch:
    *numbers, data = zip(*rows, strict=True)
    columns = [*(pa.array(each, pa.int64()) for each in numbers), pa.array(data, pa.binary())]
    return pa.record_batch(columns, [*NUMBERS, "data"])


def from_batches(batches: Iterable[pa.RecordBatch]) -> Iterator[Parcel]:
    """Each parcel as soon as it is whole. The rows may come in any order."""
    waiting: dict[tuple[int, int, int], dict[int, pa.Buffer]] = {}
    for batch in batches:
        numbers = (batch[name].to_pylist() for name in NUMBERS)
        for block, feed, sender, part, parts, data in zip(*numbers, batch["data"], strict=True):
            address = block, feed, sender
            waiting.setdefault(address, {})[part] = data.as_buffer()
            if len(waiting[address]) == parts:
                yield Parcel(*address, pickle.loads(_joined(waiting.pop(address))).restore())
    if waiting:
        raise incomplete()


def _joined(parts: dict[int, pa.Buffer]) -> bytes:
    return b"".join(parts[part] for part in range(len(parts)))
