"""`truss` against NetworkX, in memory and in rounds."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tripeel
from tests.graphs import (
    KARATE,
    REAL_FOLDER,
    complete,
    needs_real_graphs,
    simple_graph,
    skewed,
    small_rows,
    wheel,
    write_rows,
)
from tests.trusses import TWO_K4S, groups, numbers_in, truss_numbers, tube
from tripeel.core.peeling.truss import find, in_memory, rounds, tasks


def in_rounds(monkeypatch, room):
    """Options that leave a task room for so many edges."""
    monkeypatch.setattr(find, "LEAST_ROOM", room)
    return {"task_memory": 1, "partitions": 2}


def check_truss(result, rows, k):
    expected = nx.k_truss(simple_graph(rows), k)
    assert result.table.to_numpy().tolist() == sorted(map(sorted, expected.edges))
    assert (result.k, result.size, result.subgraph_edges) == (k, len(expected), expected.size())
    assert result.max_truss == max(truss_numbers(rows).values(), default=0)


@given(small_rows(most=90))
def test_small_graphs(rows):
    assert numbers_in(tripeel.truss(np.array(rows)).table) == truss_numbers(rows)


@settings(max_examples=25)
@given(small_rows(most=90), st.integers(0, 9))
def test_one_truss_of_small_graphs(rows, k):
    check_truss(tripeel.truss(np.array(rows), k=k), rows, k)


@pytest.mark.parametrize("row_bytes", [0, 1, 10**6], ids=["no hubs", "some hubs", "all hubs"])
def test_every_way_to_find_an_edges_triangles(monkeypatch, row_bytes):
    monkeypatch.setattr(in_memory, "_ROW_BYTES_PER_EDGE", row_bytes)
    monkeypatch.setattr(in_memory, "_EDGES_PER_THREAD", 100)
    rows = groups(25, 150, seed=1) + skewed(400, 1500, seed=2) + wheel(900, hub=77)
    assert numbers_in(tripeel.truss(np.array(rows)).table) == truss_numbers(rows)


def test_a_loaded_graph_is_peeled_once(monkeypatch):
    rows = groups(20, 90, seed=3)
    with tripeel.load(np.array(rows)) as graph:
        tripeel.truss(graph)
        monkeypatch.setattr(in_memory, "number_edges", None)
        tripeel.features(graph)
        tripeel.groups(graph, by="truss")
        assert numbers_in(tripeel.truss(graph).table) == truss_numbers(rows)


@pytest.mark.parametrize("room", [150, 400, 2000, 10**6])
def test_rounds(monkeypatch, room):
    rows = groups(20, 90, seed=room) + [(a + 100, b + 100) for a, b in tube(6)]
    result = tripeel.truss(np.array(rows), **in_rounds(monkeypatch, room))
    assert result.method == "rounds"
    assert numbers_in(result.table) == truss_numbers(rows)


@pytest.mark.parametrize("k", [3, 7, 10, 40])
def test_one_truss_in_rounds(monkeypatch, k):
    rows = groups(20, 90, seed=k)
    check_truss(tripeel.truss(np.array(rows), k=k, **in_rounds(monkeypatch, 300)), rows, k)


def test_rounds_settle_a_high_truss_that_fits_no_task(monkeypatch):
    rows = np.array(complete(300) + [(vertex, 300) for vertex in range(150)])
    result = tripeel.truss(rows, **in_rounds(monkeypatch, 20_000))
    assert result.table["truss"].value_counts().to_dict() == {300: 44_850, 151: 150}


def test_a_cascade_along_a_chain_takes_few_rounds(monkeypatch):
    ids = np.random.default_rng(1).permutation(2000)
    with (
        tripeel.load(ids[np.array(tube(500))], **in_rounds(monkeypatch, 4000)) as graph,
        find.find_trusses(graph._job.graph) as found,
    ):
        assert (found.max_truss, found.extent(3)) == (3, (2000, 5992))
        assert found.rounds < 15


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 9))]
)
def test_rounds_that_check_few_edges_and_follow_chains_early(monkeypatch, seed):
    monkeypatch.setattr(tasks, "_FEW", 1)
    monkeypatch.setattr(rounds, "_FIRST_CHAINING", 2 + seed % 3)
    rows = list(nx.random_geometric_graph(300, 0.12, seed=seed).edges) + groups(4, 300, seed)
    result = tripeel.truss(np.array(rows), **in_rounds(monkeypatch, 700))
    assert numbers_in(result.table) == truss_numbers(rows)


def test_a_deep_core_without_triangles_does_not_hide_the_highest_truss(monkeypatch):
    rows = [(a, b) for a in range(10, 22) for b in range(22, 34)] + complete(4)
    for options in ({}, in_rounds(monkeypatch, 100)):
        result = tripeel.truss(np.array(rows), k=10**30, **options)
        assert (result.max_truss, result.size, len(result.table)) == (4, 0, 0)


def test_two_separate_cliques(cli_json, tmp_path):
    path = write_rows(tmp_path / "g.csv", TWO_K4S)
    for k, edges in ((4, 12), (5, 0)):
        answer = cli_json("truss", path, "-k", k, "-o", tmp_path / "out.csv")
        assert (answer["max_truss"], answer["k"], answer["subgraph_edges"]) == (4, k, edges)
        assert len((tmp_path / "out.csv").read_text().split()) == 1 + edges


def test_a_graph_without_edges():
    result = tripeel.truss([(0, 0)])
    assert (result.max_truss, result.k, result.size, len(result.table)) == (0, 0, 0, 0)


def test_labels_come_back_in_order():
    rows = [("cy", "ann"), ("ann", "bob"), ("bob", "cy"), ("cy", "di")]
    assert tripeel.truss(rows).table.to_numpy().tolist() == [
        ["ann", "bob", 3],
        ["ann", "cy", 3],
        ["bob", "cy", 3],
        ["cy", "di", 2],
    ]


@pytest.mark.parametrize("k", [-1, 2.5, "3"])
def test_a_bad_k_is_refused(k):
    with pytest.raises(tripeel.UsageError, match="k must be"):
        tripeel.truss(KARATE, k=k)


@pytest.mark.slow
def test_a_hub_costs_no_more_than_its_edges():
    result = tripeel.truss(np.array(wheel(1_000_000, hub=500_000)), table=False)
    assert (result.max_truss, result.subgraph_edges) == (3, 2_000_000)


@needs_real_graphs
@pytest.mark.parametrize(
    ("name", "by_igraph"),
    [
        ("facebook_small.txt", (97, 8_987, 3_143_338)),
        ("email-Enron.txt", (22, 775, 1_477_841)),
        ("wiki-Vote.txt", (23, 947, 1_008_726)),
        ("ego-twitter.csv.gz", (82, 6_074, 23_596_404)),
    ],
)
def test_real_graphs(name, by_igraph):
    result = tripeel.truss(REAL_FOLDER / name)
    assert (result.max_truss, result.subgraph_edges, result.table["truss"].sum()) == by_igraph
