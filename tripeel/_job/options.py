"""The keyword arguments that every job takes."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from tripeel._job.backends import backend_names
from tripeel._job.checks import check_choice, check_integer, check_size
from tripeel.core.errors import UsageError


class EngineOptions(TypedDict, total=False):
    """Where a job runs. Each is also a command-line flag."""

    backend: str | None
    cluster: Any
    workers: int | None
    partitions: int | None
    task_memory: int | str | None
    memory: int | str | None
    storage_options: Mapping[str, Any] | None
    conf: Mapping[str, Any] | None
    seed: int | None


class Options(EngineOptions, total=False):
    """Where a job runs, and how its graph is read."""

    format: str | None
    bipartite: bool | None
    columns: str | Sequence[str | int] | None
    header: bool | None
    delimiter: str | None
    encoding: str | None
    on_bad_rows: Literal["error", "skip"] | None
    max_id: int | None
    where: str | Sequence[str] | None
    weight: str | int | bool | None
    combine: Literal["sum", "max", "min", "mean", "count"] | None


def check_options(options: Mapping[str, Any], known: type = Options) -> None:
    """Refuse unknown names and impossible values before anything starts."""
    for name in options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    check_choice("backend", options.get("backend"), (None, *backend_names()))
    check_choice("on_bad_rows", options.get("on_bad_rows"), (None, "error", "skip"))
    check_integer("workers", options.get("workers"), least=1)
    check_integer("partitions", options.get("partitions"), least=1)
    check_integer("seed", options.get("seed"))
    check_integer("max_id", options.get("max_id"))
    check_size("task_memory", options.get("task_memory"))
    check_size("memory", options.get("memory"))
    for name in ("conf", "storage_options"):
        if not isinstance(options.get(name), Mapping | None):
            raise UsageError(f"{name} must be a dictionary, not {type(options[name]).__name__}")
