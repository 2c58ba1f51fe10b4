"""Reaching a Dask cluster, or starting one, and making sure that it can do the job."""

import asyncio
import logging
import multiprocessing
import threading
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from typing import Any, TypeVar

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, LocalCluster, default_client, rejoin, secede

from tripeel.core.errors import EngineError, warn
from tripeel.core.runtime.environment import PROBE, needs_shipping, pack_source
from tripeel.core.runtime.machine import core_count, memory_bytes
from tripeel.core.runtime.memory import Limit
from tripeel.core.runtime.settings import EngineSettings
from tripeel.core.runtime.shares import Footprint
from tripeel.core.runtime.temporary import TemporaryFolder
from tripeel.dask_impl.failures import WORKER_WAIT, shares_our_disk, workers_of
from tripeel.dask_impl.settings import own_setting, settings_in_force

T = TypeVar("T")

_CONNECT_SECONDS = 5
_MOST_AWAITED_WORKERS = 64
_GUESSED_WORKERS = 8
# A terminal sends Ctrl-C to the workers too. The driver stops them, in good order.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"

_TASKS_IN_A_LIMIT = 5
"""A worker lets its results fill 70% of its limit before it spills them."""
_LOCAL = Footprint(
    "a local Dask cluster",
    fixed=350 << 20,
    per_worker=0,
    tasks_fixed=1,
    tasks_per_worker=_TASKS_IN_A_LIMIT,
    least_task=100 << 20,
)
"""The libraries count against a worker's limit, and must leave room under its 70%."""


def client_for(settings: EngineSettings, cleanup: ExitStack) -> Client | None:
    """The caller's own Client, left open, or a new one that `cleanup` closes."""
    client = _find_or_make_client(settings, cleanup)
    if client is not None:
        if settings.memory and settings.cluster != "local":
            warn("memory is ignored: the Dask workers have limits of their own")
        _leave_the_pool(cleanup)
    return client


def limit_of(settings: EngineSettings) -> Limit | None:
    """What `--memory` leaves a task, if it applies."""
    return _LOCAL.limit(settings) if settings.memory and settings.cluster == "local" else None


def _find_or_make_client(settings: EngineSettings, cleanup: ExitStack) -> Client | None:
    cluster = settings.cluster
    if cluster is None:
        with suppress(ValueError):
            return default_client()
        return None
    if isinstance(cluster, Client):
        return cluster
    if cluster == "local":
        cluster = _start_local(settings, cleanup)
    timeout = settings.conf.get(WORKER_WAIT, _CONNECT_SECONDS)
    try:
        return cleanup.enter_context(Client(cluster, set_as_default=False, timeout=timeout))
    except (OSError, ValueError) as error:
        why = "nothing answers there" if isinstance(error, OSError) else error
        raise EngineError(f"cannot reach a Dask scheduler at {cluster}: {why}") from error


def _leave_the_pool(cleanup: ExitStack) -> None:
    """A caller that is itself a task must not hold the thread that its job will wait for."""
    try:
        secede()
    except (ValueError, KeyError, AttributeError):  # Not in a task, or seceded already.
        return
    task = threading.current_thread()
    # A loaded graph may be closed by another thread.
    cleanup.callback(lambda: threading.current_thread() is task and rejoin())


def _start_local(settings: EngineSettings, cleanup: ExitStack) -> LocalCluster:
    if multiprocessing.current_process().daemon:
        raise EngineError("a worker process cannot start a local cluster: leave out cluster=")
    if settings.memory:
        workers, task_memory = _LOCAL.divide(settings)
        limit = task_memory * _TASKS_IN_A_LIMIT
    else:
        workers = settings.workers or core_count()
        limit = memory_bytes() * 4 // (5 * workers)  # The rest is the driver's.
    dashboard = find_spec("bokeh") is not None
    parent = own_setting(settings.conf, "temporary-directory")
    folder = cleanup.enter_context(TemporaryFolder(parent))
    with settings_in_force({"temporary-directory": folder}):
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=limit,
            local_directory=folder,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": dashboard},
            preload=[_IGNORE_CTRL_C],
            silence_logs=logging.WARNING if settings.debug else logging.CRITICAL + 1,
        )
    cleanup.enter_context(cluster)
    link = cluster.dashboard_link if dashboard else "install tripeel with its [dashboard] extra"
    settings.tell(f"Dashboard: {link}")
    return cluster


def prepare(client: Client, settings: EngineSettings) -> tuple[int, int]:
    """Check the cluster, and send it tripeel if need be. Returns its slots and task budget."""
    if client.status != "running":
        raise EngineError("the Dask Client is closed")
    present = workers_of(client)
    workers = present or _await_workers(client, settings)
    # The scheduler unpickles the task graph, so it needs the code too.
    reports = [("the Dask scheduler", client.run_on_scheduler(eval, PROBE))]
    for address, report in client.run(eval, PROBE, on_error="ignore").items():
        reports.append((f"the Dask worker at {address}", report))
    if needs_shipping(reports):
        with TemporaryFolder() as folder, warnings.catch_warnings(action="ignore"):
            client.upload_file(pack_source(folder))
    per_thread = min(
        (each["memory_limit"] or memory_bytes()) // each["nthreads"] for each in workers
    )
    threads = sum(each["nthreads"] for each in workers)
    awaited = min(_awaited_workers(client, started_empty=not present), _MOST_AWAITED_WORKERS)
    slots = max(threads, threads * awaited // len(workers))
    return slots, min(per_thread // _TASKS_IN_A_LIMIT, memory_bytes() // 2)


def _awaited_workers(client: Client, started_empty: bool) -> int:
    """How large the cluster may become. An adaptive one grows only for tasks that are waiting."""
    cluster = client.cluster
    if cluster is None:  # An address says nothing of what manages the workers.
        return _GUESSED_WORKERS if started_empty else 0
    adaptive = getattr(cluster, "_adaptive", None)
    if getattr(adaptive, "periodic_callback", None) is None:
        return len(getattr(cluster, "plan", ()))
    most = adaptive.maximum  # type: ignore[union-attr]
    return 2 * _GUESSED_WORKERS if most == float("inf") else int(most)


def ask_workers(client: Client, function: Callable[..., T], *arguments: Any) -> dict[str, T]:
    if shares_our_disk(client):
        return {}
    answers = client.run(_off_the_loop, function, arguments, on_error="ignore")
    return {f"the Dask worker at {address}": answer for address, answer in answers.items()}


async def _off_the_loop(function: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    """A worker whose event loop waits for a disk or a server seems dead to the scheduler."""
    return await asyncio.to_thread(function, *arguments)


def _await_workers(client: Client, settings: EngineSettings) -> list[dict[str, Any]]:
    address = client.scheduler_info()["address"]
    settings.tell(f"Waiting for a worker to join {address}")
    seconds = parse_timedelta(dask.config.get(WORKER_WAIT))
    demand = client.submit(int, pure=False)  # An adaptive cluster starts workers for tasks only.
    try:
        client.wait_for_workers(1, timeout=seconds)
    except TimeoutError as error:
        raise EngineError(
            f"the Dask scheduler at {address} has had no workers for {seconds:g} s:"
            f" start some, or wait longer with --conf {WORKER_WAIT}=10m"
        ) from error
    finally:
        demand.release()
    return workers_of(client)
