"""The proofs against brute force, and the search on graphs whose answers are known."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tripeel
from tests.dense_sets import edge_set, most_edges_by_size, shuffled, tiny_graphs
from tests.graphs import complete, packed, simple_graph, skewed
from tripeel.core.graph.csr import symmetric_csr
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.smallest import find, proof, search
from tripeel.core.peeling.smallest.find import find_smallest, least_size, verify_dense
from tripeel.core.peeling.smallest.kernels.annealing import anneal, grow_ball
from tripeel.core.peeling.smallest.kernels.chains import find_by_chains
from tripeel.core.peeling.smallest.kernels.loads import find_by_loads
from tripeel.core.peeling.smallest.search_graph import SearchGraph
from tripeel.core.peeling.subgraphs import edges_needed

SLOW = pytest.mark.slow


def lists_of(rows):
    return symmetric_csr([packed(rows)], max(map(max, rows)) + 1)


def smallest(engine, rows, rho, effort=1):
    """The size of the answer, checked against the edges, and the lower bound."""
    graph, rho = edge_set(engine, rows), Fraction(rho)
    found = find_smallest(find_cores(graph), rho, effort, seed=0)
    return verify_dense(graph, found.subgraph, rho).size, found.lower_bound


def proven(engine, rows, rho):
    """The proof alone, with no answer to start from."""
    graph = lists_of(rows)
    searched = SearchGraph(graph, edges_needed(rho, graph.size), least_size(rho), whole=True)
    steps = proof.Proof(engine, searched, engine.share(searched))
    found = steps.advance(graph.size + 1, 10**12)
    assert found.size in (0, steps.lower_bound)
    assert simple_graph(rows).subgraph(found.vertices.tolist()).size() >= rho * found.size
    return found.size


def telling_densities(most_edges):
    """Each size's highest density, and a hair above it."""
    exact = {Fraction(edges, size) for size, edges in enumerate(most_edges) if edges}
    return sorted(exact | {rho + Fraction(1, 1000) for rho in exact})


def optimum(most_edges, rho):
    return next((size for size, edges in enumerate(most_edges) if size and edges >= rho * size), 0)


def only_chains(searched, size):
    degree = int(searched.needed[size] - searched.needed[size - 1]) + 1
    return find_by_chains, proof._least_edges(searched.needed, size, degree)


def only_loads(searched, size):
    degree = int(searched.needed[size] - searched.needed[size - 1]) + 1
    return find_by_loads, (int(searched.needed[size]), degree)


@pytest.mark.parametrize("way", ["as it is", "by chains", "by loads", "in tasks"])
@settings(max_examples=40)
@given(tiny_graphs())
def test_the_proof_against_brute_force(dask_engine, monkeypatch, way, rows):
    if way.startswith("by"):
        monkeypatch.setattr(proof, "_search_for", only_chains if "chains" in way else only_loads)
    most_edges = most_edges_by_size(rows)
    densities = [rho for rho in telling_densities(most_edges) if rho > 1]
    if way == "in tasks":
        monkeypatch.setattr(proof, "_DRIVER_WORK", 1)
        monkeypatch.setattr(proof, "_TASK_WORK", 500)
        densities = densities[len(densities) // 2 :][:2]
    for rho in densities:
        assert proven(dask_engine, rows, rho) == optimum(most_edges, rho)


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(n, marks=SLOW) for n in range(4, 40))])
def test_the_three_proofs_agree_beyond_brute_force(dask_engine, monkeypatch, seed):
    rows = list(nx.gnp_random_graph(24 + seed % 7, (0.2, 0.35, 0.5)[seed % 3], seed=seed).edges)
    rho = Fraction(len(rows), 30) * Fraction(6 + seed % 4, 10) + Fraction(1, 5)
    sizes = [proven(dask_engine, rows, rho)]
    for way in (only_chains, only_loads):
        monkeypatch.setattr(proof, "_search_for", way)
        sizes.append(proven(dask_engine, rows, rho))
    assert sizes[0] == sizes[1] == sizes[2] > 0


@SLOW
@pytest.mark.parametrize("seed", range(120))
def test_no_claim_is_false_on_a_small_graph(seed):
    size, chance = 6 + seed % 11, (0.12, 0.2, 0.3, 0.5, 0.7, 0.9)[seed % 6]
    rows = list(nx.gnp_random_graph(size, chance, seed=seed).edges) or [(0, 1)]
    most_edges = most_edges_by_size(rows)
    with tripeel.load(np.array(rows), workers=1) as graph:
        for rho in telling_densities(most_edges):
            result, best = tripeel.smallest_dense(graph, rho), optimum(most_edges, rho)
            assert (result.size, result.impossible, result.optimal) == (best, not best, best > 0)
            assert result.lower_bound == best or not best


@pytest.mark.parametrize(("size", "chance"), [(150, 0.5), (90, 0.75), (400, 0.1)])
def test_the_largest_clique_is_found_and_no_larger_one(dask_engine, size, chance):
    graph = nx.gnp_random_graph(size, chance, seed=1)
    rows, (_, largest) = list(graph.edges), nx.max_weight_clique(graph, None)
    assert proven(dask_engine, rows, Fraction(largest - 1, 2)) == largest
    lists, rho = lists_of(rows), Fraction(largest, 2)
    searched = SearchGraph(lists, edges_needed(rho, size), largest + 1, whole=True)
    found, left, _ = proof._try(np.arange(size, dtype=np.uint32), searched, largest + 1, 10**12)
    assert (found, len(left)) == (None, 0)


@pytest.mark.parametrize("missing", [1, 4, 9])
def test_a_planted_clique_less_a_few_edges_is_found(dask_engine, missing):
    graph = nx.gnp_random_graph(200, 0.35, seed=missing)
    graph.add_edges_from(complete(24))
    graph.remove_edges_from((vertex, vertex + 12) for vertex in range(missing))
    assert proven(dask_engine, shuffled(graph), Fraction(276 - missing, 24)) == 24


@settings(max_examples=40)
@given(st.integers(5, 150), st.integers(-3, 6), st.sampled_from(["1", "0.99", "0.9", "0.75"]))
def test_up_to_a_density_of_1_the_answer_is_a_cycle_or_a_tree(dask_engine, size, more, rho):
    graph = nx.gnm_random_graph(size, size * 3 // 4 + more * size // 12 + 2, seed=size)
    sizes = [nx.girth(graph)] if nx.cycle_basis(graph) else []
    if Fraction(rho) < 1:
        tree = int(1 / (1 - Fraction(rho)))
        sizes += [tree] * (tree <= max(map(len, nx.connected_components(graph))))
    found, bound = smallest(dask_engine, list(graph.edges), rho)
    assert found == min(sizes, default=0)
    assert bound == found or not found


def test_the_one_short_cycle_of_a_large_graph_is_found(dask_engine):
    graph = nx.hexagonal_lattice_graph(60, 60, with_positions=False)
    path = nx.shortest_path(graph, (5, 5), (5, 8))
    graph.add_edge(path[0], path[3])
    assert smallest(dask_engine, shuffled(graph), 1) == (4, 4)


@given(tiny_graphs(), st.fractions(Fraction(1, 4), 4, max_denominator=4), st.integers(0, 99))
def test_growth_and_annealing_count_their_sets_truly(rows, rho, salt):
    graph, peer = lists_of(rows), simple_graph(rows)
    lists, needed = (graph.offsets, graph.neighbors), edges_needed(rho, graph.size)
    ball, edges, _ = grow_ball(*lists, rows[0][0], needed, graph.size)
    assert peer.subgraph(ball.tolist()).size() == edges
    assert edges >= rho * len(ball) or set(ball) == nx.node_connected_component(peer, rows[0][0])
    marks = np.ones(graph.size, np.bool_)
    best, edges = stoppable(anneal, *lists, marks, needed, graph.size + 1, (0.3, 0.05), 9999, salt)
    if edges:
        assert peer.subgraph(np.flatnonzero(best).tolist()).size() == edges >= rho * best.sum()


@pytest.fixture
def little_work(monkeypatch):
    monkeypatch.setattr(search, "_MOST_WORK", 2_000_000)
    monkeypatch.setattr(search, "_FIRST_PROOF_WORK", 1)
    monkeypatch.setattr(search, "_PROOF_WORK", 1)


@pytest.mark.usefixtures("little_work")
def test_a_grid_gives_a_square(dask_engine):
    assert smallest(dask_engine, shuffled(nx.grid_2d_graph(100, 100)), "1.95")[0] == 1600


@pytest.mark.usefixtures("little_work")
def test_annealing_halves_what_peeling_finds_in_a_cubic_graph(dask_engine, monkeypatch):
    rows = list(nx.random_regular_graph(3, 3000, seed=1).edges)
    annealed, _ = smallest(dask_engine, rows, "1.25")
    monkeypatch.setattr(search, "_STAGES", search._STAGES[:1])
    assert 2 * annealed < smallest(dask_engine, rows, "1.25")[0]


@pytest.mark.usefixtures("little_work")
def test_more_effort_is_never_worse(dask_engine, monkeypatch):
    monkeypatch.setattr(search, "_MOST_WORK", 200_000)
    rows = list(nx.random_regular_graph(4, 2000, seed=2).edges)
    sizes = [smallest(dask_engine, rows, "1.6", effort)[0] for effort in (1, 2, 3, 4, 5, 7)]
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[-1] < sizes[0]


def test_a_clique_among_the_hubs_spares_the_core_numbers(monkeypatch):
    monkeypatch.setattr(find, "_LEAST_MEMORY", 0)
    rows = np.array(skewed(3000, 60_000, seed=1) + list(combinations(range(3000, 3060), 2)))
    with tripeel.load(rows, task_memory="200kB") as graph:
        known = graph._job.graph.known
        easy = tripeel.smallest_dense(graph, 5)
        assert (easy.size, easy.optimal, "cores" in known) == (11, True, False)
        hidden = tripeel.smallest_dense(graph, 28)
        assert (hidden.size, hidden.optimal, "cores" in known) == (57, True, True)
