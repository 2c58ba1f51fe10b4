"""`tripeel.clustering`, mostly on Dask, where many small runs are cheap."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tripeel
from tests.clustered import check_clustering, rows_of
from tests.graphs import (
    KARATE,
    REAL_FOLDER,
    each_real_graph,
    needs_real_graphs,
    skewed,
    small_rows,
    write_rows,
)
from tripeel.core.triangles.exact import AT_VERTICES, COUNT
from tripeel.core.triangles.tiles.partitioned import Partitioned


@settings(max_examples=30)
@given(
    small_rows(),
    st.sampled_from([None, 1, 2, 3, 4]),
    st.integers(1, 3),
    st.integers(0, 14),
    st.sampled_from([1, 3, -(10**15)]),
)
def test_any_small_graph(tmp_path, rows, colors, partitions, top, stretch):
    rows = [(source * stretch, target * stretch) for source, target in rows]
    with tripeel.load(write_rows(tmp_path / "g.csv", rows), partitions=partitions) as graph:
        for per_edge in (False, True):
            result = tripeel.clustering(graph, per_edge=per_edge, colors=colors, top=top)
            assert (result.top_edges is not None) == per_edge
            check_clustering(result, rows, top)


def test_a_broadcast_in_several_tasks(tmp_path):
    rows = np.random.default_rng(0).integers(0, 30_000, (270_000, 2))
    with tripeel.load(write_rows(tmp_path / "g.csv", rows.tolist()), workers=2) as graph:
        for per_edge in (False, True):
            shared, alone = (
                tripeel.clustering(graph, per_edge=per_edge, colors=colors) for colors in (None, 1)
            )
            assert shared.method == "broadcast"
            assert shared.triangles == tripeel.triangles(graph).triangles > 0
            pd.testing.assert_frame_equal(shared.table, alone.table)


def test_auto_allows_for_the_counters(tmp_path):
    rows = skewed(300, 3000, seed=1)
    path = write_rows(tmp_path / "g.csv", rows)
    edges = tripeel.triangles(path).edges
    between = (COUNT.peak(edges, 300) + AT_VERTICES.peak(edges, 300)) // 2
    with tripeel.load(path, task_memory=between) as graph:
        assert tripeel.triangles(graph).method == "broadcast"
        assert tripeel.clustering(graph).method == "partitioned"


def test_a_tight_budget_runs_the_tasks_in_batches(tmp_path):
    path = write_rows(tmp_path / "g.csv", skewed(100, 300, seed=1))
    with tripeel.load(path, task_memory="4MB", partitions=2, workers=2) as loaded:
        tiles = Partitioned(loaded._job.graph, AT_VERTICES, colors=4, seed=0)
        sizes = {
            answer_bytes: [*map(len, tiles._batches_that_fit(answer_bytes))]
            for answer_bytes in (10**6, 5 * 10**6)
        }
    assert sizes == {10**6: [14], 5 * 10**6: [5, 5, 4]}


def test_a_graph_without_rows(tmp_path):
    path = write_rows(tmp_path / "g.csv", [(5, 6)])
    for options in ({}, {"per_edge": True}, {"colors": 3}, {"colors": 3, "per_edge": True}):
        with pytest.warns(tripeel.TripeelWarning, match="no edges"):
            result = tripeel.clustering(path, max_id=1, **options)
        assert (result.triangles, result.transitivity, result.average_clustering) == (0, 0, 0)
        assert (result.top, len(result.table)) == ((), 0)


def test_the_table_is_returned_written_or_left_out(tmp_path):
    table = tripeel.clustering(KARATE).table
    assert table.dtypes.astype(str).tolist() == ["int64", "int64", "int64", "float64"]
    assert tripeel.clustering(KARATE, table=False).table is None
    assert tripeel.clustering(KARATE, output=tmp_path / "out.parquet").table is None
    assert rows_of(pd.read_parquet(tmp_path / "out.parquet")) == rows_of(table)


@pytest.mark.parametrize(
    "wrong", [{"top": -1}, {"top": 1.5}, {"colors": 0}, {"colors": 257}, {"method": "peel"}]
)
def test_wrong_arguments_fail_before_the_file_is_read(wrong):
    with pytest.raises(tripeel.UsageError, match=next(iter(wrong))):
        tripeel.clustering("missing.csv", **wrong)


@each_real_graph("triangles", "transitivity", "average_clustering")
def test_real_graphs(path, expected):
    with tripeel.load(path) as graph:
        for colors in (None, 4):
            result = tripeel.clustering(graph, colors=colors, table=False)
            assert result.triangles == expected["triangles"]
            for name in ("transitivity", "average_clustering"):
                assert getattr(result, name) == pytest.approx(expected[name], rel=1e-11)


@needs_real_graphs
@pytest.mark.parametrize(
    ("backend", "colors"), [("dask", None), ("dask", 3), ("spark", None)], indirect=["backend"]
)
def test_the_published_answers_for_each_vertex(backend, colors):
    table = tripeel.clustering(REAL_FOLDER / "p2p-31.e", backend=backend, colors=colors).table
    for name, column in (("p2p-31-triangles", "triangles"), ("p2p-31-LCC", "clustering")):
        published = np.loadtxt(REAL_FOLDER / name)
        published = published[published[:, 0].argsort()]
        np.testing.assert_allclose(table[["vertex", column]], published, rtol=1e-12)
