"""The backend gives what NetworkX gives: the values, their types and order, and the errors."""

import copy
import logging
import pickle
from collections import Counter
from collections.abc import Iterator

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networkx.algorithms.approximation.kcomponents import _AntiGraph

from tripeel._networkx import FUNCTIONS, backend

pytestmark = pytest.mark.filterwarnings("error", "ignore:Note. conversions to backend graphs")

NAMES = [0, 1, -7, 2**70, "1", "", "007", (1, 2), 2.5, frozenset([3])]
nodes = st.sampled_from(NAMES)


@st.composite
def graphs(draw):
    graph = draw(st.sampled_from([nx.Graph, nx.Graph, nx.Graph, nx.DiGraph, nx.MultiGraph]))(a=1)
    graph.add_nodes_from(draw(st.lists(nodes)), color="red")
    loops = draw(st.integers(0, 4)) == 0
    least = draw(st.sampled_from([0, 15, 30]))
    for at, (u, v) in enumerate(draw(st.lists(st.tuples(nodes, nodes), min_size=least))):
        if loops or u != v:
            graph.add_edge(u, v, weight=at)
    return graph


def described(value):
    if isinstance(value, nx.Graph):
        lists = {node: dict(neighbors) for node, neighbors in value.adjacency()}
        return type(value), value.graph, dict(value.nodes(data=True)), lists
    if isinstance(value, Iterator):  # NetworkX yields triangles in the order of a set.
        return Counter(value)
    if type(value) is dict:
        return [(key, described(each)) for key, each in value.items()]
    return type(value), value


def outcome(name, *arguments, **keywords):
    try:
        return described(getattr(nx, name)(*arguments, **keywords))
    except (nx.NetworkXException, ArithmeticError, AttributeError, ValueError) as error:
        return type(error), str(error)


def check(name, graph, *arguments):
    ours = outcome(name, graph, *arguments, backend="tripeel")
    assert ours == outcome(name, graph, *arguments, backend="networkx"), name


@settings(max_examples=30)
@given(graphs(), st.sampled_from([nx.DiGraph, nx.DiGraph, nx.MultiDiGraph, nx.Graph]), st.data())
def test_the_triadic_census(graph, kind, data):
    graph = kind(graph)
    graph.remove_edges_from([edge for edge in graph.edges if data.draw(st.booleans())])
    check("triadic_census", graph)


def test_a_census_of_some_nodes_is_declined():
    with pytest.raises(NotImplementedError):
        nx.triadic_census(nx.path_graph(4, nx.DiGraph), [0], backend="tripeel")


@settings(max_examples=30)
@given(graphs(), st.none() | nodes | st.lists(nodes) | st.just(99))
def test_clustering_functions(graph, chosen):
    for name in ("triangles", "clustering", "average_clustering", "generalized_degree"):
        check(name, graph, chosen)
    check("average_clustering", graph, None, None, False)
    check("transitivity", graph)
    check("all_triangles", graph, chosen)


@settings(max_examples=30)
@given(graphs(), st.none() | st.integers(-1, 5) | st.just(2.5))
def test_core_functions(graph, k):
    check("core_number", graph)
    for name in ("k_core", "k_shell", "k_crust", "k_corona"):
        check(name, graph, k)
    check("k_truss", graph, 3 if k is None else k)


@settings(max_examples=20)
@given(graphs(), st.none() | st.integers(0, 3), st.dictionaries(nodes, st.integers(0, 3)))
def test_core_numbers_that_the_caller_gives(graph, k, numbers):
    for name in ("k_core", "k_shell", "k_crust"):
        check(name, graph, k, numbers)


@pytest.mark.parametrize("chance", [0.1, 0.5, 1])
def test_a_mutual_pair_counts_twice_in_a_core_number(chance):
    graph = nx.gnp_random_graph(30, chance, seed=1, directed=True)
    for name in ("core_number", "k_core", "k_shell", "k_crust"):
        check(name, graph)


def test_a_subgraph_is_a_copy_in_the_same_order_with_todays_attributes():
    graph = nx.les_miserables_graph()
    nx.k_truss(graph, 4, backend="tripeel")
    graph["Valjean"]["Javert"]["weight"] = -1
    ours, theirs = nx.k_truss(graph, 4, backend="tripeel"), nx.k_truss(graph, 4)
    assert list(ours.edges(data=True)) == list(theirs.edges(data=True))
    ours["Valjean"]["Javert"]["weight"] = ours.nodes["Valjean"]["age"] = 5
    assert (graph["Valjean"]["Javert"], graph.nodes["Valjean"]) == ({"weight": -1}, {})


def test_a_change_is_seen_by_the_graph_and_by_its_views():
    graph = nx.path_graph(4)
    view = graph.subgraph([0, 1, 2])
    for each in (graph, view):
        assert nx.triangles(each, 0, backend="tripeel") == 0
    graph.add_edge(0, 2)
    for each in (graph, view):
        assert nx.triangles(each, 0, backend="tripeel") == 1


def test_a_pickled_graph_does_not_need_tripeel():
    graph = nx.karate_club_graph()
    counts = nx.triangles(graph, backend="tripeel")
    assert b"Numbered" not in pickle.dumps(graph)
    for again in (pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph)):
        assert nx.triangles(again, backend="tripeel") == counts


class WithoutZero(nx.Graph):
    def __getitem__(self, node):
        return {other: data for other, data in super().__getitem__(node).items() if other}


@pytest.mark.parametrize("kind", [_AntiGraph, WithoutZero])
def test_a_class_that_shows_other_edges_than_it_stores_is_declined(kind, monkeypatch):
    graph = kind(nx.karate_club_graph().edges)
    for name in ("core_number", "clustering"):
        with pytest.raises(NotImplementedError):
            getattr(nx, name)(graph, backend="tripeel")
    monkeypatch.setattr(backend, "_LEAST_EDGES", 0)
    with nx.config(backend_priority=["tripeel"]):
        assert nx.core_number(graph) == nx.core_number(graph, backend="networkx")


def test_a_class_that_only_adds_to_a_graph_is_taken():
    class Named(nx.Graph):
        def add_edge(self, u, v):
            super().add_edge(u, v, name=f"{u}-{v}")

    assert nx.triangles(Named(nx.complete_graph(4).edges), 0, backend="tripeel") == 3


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_weights_are_read_anew_at_every_call(kind):
    graph = kind(nx.les_miserables_graph())
    graph.add_edge("Valjean", "Valjean", weight=50)
    graph.add_edge("Napoleon", "Valjean")
    graph.add_node("alone")
    for weight in (17, 400, -3.5, 0):
        graph["Valjean"]["Javert"]["weight"] = weight
        for function in (nx.clustering, nx.average_clustering):
            ours = function(graph, weight="weight", backend="tripeel")
            assert ours == pytest.approx(function(graph, weight="weight"), rel=1e-12)
    assert nx.clustering(graph, backend="tripeel") == nx.clustering(graph)


@pytest.mark.parametrize("weight", ["heavy", None, float("nan")])
def test_weights_that_are_no_numbers_are_declined(weight):
    graph = nx.karate_club_graph()
    graph[0][1]["weight"] = weight
    with pytest.raises(NotImplementedError):
        nx.clustering(graph, weight="weight", backend="tripeel")


@pytest.mark.parametrize(
    ("size", "arguments", "used"),
    [
        (20, {}, False),
        (250, {}, True),
        (250, {"nodes": 3}, False),
        (250, {"nodes": [3, 4]}, False),
        (250, {"nodes": [3], "weight": "weight"}, False),
    ],
)
def test_by_priority_it_runs_only_where_it_is_faster(size, arguments, used, caplog):
    with nx.config(backend_priority=["tripeel"]), caplog.at_level(logging.DEBUG, "networkx"):
        answer = nx.clustering(nx.complete_graph(size), **arguments)
    assert ("Using backend 'tripeel'" in caplog.text) == used
    assert answer == 1 or set(answer.values()) == {1}


def test_networkx_is_told_of_every_function():
    assert sorted(FUNCTIONS) == backend.__all__
    assert all("tripeel" in getattr(nx, name).backends for name in FUNCTIONS)
