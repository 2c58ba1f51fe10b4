"""Finding the Spark Connect session for a job, and making sure that its workers can do the job."""

from __future__ import annotations

import json
import os
import re
import sys
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from pyspark.sql.connect.dataframe import DataFrame
from pyspark.sql.connect.functions import lit
from pyspark.sql.connect.session import SparkSession
from pyspark.sql.connect.udf import UserDefinedFunction
from pyspark.sql.types import StringType

from tripeel.core.errors import EngineError, UsageError, warn
from tripeel.core.runtime.environment import PROBE, needs_shipping, pack_source
from tripeel.core.runtime.machine import memory_bytes
from tripeel.core.runtime.settings import EngineSettings
from tripeel.core.runtime.temporary import TemporaryFolder
from tripeel.spark_impl import private
from tripeel.spark_impl.remote.engine import ConnectEngine
from tripeel.spark_impl.remote.failures import explaining, is_unreachable
from tripeel.spark_impl.remote.queries import Queries
from tripeel.spark_impl.remote.session import (
    close_session,
    kept_alive,
    open_session,
    with_few_retries,
)

_MEMORY = '__import__("os").sysconf("SC_PAGE_SIZE") * __import__("os").sysconf("SC_PHYS_PAGES")'
_REPORT = f'__import__("json").dumps([{PROBE}, {_MEMORY}])'
_MOST_SLOTS = 1 << 16
_IDLE_LIMIT = "spark.connect.session.manager.defaultSessionTimeout"
_PING_SECONDS = 60
_SECONDS_IN = {"": 0.001, "ms": 0.001, "s": 1, "m": 60, "min": 60}


@dataclass(frozen=True)
class _Server:
    task_memory: int
    places_exactly: bool


_checked: WeakKeyDictionary[SparkSession, _Server] = WeakKeyDictionary()


def connect(settings: EngineSettings, source: Any) -> ConnectEngine:
    """An engine on the caller's session, else on a new one that ends with the engine."""
    with ExitStack() as cleanup:
        session = _callers_session(settings.cluster, source)
        if session is None:
            session = open_session(settings.cluster or os.environ["SPARK_REMOTE"])
            cleanup.callback(close_session, session)
        elif session.is_stopped:
            raise EngineError("this Spark session has been stopped")
        if settings.workers and settings.cluster is None:
            warn("workers is ignored: the cluster decides how many")
        with explaining(session), with_few_retries(session):
            cleanup.enter_context(kept_alive(session, _ping_seconds(session)))
            slots = _count_slots(session)
            if session not in _checked:
                _checked[session] = _check(session, slots)
        server = _checked[session]
        return ConnectEngine(
            Queries(session, slots, server.places_exactly),
            slots,
            settings.task_memory or server.task_memory,
            settings.conf,
            cleanup.pop_all(),
            spares_client=source is not None or not on_loopback(private.place_of(session)),
        )


def on_loopback(place: str) -> bool:
    return bool(re.fullmatch(r"(localhost|127(\.\d+){3}|\[::1\]):\d+", place, re.IGNORECASE))


def _callers_session(cluster: Any, source: Any) -> Any:
    if source is None:
        if cluster is None:
            return private.running_connect_session()
        return None if isinstance(cluster, str) else cluster
    session = source.sparkSession
    place = re.match(r"sc://([^/;]*)", cluster) if isinstance(cluster, str) else None
    same_server = place and private.place_of(session) in (place[1], f"{place[1]}:15002")
    if not (cluster is None or cluster is session or same_server):
        raise UsageError("cluster must be left out: a DataFrame runs in its own session")
    return session


def _ping_seconds(session: SparkSession) -> float:
    """A minute, or less if the server says that it ends an idle session very soon."""
    limit = re.fullmatch(r"([1-9]\d*)(|ms|s|m|min)", _setting(session, _IDLE_LIMIT, "").strip())
    return min(int(limit[1]) * _SECONDS_IN[limit[2]] / 4, _PING_SECONDS) if limit else _PING_SECONDS


def _count_slots(session: SparkSession) -> int:
    """A range has one partition for each of the cluster's cores."""
    numbered = session.range(_MOST_SLOTS).selectExpr("id", "spark_partition_id() AS place")
    return numbered.where(f"id = {_MOST_SLOTS - 1}").collect()[0][1] + 1


def _check(session: SparkSession, slots: int) -> _Server:
    # Not a function of Arrow batches: the worker may have no Arrow.
    evaluate = UserDefinedFunction(eval, StringType())
    answers = session.range(0, slots, 1, slots).select(evaluate(lit(_REPORT))).collect()
    reports, memories = zip(*(json.loads(row[0]) for row in answers), strict=True)
    if needs_shipping([("a Spark executor", report) for report in reports]):
        _ship(session)
    version = tuple(map(int, re.findall(r"\d+", session.version)[:2]))
    places_exactly = version >= (4, 1) and "repartitionById" in vars(DataFrame)
    return _Server(_task_budget(session, slots, min(memories)), places_exactly)


def _ship(session: SparkSession) -> None:
    with TemporaryFolder() as folder:
        archive = pack_source(folder)
        try:
            session.addArtifacts(archive, pyfile=True)
        finally:
            with suppress(ValueError):  # PySpark makes the client import from it too.
                sys.path.remove(archive)


def _task_budget(session: SparkSession, slots: int, machine: int) -> int:
    """As on classic Spark, but a server may hide its settings, and others share its driver."""

    def size(key: str, default: str) -> int:
        found = re.fullmatch(r"(\d+)([kmgt]?)b?", _setting(session, key, default).strip().lower())
        return int(found[1]) << 10 * " kmgt".index(found[2] or "m") if found else 1 << 30

    if re.fullmatch(r"local(\[.*\])?", _setting(session, "spark.master", "")):
        budget = machine // (4 * slots)
    else:
        cores = _setting(session, "spark.executor.cores", "")
        for_python = size("spark.executor.pyspark.memory", "0") // 2
        budget = for_python or size("spark.executor.memory", "1g") // 4
        budget //= int(cores) if cores.isdigit() else min(slots, 4)
    # A graph that fits the budget is fetched through the server's driver.
    return min(budget, size("spark.driver.memory", "1g") * 3 // 4, memory_bytes() // 2)


def _setting(session: SparkSession, key: str, default: str) -> str:
    try:
        return session.conf.get(key, None) or default
    except Exception as error:
        if is_unreachable(error):
            raise
        return default
