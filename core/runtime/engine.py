"""What an algorithm may ask of an engine. The adapters know nothing of graphs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Protocol, TypeVar, runtime_checkable

T = TypeVar("T")
U = TypeVar("U")
Held = TypeVar("Held", bound="Shared | Blocks[Any]")


class Shared(Protocol):
    """A value that is sent to each worker once."""

    def release(self) -> None:
        """Free the workers' copies."""


class Blocks(Protocol[T]):
    """A lazy, numbered collection on the workers. A block holds arrays, never a single edge.

    Tasks may be retried, so the functions given here are pure and leave their arguments
    unchanged. They are plain functions: a pickled kernel would lose its compiled code.
    """

    engine: Engine

    def __len__(self) -> int: ...

    def map(self, function: Callable[..., U], *arguments: Any) -> Blocks[U]:
        """Call `function(block, *arguments)` on every block.

        Steps run again for each use of their result, unless it is kept.

        An argument that is a `Shared` arrives as its value. One that is a `Blocks` of the same
        length arrives as its block of the same number. Any other travels with each task.
        """

    def exchange(
        self,
        route: Callable[..., Mapping[int, U]],
        *arguments: Any,
        into: int | Sequence[Sequence[int]],
    ) -> Blocks[list[U]]:
        """Cut each block into keyed pieces with `route`, called as in `map`, and regroup them.

        With a number, new block k lists the pieces of key k. With groups of keys, new block k
        lists the pieces of each key in `into[k]`, and a key may be in many groups. The pieces
        come in order of key, then of the block that sent them.
        """

    def keep(self) -> Blocks[T]:
        """The same blocks, computed once and held until `release` or the engine's `close`.

        They may not be computed until a job needs them, so release their inputs only after that.
        """

    def keep_now(self, summary: Callable[[T], U]) -> tuple[Blocks[T], list[U]]:
        """`keep`, finished before it returns, and a small summary of each block.

        An engine that is slow to read what it keeps makes the summaries while it has the blocks.
        """
        kept = self.keep()
        with released_on_failure(kept):
            return kept, kept.map(summary).collect()

    def release(self) -> None:
        """Let go of kept blocks. Whatever was derived from them stays valid."""

    def collect(self) -> list[T]:
        """Run the job, and bring every block to the driver, in order."""

    def stream(self) -> Iterator[T]:
        """Like `collect`, with few blocks on the driver at a time."""


class Engine(Protocol):
    """A running Dask or Spark."""

    @property
    def name(self) -> str:
        """For reports only: no algorithm looks at it."""

    @property
    def slots(self) -> int:
        """How many tasks run at once."""

    @property
    def task_memory(self) -> int:
        """The bytes that one task can count on."""

    def load(self, items: Sequence[T]) -> Blocks[T]:
        """One block per item, of which there is at least one. Send paths and ranges, not data."""

    def share(self, value: Any) -> Shared:
        """Make a value available to tasks until it is released or the engine is closed."""

    def in_use(self) -> AbstractContextManager[None]:
        """Surrounds each job.

        The user's settings hold inside it and nowhere else, and the engine's own failures leave
        it as a TripeelError of one line.
        """

    def close(self) -> None:
        """Free all that was kept or shared, and stop what this engine started."""


@runtime_checkable
class RemoteEngine(Protocol):
    """An engine that is driven from outside its cluster."""

    @property
    def upload_limit(self) -> int:
        """The most bytes of files that the client sends to the workers."""

    @property
    def spares_client(self) -> bool:
        """Edges are better left on the server: it is another host, or they are its DataFrame."""


@runtime_checkable
class Spilling(Protocol):
    """An engine that knows the disk which its blocks spill to."""

    def check_room(self, size: int) -> None: ...


def check_room(engine: Engine, size: int) -> None:
    """Fail now if the engine is sure to have no room, in memory and on disk, for so many bytes."""
    if isinstance(engine, Spilling):
        engine.check_room(size)


def key_groups(into: int | Sequence[Sequence[int]]) -> list[list[int]]:
    """The keys that each new block of an exchange receives, in order."""
    if isinstance(into, int):
        return [[key] for key in range(into)]
    return [sorted(group) for group in into]


def check_pairing(blocks: Blocks[Any], others: Blocks[Any]) -> None:
    if len(blocks) != len(others):
        raise ValueError(f"cannot pair {len(blocks)} blocks with {len(others)}")


@contextmanager
def holding(held: Held) -> Iterator[Held]:
    """Release a shared value or kept blocks at the end of a `with`."""
    try:
        yield held
    finally:
        held.release()


@contextmanager
def released_on_failure(held: Blocks[Any]) -> Iterator[None]:
    try:
        yield
    except BaseException:
        held.release()
        raise


def block_count(engine: Engine, size: int, least: int, most: int, asked: int | None) -> int:
    """How many blocks to cut something into, given the least and most that one should hold.

    A count that the user asked for is cut down only where blocks would be nearly empty, since
    an exchange costs the square of the count.
    """
    if asked is not None:
        return min(asked, max(32, 16 * size // least))
    needed = -(-size // max(most, 1))
    in_full_waves = -(-needed // engine.slots) * engine.slots
    # The floor on size gives way to a tiny budget, but only so far.
    return max(1, min(in_full_waves, max(size // least, min(needed, 4))))
