"""Trusses, listings, chosen vertices, arcs and the densest by triangles, on every engine."""

import networkx as nx
import pandas as pd
import pytest

import tripeel
from tests.graphs import simple_graph, write_rows
from tests.triples import densest_by_linear_program, listed, triples
from tests.trusses import groups, numbers_in, truss_numbers
from tripeel.core.peeling.truss import find, rounds
from tripeel.core.triangles.listing import table

ROWS = [(f"v{a}", f"v{b}") for a, b in groups(7, 45, seed=2)]
CHOSEN = list(ROWS[0])


@pytest.fixture(
    params=[None, pytest.param("8kB", marks=pytest.mark.slow)], ids=["fits", "past the budget"]
)
def graph(request, backend, tmp_path):
    path = write_rows(tmp_path / "g.csv", ROWS)
    options = {"task_memory": request.param, "partitions": 2, "header": False}
    with tripeel.load(path, backend=backend, **options) as loaded:
        yield loaded, request.param is None


def test_truss(graph, monkeypatch):
    graph, fits = graph
    monkeypatch.setattr(find, "LEAST_ROOM", 250)
    monkeypatch.setattr(find, "suits_compact", lambda edges: False)
    monkeypatch.setattr(rounds, "_FIRST_CHAINING", 2)
    result = tripeel.truss(graph)
    assert result.method == ("in-memory" if fits else "rounds")
    assert numbers_in(result.table) == truss_numbers(ROWS)
    expected = sorted(map(sorted, nx.k_truss(simple_graph(ROWS), 8).edges))
    assert tripeel.truss(graph, k=8).table.to_numpy().tolist() == expected != []


def test_listing(graph, monkeypatch, tmp_path):
    graph, _ = graph
    monkeypatch.setattr(table, "_MOST_BLOCK_ROWS", 400)
    tripeel.triangles(graph, output=f"{tmp_path}/parts/")
    assert listed(pd.read_parquet(tmp_path / "parts")) == triples(ROWS)
    result = tripeel.triangles(graph, vertices=CHOSEN, output=tmp_path / "some.csv")
    touching = [each for each in triples(ROWS) if {*each} & {*CHOSEN}]
    assert (result.triangles, listed(pd.read_csv(tmp_path / "some.csv"))) == (
        len(touching),
        touching,
    )


def test_directed_clustering(graph):
    graph, fits = graph
    arcs, result = simple_graph(ROWS, nx.DiGraph), tripeel.clustering(graph, directed=True)
    assert result.method == ("broadcast" if fits else "partitioned")
    assert dict(result.table[["vertex", "clustering"]].to_numpy().tolist()) == nx.clustering(arcs)
    assert result.transitivity == nx.transitivity(arcs)


def test_densest_by_triangles(graph):
    graph, fits = graph
    result, optimum = tripeel.densest(graph, by="triangles"), densest_by_linear_program(ROWS)
    assert result.density - 1e-6 <= optimum <= result.upper_bound + 1e-6
    assert result.optimal == fits
    assert result.subgraph_triangles == len(triples(result.table.to_numpy().tolist()))


@pytest.mark.slow
def test_compare_runs_truss(tmp_path):
    path = write_rows(tmp_path / "g.csv", groups(7, 45, seed=2))
    found = tripeel.compare("truss", path, k=8, trials=1)
    assert found.agree
    assert found.measurements[1].answer["max_truss"] == max(truss_numbers(ROWS).values())
