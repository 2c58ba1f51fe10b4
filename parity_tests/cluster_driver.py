"""What the cluster tests run in a driver process: a process can have one Spark context only."""

import json
import os
import signal
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

import psutil
from click.testing import CliRunner

import tripeel
from parity_tests.clusters import QUICK_JVM
from tripeel._cli.main import cli
from tripeel.core.runtime.settings import EngineSettings
from tripeel.dask_impl.blocks import DaskBlocks
from tripeel.spark_impl.classic.engine import SparkBlocks
from tripeel.spark_impl.classic.session import start_session


def attach(address):
    """Start Spark once, and not for each command."""
    if address.startswith("spark://"):
        os.environ.update(QUICK_JVM)
        conf = {
            "spark.executor.memory": "768m",
            # Wait for both executors, and do not wait for a dead one's blocks.
            "spark.cores.max": 2,
            "spark.scheduler.minRegisteredResourcesRatio": 1.0,
            "spark.shuffle.io.maxRetries": 0,
            "spark.locality.wait": 0,
        }
        start_session(EngineSettings(cluster=address, conf=conf))


def command(*arguments):
    result = CliRunner().invoke(cli, [*map(str, arguments), "--json"])
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def run_and_kill_a_worker(job, path, options, arguments, folder):
    """Load a graph, then run a job in which a task kills the worker that it runs on."""
    with tripeel.load(path, **options) as graph, _tripwire(folder):
        return getattr(tripeel, job)(graph, **arguments).to_dict()


@contextmanager
def _tripwire(folder):
    def rigged(real_map):
        return lambda blocks, function, *arguments: real_map(
            blocks, partial(_step, folder, function), *arguments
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


def _step(folder, function, *arguments):
    result = function(*arguments)
    with (folder / f"steps-{os.getpid()}").open("a") as steps:
        steps.write("x")
    if steps_taken(folder) >= 6 and _first_to_claim(folder / "victim"):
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
