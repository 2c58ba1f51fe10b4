"""Telling the sessions and DataFrames of Spark Connect from those of classic Spark."""

from typing import Any


def is_remote(thing: Any) -> bool:
    """Whether it belongs to Spark Connect. A service's own classes derive from PySpark's."""
    return any(kind.__module__.startswith("pyspark.sql.connect.") for kind in type(thing).__mro__)
