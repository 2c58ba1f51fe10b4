"""The list of backends. The first is the default."""

from typing import Any

from tripeel.core.errors import UsageError
from tripeel.core.runtime.backend import Backend, Collection
from tripeel.dask_impl.backend import DaskBackend
from tripeel.spark_impl.backend import SparkBackend

BACKENDS: list[Backend] = [
    DaskBackend(),
    SparkBackend(),
]


def backend_names() -> list[str]:
    return list(dict.fromkeys(backend.name for backend in BACKENDS))


def collections() -> list[Collection]:
    return [each for backend in BACKENDS for each in backend.collections]


def owner_of(thing: Any) -> Backend | None:
    return next((backend for backend in BACKENDS if backend.owns(thing)), None)


def choose_backend(name: str | None, cluster: Any = None, dataset: Any = None) -> Backend:
    """A dataset, a client, a session or an address picks its own backend."""
    owners = [owner for thing in (dataset, cluster) if (owner := owner_of(thing))]
    if len({name, *(owner.name for owner in owners)} - {None}) > 1:
        whose = " or all be ".join(f"{each.title()}'s" for each in backend_names())
        raise UsageError(f"the source, cluster and backend must all be {whose}")
    return next(iter(owners or (each for each in BACKENDS if name in (None, each.name))))
