"""Spark's executors: asking them about their machines, and noticing that there are none."""

import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event, Thread
from typing import Any, TypeVar

from pyspark import SparkContext

from tripeel.core.errors import EngineError
from tripeel.spark_impl import private

T = TypeVar("T")

_EXECUTOR_WAIT = "spark.scheduler.maxRegisteredResourcesWaitingTime"


def ask_executors(
    context: SparkContext, function: Callable[..., T], *arguments: Any
) -> dict[str, T]:
    """One task for each slot, which reaches every executor that is idle."""
    if str(context.master).partition("[")[0] == "local":
        return {}
    slots = context.defaultParallelism
    answers = context.parallelize(range(slots), slots).map(partial(_answer, function, arguments))
    return dict(answers.collect())


def _answer(function: Callable[..., T], arguments: tuple[Any, ...], slot: int) -> tuple[str, T]:
    return f"the Spark executor of task {slot} on {socket.gethostname()}", function(*arguments)


def executor_count(context: SparkContext) -> int:
    listed = private.scala_context(context).getExecutorMemoryStatus().size()
    return listed - 1  # One is the driver.


@contextmanager
def executor_deadline(context: SparkContext) -> Iterator[None]:
    """Cancel jobs that have no executor. A standalone master never says so; others queue."""
    seconds = private.scala_context(context).conf().getTimeAsSeconds(_EXECUTOR_WAIT, "30s")
    # Worded as the last line of a traceback, which is how a worker's errors are recognised.
    reason = (
        f"\n{EngineError.__module__}.{EngineError.__name__}: the Spark master at {context.master}"
        f" gave no executor in {seconds} s: start workers that have spark.executor.memory to"
        f" spare, or wait with --conf {_EXECUTOR_WAIT}=10m\n"
    )
    ended = Event()

    def watch() -> None:
        waited = 0
        with suppress(Exception):  # If Spark has died, the job's own error says why.
            while not ended.wait(1):
                jobs = [] if executor_count(context) else context.statusTracker().getActiveJobsIds()
                waited = waited + 1 if jobs else 0
                for job in jobs if waited >= seconds else ():
                    private.scala_context(context).cancelJob(job, reason)

    watcher = Thread(target=watch, daemon=True)
    if str(context.master).startswith("spark://"):
        watcher.start()
    try:
        yield
    finally:
        ended.set()
        if watcher.is_alive():
            watcher.join(5)
