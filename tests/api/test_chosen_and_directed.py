"""`vertices` and `directed`, against NetworkX."""

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tripeel
from tests.graphs import (
    KARATE,
    complete,
    parse_rows,
    simple_graph,
    skewed,
    small_rows,
    wheel,
    write_rows,
)
from tests.triples import listed, triples
from tripeel.core.triangles.chosen import ego_network
from tripeel.core.triangles.tiles import plan, tiles

ROWS = skewed(150, 1200, seed=3)
COLORS = st.sampled_from([None, 2, 3])


def by_vertex(result, column):
    return dict(zip(result.table["vertex"], result.table[column], strict=True))


def directed_triples(graph, among):
    def arcs(a, b):
        return graph.has_edge(a, b) + graph.has_edge(b, a)

    found = (each for each in triples(graph.edges) if set(each) & set(among))
    return sum(arcs(a, b) * arcs(b, c) * arcs(a, c) for a, b, c in found)


def check_chosen(rows, chosen, **options):
    graph, chosen = simple_graph(rows), sorted(set(chosen))
    touching = [each for each in triples(rows) if set(each) & set(chosen)]
    counted = tripeel.triangles(rows, vertices=chosen, table=True, **options)
    assert (counted.triangles, listed(counted.table)) == (len(touching), touching)
    result = tripeel.clustering(rows, vertices=chosen, **options)
    assert (result.triangles, result.edges) == (len(touching), graph.size())
    assert by_vertex(result, "triangles") == nx.triangles(graph, chosen)
    assert by_vertex(result, "degree") == dict(graph.degree(chosen))
    assert by_vertex(result, "clustering") == nx.clustering(graph, chosen)
    assert result.average_clustering == pytest.approx(nx.average_clustering(graph, chosen))


def check_directed(rows, **options):
    graph = simple_graph(rows, nx.DiGraph)
    result = tripeel.clustering(np.array(rows), directed=True, **options)
    assert by_vertex(result, "clustering") == nx.clustering(graph)
    assert by_vertex(result, "degree") == dict(graph.degree)
    assert result.average_clustering == pytest.approx(nx.average_clustering(graph))
    assert result.transitivity == nx.transitivity(graph)
    assert (result.triangles, result.edges) == (directed_triples(graph, graph), graph.size())


@settings(max_examples=20)
@given(small_rows(), st.data(), COLORS)
def test_chosen_vertices_of_small_graphs(rows, data, colors):
    chosen = data.draw(st.lists(st.sampled_from(sorted(simple_graph(rows))), min_size=1))
    check_chosen(rows, chosen, colors=colors)


@pytest.mark.parametrize("name", [int, lambda v: -(2**54) * v - 1, lambda v: f"@{v}"])
def test_more_vertices_than_bits_and_places(monkeypatch, name):
    monkeypatch.setattr(ego_network, "_BYTES_PER_PLACE", 1 << 60)
    monkeypatch.setattr(ego_network, "_LEAST_PLACES", 32)
    rows = [tuple(map(name, row)) for row in ROWS]
    check_chosen(rows, list(simple_graph(rows))[-40:], partitions=3)
    check_chosen(rows, rows[0], partitions=3, method="tiled")


def test_the_edges_at_chosen_vertices():
    graph, chosen = simple_graph(ROWS), ROWS[0]
    result = tripeel.clustering(ROWS, vertices=chosen, per_edge=True)
    expected = [[*sorted(e), len(nx.common_neighbors(graph, *e))] for e in graph.edges(chosen)]
    assert result.table.to_numpy().tolist() == sorted(expected)


@pytest.mark.parametrize(
    "given",
    ["1, 34", "34,1,34", {1, 34}, np.array([1, 34]), pd.Series([34.0, 1.0]), pa.array([1, 34])],
    ids=lambda given: type(given).__name__,
)
def test_ways_to_name_vertices(given):
    assert tripeel.triangles(KARATE, vertices=given).triangles == 18 + 15


def test_one_vertex_and_none():
    assert tripeel.triangles(KARATE, vertices=np.int8(1)).triangles == 18
    nobody = tripeel.clustering(KARATE, vertices=[])
    assert (nobody.triangles, nobody.average_clustering, len(nobody.table)) == (0, 0, 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_ids(cli_json, tmp_path, encoding):
    (tmp_path / "g.tsv").write_text("@a\tb, é\nb, é\t7\n7\t@a\n7\tx\n")
    (tmp_path / "ids").write_bytes('@a\r\n\r\n"b, é"\r\n7'.encode(encoding))
    for flag in (f"@{tmp_path}/ids", '"@a","b, é",7'):
        reading = "--delimiter", "tab", "--no-header"
        answer = cli_json("clustering", tmp_path / "g.tsv", *reading, "--vertices", flag)
        assert [each["vertex"] for each in answer["top"]] == ["7", "@a", "b, é"]


@pytest.mark.filterwarnings("ignore:.*read as text")
@pytest.mark.parametrize("rows", ["1,2 2,5", "1,2 2,5000000000", "1,2 2,b"])
@pytest.mark.parametrize("unknown", [3, -1, 0, 2**32 + 1, 2**64 + 1, 1.5, "x", True, None, (1, 2)])
def test_an_unknown_id_is_named(tmp_path, rows, unknown):
    path = write_rows(tmp_path / "g.csv", [row.split(",") for row in rows.split()])
    with pytest.raises(tripeel.InputError) as caught:
        tripeel.triangles(path, vertices=[2, unknown], header=False)
    assert str(caught.value) == f"the graph has no vertex {unknown!r}"


def test_an_unknown_id_in_a_file_has_its_line(cli, tmp_path):
    (tmp_path / "ids").write_text("1\n\n" + "\n".join(map(str, range(90, 98))))
    printed = cli("triangles", KARATE, "--vertices", f"@{tmp_path}/ids", "-o", tmp_path / "o.csv")
    assert printed.exit_code == 1
    assert "ids, line 3: the graph has no vertex '90', '91'" in printed.stderr
    assert "or 3 more" in printed.stderr
    assert not (tmp_path / "o.csv").exists()


@pytest.mark.parametrize(
    ("flag", "words"),
    [("", "must be ids"), ("1,,2", "must be ids"), ('"1', "must be ids"), ("@ann", "quotes")],
)
def test_a_bad_list_is_refused(cli, flag, words):
    printed = cli("triangles", KARATE, "--vertices", flag)
    assert printed.exit_code != 0
    assert words in printed.stderr


@given(small_rows(), COLORS)
def test_directed_small_graphs(rows, colors):
    check_directed(rows, colors=colors)


@pytest.mark.parametrize("options", [{}, {"method": "tiled"}, {"colors": 4, "task_memory": 1}])
def test_directed_on_every_method(monkeypatch, options):
    monkeypatch.setattr(tiles, "SMALLEST_TASK_EDGES", 300)
    monkeypatch.setattr(plan, "SMALLEST_RANGE", 400)
    check_directed([(a * 10**12, b * 10**12) for a, b in ROWS], partitions=3, **options)


def test_directed_at_chosen_vertices():
    graph, chosen = simple_graph(ROWS, nx.DiGraph), [*ROWS[0], *ROWS[1]]
    result = tripeel.clustering(ROWS, directed=True, vertices=chosen)
    assert by_vertex(result, "clustering") == nx.clustering(graph, chosen)
    assert result.triangles == directed_triples(graph, chosen)


def test_a_transitive_triple_is_half_closed(cli_json, tmp_path):
    path = write_rows(tmp_path / "g.csv", parse_rows("1,2 1,3 2,3"))
    answer = cli_json("clustering", path, "--directed")
    assert [each["clustering"] for each in answer["top"]] == [0.5] * 3


def test_an_undirected_object_has_both_arcs():
    graph = nx.karate_club_graph()
    assert by_vertex(tripeel.clustering(graph, directed=True), "clustering") == nx.clustering(graph)


def test_directed_has_no_rows_for_edges():
    with pytest.raises(tripeel.UsageError, match=r"per.edge"):
        tripeel.clustering(KARATE, directed=True, per_edge=True)


def test_nodes_of_any_kind_are_chosen_as_they_are():
    graph = nx.triangular_lattice_graph(3, 4)
    result = tripeel.clustering(graph, vertices=[(1, 1)])
    assert by_vertex(result, "triangles") == nx.triangles(graph, [(1, 1)])
    rows = tripeel.triangles(graph, vertices=[(0, 0)], table=True).table
    assert list(map(set, listed(rows))) == [{(0, 0), (0, 1), (1, 0)}]
    for stranger in ("(1, 1)", [1, 1], (9, 9)):
        with pytest.raises(tripeel.InputError, match="no vertex"):
            tripeel.triangles(graph, vertices=[stranger])


@pytest.mark.parametrize("chosen", [[], [0], [1, 299], [400]], ids=str)
def test_tiles_of_the_few_edges_that_are_left(chosen):
    rows = [*wheel(299), *complete(30), (400, 401)]
    expected = sum(bool({*each} & {*chosen}) for each in triples(rows))
    for job in (tripeel.triangles, tripeel.clustering):
        result = job(np.array(rows), vertices=chosen, method="tiled", task_memory="30kB")
        assert (result.triangles, result.method) == (expected, "tiled")
