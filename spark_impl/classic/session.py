"""Starting a Spark session of our own, and leaving nothing of it behind."""

import os
import re
import signal
import socket
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from ipaddress import ip_address
from typing import IO, Any
from urllib.parse import urlsplit

from pyspark.sql import SparkSession

from tripeel.core.errors import EngineError, UsageError
from tripeel.core.runtime.machine import core_count, memory_bytes
from tripeel.core.runtime.memory import Limit
from tripeel.core.runtime.settings import EngineSettings
from tripeel.core.runtime.shares import Footprint
from tripeel.spark_impl import private
from tripeel.spark_impl.classic.java import require_java
from tripeel.spark_impl.failures import first_cause

_CONNECT_SECONDS = 5
_LEAST_HEAP = 480 << 20
"""Spark refuses less than 450 MiB."""
_LOCAL = Footprint(
    "a local Spark",
    fixed=_LEAST_HEAP + (650 << 20),
    per_worker=350 << 20,
    tasks_fixed=2,
    tasks_per_worker=3,
    least_task=32 << 20,
)
"""A task's memory is held by the driver, and by up to two Python processes for each core. The
heap has as much again for the driver and for each core. The rest is the JVM and the libraries."""


def start_session(settings: EngineSettings) -> SparkSession:
    """A new session. Under spark-submit, the master and settings given there stand."""
    submitted = "PYSPARK_GATEWAY_PORT" in os.environ
    conf: dict[str, Any] = {}
    if not submitted or settings.cluster is not None:
        conf["spark.master"] = _master(settings)
    if not submitted:
        require_java()
        conf = _defaults(conf["spark.master"]) | conf
    if limited(settings):
        conf |= _within_memory(settings)
    conf |= {key: _as_setting(value) for key, value in settings.conf.items()}
    with ExitStack() as starting, tempfile.TemporaryFile() as log:
        starting.enter_context(warnings.catch_warnings(action="ignore"))
        if not settings.debug:
            starting.enter_context(_stderr_of_children(log))
        if threading.current_thread() is threading.main_thread():
            # PySpark's own handler calls the JVM, which fails if the signal came during a call.
            starting.callback(signal.signal, signal.SIGINT, signal.getsignal(signal.SIGINT))
        try:
            session = SparkSession.builder.config(map=conf).getOrCreate()
        except BaseException as error:
            _stop_jvm()
            if not isinstance(error, Exception):
                raise
            log.seek(0)
            lines = log.read().decode(errors="replace").strip().splitlines()
            cause = lines[-1] if lines and "JAVA_GATEWAY" in str(error) else first_cause(error)
            raise EngineError(f"Spark did not start: {cause}") from error
    python = conf.get("spark.pyspark.python") or os.environ.get("PYSPARK_PYTHON")
    session.sparkContext.pythonExec = python or sys.executable
    return session


def stop_session(session: SparkSession) -> None:
    """Stop the JVM too: it would hand its settings on to the caller's next session."""
    try:
        with suppress(Exception):  # The JVM may be gone already.
            session.stop()
    finally:
        _stop_jvm()


def limited(settings: EngineSettings) -> bool:
    """Whether there is a limit on memory, and a new session would be ours to keep within it."""
    new_jvm = private.gateway() is None and "PYSPARK_GATEWAY_PORT" not in os.environ
    return bool(settings.memory) and new_jvm and _master(settings).partition("[")[0] == "local"


def local_shares(settings: EngineSettings) -> tuple[int, int]:
    """The cores and the task memory of a limited session."""
    return _LOCAL.divide(_with_named_cores(settings))


def local_limit(settings: EngineSettings) -> Limit:
    return _LOCAL.limit(_with_named_cores(settings))


def _with_named_cores(settings: EngineSettings) -> EngineSettings:
    named = re.match(r"local\[(\d+)", settings.cluster or settings.conf.get("spark.master") or "")
    return replace(settings, workers=int(named[1])) if named else settings


def _within_memory(settings: EngineSettings) -> dict[str, str]:
    if "spark.driver.memory" in settings.conf:
        raise UsageError("memory decides spark.driver.memory: give only one of them")
    workers, task_memory = local_shares(settings)
    return {
        "spark.master": f"local[{workers}]",
        "spark.driver.memory": f"{_LEAST_HEAP + (workers + 1) * task_memory >> 20}m",
        # A pooled Python process keeps much of what its largest task took.
        "spark.python.factory.idleWorkerMaxPoolSize": str(2 * workers),
        "spark.python.worker.memory": f"{task_memory >> 21}m",
        "spark.executorEnv.MALLOC_TRIM_THRESHOLD_": "65536",
    }


def _master(settings: EngineSettings) -> str:
    master = settings.cluster or settings.conf.get("spark.master") or "local"
    return f"local[{settings.workers or core_count()}]" if master == "local" else master


def _defaults(master: str) -> dict[str, str]:
    local = master.startswith("local")
    conf = {
        "spark.app.name": "tripeel",
        "spark.driver.memory": f"{max(memory_bytes() // 3 >> 20, 512)}m",
        "spark.driver.maxResultSize": "0",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        # Blocks are packed numbers, which LZ4 hardly shrinks.
        "spark.rdd.compress": "false",
        "spark.broadcast.compress": "false",
        "spark.broadcast.blockSize": "16m",
        # The other shuffle writer builds a Kryo for each piece, which outlasts writing it.
        "spark.shuffle.sort.bypassMergeThreshold": "1",
    }
    # Executors on other machines must be able to call the driver back.
    if local or (master.startswith("spark://") and _reach_standalone(master)):
        conf |= {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
        # There is no network to spare.
        conf |= dict.fromkeys(("spark.shuffle.compress", "spark.shuffle.spill.compress"), "false")
        conf["spark.task.maxDirectResultSize"] = "32m"
        if os.name == "posix" and os.access("/tmp", os.W_OK):
            # Quicker than TCP between the JVM and Python. A socket's path must be short.
            conf["spark.python.unix.domain.socket.enabled"] = "true"
            conf["spark.python.unix.domain.socket.dir"] = "/tmp"
    return conf


def _reach_standalone(master: str) -> bool:
    """Whether the master is on loopback. Spark itself would try a dead one for a minute."""
    for address in master.removeprefix("spark://").split(","):
        try:
            parts = urlsplit(f"//{address}")
            peer = (parts.hostname or "", parts.port or 0)
            with socket.create_connection(peer, _CONNECT_SECONDS) as connection:
                return ip_address(connection.getpeername()[0]).is_loopback
        except (OSError, ValueError):
            continue
    raise EngineError(f"cannot reach a Spark master at {master}: nothing answers there")


def _as_setting(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _stop_jvm() -> None:
    gateway = private.gateway()
    process = getattr(gateway, "proc", None)
    if gateway is None or process is None:  # Not ours: spark-submit started it.
        return
    private.forget_gateway()
    with suppress(Exception):
        gateway.shutdown()
    process.stdin.close()  # At this, the JVM removes its temporary files and exits.
    process.wait()


@contextmanager
def _stderr_of_children(log: IO[bytes]) -> Iterator[None]:
    """The JVM and its Python workers keep the standard error that they were started with."""
    saved = os.dup(2)
    os.dup2(log.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
