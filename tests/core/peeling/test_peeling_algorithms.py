"""Cores and dense subgraphs against NetworkX, brute force and closed forms."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from math import log

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.dense_sets import edge_set, highest_density, shuffled, smallest_size, tiny_graphs
from tests.graphs import complete, simple_graph, skewed, wheel
from tripeel.core.errors import TripeelError
from tripeel.core.peeling import core_rounds, densest, flow
from tripeel.core.peeling.batch_peel import batch_peel
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.densest import exact_densest
from tripeel.core.peeling.smallest import find as smallest
from tripeel.core.peeling.smallest.find import find_smallest, verify_dense
from tripeel.core.peeling.subgraphs import core_numbers

AMPLE = 1 << 30


def numbers_of(found, rows):
    return {vertex: found.numbers[vertex] for vertex in simple_graph(rows)}


def caterpillar(length):
    graph = nx.path_graph(length)
    graph.add_edges_from((vertex, (vertex, leg)) for vertex in range(length) for leg in range(9))
    return graph


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param(skewed(2000, 30_000, seed=1), id="skewed"),
        pytest.param(shuffled(nx.gnm_random_graph(3000, 15_000, seed=1)), id="random"),
        pytest.param(shuffled(nx.lollipop_graph(6, 20_000)), id="long path"),
        pytest.param(shuffled(caterpillar(2000)), id="caterpillar"),
        pytest.param(shuffled(nx.triangular_lattice_graph(4, 4000)), id="strip"),
        pytest.param(shuffled(nx.strong_product(*[nx.path_graph(70)] * 2)), id="mesh"),
    ],
)
def test_few_rounds_give_the_core_numbers(dask_engine, monkeypatch, rows):
    monkeypatch.setattr(core_rounds, "_LEAST_ROOM", 0)
    dask_engine.pool, dask_engine.task_memory = None, 100_000
    found = find_cores(edge_set(dask_engine, rows))
    assert numbers_of(found, rows) == nx.core_number(simple_graph(rows))
    assert 1 <= found.rounds <= 12


@settings(max_examples=40)
@given(st.integers(20, 120), st.integers(1, 12), st.integers(0, 99), st.integers(0, 600))
def test_no_band_is_larger_than_its_room(dask_engine, monkeypatch, size, rows_each, seed, room):
    held = []

    def measured(band, lasting):
        held.append(len(band.neighbors))
        return core_numbers(band, lasting)

    monkeypatch.setattr(core_rounds, "core_numbers", measured)
    monkeypatch.setattr(core_rounds, "_LEAST_ROOM", room)
    monkeypatch.setattr(core_rounds, "_SPARSE_ITEMS", 0)
    dask_engine.pool, dask_engine.task_memory = None, 1
    rows = skewed(size, size * rows_each, seed)
    found = find_cores(edge_set(dask_engine, rows))
    assert numbers_of(found, rows) == nx.core_number(simple_graph(rows))
    assert max(held, default=0) <= room


@pytest.mark.parametrize("head_start", [True, False])
@given(tiny_graphs())
def test_the_densest_subgraph_is_optimal(dask_engine, monkeypatch, head_start, rows):
    if not head_start:  # Then the maximum flow has to do all the work.
        monkeypatch.setattr(densest, "_PEELINGS", 1)
    graph = edge_set(dask_engine, rows)
    found = exact_densest(find_cores(graph), AMPLE)
    assert graph.verify(found.subgraph).density == highest_density(rows)
    assert found.optimal


@given(tiny_graphs(), st.integers(0, 40))
def test_a_core_that_does_not_fit_gives_true_bounds(dask_engine, rows, room):
    graph = edge_set(dask_engine, rows)
    found = exact_densest(find_cores(graph), room * flow.FLOW_BYTES_PER_EDGE)
    assert graph.verify(found.subgraph).density <= highest_density(rows) <= found.upper_bound


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param(shuffled(nx.path_graph(30_000)), id="path"),
        pytest.param(shuffled(nx.grid_2d_graph(60, 60)), id="grid"),
        pytest.param(wheel(70_000), id="a hub whose degree times the size passes 32 bits"),
        pytest.param(wheel(70_000)[:-1], id="fan"),
    ],
)
def test_graphs_that_are_their_own_densest_subgraph(dask_engine, rows):
    found = exact_densest(find_cores(edge_set(dask_engine, rows)), AMPLE)
    assert (found.subgraph.edges, found.optimal) == (len(rows), True)


@settings(max_examples=25)
@given(tiny_graphs(), st.sampled_from([Fraction(1, 100), Fraction(1, 2)]))
def test_the_batch_peel_keeps_its_guarantee_at_any_budget(dask_engine, rows, epsilon):
    answers = []
    for dask_engine.task_memory in (1, 300, AMPLE):
        graph = edge_set(dask_engine, rows)
        found, rounds = batch_peel(graph, epsilon)
        density = graph.verify(found.subgraph).density
        assert density <= highest_density(rows) <= found.upper_bound <= 2 * (1 + epsilon) * density
        assert rounds <= 1 + log(graph.code_limit, 1 + epsilon)
        answers.append((found.subgraph.vertices.tolist(), found.upper_bound, rounds))
    assert answers[0] == answers[1] == answers[2]


@settings(max_examples=120)
@given(tiny_graphs(), st.sampled_from([0.4, 0.6, 0.8, 0.9, 1, 1, 1.01]))
def test_the_smallest_subgraph_against_brute_force(dask_engine, rows, share):
    rho = highest_density(rows) * Fraction(str(share))
    graph = edge_set(dask_engine, rows)
    found = find_smallest(find_cores(graph), rho, effort=1, seed=0)
    best = smallest_size(rows, rho)
    if best is None:
        assert found.subgraph.size == 0
        assert found.densest.upper_bound == highest_density(rows)
    else:
        assert found.lower_bound == best == verify_dense(graph, found.subgraph, rho).size


def hidden_in_noise(pattern):
    """The pattern lies in a shallower core than the noise, where a peel removes it early."""
    noise = nx.gnm_random_graph(2000, 24_000, seed=2)
    noise.add_edges_from((2000 + one, 2000 + other) for one, other in pattern)
    noise.add_edges_from((vertex, vertex - 2000) for vertex in range(2000, len(noise)))
    return shuffled(noise)


@pytest.mark.parametrize(
    ("rows", "rho", "size"),
    [
        pytest.param(hidden_in_noise(complete(9)), 4, 9, id="clique"),
        pytest.param(hidden_in_noise(product(range(8), range(8, 16))), 4, 16, id="biclique"),
        pytest.param(shuffled(nx.grid_2d_graph(30, 30)), Fraction(7, 4), 64, id="square"),
        pytest.param(shuffled(nx.cycle_graph(50_000)), 1, 50_000, id="cycle"),
        pytest.param(shuffled(nx.path_graph(500)), Fraction(9, 10), 10, id="path"),
    ],
)
def test_the_search_finds_known_optima(dask_engine, rows, rho, size):
    found = find_smallest(find_cores(edge_set(dask_engine, rows)), Fraction(rho), 1, seed=0)
    assert found.subgraph.size == size


def test_a_graph_without_large_cliques_gets_a_better_bound(dask_engine):
    rows = list(product(range(9), range(9, 18)))
    found = find_smallest(find_cores(edge_set(dask_engine, rows)), Fraction(3), 1, seed=0)
    assert found.subgraph.size == found.lower_bound == 12


@pytest.mark.parametrize("edges_that_fit", [0, 40, 600])
def test_a_core_too_large_to_search_still_gives_an_answer(dask_engine, monkeypatch, edges_that_fit):
    monkeypatch.setattr(smallest, "_LEAST_MEMORY", 0)
    dask_engine.pool, dask_engine.task_memory = (
        None,
        1 + edges_that_fit * smallest._SEARCH_BYTES_PER_EDGE,
    )
    graph = edge_set(dask_engine, skewed(500, 6000, seed=4))
    found = find_cores(graph)
    assert (
        graph.recount(smallest.searchable_core(found, 7)).edges <= edges_that_fit < found.edges[7]
    )
    answer = find_smallest(found, Fraction(6), 1, seed=0)
    assert verify_dense(graph, answer.subgraph, Fraction(6)).size >= answer.lower_bound == 13


def test_the_check_refuses_a_wrong_subgraph(dask_engine):
    graph = edge_set(dask_engine, list(combinations(range(4), 2)))
    right = graph.recount(np.arange(3, dtype=np.uint32))
    assert verify_dense(graph, right, Fraction(1)).edges == 3
    with pytest.raises(TripeelError, match="the input has 3 among 3"):
        graph.verify(replace(right, edges=4))
    with pytest.raises(TripeelError, match="a density of only 1"):
        verify_dense(graph, right, Fraction(11, 10))
