"""The triad census, against NetworkX and closed forms."""

from itertools import permutations
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import tripeel
from tests.graphs import each_real_graph, simple_graph, skewed, small_rows
from tripeel.core.triads.census import _wedges, triad_census
from tripeel.core.triangles.tiles.plan import Plan

pytestmark = pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")


@given(small_rows())
def test_it_agrees_with_networkx(rows):
    expected = nx.triadic_census(simple_graph(rows, nx.DiGraph))
    assert list(tripeel.triads(rows).census.items()) == list(expected.items())


def test_every_method_agrees_with_igraph():
    import igraph

    rows = skewed(700, 70_000, seed=1)
    numbered = nx.convert_node_labels_to_integers(simple_graph(rows, nx.DiGraph))
    theirs = igraph.Graph(len(numbered), list(numbered.edges), directed=True).triad_census()
    with tripeel.load(rows, task_memory="100KB") as loaded:
        for plan in (Plan(), Plan("tiled"), Plan("partitioned", 2), Plan("partitioned", 4)):
            census = triad_census(loaded._job.graph, plan)
            assert census == {name: theirs[name] for name in census}, plan
    assert min(census.values()) > 0


def test_long_lists_do_not_overflow_the_packed_counters():
    census = tripeel.triads(np.array(list(permutations(range(300), 2)))).census
    assert {name: count for name, count in census.items() if count} == {"300": comb(300, 3)}


def test_totals_pass_64_bits():
    pairs = 2_500_000
    census = tripeel.triads(np.arange(2 * pairs).reshape(-1, 2)).census
    assert census["012"] == pairs * (2 * pairs - 2)
    assert census["003"] == 8 * comb(pairs, 3) > 2**64


def test_wedges_pass_64_bits():
    degree = 2**31 - 1
    assert _wedges(np.array([[degree, 0, 0]] * 20))["021D"] == 20 * comb(degree, 2) > 2**64


@each_real_graph(only=["wiki-Vote.txt"])
def test_the_published_counts(path, expected):
    census = tripeel.triads(path).census
    assert (census["030T"], census["030C"], census["300"]) == (462_715, 6_795, 2_119)
    assert sum(census.values()) == comb(expected["vertices"], 3)
