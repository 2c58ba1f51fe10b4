"""Starting the engine that a job's options ask for."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from tripeel._job.backends import choose_backend
from tripeel._job.checks import parse_size
from tripeel._job.clock import Stopwatch, watcher
from tripeel._job.options import EngineOptions
from tripeel.core.errors import warn
from tripeel.core.runtime.backend import Backend
from tripeel.core.runtime.engine import Engine
from tripeel.core.runtime.settings import EngineSettings


def backend_for(options: EngineOptions, dataset: Any = None) -> Backend:
    return choose_backend(options.get("backend"), options.get("cluster"), dataset)


def start_engine(options: EngineOptions, dataset: Any = None) -> Engine:
    """`dataset` is the job's source, if that is one of an engine's own."""
    backend, cluster = backend_for(options, dataset), options.get("cluster")
    if options.get("workers") and cluster not in (None, "local"):
        warn("workers is ignored: the cluster decides how many")
    settings = EngineSettings(
        cluster=cluster,
        workers=options.get("workers"),
        task_memory=parse_size("task_memory", options.get("task_memory")),
        memory=parse_size("memory", options.get("memory")),
        conf=options.get("conf") or {},
        debug=watcher.get().debug,
        tell=watcher.get().tell,
    )
    return backend.connect(settings, dataset)


@contextmanager
def running_engine(options: EngineOptions, watch: Stopwatch) -> Iterator[Engine]:
    """An engine for one job that reads no graph."""
    with watch.phase("start"):
        engine = start_engine(options)
    with closing(engine), engine.in_use():
        yield engine
