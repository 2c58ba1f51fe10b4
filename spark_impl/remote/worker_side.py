"""Recipes, which say how a block is made, and the task that follows them on a worker."""

from __future__ import annotations

import gc
import mmap
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from operator import itemgetter
from typing import Any, Protocol

import pyarrow as pa

from tripeel.spark_impl.remote.parcels import (
    SUMMARIES,
    Parcel,
    from_batches,
    incomplete,
    to_batches,
)

Inbox = dict[tuple[int, int], Any]
"""What has come for one block, by feed and sender."""


class Recipe(Protocol):
    def make(self, number: int, inbox: Inbox) -> Any: ...


@dataclass(frozen=True)
class Packed:
    """A pickle, and then the buffers of its arrays."""

    source: bytes | str
    """The bytes themselves, or the name of a file that was uploaded to the session."""
    spans: list[tuple[int, int]]

    def unpack(self) -> Any:
        if isinstance(self.source, bytes):
            start = self.spans[0][0]
            content = memoryview(bytearray(self.source[start : self.spans[-1][1]]))
        else:
            from pyspark import SparkFiles

            # The workers of one machine then share one copy.
            with open(SparkFiles.get(self.source), "rb") as file:
                content = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
            start = 0
        data, *buffers = (content[first - start : last - start] for first, last in self.spans)
        return pickle.loads(data, buffers=buffers)


@dataclass(frozen=True)
class Loaded:
    items: list[Packed]

    def make(self, number: int, inbox: Inbox) -> Any:
        return self.items[number].unpack()


@dataclass(frozen=True)
class Broadcasted:
    packed: Packed

    @cached_property
    def _value(self) -> Any:
        return self.packed.unpack()

    def make(self, number: int, inbox: Inbox) -> Any:
        return self._value


@dataclass(frozen=True)
class Constant:
    value: Any

    def make(self, number: int, inbox: Inbox) -> Any:
        return self.value


@dataclass(frozen=True)
class Call:
    function: Callable[..., Any]
    arguments: list[Recipe]

    def make(self, number: int, inbox: Inbox) -> Any:
        return self.function(*(each.make(number, inbox) for each in self.arguments))


@dataclass(frozen=True)
class Received:
    feed: int

    def make(self, number: int, inbox: Inbox) -> Any:
        return inbox[self.feed, 0]


@dataclass(frozen=True)
class Regrouped:
    feed: int
    senders: int

    def make(self, number: int, inbox: Inbox) -> list[Any]:
        keyed = (each for sender in range(self.senders) for each in inbox[self.feed, sender])
        return [piece for _, piece in sorted(keyed, key=itemgetter(0))]


@dataclass(frozen=True)
class Task:
    recipe: Recipe
    parcels: int
    """How many each block waits for."""
    feed: int
    """What the results are sent as."""
    groups: Sequence[Sequence[int]] | None
    """The keys of each new block, if the results are pieces to exchange."""
    summary: Callable[[Any], Any] | None
    """What it makes of each block is sent too, as the feed `SUMMARIES`."""

    def results(self, arrivals: Iterable[Parcel]) -> Iterator[Parcel]:
        """No block is made until all its parcels are there, wherever Spark has placed them."""
        waiting: dict[int, Inbox] = {}
        for number, feed, sender, value in arrivals:
            waiting.setdefault(number, {})[feed, sender] = value
            del value
            if len(waiting[number]) == self.parcels:
                yield from self._addressed(number, self.recipe.make(number, waiting.pop(number)))
        if waiting:
            raise incomplete()

    def _addressed(self, sender: int, made: Mapping[int, Any]) -> Iterator[Parcel]:
        if self.summary:
            yield Parcel(sender, SUMMARIES, 0, self.summary(made))
        if self.groups is None:
            yield Parcel(sender, self.feed, 0, made)
            return
        for number, keys in enumerate(self.groups):
            pieces = [(key, made[key]) for key in keys if key in made]
            yield Parcel(number, self.feed, sender, pieces)


def run(task: Packed, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    yield from to_batches(task.unpack().results(from_batches(batches)))
    _freeze_imports(len(sys.modules))


@cache
def _freeze_imports(module_count: int) -> None:
    """PySpark collects garbage after each task, and a walk through numba outlasts a small task."""
    gc.freeze()


def pack_partition(feed: int, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """A partition of any DataFrame as one Arrow table. Spark fills in the block's number."""
    if filled := [batch for batch in batches if batch.num_rows]:
        yield from to_batches([Parcel(0, feed, 0, pa.Table.from_batches(filled))])


def unpack_tables(schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for parcel in from_batches(batches):
        for batch in parcel.value.to_batches(1 << 16):
            yield from _in_small_batches(batch, schema)


def _in_small_batches(batch: pa.RecordBatch, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    """Spark's strings have 32-bit offsets, so long labels need shorter batches."""
    if batch.nbytes > 1 << 26 and batch.num_rows > 1:
        for half in (batch[: batch.num_rows // 2], batch[batch.num_rows // 2 :]):
            yield from _in_small_batches(half, schema)
    else:
        # A slice keeps the offsets of the whole, unless it is copied.
        columns = [pa.concat_arrays([column]) for column in batch.columns]
        yield pa.record_batch(columns, schema=batch.schema).cast(schema)
