"""A subgraph as a table, a NetworkX graph and a figure."""

from itertools import combinations

import dask.bag as db
import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import tripeel

CLIQUE = list(combinations("abcde", 2))
ROWS = [*CLIQUE, ("e", "tail")]
FRAME = pd.DataFrame(ROWS, columns=["source", "target"])
JOBS = {
    "densest": tripeel.densest,
    "smallest_dense": lambda source: tripeel.smallest_dense(source, 2),
    "cores": lambda source: tripeel.cores(source, k=2),
    "truss": lambda source: tripeel.truss(source, k=3),
}


@pytest.mark.parametrize("job", JOBS)
def test_each_subgraph_has_a_table_a_graph_and_a_figure(job):
    result = JOBS[job](ROWS)
    assert list(map(tuple, result.table.values)) == CLIQUE
    assert "table" not in result.to_dict()
    assert nx.utils.graphs_equal(result.to_networkx(), nx.Graph(CLIQUE))
    (axes,) = result.figure().axes
    assert [text.get_text() for text in axes.texts] == list("abcde")
    assert len(axes.collections[0].get_segments()) == len(CLIQUE)


@pytest.mark.parametrize(
    "source",
    [pa.table(FRAME), dd.from_pandas(FRAME, 2), db.from_sequence(ROWS, npartitions=2)],
    ids=["arrow", "dataframe", "bag"],
)
def test_a_table_of_any_kind_will_do(source):
    assert sorted(tripeel.densest(source).to_networkx().edges) == CLIQUE


@pytest.mark.slow
def test_sparks_tables_will_do(spark):
    for source in (spark.createDataFrame(FRAME), spark.sparkContext.parallelize(ROWS)):
        assert sorted(tripeel.densest(source).to_networkx().edges) == CLIQUE


def test_a_graph_keeps_its_own_nodes():
    graph = nx.complete_graph([(0, 1), "one", 2.5, 7])
    result = tripeel.densest(graph)
    assert nx.utils.graphs_equal(result.to_networkx(), graph)
    assert len(result.figure().axes[0].texts) == 4


def test_truss_numbers_become_attributes():
    graph = tripeel.truss(ROWS).to_networkx()
    assert (graph["a"]["b"], graph["e"]["tail"]) == ({"truss": 5}, {"truss": 2})


def test_a_large_subgraph_is_a_matrix_of_shares():
    rows = [(left, right) for left in range(200) for right in range(200, 800)]
    (image,) = tripeel.cores(rows, k=1).figure().axes[0].images
    expected = np.zeros((400, 400))
    expected[:100, 100:] = expected[100:, :100] = 1
    assert np.array_equal(image.get_array(), expected)


def test_no_subgraph_is_an_empty_one():
    result = tripeel.smallest_dense(ROWS, 9)
    assert (len(result.table), len(result.to_networkx())) == (0, 0)
    assert result.figure()._repr_png_().startswith(b"\x89PNG")


def test_without_edges_in_a_table_the_error_says_what_to_pass():
    with pytest.raises(tripeel.UsageError, match="table=False"):
        tripeel.densest(ROWS, table=False).figure()
    with pytest.raises(tripeel.UsageError, match="k="):
        tripeel.cores(ROWS).to_networkx()
