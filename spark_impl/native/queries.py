"""DataFrame queries that run alike on a classic session and through Spark Connect."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import pyarrow as pa

from tripeel.spark_impl.kinds import is_remote
from tripeel.spark_impl.settings import changed_settings


def as_frame(tables: Any, schema: pa.Schema) -> Any:
    """Blocks of Arrow tables as a DataFrame, for use within the job."""
    if not is_remote(tables.engine.session):
        from tripeel.spark_impl.classic.tables import as_dataframe

        return as_dataframe(tables)
    from tripeel.spark_impl.remote.frames import rows_of

    return tables.with_frame(lambda parcels: rows_of(parcels, schema))


def planned_as_written(session: Any, partitions: int) -> AbstractContextManager[None]:
    """Keep Spark from planning the query anew as it runs. The caller's settings come back.

    A Connect server may forbid settings, so there the query's hints must do.
    """
    settings = {
        "spark.sql.shuffle.partitions": str(partitions),
        "spark.sql.autoBroadcastJoinThreshold": "-1",
        "spark.sql.adaptive.enabled": "false",
    }
    return nullcontext() if is_remote(session) else changed_settings(session, settings)
