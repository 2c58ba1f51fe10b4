"""The peeling and search kernels, against NetworkX and against what they promise."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.dense_sets import tiny_graphs
from tests.graphs import packed, simple_graph, skewed, small_rows
from tripeel.core.graph.csr import symmetric_csr
from tripeel.core.peeling.kernels import peel as kernels
from tripeel.core.peeling.kernels.lists import tighten_bounds
from tripeel.core.peeling.kernels.peel import peel_by_level
from tripeel.core.peeling.smallest.kernels.cliques import clique_bound
from tripeel.core.peeling.smallest.kernels.search import peel_neighborhood, walk, widen
from tripeel.core.peeling.subgraphs import densest_index, edges_needed, peel


def both_forms(rows):
    graph = simple_graph(rows)
    graph.add_nodes_from(range(max(graph)))
    return graph, symmetric_csr([packed(rows)], len(graph))


@given(small_rows(20, 100))
def test_both_kernels_give_the_core_numbers(rows):
    graph, lists = both_forms(rows)
    bounds = lists.degrees
    tighten_bounds(0, lists.offsets, lists.neighbors, lists.size, bounds)
    levels = peel_by_level(lists.offsets, lists.neighbors)
    assert dict(enumerate(levels)) == dict(enumerate(bounds)) == nx.core_number(graph)


@pytest.mark.parametrize("threads", [2, 3, 5])
@pytest.mark.parametrize("seed", range(4))
def test_threads_give_the_core_numbers(monkeypatch, threads, seed):
    shared, dense = [], np.random.default_rng(seed).integers(0, 300, (9000, 2)).tolist()
    count = kernels._count_losses
    monkeypatch.setattr(kernels, "_count_losses", lambda *work: shared.append(count(*work)))
    monkeypatch.setattr(kernels, "WIDE", 0)
    graph, lists = both_forms(dense + skewed(400, 3000, seed=seed))
    levels = peel_by_level(lists.offsets, lists.neighbors, threads=threads)
    assert shared
    assert dict(enumerate(levels)) == nx.core_number(graph)


@given(small_rows(20, 100), st.integers(0, 5))
def test_each_step_removes_a_vertex_of_least_key(rows, spread):
    graph, lists = both_forms(rows)
    loads = np.arange(lists.size) % (spread + 1)
    peeling = peel(lists, loads)
    for vertex in peeling.order[::-1].tolist():
        assert peeling.edges[len(graph)] == graph.number_of_edges()
        keys = {each: degree + loads[each] for each, degree in graph.degree}
        assert keys[vertex] == min(keys.values())
        graph.remove_node(vertex)
    assert len(graph) == 0


def test_threads_fill_the_same_lists():
    edges = packed(skewed(3000, 300_000, seed=1))
    alone = symmetric_csr([edges], 3000)
    together = symmetric_csr([edges[k::4].copy() for k in range(4)], 3000, threads=3)
    owners = np.repeat(np.arange(3000), together.degrees)
    assert (together.neighbors[np.lexsort((together.neighbors, owners))] == alone.neighbors).all()


@given(tiny_graphs())
def test_no_clique_is_above_the_bound(rows):
    graph, lists = both_forms(rows)
    largest = max(map(len, nx.find_cliques(graph)))
    assert largest <= clique_bound(lists.offsets, lists.neighbors, 15, 10**6) <= largest + 2
    assert clique_bound(lists.offsets, lists.neighbors, largest, 10**6) == 0


@given(tiny_graphs(), st.fractions(Fraction(1, 4), 4, max_denominator=4), st.integers(0, 99))
def test_the_searches_count_their_sets_truly(rows, rho, salt):
    graph, lists = both_forms(rows)
    arrays, size = (lists.offsets, lists.neighbors), lists.size
    needed, zeros = edges_needed(rho, size), np.zeros(size, np.int32)

    vertices, edges, _ = peel_neighborhood(*arrays, size - 1, needed, size + 1, zeros)
    assert graph.subgraph(vertices.tolist()).number_of_edges() == edges
    assert set(vertices.tolist()) <= {size - 1, *graph[size - 1]}

    around, _ = widen(*arrays, np.array([0], np.uint32), size, salt, zeros)
    assert sorted(around.tolist()) == sorted(nx.node_connected_component(graph, 0))
    assert not zeros.any()

    marks, totals, _ = walk(*arrays, np.arange(size) == 0, size, 50, needed, size + 1, salt)
    assert totals.any()
    for row, dense in enumerate([True, False]):
        if totals[row]:
            members = np.flatnonzero(marks[row]).tolist()
            assert graph.subgraph(members).number_of_edges() == totals[row]
            assert (int(totals[row]) >= rho * len(members)) == dense


def test_densities_are_compared_without_rounding():
    assert edges_needed(Fraction(3, 2) + Fraction(1, 10**30), 4).tolist() == [1, 2, 4, 5, 7]
    assert edges_needed(Fraction(10**40), 2).tolist() == [1, 3, 6]
    sizes = np.array([10**9 + 1, 10**9])
    assert (sizes[0] - 1) / sizes[0] == (sizes[1] - 1) / sizes[1]
    assert densest_index(sizes - 1, sizes) == 0
