"""`densest` by triangles, against every subset and against a linear program."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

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
from tests.triples import densest_by_linear_program, densest_by_trial, triples
from tests.trusses import TWO_K4S, groups, tube
from tripeel.core.peeling.by_triangles import find

GRAPHS = {
    "groups": groups(12, 70, seed=4),
    "skewed": skewed(120, 700, seed=1),
    "even": list(nx.gnp_random_graph(60, 0.2, seed=2).edges),
    "local": list(nx.watts_strogatz_graph(150, 6, 0.03, seed=3).edges),
    "tube": tube(40),
    "wheel": wheel(50),
}


def densest(rows, **options):
    """With its figures checked against the rows."""
    result = tripeel.densest(np.array(rows), by="triangles", **options)
    among = simple_graph(rows).subgraph(result.members)
    assert (result.size, result.subgraph_edges) == (len(among), among.size())
    assert result.subgraph_triangles == len(triples(among.edges))
    assert result.density == result.subgraph_triangles / max(result.size, 1)
    assert result.optimal == (result.density == result.upper_bound)
    return result


@given(small_rows(most=70))
def test_small_graphs(rows):
    result = densest(rows)
    assert result.optimal
    assert (result.density, result.members) == densest_by_trial(rows)


@pytest.mark.parametrize("name", GRAPHS)
def test_the_optimum_lies_between_the_answer_and_its_bound(monkeypatch, name):
    rows, optimum = GRAPHS[name], densest_by_linear_program(GRAPHS[name])
    exact = densest(rows)
    assert (exact.density, exact.optimal) == (pytest.approx(optimum), True)
    peeled = densest(rows, method="peel", epsilon=0.5)
    assert peeled.density * 4.5 >= peeled.upper_bound >= exact.density
    for budget in (3_000, 40_000):
        short = densest(rows, task_memory=budget, partitions=2)
        assert short.density <= exact.density <= short.upper_bound
    monkeypatch.setattr(find, "iterate", lambda region, passes: (region, region.triangles))
    assert densest(rows).members == exact.members  # The flow needs no help.


def test_triangles_that_do_not_fit_leave_a_close_bound():
    rows = list(nx.gnp_random_graph(80, 0.6, seed=1).edges) + wheel(200, hub=5)
    exact, short = densest(rows), densest(rows, task_memory="300kB")
    assert (exact.optimal, short.optimal) == (True, False)
    assert 0.99 * exact.density <= short.density <= exact.density
    assert exact.density < short.upper_bound <= 1.02 * exact.density


def test_a_clique_needs_no_flow_and_no_room():
    result = densest([*complete(40), (0, 50), (1, 50)], task_memory=5_000)
    assert (result.size, result.optimal) == (40, True)


def test_it_prefers_a_clique_to_a_denser_set_without_triangles(cli, cli_json, tmp_path):
    rows = [(a, b) for a in range(10, 20) for b in range(20, 30)] + list(combinations(range(5), 2))
    path = write_rows(tmp_path / "g.csv", rows)
    by_edges = cli_json("densest", path)
    assert (by_edges["size"], by_edges["subgraph_triangles"]) == (20, None)
    printed = cli("densest", path, "--by", "triangles", "-o", tmp_path / "out.csv").stdout
    assert "5 vertices, 10 edges, 10 triangles" in printed
    assert (tmp_path / "out.csv").read_text().split()[1:] == [f"{a},{b}" for a, b in complete(5)]


def test_of_equally_dense_sets_it_takes_all():
    assert densest(TWO_K4S).members == list(range(8))


@pytest.mark.parametrize("rows", [[(0, 0)], [(1, 2), (2, 3)]], ids=str)
def test_no_triangles(cli, tmp_path, rows):
    result = densest(rows)
    assert (result.members, result.optimal, len(result.table)) == ([], True, 0)
    path = write_rows(tmp_path / "g.csv", rows)
    assert "has no triangles" in cli("densest", path, "--by", "triangles").stdout


def test_an_unknown_measure_is_refused():
    with pytest.raises(tripeel.UsageError, match="edges, triangles"):
        tripeel.densest(KARATE, by="squares")


@needs_real_graphs
@pytest.mark.parametrize("name", ["facebook_small.txt", "email-Enron.txt", "wiki-Vote.txt"])
def test_real_graphs_are_proven(name):
    result = tripeel.densest(REAL_FOLDER / name, by="triangles")
    assert result.optimal
    assert result.subgraph_triangles == len(triples(result.table.to_numpy().tolist()))
