"""Joining the caller's Spark session or starting one, and making sure that it can do the job."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from pyspark import SparkContext
from pyspark.sql import SparkSession

from tripeel.core.errors import EngineError, warn
from tripeel.core.runtime.environment import PROBE, needs_shipping, pack_source
from tripeel.core.runtime.machine import memory_bytes
from tripeel.core.runtime.settings import EngineSettings
from tripeel.spark_impl import private
from tripeel.spark_impl.classic.engine import SparkEngine
from tripeel.spark_impl.classic.hosts import executor_count, executor_deadline
from tripeel.spark_impl.classic.session import limited, local_limit, start_session, stop_session
from tripeel.spark_impl.failures import explaining
from tripeel.spark_impl.settings import drivers_python

_checked: WeakSet[SparkContext] = WeakSet()
_users: WeakKeyDictionary[SparkContext, int] = WeakKeyDictionary()
"""How many open engines use a session that one of them started. The last one stops it."""


def connect(settings: EngineSettings) -> SparkEngine:
    """An engine on the session that this process has, else on a new one."""
    with ExitStack() as cleanup, explaining():
        session, conf = _running_session(settings), {}
        limit = local_limit(settings) if session is None and limited(settings) else None
        if settings.memory and limit is None:
            warn("memory is ignored: this Spark has limits of its own")
        if session is None:
            session = start_session(settings)
            _users[session.sparkContext] = 0
        else:
            conf = _modifiable(session, settings.conf)
        context = session.sparkContext
        if context in _users:
            _users[context] += 1
            cleanup.callback(_leave, session)
            cleanup.enter_context(executor_deadline(context))
        with prepared_executors(context):
            slots = context.defaultParallelism
        budget = settings.task_memory or (limit.room if limit else _task_budget(context, slots))
        return SparkEngine(session, slots, budget, conf, cleanup.pop_all(), limit)


def _leave(session: SparkSession) -> None:
    _users[session.sparkContext] -= 1
    if not _users[session.sparkContext]:
        stop_session(session)


def _running_session(settings: EngineSettings) -> SparkSession | None:
    cluster, context = settings.cluster, private.active_context()
    if cluster is None and context is None and "SPARK_CONNECT_MODE_ENABLED" in os.environ:
        raise EngineError(
            "PySpark is in Spark Connect mode, but has no session: pass one, or an sc:// address,"
            " as cluster"
        )
    if isinstance(cluster, SparkSession | SparkContext):
        own = cluster if isinstance(cluster, SparkContext) else cluster.sparkContext
        if own is not context:
            raise EngineError("this Spark session has been stopped")
        if isinstance(cluster, SparkSession):
            return cluster
    if context is None:
        return None
    if isinstance(cluster, str) and not str(context.master).startswith(cluster):
        raise EngineError(
            f"Spark already runs on {context.master} in this process: stop it to use {cluster}"
        )
    return SparkSession.getActiveSession() or SparkSession(context)


def _modifiable(session: SparkSession, conf: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that a running session lets us change."""
    fixed = [key for key in conf if not session.conf.isModifiable(key)]
    for key in fixed:
        warn(f"{key} is ignored: Spark is already running")
    return {key: value for key, value in conf.items() if key not in fixed}


@contextmanager
def prepared_executors(context: SparkContext) -> Iterator[None]:
    """Inside this, tasks run on a Python that has tripeel. Each context is checked once."""
    with drivers_python(context):
        if context not in _checked:
            _check_executors(context)
        yield


def _check_executors(context: SparkContext) -> None:
    slots = context.defaultParallelism
    with explaining():
        reports = context.parallelize([PROBE] * slots, slots).map(eval).collect()
    if needs_shipping([("a Spark executor", report) for report in reports]):
        # Executors fetch the file when they need it, so it must last as long as the context.
        context.addPyFile(pack_source(private.temporary_folder(context)))
    _checked.add(context)


def _task_budget(context: SparkContext, slots: int) -> int:
    """A task's arrays live in a Python process, but blocks pass through the JVMs' heaps."""
    conf = private.scala_context(context).conf()

    def size(key: str, default: str) -> int:
        value = conf.get(key, default)
        # Without a unit, a size of memory is in MiB.
        in_mib = value.isdigit() and key.endswith("memory")
        return conf.getSizeAsBytes(key, default) << (20 if in_mib else 0)

    if str(context.master).startswith("local"):
        budget = memory_bytes() // (4 * slots)
    else:
        executors = max(1, executor_count(context))
        cores = int(conf.get("spark.executor.cores", str(max(1, slots // executors))))
        for_python = size("spark.executor.pyspark.memory", "0") // 2
        budget = (for_python or size("spark.executor.memory", "1g") // 4) // cores
    # A graph that fits the budget is collected, and its edges are a third of the budget.
    results = size("spark.driver.maxResultSize", "1g") * 2 or budget
    # Not `spark.driver.memory`, which does nothing to a JVM that was already running.
    heap = private.jvm(context).java.lang.Runtime.getRuntime().maxMemory()
    return min(budget, results, heap * 3 // 4, memory_bytes() // 2)
