"""A loaded graph keeps what one question worked out for the next."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.graphs import simple_graph, skewed, triangles_of
from tripeel.core.graph import orienting, ranking
from tripeel.core.graph.cuts import even_ranges
from tripeel.core.graph.known import Known
from tripeel.core.graph.prepared import degrees_of

ROWS = skewed(300, 3000, seed=1)


def calls_of(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or function(*given))
    return calls


@pytest.mark.parametrize("methods", [("broadcast", "tiled"), ("tiled", "broadcast")], ids=str)
@pytest.mark.parametrize("stretch", [1, 100])
def test_a_second_question_ranks_nothing_again(monkeypatch, methods, stretch):
    rankings = calls_of(monkeypatch, ranking, "rank_by_degree")
    with tripeel.load(np.array(ROWS) * stretch) as graph:
        for method in methods:
            counts = {
                tripeel.triangles(graph, method=method).triangles,
                len(tripeel.triangles(graph, method=method, table=True).table),
                tripeel.clustering(graph, method=method).triangles,
                tripeel.clustering(graph, method=method, per_edge=True).triangles,
            }
            assert counts == {triangles_of(ROWS)}
            tripeel.clustering(graph, method=method, directed=True)
        tripeel.cycles(graph)
    assert len(rankings) == 1


def test_a_second_question_builds_no_lists_again(monkeypatch):
    built = calls_of(monkeypatch, orienting, "ranked_lists")
    with tripeel.load(ROWS) as graph:
        assert tripeel.triangles(graph).triangles == tripeel.clustering(graph).triangles
    assert len(built) == 1


def test_degrees_count_edges_and_not_rows():
    with tripeel.load(ROWS * 2, partitions=3) as graph:
        degrees = degrees_of(graph._job.graph)
    expected = dict(simple_graph(ROWS).degree)
    assert degrees.tolist() == [expected.get(code, 0) for code in range(len(degrees))]


def test_the_largest_items_are_forgotten_past_the_budget():
    known = Known()
    for key, size in ("small", 10), ("large", 80), ("new", 50):
        known.remember(key, lambda size=size: (np.zeros(size, np.uint8),), budget=100)
    assert [key in known for key in ("small", "large", "new")] == [True, False, True]


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 9))), st.integers(1, 6))
def test_even_ranges_cover_the_whole_and_share_the_cost(work, count):
    places, costs = np.array(work, np.int64).reshape(-1, 2).T
    ranges = even_ranges(places, costs, count, (0, 51))
    assert len(ranges) <= count
    assert [place for each in ranges for place in range(*each)] == list(range(51))
    for first, last in ranges:  # The work at one place cannot be split.
        assert costs[(first < places) & (places < last)].sum() <= costs.sum() / count
