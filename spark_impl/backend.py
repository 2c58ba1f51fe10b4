"""Spark's entry in the list of backends."""

from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from tripeel.core.errors import EngineError, UsageError, warn
from tripeel.core.runtime.backend import Collection, is_a, late
from tripeel.core.runtime.engine import Engine
from tripeel.core.runtime.settings import EngineSettings

_SOURCES, _TABLES = "tripeel.spark_impl.classic.sources", "tripeel.spark_impl.classic.tables"


def _is_dataframe(source: Any) -> bool:
    if type(source).__module__.startswith("pyspark.pandas"):
        raise UsageError("pass a pandas-on-Spark frame as frame.to_spark()")
    return is_a(source, "pyspark", "DataFrame")


class SparkBackend:
    name = "spark"
    collections = (
        Collection(
            "spark-dataframe",
            _is_dataframe,
            late(_SOURCES, "read_dataframe"),
            late(_TABLES, "as_dataframe"),
        ),
        Collection(
            "spark-rdd",
            lambda source: is_a(source, "pyspark", "RDD"),
            late(_SOURCES, "read_rdd"),
            late(_TABLES, "as_rdd"),
        ),
    )

    def owns(self, thing: Any) -> bool:
        if isinstance(thing, str):
            return thing == "yarn" or thing.startswith(("spark://", "k8s://", "sc://", "local["))
        return is_a(thing, "pyspark")

    def owns_setting(self, key: str) -> bool:
        return key.startswith("spark.")

    def connect(self, settings: EngineSettings, source: Any) -> Engine:
        if find_spec("pyspark") is None:
            raise EngineError(
                "the Spark backend needs PySpark: install tripeel with its [spark] extra"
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
