"""Spark's two entries in the list of backends: with RDDs, and through Spark Connect."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from tripeel.core.errors import EngineError, UsageError, warn
from tripeel.core.runtime.backend import Collection, is_a, lazy_import
from tripeel.core.runtime.engine import Engine
from tripeel.core.runtime.settings import EngineSettings
from tripeel.spark_impl import private
from tripeel.spark_impl.kinds import is_remote

_SOURCES, _TABLES = "tripeel.spark_impl.classic.sources", "tripeel.spark_impl.classic.tables"
_FRAMES = "tripeel.spark_impl.remote.frames"
_RDD_METHODS = {"rs-r": "rs-d", "rep-r": "rep-d"} | {f"rdd-{each}": "dset" for each in "grfa"}
"""Each with the method on DataFrames that stands in for it."""


def _join_frames(frames: Sequence[Any]) -> Any:
    return reduce(lambda one, other: one.unionByName(other, allowMissingColumns=True), frames)


def _is_dataframe(source: Any) -> bool:
    if type(source).__module__.startswith("pyspark.pandas"):
        raise UsageError("pass a pandas-on-Spark frame as frame.to_spark()")
    return is_a(source, "pyspark", "DataFrame") and not is_remote(source)


class SparkBackend:
    name = "spark"
    collections = (
        Collection(
            "spark-dataframe",
            _is_dataframe,
            lazy_import(_SOURCES, "read_dataframe"),
            lazy_import(_TABLES, "as_dataframe"),
            _join_frames,
        ),
        Collection(
            "spark-rdd",
            lambda source: is_a(source, "pyspark", "RDD"),
            lazy_import(_SOURCES, "read_rdd"),
            lazy_import(_TABLES, "as_rdd"),
            lambda rdds: rdds[0].context.union(list(rdds)),
        ),
    )

    def owns(self, thing: Any) -> bool:
        if isinstance(thing, str):
            return thing == "yarn" or thing.startswith(("spark://", "k8s://", "local["))
        return is_a(thing, "pyspark") and not is_remote(thing)

    def owns_setting(self, key: str) -> bool:
        return key.startswith("spark.")

    def connect(self, settings: EngineSettings, source: Any) -> Engine:
        if find_spec("pyspark") is None:
            raise EngineError(
                "the Spark backend needs PySpark: install tripeel with its [spark] extra"
            )
        if not hasattr(import_module("pyspark"), "SparkContext"):
            raise EngineError(
                "this PySpark is only a client: give --cluster sc://HOST:PORT, or install tripeel"
                " with its [spark] extra in place of [connect]"
            )
        if (version := private.pyspark_version()) < (3, 5):
            raise EngineError(
                "tripeel needs PySpark 3.5 or later, and this is {}.{}".format(*version)
            )
        from tripeel.spark_impl.classic.connect import connect

        if settings.cluster is None and hasattr(source, "sparkSession"):
            if settings.workers:
                warn("workers is ignored: the cluster decides how many")
            settings = replace(settings, cluster=source.sparkSession)
        return connect(settings)

    def native(self, program: str) -> Any:
        module = "streaming.query" if program == "streaming" else f"native.{program}"
        return import_module(f"tripeel.spark_impl.{module}")


class ConnectBackend:
    name = "spark"
    collections = (
        Collection(
            "spark-connect-dataframe",
            lambda source: is_a(source, "pyspark", "DataFrame") and is_remote(source),
            lazy_import(_FRAMES, "read_dataframe"),
            lazy_import(_FRAMES, "as_dataframe"),
            _join_frames,
        ),
    )

    def owns(self, thing: Any) -> bool:
        if thing is None:
            return _connect_is_implied()
        if isinstance(thing, str):
            # A mistyped address too, since another engine would quote it, token and all.
            return thing.strip().lower().startswith("sc:/") or "token=" in thing
        return is_remote(thing)

    def owns_setting(self, key: str) -> bool:
        return key.startswith("spark.")

    def check_method(self, method: str) -> None:
        if other := _RDD_METHODS.get(method):
            raise UsageError(
                f"method {method} needs RDDs, which Spark Connect lacks: use {other} or auto"
            )

    def connect(self, settings: EngineSettings, source: Any) -> Engine:
        if find_spec("pyspark") and (version := private.pyspark_version()) < (4, 0):
            raise EngineError(
                "Spark Connect needs a client of Spark 4 or later, and this is PySpark {}.{}:"
                " upgrade it, or use a classic session".format(*version)
            )
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", FutureWarning)  # About the version of pandas.
                import_module("grpc")  # Without it, PySpark may end the process.
                import_module("pyspark.sql.connect.session")
        except ImportError as error:
            # Both extras install a package named pyspark, so they must not be mixed.
            advice = (
                'run pip install "pyspark[connect]"'
                if find_spec("pyspark")
                else "install tripeel with its [connect] extra"
            )
            raise EngineError(f"Spark Connect needs its client: {advice}") from error
        from tripeel.spark_impl.remote.connect import connect

        return connect(settings, source)

    def native(self, program: str) -> Any:
        if program == "streaming":
            return None
        return import_module(f"tripeel.spark_impl.native.{program}")


def _connect_is_implied() -> bool:
    """A session that this process has comes before SPARK_REMOTE."""
    if private.running_connect_session():
        return True
    return not private.active_context() and bool(os.environ.get("SPARK_REMOTE"))
