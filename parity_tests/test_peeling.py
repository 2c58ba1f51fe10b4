"""Peeling gives the same vertices on both engines, in memory and in distributed rounds."""

from functools import cache

import networkx as nx
import pytest

import tripeel
from tests.dense_sets import BICLIQUE_AND_CLIQUE, check_members, shuffled
from tests.graphs import simple_graph, skewed, write_rows
from tripeel.core.peeling import core_rounds
from tripeel.core.peeling.smallest import proof, search

LONG_TAIL = [(300 + one, 300 + other) for one, other in shuffled(nx.path_graph(3000))]
ROWS = skewed(300, 3000, seed=8) + LONG_TAIL


def answers(graph):
    results = {
        "peel": tripeel.densest(graph, method="peel", epsilon=1),
        "search": tripeel.smallest_dense(graph, 7, seed=3),
        "three-round": tripeel.smallest_dense(graph, 2, method="three-round", seed=3),
    }
    for result in results.values():
        assert result.size > 0
        check_members(result, simple_graph(ROWS))
    return {name: {**each.to_dict(), "backend": 0, "seconds": 0} for name, each in results.items()}


@cache
def answers_in_memory(path):
    with tripeel.load(path) as graph:
        return answers(graph)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_rows(tmp_path_factory.mktemp("peeling") / "g.csv", ROWS)


def test_a_tiny_budget_forces_rounds_and_changes_no_answer(backend, path, monkeypatch):
    monkeypatch.setattr(core_rounds, "_LEAST_ROOM", 0)
    partitions = 2 if backend == "spark" else 5
    with tripeel.load(path, backend=backend, task_memory="20kB", partitions=partitions) as graph:
        cores = tripeel.cores(graph)
        assert cores.method == "rounds"
        assert dict(cores.table.to_numpy().tolist()) == nx.core_number(simple_graph(ROWS))
        assert answers(graph) == answers_in_memory(path)


def test_every_strategy_and_proof_gives_one_answer(on_both, tmp_path, monkeypatch):
    monkeypatch.setattr(search, "_MOST_WORK", 1_000_000)
    monkeypatch.setattr(search, "_FIRST_PROOF_WORK", 25_000_000)
    monkeypatch.setattr(proof, "_TASK_WORK", 2_000_000)
    rows = write_rows(tmp_path / "g.csv", nx.random_regular_graph(4, 1500, seed=1).edges)
    found = on_both(tripeel.smallest_dense, rows, "1.6", seed=2, table=False)
    assert 6 < found.lower_bound < 64 < found.size < 600


def test_peeling_misses_the_optimum(backend, tmp_path):
    rows = write_rows(tmp_path / "g.csv", BICLIQUE_AND_CLIQUE)
    with tripeel.load(rows, backend=backend) as graph:
        best = tripeel.densest(graph)
        assert (best.members, best.density, best.optimal) == (list(range(9)), 14 / 9, True)
        assert tripeel.smallest_dense(graph, 1.5).members == [10, 11, 12, 13]
        assert tripeel.smallest_dense(graph, 1.55).members == best.members


def test_wide_ids_come_back_whole(backend, tmp_path):
    ids = [-5, 2**53, 2**53 + 1]
    rows = write_rows(tmp_path / "g.csv", [(ids[k - 1], ids[k]) for k in range(3)] + [(-5, -5)])
    best = tripeel.densest(rows, backend=backend, output=tmp_path / "o.csv")
    assert (best.members, best.density) == (ids, 1)
    assert (tmp_path / "o.csv").read_text().split()[-1] == f"{2**53},{2**53 + 1}"
