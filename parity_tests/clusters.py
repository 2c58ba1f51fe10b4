"""Real Dask and Spark clusters on loopback, started by the commands that their users run.

With `apart`, each worker is a host of its own: in its mount namespace, `folder/disk` is really
`folder/disk-N`. All its temporary files go there. The rest is shared, like a network mount.
"""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pyspark

SPARK_HOME = Path(pyspark.__file__).parent
QUICK_JVM = {"JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}
"""Halves the cost of starting a JVM that will do little work."""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_until(condition, what, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)


@contextmanager
def _daemon(command, log, env):
    """A process group of its own, so that it ends with all its children."""
    with log.open("w") as file:
        process = subprocess.Popen(
            list(map(str, command)),
            cwd=log.parent,
            env={**os.environ, **env},
            stdout=file,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    log.with_suffix(".pid").write_text(str(process.pid))
    try:
        yield
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _on_host(command, folder, number):
    disk, own = folder / "disk", folder / f"disk-{number}"
    disk.mkdir(exist_ok=True)
    own.mkdir()
    unshare = ["unshare", "--mount", *["--map-root-user"] * (os.getuid() != 0)]
    script = 'mount --bind "$1" "$2" && export TMPDIR="$2" && shift 2 && exec "$@"'
    subprocess.run([*unshare, "sh", "-c", script, "sh", own, disk, "true"], check=True)
    return [*unshare, "sh", "-c", script, "sh", own, disk, *command]


def kill_worker(folder, number):
    """End the process that holds a host's blocks. Its daemon starts another. False if none runs."""
    daemon = psutil.Process(int((folder / f"worker-{number}.pid").read_text()))
    for child in daemon.children():
        with suppress(psutil.NoSuchProcess):
            if any("spawn_main" in word or "ExecutorBackend" in word for word in child.cmdline()):
                child.kill()
                return True
    return False


def _await_log(log, words, times=1):
    wait_until(lambda: log.read_text().count(words) >= times, f"{words!r} in {log}")


@contextmanager
def dask_cluster(folder, workers=2, memory="2GiB", python=sys.executable, env=None, apart=False):
    """Gives the scheduler's address. The logs go to the folder."""
    port, log = free_port(), folder / "scheduler.log"
    address, dask = f"tcp://127.0.0.1:{port}", [python, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as running:
        running.enter_context(_daemon([*dask, "scheduler", *local, "--port", port], log, env or {}))
        scratch = folder / "disk" if apart else folder
        limits = ["--nthreads", 1, "--memory-limit", memory, "--local-directory", scratch]
        for number in range(workers):
            command = [*dask, "worker", address, *local, *limits]
            command = _on_host(command, folder, number) if apart else command
            running.enter_context(_daemon(command, folder / f"worker-{number}.log", env or {}))
        _await_log(log, "Scheduler at")
        _await_log(log, "Register worker", workers)
        yield address


@contextmanager
def spark_cluster(folder, workers=2, memory="2g", env=None, apart=False):
    """Gives the master's URL. Each worker has one core."""
    port, log = free_port(), folder / "master.log"
    url, spark_class = f"spark://127.0.0.1:{port}", SPARK_HOME / "bin" / "spark-class"
    env = {
        "SPARK_HOME": str(SPARK_HOME),
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_DIRS": str(folder / "disk" if apart else folder),
        "SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false",
        **(env or {}),
    }
    local = ["--host", "127.0.0.1", "--webui-port", 0]
    with ExitStack() as running:
        master = [spark_class, "org.apache.spark.deploy.master.Master", *local, "--port", port]
        running.enter_context(_daemon(master, log, env))
        _await_log(log, "ALIVE")
        for number in range(workers):
            work = folder / ("disk/work" if apart else f"work-{number}")
            limits = ["--cores", 1, "--memory", memory, "--work-dir", work]
            worker = [spark_class, "org.apache.spark.deploy.worker.Worker", *local, *limits, url]
            worker = _on_host(worker, folder, number) if apart else worker
            running.enter_context(_daemon(worker, folder / f"worker-{number}.log", env))
        _await_log(log, "Registering worker", workers)
        yield url
