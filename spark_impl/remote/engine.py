"""The Engine protocol on Spark Connect. Steps are joined on the client into one Python task."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from tripeel.core.runtime.engine import (
    Blocks,
    check_pairing,
    holding,
    key_groups,
    released_on_failure,
)
from tripeel.spark_impl.remote.failures import explaining, is_too_large, lost_checkpoint
from tripeel.spark_impl.remote.feeds import Feed, FeedStore
from tripeel.spark_impl.remote.queries import Queries, fetch, fetch_in_waves, map_parcels
from tripeel.spark_impl.remote.session import requested_settings, with_few_retries
from tripeel.spark_impl.remote.uploads import pack
from tripeel.spark_impl.remote.worker_side import (
    Broadcasted,
    Call,
    Constant,
    Loaded,
    Received,
    Recipe,
    Regrouped,
    pack_partition,
)

if TYPE_CHECKING:
    import pyarrow as pa

T = TypeVar("T")
U = TypeVar("U")

_RECOVERIES = 3


class ConnectEngine:
    name = "spark"
    upload_limit = 1 << 30

    def __init__(
        self,
        queries: Queries,
        slots: int,
        task_memory: int,
        conf: Mapping[str, Any],
        cleanup: ExitStack,
        spares_client: bool,
    ) -> None:
        self.session = queries.session
        self.slots = slots
        self.task_memory = task_memory
        self.spares_client = spares_client
        self.queries = queries
        self.store = FeedStore(self.session, self._relay)
        self._conf = conf
        self._cleanup = cleanup

    @contextmanager
    def in_use(self) -> Iterator[None]:
        session = self.session
        with ExitStack() as ending, explaining(session), requested_settings(session, self._conf):
            try:
                yield
            except BaseException:
                # If the server is gone, each step of clearing up would wait for it again.
                ending.enter_context(with_few_retries(session, retries=1))
                raise

    def load(self, items: Iterable[T]) -> ConnectBlocks[T]:
        packed = pack(self.session, items)
        return ConnectBlocks(self, Loaded(packed), len(packed))

    def adopt(self, frame: Any) -> ConnectBlocks[pa.Table | None]:
        """A DataFrame's partitions as kept Arrow tables, with None for an empty one."""

        def numbered(feed: int) -> Any:
            parcels = map_parcels(frame, partial(pack_partition, feed))
            return parcels.selectExpr("bigint(spark_partition_id()) AS block", *parcels.columns[1:])

        # Only a query can tell how many partitions there are.
        feed = Feed(numbered, (), 0)
        self.store.wanted.add(feed)
        with self.store.serving([feed]):
            filled = feed.frame().where("part = 0").select("block").toArrow()[0].to_pylist()
        feed.count = max(filled, default=0) + 1
        if len(filled) < feed.count:
            blanks = self.queries.blanks(feed.count, feed.number)
            feed.padding = blanks.where(f"block NOT IN ({', '.join(map(str, [-1, *filled]))})")
        return ConnectBlocks(self, Received(feed.number), feed.count, [feed], feed)

    def share(self, value: Any) -> ConnectShared:
        return ConnectShared(Broadcasted(*pack(self.session, [value])))

    def close(self) -> None:
        with self._cleanup:
            self.store.wanted.clear()
            self.store.drop_all()

    def _relay(self, frame: Any, feed: Feed) -> Any:
        return self.load(fetch_in_waves(frame, feed.count, stored=False)).plan(feed.number)


@dataclass(frozen=True)
class ConnectShared:
    recipe: Recipe

    def release(self) -> None:
        """Spark Connect cannot remove a file from a session."""


class ConnectBlocks(Blocks[T]):
    engine: ConnectEngine

    def __init__(
        self,
        engine: ConnectEngine,
        recipe: Recipe,
        count: int,
        feeds: Sequence[Feed] = (),
        kept: Feed | None = None,
    ) -> None:
        self.engine = engine
        self.recipe = recipe
        self.feeds = feeds
        self._count = count
        self._kept = kept

    def __len__(self) -> int:
        return self._count

    def map(self, function: Callable[..., U], *arguments: Any) -> ConnectBlocks[U]:
        recipes, feeds = [self.recipe], list(self.feeds)
        for argument in arguments:
            if isinstance(argument, ConnectBlocks):
                check_pairing(self, argument)
                feeds += [feed for feed in argument.feeds if feed not in feeds]
            known = isinstance(argument, ConnectBlocks | ConnectShared)
            recipes.append(argument.recipe if known else Constant(argument))
        return ConnectBlocks(self.engine, Call(function, recipes), len(self), feeds)

    def exchange(
        self,
        route: Callable[..., Mapping[int, U]],
        *arguments: Any,
        into: int | Sequence[Sequence[int]],
    ) -> ConnectBlocks[list[U]]:
        groups, routed = key_groups(into), self.map(route, *arguments)
        feed = Feed(partial(routed.plan, groups=groups), routed.feeds, len(groups), len(self))
        return ConnectBlocks(self.engine, Regrouped(feed.number, len(self)), len(groups), [feed])

    def keep(self) -> ConnectBlocks[T]:
        return self._kept_as(Feed(self.plan, self.feeds, len(self)))

    def keep_now(self, summary: Callable[[T], U]) -> tuple[Blocks[T], list[U]]:
        feed = Feed(partial(self.plan, summary=summary), self.feeds, len(self), summarised=True)
        if not feed.is_short():  # It may pass through the client, which carries only the blocks.
            return super().keep_now(summary)
        kept = self._kept_as(feed)
        with released_on_failure(kept):
            return kept, kept._recovering(lambda: fetch(feed.summaries(), len(self)))

    def release(self) -> None:
        if self._kept:
            self.engine.store.wanted.discard(self._kept)
            self.engine.store.drop(self._kept)

    def collect(self) -> list[T]:
        try:
            return self.with_frame(lambda frame: fetch(frame, len(self)))
        except Exception as error:
            if not is_too_large(error):
                raise
        return list(self.stream())

    def stream(self) -> Iterator[T]:
        with holding(self.keep()) as kept:
            (feed,) = kept.feeds
            yield from kept.with_frame(
                lambda frame: fetch_in_waves(frame, len(self), self.engine.store.holds(feed))
            )

    def plan(
        self,
        feed: int = -1,
        groups: Sequence[Sequence[int]] | None = None,
        summary: Callable[[T], Any] | None = None,
    ) -> Any:
        """The blocks as a DataFrame of parcels."""
        return self.engine.queries.stage(self.recipe, len(self), self.feeds, feed, groups, summary)

    def with_frame(self, action: Callable[[Any], U]) -> U:
        """Run a query on the blocks' parcels."""
        return self._recovering(lambda: action(self._kept.frame() if self._kept else self.plan()))

    def _kept_as(self, feed: Feed) -> ConnectBlocks[T]:
        self.engine.store.wanted.add(feed)
        return ConnectBlocks(self.engine, Received(feed.number), len(self), [feed], feed)

    def _recovering(self, query: Callable[[], U]) -> U:
        """Run it again if checkpoints were lost."""
        store, recoveries = self.engine.store, 0
        while True:
            try:
                with store.serving(self.feeds):
                    return query()
            except Exception as error:
                if not lost_checkpoint(error) or recoveries == _RECOVERIES:
                    raise
            recoveries += 1
            store.drop_all()
