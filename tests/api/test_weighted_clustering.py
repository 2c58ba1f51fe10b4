"""Onnela's coefficient against NetworkX, and Barrat's against igraph."""

import igraph
import networkx as nx
import numpy as np
import pytest

import tripeel
from tests.weighted import KINDS, column_of, exact, frame_of, random_graph, weights_in
from tripeel.core.triangles import intersections
from tripeel.core.triangles.kernels.weighted import cube_roots

WAYS = [{"method": "tiled", "partitions": 3}, {"colors": 2}, {"colors": 4, "partitions": 2}]


def clustering(graph, **options):
    return tripeel.clustering(frame_of(graph), weight="weight", **options)


def close_to(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_onnela(kind, directed):
    graph = random_graph(kind, edges=300 if directed else 140, directed=directed)
    result = clustering(graph, directed=directed)
    assert column_of(result, "clustering") == close_to(nx.clustering(graph, weight="weight"))
    assert column_of(result, "strength") == close_to(dict(graph.degree(weight="weight")))
    assert result.average_clustering == close_to(nx.average_clustering(graph, weight="weight"))
    assert (result.definition, result.transitivity) == ("onnela", nx.transitivity(graph))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("highest", [10, 3, -1])
def test_signed_onnela(highest, directed):
    graph = random_graph(lambda rng: rng.randint(-10, highest), edges=300, directed=directed)
    found = column_of(clustering(graph, directed=directed), "clustering")
    assert found == pytest.approx(nx.clustering(graph, weight="weight"), abs=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_barrat(kind):
    graph = random_graph(kind, edges=100)
    peer = igraph.Graph.from_networkx(graph)
    expected = peer.transitivity_local_undirected(mode="zero", weights="weight")
    result = clustering(graph, definition="barrat")
    expected = dict(zip(graph, np.nan_to_num(expected), strict=True))
    assert column_of(result, "clustering") == close_to(expected)
    assert result.average_clustering == close_to(np.mean([*expected.values()]))


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"definition": "barrat"}])
@pytest.mark.parametrize("kind", ["floats", "mixed"])
def test_every_method_gives_the_same_bits(kind, options, monkeypatch):
    graph = random_graph(kind, vertices=60, edges=900, directed=True)
    first = clustering(graph, **options)
    monkeypatch.setattr(intersections, "_CACHED_VALUES", 100)
    for way in WAYS:
        result = clustering(graph, **options, **way)
        assert result.table.equals(first.table)
        assert (result.average_clustering, result.top) == (first.average_clustering, first.top)


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"definition": "barrat"}])
def test_chosen_vertices_get_the_rows_of_the_whole_graph(options):
    graph = random_graph("money", edges=400, directed=True)
    whole, some = clustering(graph, **options), clustering(graph, vertices=[3, 7], **options)
    assert some.table.equals(whole.table.loc[[3, 7]].reset_index(drop=True))
    assert some.average_clustering == close_to(some.table["clustering"].mean())


def test_strengths_of_money_are_exact():
    graph = random_graph("money")
    expected = {v: float(sum(exact(e["weight"]) for e in graph[v].values())) for v in graph}
    result = clustering(graph, top=1)
    assert column_of(result, "strength") == expected
    assert result.top[0].strength == expected[result.top[0].vertex]


def test_edges_come_with_their_weights():
    graph = random_graph("floats")
    result = clustering(graph, per_edge=True, partitions=3)
    expected = {(min(u, v), max(u, v)): w for u, v, w in graph.edges(data="weight")}
    assert weights_in(result.table) == expected
    assert all(edge.weight == expected[edge.source, edge.target] for edge in result.top_edges)
    assert result.average_clustering == clustering(graph).average_clustering


@pytest.mark.parametrize("definition", ["onnela", "barrat"])
@pytest.mark.parametrize("rows", [[(1, 2, 0), (2, 3, 0), (3, 1, 0)], [(1, 1, 5)]])
def test_a_graph_that_weighs_nothing(rows, definition):
    result = clustering(rows, definition=definition)
    assert (result.average_clustering, result.total_weight) == (0, 0)


def test_what_has_no_definition_is_refused():
    rows = [(1, 2, -1), (2, 3, 0), (3, 1, -2)]
    with pytest.raises(tripeel.InputError, match="highest weight"):
        clustering(rows)
    with pytest.raises(tripeel.InputError, match="negative"):
        clustering(rows, definition="barrat")
    with pytest.raises(tripeel.UsageError, match="undirected"):
        clustering(rows, definition="barrat", directed=True)
    with pytest.raises(tripeel.UsageError, match="weighted graphs"):
        tripeel.clustering(frame_of(rows), definition="onnela")


def test_cube_roots():
    values = np.append(np.geomspace(5e-324, 1e308, 5000), [0, -27.0])
    assert cube_roots(values) == pytest.approx(np.cbrt(values), rel=5e-16, abs=0)
