"""Dask's own plans as text, and the kind of shuffle that its native operators use."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from dask.core import toposort
from dask.task_spec import Task, TaskRef
from dask.utils import funcname, key_split

from tripeel.dask_impl.engine import DaskEngine

if TYPE_CHECKING:
    from dask.bag import Bag

_PLUMBING = ("builtins", "dask._task_spec", "tripeel.dask_impl.worker_side")
_TELLING_OPERANDS = ("left_on", "right_on", "partitioning_index")


def shuffle_method(engine: DaskEngine) -> str:
    """The disk shuffle spills, as threads cannot otherwise, but it works on one machine only."""
    return "disk" if engine.client is None else "tasks"


def describe_blocks(blocks: Any) -> str:
    return describe_bag(blocks.as_bag())


def describe_bag(bag: Bag) -> str:
    """The task graph from the input to the result: each kind of task, and the first of its kind."""
    # A future depends on its own key, which `toposort` would take for a cycle.
    graph = {key: None if isinstance(task, TaskRef) else task for key, task in bag.dask.items()}
    stages: dict[str, list[Any]] = {}
    for key in toposort(graph):
        stages.setdefault(key[0] if isinstance(key, tuple) else key, []).append(key)
    rows = [
        (key_split(stage), f"x{len(keys)}", _describe_task(graph.get(min(keys))))
        for stage, keys in stages.items()
    ]
    widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
    return "\n".join(
        f"{name:<{widths[0]}}  {count:<{widths[1]}}  {call}".rstrip() for name, count, call in rows
    )


def _describe_task(task: Any) -> str:
    return _call(task) if isinstance(task, Task | tuple | list) else "[kept from an earlier step]"


def _call(task: Any) -> str:
    """A task's functions and integer arguments, without its data."""
    if isinstance(task, Task):
        function, arguments = task.func, task.args
    elif isinstance(task, tuple) and task and callable(task[0]):
        function, arguments = task[0], task[1:]
    elif type(task) is int:
        return str(task)
    else:  # Dask's nodes of data are callable too.
        return _name(task) if callable(task) and not hasattr(task, "key") else ""
    shown = ", ".join(dict.fromkeys(filter(None, map(_call, arguments))))
    return f"{name}({shown})" if (name := _name(function)) else shown


def _name(function: Any) -> str:
    """Nothing for a function that only moves values about."""
    function = function.func if isinstance(function, partial) else function
    plumbing = getattr(function, "__module__", None) in _PLUMBING
    return "" if plumbing else funcname(function).lstrip("_")


def describe_frame(frame: Any) -> str:
    """The optimised expression, from the result down to the input."""
    return "\n".join(_tree(frame.optimize(fuse=False).expr, 0))


def _tree(expression: Any, depth: int) -> Iterator[str]:
    # Dask's own `pprint` would spell out the data behind each input.
    details = [
        f"{name}={expression.operand(name)}"
        for name in _TELLING_OPERANDS
        if name in expression._parameters
    ]
    title = f"{'  ' * depth}{type(expression).__name__}"
    yield " ".join([title, f"x{expression.npartitions}", *details])
    for dependency in expression.dependencies():
        yield from _tree(dependency, depth + 1)
