"""Squares, against a matrix product and closed forms."""

import re
from itertools import product
from math import comb

import networkx as nx
import pytest
from hypothesis import given

import tripeel
from tests.graphs import complete, each_real_graph, simple_graph, skewed, small_rows

pytestmark = pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")

PUBLISHED = {
    "email-Enron.txt": 36_262_229,
    "wiki-Vote.txt": 57_654_491,
    "facebook_small.txt": 144_023_053,
}


def check(rows, **options):
    graph = simple_graph(rows)
    matrix = nx.to_numpy_array(graph)
    wedges = (matrix @ matrix).astype(int)
    pairs = wedges * (wedges - 1) // 2
    expected = dict(zip(graph, pairs.sum(axis=1) - pairs.diagonal(), strict=True))
    with tripeel.load(rows, **options) as loaded:
        found = tripeel.squares(loaded)
        assert found.table.to_numpy().tolist() == sorted(map(list, expected.items()))
        assert 4 * found.squares == sum(expected.values())
        assert tripeel.squares(loaded, table=False).squares == found.squares


@given(small_rows())
def test_small_graphs(rows):
    check(rows)


@pytest.mark.parametrize("spread", [1, 10**3, 10**12])
def test_a_graph_with_hubs(spread):
    check([(spread * a, spread * b) for a, b in skewed(400, 6000, seed=2)], partitions=3)


def test_butterflies_keep_the_two_sides_apart():
    found = tripeel.squares(list(product(range(700), range(500))), bipartite=True)
    assert found.squares == comb(700, 2) * comb(500, 2) > 2**32
    assert found.table.set_index("vertex")["squares"]["left:3"] == 699 * comb(500, 2)


def test_a_graph_past_the_budget_is_pruned():
    check([*complete(12), *((leaf % 12, leaf) for leaf in range(12, 900))], task_memory="8KB")


def test_the_error_names_a_budget_that_does():
    with pytest.raises(tripeel.EngineError, match=r"2-core .* 79,800 edges") as caught:
        tripeel.squares(complete(400), task_memory="500KB")
    (enough,) = re.findall(r"\d+MB", str(caught.value))
    assert tripeel.squares(complete(400), task_memory=enough).squares == 3 * comb(400, 4)


@each_real_graph(only=PUBLISHED)
def test_the_published_counts(path, expected):
    found = tripeel.squares(path)
    assert (found.squares, len(found.table)) == (PUBLISHED[path.name], expected["vertices"])


@each_real_graph(only=["wiki-Vote.txt"])
def test_the_published_butterflies(path, expected):
    assert tripeel.squares(path, bipartite=True, table=False).squares == 36_023_154
