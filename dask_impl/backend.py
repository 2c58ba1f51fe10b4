"""Dask's entry in the list of backends."""

from importlib import import_module
from typing import Any

from tripeel.core.runtime.backend import Collection, is_a, lazy_import
from tripeel.core.runtime.engine import Engine
from tripeel.core.runtime.settings import EngineSettings

_SOURCES, _TABLES = "tripeel.dask_impl.sources", "tripeel.dask_impl.tables"


class DaskBackend:
    name = "dask"
    collections = (
        Collection(
            "dask-dataframe",
            lambda source: is_a(source, "dask", "DataFrame"),
            lazy_import(_SOURCES, "read_dataframe"),
            lazy_import(_TABLES, "as_dataframe"),
            lazy_import(_SOURCES, "join"),
        ),
        Collection(
            "dask-bag",
            lambda source: is_a(source, "dask", "Bag"),
            lazy_import(_SOURCES, "read_bag"),
            lazy_import(_TABLES, "as_bag"),
            lazy_import(_SOURCES, "join"),
        ),
    )

    def owns(self, thing: Any) -> bool:
        if isinstance(thing, str):
            return thing.startswith(("tcp://", "tls://"))
        return is_a(thing, "dask") or is_a(thing, "distributed")

    def owns_setting(self, key: str) -> bool:
        return not key.startswith("spark.")

    def connect(self, settings: EngineSettings, source: Any) -> Engine:
        from tripeel.dask_impl.connect import connect

        if settings.cluster is not None:
            # Its defaults would be lost if they arrived while the user's settings are in force.
            import_module("distributed")
        return connect(settings)

    def native(self, program: str) -> Any:
        if program == "streaming":
            return None
        return import_module(f"tripeel.dask_impl.native.{program}")
