"""Dask's own collections as sources, converted partition by partition."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from dask.utils import get_default_shuffle_method

from tripeel.core.read.columns import read_columns
from tripeel.core.read.doubts.tables import SAMPLE_ROWS
from tripeel.core.read.findings import Reading
from tripeel.core.read.objects.partitions import read_partitions, read_record_partitions
from tripeel.core.read.objects.tables import pick_table_columns
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Blocks
from tripeel.dask_impl.engine import DaskEngine
from tripeel.dask_impl.settings import settings_in_force

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd
    from dask.bag import Bag


def read_bag(engine: DaskEngine, bag: Bag, options: ReadOptions) -> Parsed:
    return read_record_partitions(_adopt(engine, bag, "the Dask bag"), "Dask bag", options)


def read_dataframe(engine: DaskEngine, frame: dd.DataFrame, options: ReadOptions) -> Parsed:
    def sample() -> list[Any]:
        first = frame.partitions[0].map_partitions(_first_rows, meta=frame._meta)
        (rows,) = _adopt(engine, first, "the Dask DataFrame").collect()
        return [rows.iloc[:, at].array for at in range(rows.shape[1])]

    positions, kind = pick_table_columns(frame.columns, "Dask DataFrame", options, sample)
    ids = frame[[frame.columns[at] for at in positions]]
    return read_partitions(_adopt(engine, ids, "the Dask DataFrame"), _read_frame, kind, options)


def _adopt(engine: DaskEngine, collection: Any, name: str) -> Blocks[Any]:
    """Dask plans for its default Client, or for one machine, and the job may run on neither."""
    if engine.client is None:
        return engine.adopt(collection)
    from tripeel.dask_impl.failures import refuse_disk_shuffle

    method = get_default_shuffle_method().replace("disk", "tasks")
    # To plan a sort, Dask computes the quantiles.
    with settings_in_force({"dataframe.shuffle.method": method, "scheduler": engine.client}):
        refuse_disk_shuffle(engine.client, collection.to_delayed()[0].dask, name)
        return engine.adopt(collection)


def _first_rows(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.head(SAMPLE_ROWS)


def _read_frame(frame: pd.DataFrame, options: ReadOptions) -> Reading:
    return read_columns([frame.iloc[:, at].array for at in (0, 1)], options)
