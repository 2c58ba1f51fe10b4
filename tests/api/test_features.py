"""`features`, against NetworkX."""

import uuid

import dask.dataframe as dd
import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings

import tripeel
from tests.graphs import KARATE, simple_graph, skewed, small_rows
from tests.trusses import truss_numbers
from tripeel.core.peeling import features

pytestmark = pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")


def features_of(rows, vertices=None):
    graph, arcs, trusses = simple_graph(rows), simple_graph(rows, nx.DiGraph), truss_numbers(rows)
    columns = {
        "degree": dict(graph.degree),
        "in_degree": dict(arcs.in_degree),
        "out_degree": dict(arcs.out_degree),
        "triangles": nx.triangles(graph),
        "clustering": nx.clustering(graph),
        "core": nx.core_number(graph),
        "truss": {v: max((k for e, k in trusses.items() if v in e), default=0) for v in graph},
    }
    frame = pd.DataFrame(columns).reindex(sorted(set(vertices or graph)), fill_value=0)
    return frame.astype({"clustering": float}).rename_axis("vertex").reset_index()


def check(table, expected):
    pd.testing.assert_frame_equal(table.reset_index(drop=True), expected)


@settings(max_examples=20)
@given(small_rows(9))
def test_every_feature_agrees_with_networkx(rows):
    result, expected = tripeel.features(nx.DiGraph(rows)), features_of(rows)
    check(result.table, expected)
    assert (result.rows, result.columns) == (len(expected), list(expected))
    assert result.highest == pytest.approx(expected.drop(columns="vertex").max().to_dict())


@pytest.mark.parametrize(
    "name", [int, "v{}".format, lambda at: at * 10**12], ids=["small", "text", "wide"]
)
def test_chosen_vertices_without_edges_get_zeros_in_their_place(name):
    rows = [(name(2 * a), name(2 * b)) for a, b in skewed(80, 500, seed=3)]
    chosen = [name(at) for at in (*range(-3, 200, 3), 0)]
    result = tripeel.features(nx.DiGraph(rows), vertices=chosen, partitions=4, task_memory="20KB")
    check(result.table, features_of(rows, chosen))
    assert result.absent == len(set(chosen) - set(simple_graph(rows)))


def test_absent_ids_keep_the_graphs_type_and_others_are_refused():
    ids = [uuid.UUID(int=each) for each in range(3)]
    ends = [pa.array([each.bytes], pa.uuid()) for each in ids[::2]]
    table = tripeel.features(pa.table(ends, ["source", "target"]), vertices=ids).table
    assert (table["vertex"].to_pylist(), table["degree"].to_pylist()) == (ids, [1, 0, 1])
    with pytest.raises(tripeel.InputError, match="no vertex 'id', and its ids are of another kind"):
        tripeel.features(KARATE, vertices=["id", 1])
    with pytest.warns(tripeel.TripeelWarning, match="none of the chosen"):
        assert tripeel.features(KARATE, vertices=[99]).table.values.tolist() == [[99] + [0] * 7]


def test_what_is_not_included_is_not_worked_out(monkeypatch, cli):
    whole = tripeel.features(KARATE).table
    monkeypatch.setattr(features, "find_trusses", None)
    for name in ("in_degree", "triangles", "clustering", "core"):
        check(tripeel.features(KARATE, include=[name]).table, whole[["vertex", name]])
    assert "must be one of degree," in cli("features", KARATE, "--include", "core,rank").stderr


def test_a_dask_frame_gets_one_back():
    rows = skewed(50, 300, seed=1)
    frame = dd.from_pandas(pd.DataFrame(rows, columns=["source", "target"]), 3)
    table = tripeel.features(frame).table
    assert isinstance(table, dd.DataFrame)
    check(table.compute(), features_of(rows))


def test_the_checksum_tells_tables_apart_but_not_partitions():
    def checksum(rows, **options):
        return tripeel.features(nx.DiGraph(rows), include="in_degree", **options).checksum

    rows = [(at, (at + 1) % 9) for at in range(9)]
    assert checksum([*rows, (0, 4)], partitions=3) == checksum([*rows, (0, 4)])
    assert checksum([*rows, (0, 4)]) != checksum([*rows, (0, 5)])


@pytest.mark.parametrize("vertices", [None, ["Valjean", "Nobody"]])
def test_weights_add_the_strength_and_change_nothing_else(vertices):
    graph = nx.les_miserables_graph()
    table = tripeel.features(graph, weight="weight", vertices=vertices, partitions=3).table
    strengths = dict(graph.degree(weight="weight"))
    assert list(table.pop("strength")) == [strengths.get(each, 0) for each in table["vertex"]]
    check(table, tripeel.features(graph, vertices=vertices).table)
    with pytest.raises(tripeel.UsageError, match="needs weight="):
        tripeel.features(graph, include="strength")
