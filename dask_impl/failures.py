"""Saying in one line why a job on a Dask cluster failed, will never end, or would lose rows."""

import asyncio
import errno
from collections.abc import Iterable, Sequence
from concurrent import futures as concurrent
from time import monotonic
from typing import Any

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, KilledWorker, LocalCluster
from distributed.client import ClosedClientError
from distributed.comm import CommClosedError

from tripeel.core.errors import EngineError, UsageError, warn
from tripeel.core.runtime.backend import is_a

WORKER_WAIT = "distributed.comm.timeouts.connect"
"""The setting that says how long a job waits without any worker."""

_LOOK_SECONDS = 2.0
_MOST_PAUSED_LOOKS = 30


def explain(error: Exception) -> EngineError | None:
    """What to raise in place of one of Dask's errors; None for any other."""
    if isinstance(error, KilledWorker):
        return EngineError(
            f"Dask gave up: workers died {error.allowed_failures + 1} times on one task, most"
            " often for lack of memory: lower --task-memory or give the workers more"
        )
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return EngineError("a Dask worker's disk is full: free some, or move its --local-directory")
    if isinstance(error, concurrent.CancelledError | CommClosedError | ClosedClientError):
        return EngineError("the Dask scheduler went away, or cancelled the job")
    return None


def gather_unless_stuck(client: Client, futures: Sequence[Any]) -> list[Any]:
    """Dask itself waits for ever once the workers are gone, or are paused and cannot spill."""
    work = client.gather(list(futures), asynchronous=True)
    loop: Any = client.loop
    gathering = asyncio.run_coroutine_threadsafe(work, loop.asyncio_loop)
    watch = _Watch(client)
    try:
        while not concurrent.wait([gathering], _LOOK_SECONDS).done:
            if gathering.cancelled():  # As when the client is closed. `wait` does not see that.
                break
            watch.look()
        return gathering.result()
    finally:
        gathering.cancel()


def compute_unless_stuck(client: Client, collections: Sequence[Any]) -> tuple[Any, ...]:
    """`dask.compute` for native collections."""
    for bag in (each for each in collections if is_a(each, "dask", "Item")):
        refuse_disk_shuffle(client, bag.dask, "the Dask bag")
    futures = client.compute(list(collections))
    try:
        return tuple(gather_unless_stuck(client, futures))
    finally:
        for future in futures:
            future.release()


class _Watch:
    """Looks at the workers now and then, while a job waits for them."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._paused_looks = self._empty_looks = 0
        self._last_seen = monotonic()

    def look(self) -> None:
        if self._client.status in ("closing", "closed"):
            raise ClosedClientError
        statuses = {worker["status"] for worker in workers_of(self._client)}
        self._paused_looks = self._paused_looks + 1 if statuses == {"paused"} else 0
        if self._paused_looks == _MOST_PAUSED_LOOKS:
            raise EngineError(
                "every Dask worker is out of memory and cannot spill: free disk space in"
                " their --local-directory, or give them more memory"
            )
        if statuses:
            self._empty_looks, self._last_seen = 0, monotonic()
            return
        self._empty_looks += 1
        patience = parse_timedelta(dask.config.get(WORKER_WAIT))
        if self._empty_looks > 1 and monotonic() - self._last_seen > patience:
            raise EngineError(
                f"every Dask worker was lost, and none has joined in {patience:g} s: start some,"
                f" or wait longer with --conf {WORKER_WAIT}=10m"
            )
        if self._empty_looks == 3:  # Until then, a nanny may be restarting its worker.
            warn(f"every Dask worker is lost: waiting up to {patience:g} s in all for another")


def workers_of(client: Client) -> list[dict[str, Any]]:
    return list(client.scheduler_info(n_workers=-1).get("workers", {}).values())


def shares_our_disk(client: Client) -> bool:
    return isinstance(client.cluster, LocalCluster)


def refuse_disk_shuffle(client: Client, keys: Iterable[Any], name: str) -> None:
    """Each worker would write its share to its own disk, and the others find nothing there."""
    names = (key[0] if isinstance(key, tuple) else key for key in keys)
    if not shares_our_disk(client) and any(
        str(each).startswith(("partd-", "zpartd-")) for each in names
    ):
        raise UsageError(
            f"{name} holds a disk shuffle, which loses rows on workers that share no disk: build"
            ' it with shuffle="tasks" (shuffle_method="tasks" in a DataFrame), or while the'
            " cluster's Client is the default one"
        )
