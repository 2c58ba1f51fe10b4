"""Every private name of PySpark that tripeel uses. A new release may rename any of them.

A name that is gone gives one plain error. This module imports no PySpark, because the list of
backends uses it. `tests/spark_impl/test_versions.py` checks each function on the real thing.
"""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from inspect import signature
from typing import Any

from tripeel.core.errors import EngineError


def pyspark_version() -> tuple[int, ...]:
    """Such as (3, 5)."""
    return tuple(map(int, re.findall(r"\d+", import_module("pyspark").__version__)[:2]))


def _get(owner: Any, name: str) -> Any:
    try:
        return getattr(owner, name)
    except AttributeError:
        kind = owner if isinstance(owner, type) else type(owner)
        raise EngineError(
            f"tripeel needs {kind.__name__}.{name}, which PySpark"
            f" {import_module('pyspark').__version__} does not have: install a newer tripeel,"
            " or an older PySpark"
        ) from None


# Classic Spark.


def active_context() -> Any:
    """The SparkContext that runs in this process, or None. It starts none."""
    kind = getattr(sys.modules.get("pyspark"), "SparkContext", None)
    return kind and _get(kind, "_active_spark_context")


def gateway() -> Any:
    """This process's link to a JVM, or None."""
    return _get(import_module("pyspark").SparkContext, "_gateway")


def forget_gateway() -> None:
    """Make the next SparkContext start a JVM of its own."""
    kind = import_module("pyspark").SparkContext
    for name in ("_gateway", "_jvm", "_active_spark_context"):
        _get(kind, name)
        setattr(kind, name, None)


def jvm(context: Any) -> Any:
    """Java's packages, as attributes."""
    return _get(context, "_jvm")


def scala_context(context: Any) -> Any:
    return _get(context, "_jsc").sc()


def temporary_folder(context: Any) -> str:
    """A folder on the driver that lasts as long as the context."""
    return _get(context, "_temp_dir")


def java_rdd(rdd: Any) -> Any:
    return _get(rdd, "_jrdd")


def planned(rdd: Any) -> Any:
    """The same RDD, except that PySpark will not fuse later steps with its own."""
    return import_module("pyspark").RDD(java_rdd(rdd), rdd.ctx, _get(rdd, "_jrdd_deserializer"))


def java_broadcast(broadcast: Any) -> Any:
    return _get(broadcast, "_jbroadcast")


def broadcast_file(broadcast: Any) -> str:
    return _get(broadcast, "_path")


def arrow_batches(frame: Any) -> tuple[Any, Any]:
    """An RDD of the frame's Arrow batches as bytes, made without Python; and their schema.

    The schema is right only while `spark.sql.execution.arrow.useLargeVarTypes` is off.
    """
    context = frame.sparkSession.sparkContext
    batches = _get(frame, "_jdf").toArrowBatchRdd().toJavaRDD()
    as_bytes = _get(import_module("pyspark.serializers"), "NoOpSerializer")()
    to_arrow = _get(import_module("pyspark.sql.pandas.types"), "to_arrow_schema")
    # Newer releases must be told a zone for timestamps. Older ones take UTC.
    zone = {"timezone": "UTC"} if "timezone" in signature(to_arrow).parameters else {}
    return import_module("pyspark").RDD(batches, context, as_bytes), to_arrow(frame.schema, **zone)


def session_settings(session: Any) -> dict[str, str]:
    """Those that have been set. `conf.getAll` needs Spark 4, and SQL's `SET` masks some values."""
    keys = _get(session, "_jsparkSession").conf().getAll().keys().mkString("\n").split("\n")
    return {key: session.conf.get(key) for key in keys if key.startswith("spark.")}


def classic_plan(frame: Any) -> str:
    """The physical plan, which `explain` could only print."""
    return _get(frame, "_jdf").queryExecution().executedPlan().toString()


# Spark Connect.


def connect_plan(frame: Any) -> str:
    """What `explain` would print."""
    return _get(frame, "_explain_string")()


def assume_schema(frame: Any, schema: Any) -> None:
    """Save asking the server for the columns. If the name is gone, that only costs time."""
    frame._cached_schema = schema


def running_connect_session() -> Any:
    """This thread's session, else the process's, else None. It starts none."""
    kind = getattr(sys.modules.get("pyspark.sql.connect.session"), "SparkSession", None)
    if kind is None:
        return None
    sessions = (kind.getActiveSession(), _get(kind, "_default_session"))
    return next((each for each in sessions if each is not None and not each.is_stopped), None)


@contextmanager
def as_active(session: Any) -> Iterator[None]:
    """PySpark gives a checkpoint to the thread's active session, whichever one made it."""
    active = _get(type(session), "_active_session")
    before, active.session = getattr(active, "session", None), session
    try:
        yield
    finally:
        active.session = before


def place_of(session: Any) -> str:
    """The server's host and port. A service's own client may tell only the host."""
    builder = getattr(session.client, "_builder", None)
    return getattr(builder, "endpoint", None) or session.client.host


def address_parameters(session: Any) -> dict[str, str]:
    """The NAME=VALUE pairs of the session's address."""
    return dict(_get(_get(session.client, "_builder"), "_params"))
