"""The Engine protocol on Spark: an RDD with one (number, block) record for each block."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any, TypeVar

from pyspark import RDD, Broadcast, StorageLevel
from pyspark.serializers import CloudPickleSerializer
from pyspark.sql import SparkSession

from tripeel.core.runtime.engine import Blocks, check_pairing, key_groups, released_on_failure
from tripeel.core.runtime.memory import Limit
from tripeel.spark_impl import private
from tripeel.spark_impl.classic import worker_side
from tripeel.spark_impl.classic.broadcasts import Broadcasts, Lease
from tripeel.spark_impl.failures import explaining
from tripeel.spark_impl.settings import changed_settings, drivers_python

T = TypeVar("T")
U = TypeVar("U")

_MOST_LISTED_BYTES = 1 << 17


class SparkEngine:
    name = "spark"

    def __init__(
        self,
        session: SparkSession,
        slots: int,
        task_memory: int,
        conf: Mapping[str, Any],
        cleanup: ExitStack,
        limit: Limit | None = None,
    ) -> None:
        self.session = session
        self.slots = slots
        self.task_memory = task_memory
        self.limit = limit
        self.held: set[SparkShared | SparkBlocks[Any]] = set()
        self.broadcasts = Broadcasts(session.sparkContext)
        self._conf = conf
        self._cleanup = cleanup

    @contextmanager
    def in_use(self) -> Iterator[None]:
        session = self.session
        with (
            explaining(),
            changed_settings(session, self._conf),
            drivers_python(session.sparkContext),
        ):
            yield

    def load(self, items: Sequence[T]) -> SparkBlocks[T]:
        records = list(enumerate(items))
        rdd = self.session.sparkContext.parallelize(records, len(records))
        return SparkBlocks(self, rdd, len(records), items=items)

    def adopt(self, rdd: RDD[T]) -> SparkBlocks[Iterator[T]]:
        """A native RDD's partitions as blocks. Each is an iterator, so `map` them at once."""
        if rdd.getNumPartitions() == 0:
            rdd = self.session.sparkContext.parallelize([], 1)
        numbered = rdd.mapPartitionsWithIndex(worker_side.number_partition)
        return SparkBlocks(self, numbered, rdd.getNumPartitions())

    def share(self, value: Any) -> SparkShared:
        shared = SparkShared(self, self.broadcasts.lease(value))
        self.held.add(shared)
        return shared

    def ask_workers(self, function: Callable[..., T], *arguments: Any) -> dict[str, T]:
        """The function's result on each worker that may have another disk than the driver."""
        from tripeel.spark_impl.classic.hosts import ask_executors

        return ask_executors(self.session.sparkContext, function, *arguments)

    def close(self) -> None:
        # If Spark has died, its blocks are gone, and the job's own error says why.
        with self._cleanup, suppress(Exception):
            for held in list(self.held):
                held.release()
            self.broadcasts.close()


@dataclass(frozen=True)
class SparkShared:
    engine: SparkEngine
    lease: Lease

    @property
    def broadcast(self) -> Broadcast[Any]:
        return self.lease.broadcast

    def release(self) -> None:
        # Not `destroy`: a lost block may have to be computed from the value again.
        self.broadcast.unpersist()
        self.engine.held.discard(self)


class SparkBlocks(Blocks[T]):
    """Partition k holds block k, except after an exchange into very many blocks."""

    engine: SparkEngine

    def __init__(
        self,
        engine: SparkEngine,
        rdd: RDD[tuple[int, T]],
        count: int,
        leases: frozenset[Lease] = frozenset(),
        items: Sequence[T] | None = None,
    ) -> None:
        self.engine = engine
        self.rdd = rdd
        self._count = count
        self._leases = leases
        self._items = items

    def __len__(self) -> int:
        return self._count

    def map(self, function: Callable[..., U], *arguments: Any) -> SparkBlocks[U]:
        rdd: RDD[Any] = self.rdd
        slots: list[Any] = []
        leases = self._leases
        for argument in arguments:
            if isinstance(argument, SparkBlocks):
                check_pairing(self, argument)
                if (listed := argument._as_list()) is not None:
                    slots.append(listed)
                    continue
                rdd = self._aligned(rdd).zip(self._aligned(argument.rdd)).map(worker_side.pair_up)
                slots.append(worker_side.Zipped())
                leases |= argument._leases
            elif isinstance(argument, SparkShared):
                slots.append(worker_side.Broadcasted(argument.broadcast))
                leases |= {argument.lease}
            else:
                slots.append(argument)
        mapped = rdd.mapPartitions(partial(worker_side.apply, function, slots))
        return SparkBlocks(self.engine, mapped, len(self), leases)

    def exchange(
        self,
        route: Callable[..., Mapping[int, U]],
        *arguments: Any,
        into: int | Sequence[Sequence[int]],
    ) -> SparkBlocks[list[U]]:
        groups = key_groups(into)
        routed = self.map(route, *arguments)
        addressed = routed.rdd.flatMap(partial(worker_side.address, groups))
        shuffled = addressed.map(worker_side.compress).partitionBy(len(groups), int)
        if not isinstance(into, int):
            # A Python task costs far more than a small block, so one task takes several in turn.
            shuffled = shuffled.coalesce(max(len(self), self.engine.slots))
        regrouped = shuffled.map(worker_side.restore).mapPartitions(worker_side.regroup)
        return SparkBlocks(self.engine, regrouped, len(groups), routed._leases)

    def keep(self) -> SparkBlocks[T]:
        return self._persisted(worker_side.compress)

    def keep_now(self, summary: Callable[[T], U]) -> tuple[Blocks[T], list[U]]:
        noted = self.engine.session.sparkContext.accumulator({}, worker_side.Notes())
        kept = self._persisted(partial(worker_side.noting, summary, noted))
        with released_on_failure(kept):
            private.java_rdd(kept.stored).count()  # So that no block goes back to Python.
            notes, noted.value = noted.value, {}
            if len(notes) < len(self):  # A task failed after it had stored its block.
                return kept, kept.map(summary).collect()
        return kept, [notes[number] for number in range(len(self))]

    def release(self) -> None:
        """These are not kept."""

    def collect(self) -> list[T]:
        blocks = dict(self.rdd.collect())
        return [blocks[number] for number in range(len(self))]

    def stream(self) -> Iterator[T]:
        for _, block in self._aligned(self.rdd).toLocalIterator(prefetchPartitions=True):
            yield block

    def as_rdd(self) -> RDD[Any]:
        """A native RDD of the items in the blocks, which must be iterable."""
        self.engine.broadcasts.hand_over(self._leases)
        return self.rdd.flatMap(itemgetter(1))

    def _persisted(self, step: Callable[[Any], Any]) -> _Kept[T]:
        # Persisting an RDD of our own leaves `self` as it was. A heap full of large blocks
        # fragments until the next one finds no room, and the page cache is nearly as fast.
        stored = self.rdd.map(step).persist(StorageLevel.DISK_ONLY)
        kept: _Kept[T] = _Kept(self.engine, stored, len(self), self._leases)
        self.engine.held.add(kept)
        return kept

    def _as_list(self) -> worker_side.Listed | None:
        """A few small items travel with each task. A zip would pass every block through the JVM."""
        if self._items is None:
            return None
        listed = worker_side.Listed(list(self._items))
        return listed if len(CloudPickleSerializer().dumps(listed)) <= _MOST_LISTED_BYTES else None

    def _aligned(self, rdd: RDD[Any]) -> RDD[Any]:
        return rdd if rdd.getNumPartitions() == len(self) else rdd.partitionBy(len(self), int)


class _Kept(SparkBlocks[T]):
    def __init__(
        self, engine: SparkEngine, stored: RDD[Any], count: int, leases: frozenset[Lease]
    ) -> None:
        super().__init__(engine, stored.map(worker_side.restore), count, leases)
        self.stored = stored

    def release(self) -> None:
        if self in self.engine.held:
            self.engine.held.remove(self)
            self.stored.unpersist()

    def collect(self) -> list[T]:
        """Straight from the JVM's store, with no Python task."""
        blocks = dict(self.stored.collect())
        return [blocks.pop(number).restore() for number in range(len(self))]
