"""Blocks on Dask. All the steps from one exchange or `keep` to the next run as one task."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from math import isqrt
from typing import TYPE_CHECKING, Any, Protocol, TypeVar
from uuid import uuid4

from dask.task_spec import DataNode, Task, TaskRef

from tripeel.core.runtime.engine import Blocks, Engine, check_pairing, holding, key_groups
from tripeel.dask_impl import worker_side

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd
    from dask.bag import Bag
    from distributed import Client

    from tripeel.dask_impl.spilling import SpillStore

T = TypeVar("T")
U = TypeVar("U")
TaskGraph = dict[Any, Any]
Recipe = Callable[[int, TaskGraph], Any]
"""Gives the expression for one block, after adding the tasks that it reads to the graph."""

_MOST_DIRECT_PIECES = 4096
"""A piece costs the scheduler a task, so a larger exchange goes in stages."""


class Runner(Engine, Protocol):
    """What blocks ask of the engine that runs them."""

    client: Client | None
    store: SpillStore | None
    kept: set[DaskBlocks[Any]]

    def run(self, graph: TaskGraph, keys: list[Any]) -> list[Any]: ...

    def start(self, graph: TaskGraph, keys: list[Any]) -> list[Any]: ...

    def of_graph(self, tasks: TaskGraph, keys: list[Any]) -> DaskBlocks[Any]: ...


class _FromSource(TaskGraph):
    """A graph that is to use no kept block."""


@dataclass(frozen=True)
class DaskShared:
    blocks: DaskBlocks[Any]

    def release(self) -> None:
        self.blocks.release()


class DaskBlocks(Blocks[T]):
    engine: Runner

    def __init__(self, engine: Runner, count: int, label: str, recipe: Recipe) -> None:
        self.engine = engine
        self._count = count
        self._label = label
        self._recipe = recipe
        self._held: list[Any] = []

    def __len__(self) -> int:
        return self._count

    def map(self, function: Callable[..., U], *arguments: Any) -> DaskBlocks[U]:
        recipes = [self._recipe, *map(self._recipe_of, arguments)]

        def recipe(index: int, graph: TaskGraph) -> Task:
            return Task(None, function, *[each(index, graph) for each in recipes])

        label = getattr(function, "__name__", "map").strip("_<>")
        return DaskBlocks(self.engine, len(self), label, recipe)

    def _recipe_of(self, argument: Any) -> Recipe:
        if isinstance(argument, DaskBlocks):
            check_pairing(self, argument)
            return argument._recipe
        if isinstance(argument, DaskShared):
            return lambda index, graph: argument.blocks._recipe(0, graph)
        opaque = DataNode(None, argument)
        return lambda index, graph: opaque

    def exchange(
        self,
        route: Callable[..., Mapping[int, U]],
        *arguments: Any,
        into: int | Sequence[Sequence[int]],
    ) -> DaskBlocks[list[U]]:
        store = self.engine.store
        in_process = store is not None
        pack = worker_side.pack if store is None else store.put_all
        unseal = worker_side.unseal if store is None else worker_side.unwrap
        routed = self.map(route, *arguments)
        name, groups = _new_name(routed._label), key_groups(into)
        keys = sorted({key for group in groups for key in group})

        def recipe(index: int, graph: TaskGraph) -> Task:
            if (name, 0) not in graph:
                senders = routed.map(worker_side.post, pack)._add_tasks(name, graph)
                _add_shuffle(name, senders, keys, graph, in_process)
            bundles = (TaskRef((f"bundle-{name}", key)) for key in groups[index])
            return Task(None, worker_side.receive, unseal, *bundles)

        return DaskBlocks(self.engine, len(groups), "regroup", recipe)

    def keep(self, whole: bool = False) -> DaskBlocks[T]:
        """`whole` blocks stay in memory on threads, where all tasks are to use one copy."""
        store = None if whole else self.engine.store
        wrapped = self.map(worker_side.Parcel if store is None else store.put)
        name = _new_name(self._label)
        graph: TaskGraph = {}
        held = self.engine.start(graph, wrapped._add_tasks(name, graph))

        def recipe(index: int, graph: TaskGraph) -> Task:
            key = name, index
            if key not in graph:
                usable = held and not isinstance(graph, _FromSource)
                graph[key] = held[index] if usable else wrapped._task(name, index, graph)
            return Task(None, worker_side.unwrap, TaskRef(key))

        kept: DaskBlocks[T] = DaskBlocks(self.engine, len(self), self._label, recipe)
        kept._held = held
        self.engine.kept.add(kept)
        return kept

    def release(self) -> None:
        self._held.clear()
        self.engine.kept.discard(self)

    def collect(self) -> list[T]:
        return self._fetch(range(len(self)))

    def stream(self) -> Iterator[T]:
        with holding(self.keep()) as kept:  # Block by block, each exchange would run again.
            for index in range(len(self)):
                yield from kept._fetch([index])

    def detached(self, from_source: bool) -> DaskBlocks[T]:
        """The same blocks, which no `release` affects any more.

        They hold on to what is kept now or, for use without this engine's client, to nothing.
        """
        graph = _FromSource() if from_source else TaskGraph()
        keys = self._add_tasks(_new_name(self._label), graph)
        return self.engine.of_graph(graph, keys)

    def as_bag(self) -> Bag:
        """A native bag of the items in the blocks, which must be iterable."""
        from dask.bag import Bag

        name, graph = _new_name(self._label), TaskGraph()
        self.map(list)._add_tasks(name, graph)
        return Bag(graph, name, len(self))

    def as_dataframe(self, meta: pd.DataFrame) -> dd.DataFrame:
        """A native dataframe whose partitions are the blocks: pandas frames shaped like `meta`."""
        import dask.dataframe as dd

        graph: TaskGraph = {}
        keys = self._add_tasks(_new_name(self._label), graph)
        return dd.from_graph(graph, meta, (None,) * (len(self) + 1), keys, "blocks")

    def _fetch(self, indices: Sequence[int]) -> list[T]:
        wrapped, name, graph = self.map(worker_side.Parcel), _new_name(self._label), TaskGraph()
        for index in indices:
            graph[name, index] = wrapped._task(name, index, graph)
        return [each.value for each in self.engine.run(graph, [(name, at) for at in indices])]

    def _task(self, name: str, index: int, graph: TaskGraph) -> Task:
        return Task((name, index), worker_side.by_reference, self._recipe(index, graph))

    def _add_tasks(self, name: str, graph: TaskGraph) -> list[Any]:
        for index in range(len(self)):
            graph[name, index] = self._task(name, index, graph)
        return [(name, index) for index in range(len(self))]


def _new_name(label: str) -> str:
    return f"{label}-{uuid4().hex}"


def _add_shuffle(
    name: str, senders: list[Any], keys: list[int], graph: TaskGraph, in_process: bool
) -> None:
    """Add a task for each key that bundles its pieces once, however many groups want them."""

    def add(label: str, function: Callable[..., Any], *arguments: Any) -> Any:
        key = f"{label}-{name}", next(numbers)
        graph[key] = Task(key, function, *arguments)
        return key

    def pick(sender: Any, wanted: list[int]) -> Any:
        arguments = TaskRef(sender), DataNode(None, wanted)
        # As a task of its own, a pick runs where the sender is, and only its result travels.
        if in_process:
            return Task(None, worker_side.pick, *arguments)
        return TaskRef(add("pick", worker_side.pick, *arguments))

    numbers = count()
    stages = [(senders, keys)]
    if len(senders) * len(keys) > _MOST_DIRECT_PIECES and min(len(senders), len(keys)) >= 9:
        # Merging √keys senders' shares of √keys keys gives parcels of the senders' own size.
        width = isqrt(len(keys))
        stages = [
            (
                [
                    add("stage", worker_side.merge, *(pick(sender, wanted) for sender in some))
                    for some in _chunks(senders, width)
                ],
                wanted,
            )
            for wanted in _chunks(keys, width)
        ]
    for holders, wanted in stages:
        for key in wanted:
            bundle = f"bundle-{name}", key
            graph[bundle] = Task(
                bundle, worker_side.merge, *(pick(each, [key]) for each in holders)
            )


def _chunks(items: list[T], size: int) -> list[list[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]
