"""What a task reads, and how kept blocks are stored on the server.

Every query carries its whole plan, back to the input, and a loop's plan would grow without end.
So blocks are kept in Spark's cache only while their plan is short. A longer one is cut by a
checkpoint, which a lost executor destroys. The client remembers how everything was made, and can
then make it again.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from pyspark import StorageLevel

from tripeel.core.errors import warn
from tripeel.spark_impl.private import as_active
from tripeel.spark_impl.remote.failures import is_unreachable
from tripeel.spark_impl.remote.parcels import SUMMARIES
from tripeel.spark_impl.remote.session import with_few_retries

if TYPE_CHECKING:
    from pyspark.sql.connect.session import SparkSession

_MOST_STAGES = 12
_clock = itertools.count()


def _unique() -> int:
    return uuid4().int >> 66


@dataclass(eq=False)
class Feed:
    """Parcels for a number of blocks: the pieces of an exchange, or blocks that are kept."""

    plan: Callable[[int], Any]
    """Builds the DataFrame, given the feed's number."""
    parents: Sequence[Feed]
    count: int
    senders: int | None = None
    """In an exchange, how many parcels each block gets."""
    number: int = field(default_factory=_unique)
    """Spark's cache serves any equal plan, in any session. With this in it, no other is equal."""
    age: int = field(default_factory=lambda: -next(_clock))
    padding: Any = None
    """Parcels for the blocks that the plan leaves out."""
    summarised: bool = False
    """The plan also gives a summary of each block."""
    stored: Stored | None = None

    def frame(self) -> Any:
        frame = self.own(self._whole())
        return frame if self.padding is None else frame.union(self.padding)

    def own(self, frame: Any) -> Any:
        return frame.where(f"feed != {SUMMARIES}") if self.summarised else frame

    def summaries(self) -> Any:
        return self._whole().where(f"feed = {SUMMARIES}")

    def _whole(self) -> Any:
        return self.stored.frame if self.stored else self.plan(self.number)

    def is_short(self) -> bool:
        return self.stages() <= _MOST_STAGES

    def stages(self) -> int:
        """The size of its plan, in which a feed that is used twice is spelt out twice."""
        return self.stored.stages if self.stored else 1 + sum(map(Feed.stages, self.parents))


@dataclass(frozen=True)
class Stored:
    frame: Any
    stages: int
    free: Callable[[], object] | None
    """None if the server holds nothing, and computes the frame for each use."""


class FeedStore:
    """The kept feeds of one engine."""

    def __init__(self, session: SparkSession, relay: Callable[[Any, Feed], Any]) -> None:
        """`relay` fetches a feed's frame and uploads it again."""
        self.wanted: set[Feed] = set()
        self._stored: set[Feed] = set()
        self._session = session
        self._relay = relay
        self._refused: set[Callable[[Any], Stored]] = set()

    @contextmanager
    def serving(self, feeds: Iterable[Feed]) -> Iterator[None]:
        """Inside this the feeds' plans are short. What was released is stored only for so long."""
        missing = _unstored_ancestors(feeds)
        try:
            for feed in missing:
                feed.stored = self._store(feed)
                self._stored.add(feed)
            yield
        finally:
            for feed in reversed(missing):
                if feed not in self.wanted:
                    self.drop(feed)

    def holds(self, feed: Feed) -> bool:
        return feed.stored is not None and feed.stored.free is not None

    def drop(self, feed: Feed) -> None:
        self._stored.discard(feed)
        # If the server is gone, the job's own error says so.
        with with_few_retries(self._session, retries=1):
            with suppress(Exception):
                if feed.stored and feed.stored.free:
                    feed.stored.free()
            feed.stored = None

    def drop_all(self) -> None:
        # Spark plans again whatever was derived from a frame that leaves its cache.
        for feed in sorted(self._stored, key=lambda feed: feed.age):
            self.drop(feed)

    def checkpoint(self, frame: Any) -> Any:
        """A copy that lasts as long as anything refers to it, or None if the server forbids it."""
        stored = self._if_allowed(_checkpointed, frame)
        return stored.frame if stored else None

    def _store(self, feed: Feed) -> Stored:
        frame, stages = feed.plan(feed.number), feed.stages()
        if feed.is_short():
            cached = self._if_allowed(_cached, frame)
            return Stored(frame, stages, cached.free if cached else None)
        if stored := self._if_allowed(_checkpointed, frame):
            return stored
        warn("the Spark server forbids checkpoints, so this job's results pass through the client")
        return Stored(self._relay(feed.own(frame), feed), 1, lambda: None)

    def _if_allowed(self, store: Callable[[Any], Stored], frame: Any) -> Stored | None:
        if store in self._refused:
            return None
        try:
            return store(frame)
        except Exception as error:
            # Each service words its refusal differently, but refuses the simplest case too.
            if is_unreachable(error) or self._works(store):
                raise
        self._refused.add(store)
        return None

    def _works(self, store: Callable[[Any], Stored]) -> bool:
        try:
            stored = store(self._session.range(0, 1, _unique(), 1))
        except Exception:
            return False
        if stored.free:
            stored.free()
        return True


def _unstored_ancestors(feeds: Iterable[Feed]) -> list[Feed]:
    """Those that were kept, oldest first. A loop's history is too long for recursion."""
    found: set[Feed] = set()
    todo = list(feeds)
    while todo:
        feed = todo.pop()
        if feed.stored is None and feed not in found:
            found.add(feed)
            todo += feed.parents
    return sorted((feed for feed in found if feed.senders is None), key=lambda feed: -feed.age)


def _cached(frame: Any) -> Stored:
    frame.persist(StorageLevel.DISK_ONLY)
    return Stored(frame, 1, frame.unpersist)


def _checkpointed(frame: Any) -> Stored:
    with as_active(frame.sparkSession):
        copy = frame.localCheckpoint(True, StorageLevel.DISK_ONLY)
    return Stored(copy, 1, lambda: None)  # PySpark frees it once no DataFrame refers to it.
