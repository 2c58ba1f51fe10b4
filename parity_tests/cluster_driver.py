"""What the cluster tests run in a driver process: a process can have one Spark context only."""

import json
import os
import signal
import tempfile
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from types import SimpleNamespace
from unittest.mock import patch

import psutil
from click.testing import CliRunner

import tripeel
from parity_tests.clusters import QUICK_JVM, dask_cluster, kill_worker, spark_cluster
from tripeel._cli.main import cli
from tripeel.core.read.locating import inputs
from tripeel.core.runtime.settings import EngineSettings
from tripeel.dask_impl.blocks import DaskBlocks
from tripeel.spark_impl.classic.engine import SparkBlocks
from tripeel.spark_impl.classic.session import start_session


@contextmanager
def driven_cluster(backend, folder, apart):
    """A cluster of two workers, and `call(function, *arguments)`, which runs in its driver."""
    if backend == "dask":
        running = dask_cluster(folder, apart=apart)
    else:
        running = spark_cluster(folder, env=QUICK_JVM, apart=apart)
    disk = folder / "disk" if apart else None
    with running as address, get_context("spawn").Pool(1, _attach, [address, disk]) as pool:

        def call(function, *arguments, timeout=400):
            return pool.apply_async(without_causes, (function, *arguments)).get(timeout)

        yield SimpleNamespace(backend=backend, address=address, folder=folder, call=call)


def without_causes(function, *arguments):
    """An error from the JVM cannot be pickled."""
    try:
        return function(*arguments)
    except tripeel.TripeelError as error:
        plain = type(error)(str(error))
    raise plain


def _attach(address, disk):
    """Start Spark once, and not for each command."""
    if disk:
        tempfile.tempdir = os.environ["TMPDIR"] = str(disk)
    if address.startswith("spark://"):
        os.environ.update(QUICK_JVM)
        conf = {
            "spark.executor.memory": "768m",
            # Wait for both executors, and do not wait for a dead one's blocks.
            "spark.cores.max": 2,
            "spark.scheduler.minRegisteredResourcesRatio": 1.0,
            "spark.shuffle.io.maxRetries": 0,
            "spark.locality.wait": 0,
            # Executors with one address would read each other's disks.
            "spark.shuffle.readHostLocalDisk": disk is None,
        }
        start_session(EngineSettings(cluster=address, conf=conf))


def command(*arguments):
    result = CliRunner().invoke(cli, [*map(str, arguments), "--json"])
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def run_job(job, source, options):
    return getattr(tripeel, job)(source, **options).to_dict()


def count_from_standard_input(text, address):
    with patch.object(inputs, "_HELD_IN_MEMORY", 1000):
        arguments = ["triangles", "-", "--json", "--cluster", address]
        return json.loads(CliRunner().invoke(cli, arguments, input=text).stdout)["triangles"]


def count_after_a_loss(path, rewritten, address, folder):
    """Load a graph, write its file again, and lose all that the workers hold."""
    with tripeel.load(path, cluster=address, partitions=2) as graph:
        path.write_bytes(rewritten)
        assert all(kill_worker(folder, number) for number in range(2))
        return tripeel.triangles(graph).triangles


def count_without_hosts(rows, address, conf, folder):
    os.environ.update(QUICK_JVM)
    with tripeel.load(rows, cluster=address, conf=conf) as graph:
        os.killpg(int((folder / "worker-0.pid").read_text()), signal.SIGKILL)
        (folder / "lost").touch()
        return tripeel.triangles(graph).triangles


def run_and_kill_a_worker(job, path, options, arguments, folder, steps):
    """Load a graph, then run a job in which a task kills the worker that it runs on."""
    with tripeel.load(path, **options) as graph, _tripwire(folder, steps):
        return getattr(tripeel, job)(graph, **arguments).to_dict()


@contextmanager
def _tripwire(folder, steps):
    def rigged(real_map):
        return lambda blocks, function, *arguments: real_map(
            blocks, partial(_step, folder, steps, function), *arguments
        )

    with (
        patch.object(DaskBlocks, "map", rigged(DaskBlocks.map)),
        patch.object(SparkBlocks, "map", rigged(SparkBlocks.map)),
    ):
        yield


def _first_to_claim(path):
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def _step(folder, before, function, *arguments):
    result = function(*arguments)
    with (folder / f"steps-{os.getpid()}").open("a") as steps:
        steps.write("x")
    if steps_taken(folder) >= before and _first_to_claim(folder / "victim"):
        me = psutil.Process()
        # On Spark, the worker that holds the blocks is the executor above this process.
        on_spark = "PYTHON_WORKER_FACTORY_SECRET" in os.environ
        victim = next(each for each in me.parents() if each.name() == "java") if on_spark else me
        (folder / "victim").write_text(str(victim.pid))
        (folder / "steps-before").write_text(str(steps_taken(folder)))
        victim.kill()
        os.kill(me.pid, signal.SIGKILL)
    return result


def steps_taken(folder):
    return sum(path.stat().st_size for path in folder.glob("steps-[0-9]*"))
