"""Counts of cliques and the largest clique, against NetworkX and closed forms."""

import signal
import threading
from collections import Counter
from itertools import combinations
from math import comb

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.graphs import (
    KARATE,
    REAL_FOLDER,
    complete,
    each_real_graph,
    needs_real_graphs,
    simple_graph,
    skewed,
    small_rows,
)
from tripeel._job.clock import Watcher, watcher
from tripeel.core.cliques import largest

pytestmark = pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")

# The cliques of four and of five, and the size of the largest.
PUBLISHED = {
    "email-Enron.txt": (2_341_639, 5_809_356, 20),
    "wiki-Vote.txt": (2_077_903, 4_514_137, 17),
    "facebook_small.txt": (30_004_668, 517_965_151, 69),
    "ego-twitter.csv.gz": (104_929_938, 784_699_022, 71),
}


def dense(vertices, share, seed=1):
    return list(nx.gnp_random_graph(vertices, share, seed).edges)


def check(rows, sizes, **options):
    graph = simple_graph(rows)
    listed = list(nx.enumerate_all_cliques(graph))
    with tripeel.load(rows, **options) as loaded:
        for k in sizes:
            expected = Counter(vertex for clique in listed if len(clique) == k for vertex in clique)
            found = tripeel.cliques(loaded, k=k)
            assert found.table.to_numpy().tolist() == [[v, expected[v]] for v in sorted(graph)]
            assert k * found.cliques == expected.total()
            assert tripeel.cliques(loaded, k=k, table=False).cliques == found.cliques
        found = tripeel.cliques(loaded, largest=True)
    assert (found.size, found.optimal) == (len(listed[-1]), True)
    assert all(graph.has_edge(*pair) for pair in combinations(found.members, 2))
    assert found.table.to_numpy().tolist() == list(map(list, combinations(found.members, 2)))


@given(small_rows(9, 80), st.integers(1, 7))
def test_small_graphs(rows, k):
    check(rows, [k])


@pytest.mark.parametrize(
    "rows", [dense(24, 0.8), dense(50, 0.55), [(7 * a, 7 * b) for a, b in skewed(200, 1500, 3)]]
)
def test_every_size(rows):
    check(rows, range(1, 13), partitions=3)


@pytest.mark.parametrize("k", [4, 5, 6])
def test_rows_of_several_words(k):
    """A clique takes one vertex from each of k parts of a complete multipartite graph."""
    parts = [25, 26, 27, 28, 29, 30]
    graph = nx.complete_multipartite_graph(*parts)
    found = tripeel.cliques(list(graph.edges), k=k)
    assert found.cliques == sum(map(np.prod, combinations(parts, k)))
    for part, vertex in enumerate(np.cumsum(parts) - 1):
        others = combinations(parts[:part] + parts[part + 1 :], k - 1)
        assert found.table["cliques"][vertex] == sum(map(np.prod, others))


@pytest.mark.parametrize(("size", "k"), [(64, 32), (66, 33), (90, 45), (90, 88), (200, 100)])
def test_counts_never_wrap(size, k, tmp_path):
    with tripeel.load(complete(size)) as graph:
        found = tripeel.cliques(graph, k=k)
        assert tripeel.cliques(graph, k=k, table=False).cliques == found.cliques == comb(size, k)
        tripeel.cliques(graph, k=k, output=tmp_path / "out.csv")
        tripeel.cliques(graph, k=k, output=tmp_path / "out.parquet")
    written = pd.read_csv(tmp_path / "out.csv", dtype=str)
    for table in (found.table, written, pd.read_parquet(tmp_path / "out.parquet")):
        assert list(map(int, table["cliques"])) == [comb(size - 1, k - 1)] * size
    assert (found.table["cliques"].dtype == np.int64) == (comb(size - 1, k - 1) < 2**63)


def test_wide_counts_stay_apart_from_wide_ids():
    ids = np.array(complete(90), np.uint64) + np.uint64(2**63)
    table = tripeel.cliques(pd.DataFrame(ids, columns=["source", "target"]), k=45).table
    assert (table["vertex"][0], table["cliques"][0]) == (2**63, comb(89, 44))


def test_wide_counts_with_branches():
    """Eight pairs of a complete graph are not joined, and a clique has one of each at most."""
    rows = [(a, b) for a, b in complete(100) if b >= 16 or a // 2 != b // 2]
    found = tripeel.cliques(rows, k=40)
    assert found.cliques == sum(comb(8, j) * 2**j * comb(84, 40 - j) for j in range(9))
    assert found.table["cliques"][0] == sum(comb(7, j) * 2**j * comb(84, 39 - j) for j in range(8))


def test_a_size_beyond_any_graph():
    assert tripeel.cliques(KARATE, k=10**30).cliques == 0


def test_a_graph_past_the_budget_is_pruned():
    tail = [(vertex, vertex + step) for vertex in range(9, 900) for step in (1, 2)]
    check([*complete(10), *tail], [3, 4, 5], task_memory="8KB")


@pytest.mark.parametrize("question", [{"k": 4}, {"k": 6}, {"largest": True}])
def test_a_core_past_the_budget_is_refused(question):
    with pytest.raises(tripeel.EngineError, match=r"19,900 edges: it needs task_memory=.?1MB"):
        tripeel.cliques(complete(200), task_memory="100KB", **question)


def test_the_largest_clique_may_lie_outside_the_deepest_core():
    two_sided = [(a, b) for a in range(10, 30) for b in range(30, 50)]
    found = tripeel.cliques([*complete(6), *two_sided], largest=True)
    assert (found.members, found.optimal) == (list(range(6)), True)


def test_a_search_says_when_it_was_cut_short(monkeypatch):
    monkeypatch.setattr(largest, "_TASK_STEPS", 1000)
    monkeypatch.setattr(largest, "_STEPS_PER_EFFORT", 1000)
    rows = dense(90, 0.6)
    size = max(map(len, nx.find_cliques(nx.Graph(rows))))
    short, full = (tripeel.cliques(rows, largest=True, effort=each) for each in (1, 10**5))
    assert (short.optimal, full.optimal, full.size) == (False, True, size)
    assert 2 < short.size <= size


def test_a_count_shows_its_progress():
    shown = []
    token = watcher.set(Watcher(shown.append))
    try:
        tripeel.cliques(dense(400, 0.1), k=4)
    finally:
        watcher.reset(token)
    shares = [int(each.split()[1][:-1]) for each in shown if "%" in each]
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 100


def test_ctrl_c_ends_a_count_that_would_take_years():
    tripeel.cliques(KARATE, k=5)
    timer = threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    with tripeel.load(dense(400, 0.9)) as graph:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            tripeel.cliques(graph, k=25)
    timer.join()


@pytest.mark.parametrize("options", [{}, {"k": 4, "largest": True}, {"k": 0}, {"k": 4.0}])
def test_a_wrong_question_is_refused(options):
    with pytest.raises(tripeel.UsageError, match=r"\bk\b"):
        tripeel.cliques(KARATE, **options)


@each_real_graph(only=PUBLISHED)
def test_the_published_counts(path, expected):
    with tripeel.load(path) as graph:
        counts = [tripeel.cliques(graph, k=k, table=False).cliques for k in (3, 4, 5)]
        found = tripeel.cliques(graph, largest=True, table=False)
    assert (*counts, found.size) == (expected["triangles"], *PUBLISHED[path.name])
    assert found.optimal


@needs_real_graphs
@pytest.mark.parametrize(("name", "size"), [("brock200_3", 15), ("san400_0.7_1", 40)])
def test_the_hidden_cliques_of_the_dimacs_challenge(name, size):
    found = tripeel.cliques(REAL_FOLDER / f"{name}.clq.gz", largest=True)
    assert (found.size, found.optimal) == (size, True)
