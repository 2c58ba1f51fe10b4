"""Reaching a Dask cluster, or starting one, and making sure that it can do the job."""

import logging
import warnings
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from tempfile import TemporaryDirectory
from typing import Any

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, LocalCluster, default_client

from tripeel.core.errors import EngineError
from tripeel.core.runtime.environment import PROBE, needs_shipping, pack_source
from tripeel.core.runtime.machine import core_count, memory_bytes
from tripeel.core.runtime.settings import EngineSettings
from tripeel.dask_impl.failures import workers_of

_CONNECT_SECONDS = 5
# A terminal sends Ctrl-C to the workers too. The driver stops them, in good order.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"


def client_for(settings: EngineSettings, cleanup: ExitStack) -> Client | None:
    """The caller's own Client, left open, or a new one that `cleanup` closes."""
    cluster = settings.cluster
    if cluster is None:
        with suppress(ValueError):
            return default_client()
        return None
    if isinstance(cluster, Client):
        return cluster
    if cluster == "local":
        cluster = _start_local(settings, cleanup)
    timeout = settings.conf.get("distributed.comm.timeouts.connect", _CONNECT_SECONDS)
    try:
        return cleanup.enter_context(Client(cluster, set_as_default=False, timeout=timeout))
    except (OSError, ValueError) as error:
        why = "nothing answers there" if isinstance(error, OSError) else error
        raise EngineError(f"cannot reach a Dask scheduler at {cluster}: {why}") from error


def _start_local(settings: EngineSettings, cleanup: ExitStack) -> LocalCluster:
    workers, dashboard = settings.workers or core_count(), find_spec("bokeh") is not None
    parent = dask.config.get("temporary-directory", None)
    folder = cleanup.enter_context(TemporaryDirectory(prefix="tripeel-", dir=parent))
    with dask.config.set({"temporary-directory": folder}):
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=memory_bytes() * 4 // (5 * workers),  # The rest is the driver's.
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
    workers = workers_of(client) or _await_workers(client, settings)
    # The scheduler unpickles the task graph, so it needs the code too.
    reports = [("the Dask scheduler", client.run_on_scheduler(eval, PROBE))]
    for address, report in client.run(eval, PROBE, on_error="ignore").items():
        reports.append((f"the Dask worker at {address}", report))
    if needs_shipping(reports):
        with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            client.upload_file(pack_source(folder))
    per_thread = min(
        (each["memory_limit"] or memory_bytes()) // each["nthreads"] for each in workers
    )
    # A worker lets its results fill 70% of its limit before it spills them.
    return sum(each["nthreads"] for each in workers), min(per_thread // 5, memory_bytes() // 2)


def _await_workers(client: Client, settings: EngineSettings) -> list[dict[str, Any]]:
    address, key = client.scheduler_info()["address"], "distributed.comm.timeouts.connect"
    settings.tell(f"Waiting for a worker to join {address}")
    seconds = parse_timedelta(dask.config.get(key))
    demand = client.submit(int, pure=False)  # An adaptive cluster starts workers for tasks only.
    try:
        client.wait_for_workers(1, timeout=seconds)
    except TimeoutError as error:
        raise EngineError(
            f"the Dask scheduler at {address} has had no workers for {seconds:g} s:"
            f" start some, or wait longer with --conf {key}=10m"
        ) from error
    finally:
        demand.release()
    return workers_of(client)
