"""Triads, cliques and squares give one answer, and one table, on every engine."""

from math import comb

import networkx as nx
import pytest

import tripeel
from tests.graphs import complete, simple_graph, skewed, write_rows

ROWS = [(f"v{source}", f"v{target}") for source, target in skewed(120, 1200, seed=4)]


@pytest.fixture
def path(tmp_path):
    return write_rows(tmp_path / "edges.csv", [("source", "target"), *ROWS])


@pytest.mark.parametrize("task_memory", [None, "20KB"])
def test_triads(on_both, path, task_memory):
    found = on_both(tripeel.triads, path, task_memory=task_memory)
    assert found.census == nx.triadic_census(simple_graph(ROWS, nx.DiGraph))
    assert (found.method == "broadcast") == (task_memory is None)


def test_squares_at_each_vertex(backend, path):
    near = {vertex: set(others) for vertex, others in simple_graph(ROWS).adjacency()}
    expected = {v: sum(comb(len(near[v] & near[w]), 2) for w in near if w != v) for v in near}
    found = tripeel.squares(path, backend=backend, partitions=3)
    assert dict(found.table.to_numpy()) == expected
    assert 4 * found.squares == sum(expected.values())


def test_cliques_at_each_vertex(backend, path):
    listed = [each for each in nx.enumerate_all_cliques(simple_graph(ROWS)) if len(each) == 6]
    found = tripeel.cliques(path, k=6, backend=backend, partitions=3)
    assert found.cliques == len(listed) > 0
    assert all(count == sum(v in each for each in listed) for v, count in found.table.to_numpy())


def test_counts_past_64_bits(backend):
    found = tripeel.cliques(complete(90), k=45, backend=backend)
    assert (found.cliques, set(found.table["cliques"])) == (comb(90, 45), {comb(89, 44)})


def test_a_search_that_needs_the_workers_finds_the_same_clique(on_both):
    rows = list(nx.gnp_random_graph(220, 0.7, seed=1).edges)
    assert on_both(tripeel.cliques, rows, largest=True, table=False).optimal
