"""Tables come back in the source's own kind, and outlive the job."""

import gc
import time
from contextlib import closing

import dask.bag
import dask.dataframe as dd
import pandas as pd
import pyarrow as pa
import pytest
from distributed import Client

import tripeel
from tripeel._job.engines import start_engine
from tripeel._job.tables import TableRequest

COLUMNS = {"vertex": ["a", "b", "é"], "degree": [1, 2, 2**32 - 1], "clustering": [0.0, 0.5, 1.0]}
ROWS = list(zip(*COLUMNS.values(), strict=True))
TYPES = {"vertex": pa.large_string(), "degree": pa.uint32(), "clustering": pa.float64()}
TABLE = pa.table(COLUMNS, pa.schema(TYPES))


def returned(kind, cuts=((0, 0), (0, 2), (2, 3)), **options):
    """The table of a job that kept blocks, shared a value, exchanged, and is now closed."""
    with closing(start_engine(options)) as engine:
        kept = engine.load(list(enumerate(cuts))).keep()
        moved = kept.exchange(lambda block: dict([block]), into=len(cuts))
        tables = moved.map(lambda cut, table: table[slice(*cut[0])], engine.share(TABLE))
        return TableRequest.of(None).deliver(tables, kind)


def test_pandas_and_arrow():
    pd.testing.assert_frame_equal(returned("pandas"), pd.DataFrame(COLUMNS))
    assert returned("arrow").to_pydict() == COLUMNS


def test_a_table_that_is_not_wanted_is_not_computed(dask_engine):
    request = TableRequest.of(None, table=False)
    assert not request.wanted
    assert request.deliver(dask_engine.load([0]).map(lambda zero: 1 / zero), "pandas") is None


def test_dask_collections():
    frame = returned("dask-dataframe")
    assert frame.npartitions == 3
    pd.testing.assert_frame_equal(frame.compute(), pd.DataFrame(COLUMNS))
    assert frame[frame.degree < 3].clustering.sum().compute() == 0.5
    assert returned("dask-bag").compute(scheduler="threads") == ROWS
    assert returned("dask-dataframe", [(0, 0)]).compute().to_dict("list").keys() == COLUMNS.keys()


def client_of_threads(**options):
    return Client(
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        **options,
    )


def held_by(client, expected):
    """Futures are let go of in the background."""
    gc.collect()
    for _ in range(500):
        held = sum(map(len, client.has_what().values()))
        if held == expected:
            break
        time.sleep(0.01)
    return held


def test_a_client_holds_the_table_alone_and_only_while_it_lives():
    with client_of_threads() as client:
        frame = returned("dask-dataframe")
        assert held_by(client, 3) == 3
        pd.testing.assert_frame_equal(frame.compute(), pd.DataFrame(COLUMNS))
        assert returned("dask-bag").compute() == ROWS
        del frame
        assert held_by(client, 0) == 0


def test_a_table_outlives_the_client_that_made_it():
    with client_of_threads(set_as_default=False) as client:
        frame = returned("dask-dataframe", cluster=client)
        assert held_by(client, 0) == 0
    pd.testing.assert_frame_equal(frame.compute(), pd.DataFrame(COLUMNS))


@pytest.mark.filterwarnings("error")
def test_spark_collections(spark):
    cached = set(spark.sparkContext._jsc.getPersistentRDDs())
    frame, rdd = (returned(kind, backend="spark") for kind in ("spark-dataframe", "spark-rdd"))
    assert set(spark.sparkContext._jsc.getPersistentRDDs()) <= cached
    assert frame.dtypes == [("vertex", "string"), ("degree", "bigint"), ("clustering", "double")]
    assert [tuple(row) for row in frame.collect()] == rdd.collect() == ROWS
    assert returned("spark-dataframe", [(0, 0)], backend="spark").collect() == []


def test_each_source_gets_its_own_kind():
    rows = [("cy", "ann"), ("ann", "bob"), ("bob", "cy"), ("cy", "di")]
    frame = pd.DataFrame(rows, columns=["source", "target"])
    expected = {"vertex": ["ann", "bob", "cy", "di"], "core": [2, 2, 2, 1]}
    assert tripeel.cores(frame).table.to_dict("list") == expected
    assert tripeel.cores(pa.table(frame)).table.to_pydict() == expected
    assert tripeel.cores(dd.from_pandas(frame, 2)).table.compute().to_dict("list") == expected
    edges = tripeel.cores(dask.bag.from_sequence(rows, npartitions=2), k=2).table
    assert edges.compute(scheduler="threads") == [("ann", "bob"), ("ann", "cy"), ("bob", "cy")]
    assert tripeel.triangles(edges).triangles == 1
