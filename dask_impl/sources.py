"""Dask's own collections as sources, converted partition by partition."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from dask.utils import get_default_shuffle_method

from tripeel.core.read.columns import read_columns
from tripeel.core.read.filters import narrowed
from tripeel.core.read.findings import Reading
from tripeel.core.read.objects.partitions import read_partitions, read_record_partitions
from tripeel.core.read.objects.tables import Table, read_table
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.read.sniff.decide import Decision
from tripeel.core.read.sniff.sample import rows_to_fetch, table_sample
from tripeel.core.runtime.engine import Blocks
from tripeel.dask_impl.engine import DaskEngine
from tripeel.dask_impl.settings import settings_in_force

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd
    import pyarrow as pa
    from dask.bag import Bag

_MOST_SAMPLED_PARTITIONS = 64


def read_bag(engine: DaskEngine, bag: Bag, options: ReadOptions) -> Parsed:
    return read_record_partitions(_adopt(engine, bag, "the Dask bag"), "Dask bag", options)


def read_dataframe(engine: DaskEngine, frame: dd.DataFrame, options: ReadOptions) -> Parsed:
    name, rows = "the Dask DataFrame", rows_to_fetch(len(frame.columns))

    def gathered(part: dd.DataFrame) -> list[pd.DataFrame]:
        return _adopt(engine, part, name).collect()

    def first_columns() -> list[Any]:
        heads = frame.map_partitions(_first_rows, rows, meta=frame._meta)
        found = gathered(heads.partitions[0])
        if len(found[0]) < rows and heads.npartitions > 1:
            found += gathered(heads.partitions[1:_MOST_SAMPLED_PARTITIONS])
        return _columns(found)

    def read_edges(decision: Decision) -> Parsed:
        wanted = list(dict.fromkeys(frame.columns[at] for at in decision.columns))
        order = [wanted.index(frame.columns[at]) for at in decision.columns]
        further = [frame[frame.columns[at]] for at in decision.columns[2:]]
        kept = narrowed(frame, [(each, _arrow_type(each)) for each in further], options)
        rows = (
            None
            if kept is frame
            else int(frame.shape[0].compute(scheduler=engine.client or "sync"))
        )
        partitions, read = _adopt(engine, kept[wanted], name), partial(_read_frame, order)
        kind = table.described(decision)
        return read_partitions(partitions, read, kind, options, decision.unused, rows)

    # With partitions that are not looked at, a short sample is not the whole frame.
    height = None if frame.npartitions <= _MOST_SAMPLED_PARTITIONS else 2**62
    sample = table_sample(name, list(frame.columns), first_columns, height)
    table = Table(
        "Dask DataFrame", sample, list(frame.columns), lambda _: _columns(gathered(frame))
    )
    return read_table(engine, table, options, read_edges)


def join(collections: Sequence[Any]) -> Any:
    """The rows of several DataFrames, matched by their columns' names, or of several bags."""
    import dask.bag as db
    import dask.dataframe as dd

    return (db if isinstance(collections[0], db.Bag) else dd).concat(list(collections))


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


def _arrow_type(column: dd.Series) -> pa.DataType | None:
    """None for Python's objects and for categories, whose type says nothing of their values."""
    import pyarrow as pa

    return None if str(column.dtype) in ("object", "category") else pa.array(column._meta).type


def _first_rows(frame: pd.DataFrame, rows: int) -> pd.DataFrame:
    return frame.head(rows)


def _columns(parts: list[pd.DataFrame]) -> list[Any]:
    import pandas as pd

    frame = pd.concat(parts)
    return [frame.iloc[:, at].array for at in range(frame.shape[1])]


def _read_frame(order: list[int], frame: pd.DataFrame, options: ReadOptions) -> Reading:
    return read_columns([frame.iloc[:, at].array for at in order], options)
