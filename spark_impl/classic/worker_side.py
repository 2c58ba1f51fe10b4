"""The parts of the Spark adapter that run in the workers' Python processes."""

import gc
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from pyspark import Accumulator, AccumulatorParam, cloudpickle

from tripeel.core.runtime.compression import Compressed

Record = tuple[int, Any]
"""A block's number, and the block."""


class Zipped:
    """Stands for an argument that arrives beside the block."""


@dataclass(frozen=True)
class Broadcasted:
    """Stands for a shared argument."""

    broadcast: Any


@dataclass(frozen=True)
class Listed:
    """Stands for an argument that has an item for each block."""

    items: list[Any]


def compress(record: Record) -> Record:
    return record[0], Compressed.of(record[1], cloudpickle.dumps)


def restore(record: Record) -> Record:
    return record[0], record[1].restore()


class Notes(AccumulatorParam[dict[int, Any]]):
    """One value for each block, however often its task runs."""

    def zero(self, value: dict[int, Any]) -> dict[int, Any]:
        return {}

    def addInPlace(self, value1: dict[int, Any], value2: dict[int, Any]) -> dict[int, Any]:
        value1.update(value2)
        return value1


def noting(summary: Callable[[Any], Any], noted: Accumulator[Any], record: Record) -> Record:
    noted.add({record[0]: summary(record[1])})
    return compress(record)


def number_partition(number: int, items: Iterable[Any]) -> list[Record]:
    return [(number, iter(items))]


def pair_up(records: tuple[Record, Record]) -> Record:
    (number, block), (_, other) = records
    return number, (block, other)


def apply(
    function: Callable[..., Any], slots: list[Any], records: Iterable[Record]
) -> Iterator[Record]:
    for number, block in records:
        arguments = []
        for slot in reversed(slots):  # The last blocks to be zipped are the outermost pair.
            if isinstance(slot, Zipped):
                block, slot = block
            elif isinstance(slot, Listed):
                slot = slot.items[number]
            elif isinstance(slot, Broadcasted):
                slot = slot.broadcast.value
            arguments.append(slot)
        yield number, function(block, *reversed(arguments))
    _freeze_imports(len(sys.modules))


@cache
def _freeze_imports(module_count: int) -> None:
    """PySpark collects garbage after each task, and a walk through numba outlasts a small task."""
    gc.freeze()


def address(groups: list[list[int]], record: tuple[int, Mapping[int, Any]]) -> Iterator[Record]:
    """One parcel for every group, even an empty one, so that each new block comes to exist."""
    sender, pieces = record
    for number, keys in enumerate(groups):
        yield number, [((key, sender), pieces[key]) for key in keys if key in pieces]


def regroup(parcels: Iterable[Record]) -> Iterator[Record]:
    """Parcels arrive in any order, but all those of one block arrive together."""
    for number, own in groupby(parcels, itemgetter(0)):
        labelled = sorted((each for _, parcel in own for each in parcel), key=itemgetter(0))
        yield number, [piece for _, piece in labelled]
