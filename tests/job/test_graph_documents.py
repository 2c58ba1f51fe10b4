"""Edge tables as GraphML and GEXF, read back by NetworkX."""

import uuid
from itertools import combinations

import networkx as nx
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tripeel
from tests.graphs import KARATE, simple_graph, skewed
from tests.trusses import truss_numbers
from tripeel.core.write.destination import Destination
from tripeel.core.write.tables import write_table

READERS = {"graphml": nx.read_graphml, "gexf": nx.read_gexf}
each_format = pytest.mark.parametrize("suffix", READERS)


def edges_of(graph, attribute=None):
    assert type(graph) is nx.Graph
    return {frozenset((u, v)): data.get(attribute) for u, v, data in graph.edges(data=True)}


@each_format
@pytest.mark.parametrize("archive", ["", ".gz"])
def test_truss_numbers_become_attributes(tmp_path, suffix, archive):
    rows, path = skewed(60, 500, seed=1), tmp_path / f"g.{suffix}{archive}"
    tripeel.truss(rows, output=path, partitions=3)
    expected = {frozenset(map(str, edge)): k for edge, k in truss_numbers(rows).items()}
    assert edges_of(READERS[suffix](path), "truss") == expected
    assert tripeel.triangles(path).edges == simple_graph(rows).number_of_edges()


@each_format
def test_weights_keep_every_digit(tmp_path, dask_engine, suffix):
    weights, path = [0.1 + 0.2, 1e-300, -2.0, 1e22], tmp_path / f"g.{suffix}"
    table = pa.table({"source": [0] * 4, "target": [1, 2, 3, 4], "weight": weights, "n": [7] * 4})
    write_table(dask_engine.load([table[:1], table[:0], table[1:]]), Destination.of(str(path)))
    graph = READERS[suffix](path)
    assert list(edges_of(graph, "weight").values()) == weights
    assert list(edges_of(graph, "n").values()) == [7] * 4


@each_format
@settings(max_examples=15)
@given(st.sets(st.text("<>&\"'=a0 \t\n\r]é😀;#", min_size=1), min_size=2, max_size=5))
@pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")
def test_labels_stay_text(tmp_path, suffix, labels):
    graph, path = nx.complete_graph([*labels, "&amp;", '"/><node id="x']), tmp_path / f"g.{suffix}"
    tripeel.cores(graph, k=1, output=path)
    again = READERS[suffix](path)
    assert (set(again), edges_of(again)) == (set(graph), edges_of(graph))


@each_format
def test_uuids_are_spelled_and_an_empty_table_is_an_empty_graph(tmp_path, suffix):
    ids, path = [uuid.UUID(int=each) for each in range(3)], tmp_path / f"g.{suffix}"
    ends = zip(*combinations([each.bytes for each in ids], 2), strict=True)
    table = pa.table([pa.array(end, pa.uuid()) for end in ends], ["source", "target"])
    tripeel.densest(table, output=path)
    assert list(READERS[suffix](path)) == list(map(str, ids))
    tripeel.cores(table, k=9, output=path)
    assert len(READERS[suffix](path)) == 0


def test_a_label_that_xml_cannot_hold_leaves_no_file(tmp_path):
    with pytest.raises(tripeel.OutputError, match=r"'a\\x01'.*control character"):
        tripeel.densest(nx.Graph([("a\x01", "b")]), output=tmp_path / "g.gexf")
    assert list(tmp_path.iterdir()) == []


def test_only_edges_in_one_file_can_be_a_graph(tmp_path):
    for job in (tripeel.cores, tripeel.triangles, tripeel.clustering):
        with pytest.raises(tripeel.UsageError, match="not a list of edges"):
            job("missing.csv", output=tmp_path / "g.graphml")
    with pytest.raises(tripeel.UsageError, match="single file"):
        tripeel.truss(KARATE, output=f"{tmp_path}/g.gexf/")
    tripeel.clustering(KARATE, per_edge=True, vertices=[13], output=tmp_path / "g.graphml")
    assert sorted(nx.read_graphml(tmp_path / "g.graphml")) == ["1", "13", "4"]
    tripeel.generate(tmp_path / "g.gexf", scale=4)
    assert len(nx.read_gexf(tmp_path / "g.gexf")) > 0
