"""The list of backends. The first is the default."""

from typing import Any

from tripeel.core.errors import UsageError
from tripeel.core.runtime.backend import Backend, Collection, Limited
from tripeel.dask_impl.backend import DaskBackend
from tripeel.spark_impl.backend import ConnectBackend, SparkBackend

BACKENDS: list[Backend] = [
    DaskBackend(),
    SparkBackend(),
    ConnectBackend(),
]


def backend_names() -> list[str]:
    return list(dict.fromkeys(backend.name for backend in BACKENDS))


def collections() -> list[Collection]:
    return [each for backend in BACKENDS for each in backend.collections]


def owner_of(thing: Any) -> Backend | None:
    return next((each for each in BACKENDS if thing is not None and each.owns(thing)), None)


def choose_backend(name: str | None, cluster: Any = None, dataset: Any = None) -> Backend:
    """A dataset, a client, a session or an address picks its own backend."""
    owners = [owner for thing in (dataset, cluster) if (owner := owner_of(thing))]
    if len({name, *(owner.name for owner in owners)} - {None}) > 1:
        whose = " or all be ".join(f"{each.title()}'s" for each in backend_names())
        raise UsageError(f"the source, cluster and backend must all be {whose}")
    if len(set(owners)) > 1:
        raise UsageError("cluster must be left out: the source runs in its own session")
    named = [each for each in BACKENDS if each.name == (name or BACKENDS[0].name)]
    return (owners or [each for each in named if each.owns(cluster)] or named)[0]


def check_method(backend: Backend, method: str) -> None:
    """Call this before the graph is read."""
    if isinstance(backend, Limited):
        backend.check_method(method)
