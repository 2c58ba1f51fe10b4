"""The Engine protocol on Dask."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import dask.config
import dask.threaded
from dask.task_spec import DataNode, TaskRef

from tripeel.core.jit.stopping import stopping_pool
from tripeel.core.runtime.machine import return_freed_memory
from tripeel.core.runtime.memory import Limit
from tripeel.dask_impl.blocks import DaskBlocks, DaskShared, TaskGraph
from tripeel.dask_impl.settings import settings_in_force
from tripeel.dask_impl.spilling import SpillStore
from tripeel.dask_impl.worker_side import picks_first

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")


class DaskEngine:
    """Runs on a client's cluster or, without one, on threads that share a store of blocks."""

    name = "dask"

    def __init__(
        self,
        client: Client | None,
        store: SpillStore | None,
        slots: int,
        task_memory: int,
        conf: dict[str, Any],
        cleanup: ExitStack,
        limit: Limit | None = None,
        pool: int | None = None,
    ) -> None:
        self.client = client
        self.store = store
        self.slots = slots
        self.task_memory = task_memory
        self.limit = limit
        self.pool = pool
        self.kept: set[DaskBlocks[Any]] = set()
        self._conf = conf
        self._cleanup = cleanup

    def load(self, items: Sequence[T]) -> DaskBlocks[T]:
        opaque = [DataNode(None, item) for item in items]
        return DaskBlocks(self, len(opaque), "load", lambda index, graph: opaque[index])

    def adopt(self, collection: Any) -> DaskBlocks[Any]:
        """A native bag's or dataframe's partitions as blocks."""
        partitions = collection.to_delayed()
        return self.of_graph(dict(partitions[0].dask), [each.key for each in partitions])

    def of_graph(self, tasks: TaskGraph, keys: list[Any]) -> DaskBlocks[Any]:
        """One block for each of these keys of a task graph."""

        def recipe(index: int, graph: TaskGraph) -> TaskRef:
            if keys[index] not in graph:
                graph.update(tasks)
            return TaskRef(keys[index])

        return DaskBlocks(self, len(keys), "adopt", recipe)

    def share(self, value: Any) -> DaskShared:
        # A task and not a scatter: scattered data dies with its worker.
        return DaskShared(self.load([value]).keep(whole=True))

    def check_room(self, size: int) -> None:
        if self.store is not None:
            self.store.check_room(size)

    def ask_workers(self, function: Callable[..., T], *arguments: Any) -> dict[str, T]:
        """The function's result on each worker that may have another disk than the driver."""
        if self.client is None:
            return {}
        from tripeel.dask_impl.cluster import ask_workers

        return ask_workers(self.client, function, *arguments)

    def close(self) -> None:
        for blocks in list(self.kept):
            blocks.release()
        self._cleanup.close()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        try:
            with settings_in_force(self._conf):
                yield
        except Exception as error:
            if self.client is not None:
                from tripeel.dask_impl.failures import explain

                if explained := explain(error):
                    raise explained from error
            raise

    def compute(self, *collections: Any) -> tuple[Any, ...]:
        """Run native collections here, whatever scheduler they would pick themselves."""
        if self.client is None:
            return dask.compute(*collections, **self.scheduling)
        from tripeel.dask_impl.failures import compute_unless_stuck

        return compute_unless_stuck(self.client, collections)

    @property
    def scheduling(self) -> dict[str, Any]:
        """The arguments that send a native `compute` or `persist` to this engine."""
        if self.client is None:
            return {"scheduler": "threads", "num_workers": self.slots}
        return {"scheduler": self.client}

    def run(self, graph: TaskGraph, keys: list[Any]) -> list[Any]:
        """The values of the keys."""
        if self.client is None:
            # Leaving the pool waits for its tasks, so none outlives an error or a Ctrl-C.
            if self.limit is not None:
                return_freed_memory()
            with stopping_pool(self.slots) as pool:
                return list(dask.threaded.get(graph, keys, pool=pool))
        from tripeel.dask_impl.failures import gather_unless_stuck

        futures = self.start(graph, keys)
        try:
            return gather_unless_stuck(self.client, futures)
        finally:  # A traceback would keep the futures, and so the job, alive.
            graph.clear()
            for future in futures:
                future.release()

    def start(self, graph: TaskGraph, keys: list[Any]) -> list[Any]:
        """What stands for the keys' values in later graphs: futures, or the values themselves."""
        if self.client is None:
            return list(map(DataNode, keys, self.run(graph, keys)))
        priority = dask.get_annotations().get("priority", picks_first)
        with warnings.catch_warnings(), dask.annotate(priority=priority):
            warnings.filterwarnings("ignore", "Sending large graph")
            return list(self.client.get(graph, keys, sync=False))
