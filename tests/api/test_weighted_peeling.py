"""s-cores against a plain peel, and the densest subgraph against a linear program and all sets."""

from itertools import combinations

import networkx as nx
import pytest

import tripeel
from tests.weighted import (
    EXACT_KINDS,
    KINDS,
    column_of,
    frame_of,
    highest_density,
    random_graph,
    s_core_numbers,
    total_weight,
)
from tripeel.core.peeling import core_rounds, cores

TIGHT = {"task_memory": 4000, "partitions": 3}


def run(job, graph, **options):
    return job(frame_of(graph), weight="weight", **options)


@pytest.fixture
def small_bands(monkeypatch):
    """Lets a small graph take several bands, and have more s-cores than are numbered."""
    monkeypatch.setattr(core_rounds, "_LEAST_ROOM", 1)
    monkeypatch.setattr(cores, "_MOST_LEVELS", 8)


@pytest.mark.usefixtures("small_bands")
@pytest.mark.parametrize("kind", KINDS)
def test_s_cores(kind):
    for seed in range(3):
        graph = random_graph(kind, seed, vertices=90, edges=200 + 200 * seed)
        result, in_rounds = run(tripeel.cores, graph), run(tripeel.cores, graph, **TIGHT)
        expected, tolerance = s_core_numbers(graph), 1e-15 if kind in EXACT_KINDS else 1e-9
        assert column_of(result, "core") == pytest.approx(expected, rel=tolerance, abs=0)
        assert (result.method, in_rounds.method) == ("in-memory", "rounds")
        assert in_rounds.table.equals(result.table)
        assert result.rounded_to is None or kind not in EXACT_KINDS
        assert result.rounded_to is not None or kind != "mixed"
        assert result.size == (result.table["core"] == result.max_core).sum()


def test_k_is_any_number():
    graph = random_graph("money")
    numbers = s_core_numbers(graph)
    for k in (0, 0.5, 1e9, *sorted(numbers.values())[::7]):
        result, core = run(tripeel.cores, graph, k=k), [v for v in graph if numbers[v] >= k]
        assert (result.size, result.subgraph_edges) == (len(core), graph.subgraph(core).size())
        assert nx.utils.edges_equal(
            result.to_networkx().edges(data=True), graph.subgraph(core).edges(data=True)
        )
    for k in (-0.5, float("nan"), float("inf")):
        with pytest.raises(tripeel.UsageError, match="k must"):
            run(tripeel.cores, graph, k=k)
    with pytest.raises(tripeel.UsageError, match="integer"):
        tripeel.cores(frame_of(graph), k=1.5)


@pytest.mark.usefixtures("small_bands")
@pytest.mark.parametrize("kind", KINDS)
def test_densest(kind):
    for seed in range(3):
        graph = random_graph(kind, seed, vertices=120, edges=150 + 150 * seed)
        result, best = run(tripeel.densest, graph), highest_density(graph)
        inside = graph.subgraph(result.members)
        assert result.optimal
        assert result.upper_bound == result.density == pytest.approx(best, rel=1e-7, abs=0)
        assert result.subgraph_edges == inside.size() == len(result.table)
        assert result.subgraph_weight == pytest.approx(float(total_weight(inside)), 1e-15, 0)
        peeled = run(tripeel.densest, graph, method="peel")
        assert result.density / 2.2 <= peeled.density <= result.density <= peeled.upper_bound
        assert run(tripeel.densest, graph, method="peel", **TIGHT).members == peeled.members
        cramped = run(tripeel.densest, graph, **TIGHT)
        assert cramped.density <= result.density <= cramped.upper_bound
        assert cramped.density == result.density or not cramped.optimal


@pytest.mark.parametrize("base", [0, 10**15 - 5])
def test_the_largest_of_the_densest_sets_to_the_last_unit(base):
    for seed in range(25):
        graph = random_graph(lambda rng: base + rng.randint(0, 3), seed, 9, 6 + seed % 7)
        sets = [each for size in range(1, 10) for each in combinations(sorted(graph), size)]
        best = max(reversed(sets), key=lambda each: total_weight(graph.subgraph(each)) / len(each))
        assert run(tripeel.densest, graph).members == list(best)


def test_a_ring_of_large_payments_beats_a_club_of_small_ones():
    club = [(u, v, 19.99) for u, v in combinations(range(10), 2)]
    ring = [(20, 21, 1000.1), (21, 22, 1000.2), (22, 20, 1000.3), (0, 20, 5)]
    result = run(tripeel.densest, club + ring)
    assert (result.members, result.subgraph_weight) == ([20, 21, 22], 3000.6)
    assert (result.density, result.optimal, result.rounded_to) == (1000.2, True, None)


def test_a_graph_that_weighs_nothing():
    rows = [(1, 2, 0), (2, 3, 0)]
    assert (run(tripeel.cores, rows).max_core, run(tripeel.cores, rows).size) == (0, 3)
    for method in ("exact", "peel"):
        result = run(tripeel.densest, rows, method=method)
        assert (result.size, result.subgraph_weight, result.optimal) == (0, 0, True)


@pytest.mark.parametrize("job", [tripeel.cores, tripeel.densest])
def test_negative_weights_are_refused_unless_other_rows_make_up_for_them(job):
    with pytest.raises(tripeel.InputError, match="negative"):
        run(job, [(1, 2, 3), (2, 3, -1)])
    assert run(job, [(1, 2, 3), (2, 1, -1)]).total_weight == 2


def test_a_level_beyond_the_floats_has_an_empty_core():
    result = tripeel.cores([(1, 2), (2, 3), (3, 1)], combine="count", k=10**400)
    assert (result.max_core, result.size, len(result.table)) == (2, 0, 0)
