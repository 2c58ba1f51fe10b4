"""`groups`, against its definitions."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tripeel
from tests.dense_groups import all_communities, groups_in_turn, ranked, truss_communities
from tests.graphs import KARATE, complete, simple_graph, skewed, small_rows, write_rows
from tests.trusses import groups as near_cliques
from tripeel.core.peeling.groups import communities

pytestmark = pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")

TWO_K6S = [*complete(6), *combinations(range(6, 12), 2)]
overlapping = st.builds(near_cliques, st.integers(1, 8), st.just(70), st.integers(0, 999))


@st.composite
def clumps(draw):
    """A tiny graph with a few cliques, so that densities often tie."""
    rows = draw(small_rows(11, 8))
    for members in draw(st.lists(st.sets(st.integers(0, 10), max_size=5), max_size=3)):
        rows += combinations(members, 2)
    return simple_graph(rows)


def as_communities(result):
    return [(each.members, each.edges, each.truss) for each in result.groups]


@pytest.mark.parametrize("by", ["edges", "triangles"])
@settings(max_examples=30)
@given(clumps())
def test_groups_agree_with_trying_every_subset(by, graph):
    result = tripeel.groups(graph, by=by, top=99)
    expected = [(members, float(density)) for members, density in groups_in_turn(graph, by)]
    assert [(each.members, each.density) for each in result.groups] == expected
    rows = []
    for number, each in enumerate(result.groups, 1):
        inside = graph.subgraph(each.members)
        assert (each.group, each.size, each.edges) == (number, len(inside), len(inside.edges))
        assert (each.fill, each.optimal) == (pytest.approx(nx.density(inside)), True)
        rows += [[number, vertex, inside.degree[vertex]] for vertex in each.members]
    assert result.table.values.tolist() == rows


@pytest.mark.parametrize("by", ["edges", "triangles"])
@pytest.mark.parametrize("seed", range(2))
def test_later_groups_are_those_of_a_plain_loop(by, seed):
    graph = simple_graph(near_cliques(25, 400, seed) + skewed(600, 900, seed))
    found = list(tripeel.groups(graph, by=by, top=9999, table=False).groups)
    assert len(found) > 5
    while members := tripeel.densest(graph, by=by, table=False).members:
        for part in nx.connected_components(graph.subgraph(members)):
            assert sorted(part) in [each.members for each in found[: len(members)]]
            found = [each for each in found if each.members != sorted(part)]
        graph.remove_nodes_from(members)
    assert found == []


@pytest.mark.parametrize("by", ["edges", "triangles", "truss"])
def test_two_separate_cliques_are_two_groups(by):
    result = tripeel.groups(TWO_K6S, by=by)
    assert [each.members for each in result.groups] == [[*range(6)], [*range(6, 12)]]
    assert (result.count, result.size) == (2, 12)
    assert [each.members[0] for each in tripeel.groups(TWO_K6S, by=by, around=7).groups] == [6]
    assert len(tripeel.groups(TWO_K6S, by=by, top=1).groups) == 1


def test_small_groups_are_skipped_but_still_deleted():
    rows = [*complete(5), (0, 10), *((10 + at, 10 + (at + 1) % 8) for at in range(8))]
    (group,) = tripeel.groups(rows, min_size=6).groups
    assert (group.group, group.members) == (1, [*range(10, 18)])


@settings(max_examples=20)
@given(overlapping, st.integers(3, 8))
def test_truss_communities_agree_with_their_definition(monkeypatch, rows, k):
    monkeypatch.setattr(communities, "_FIRST_EDGES", 4)
    monkeypatch.setattr(communities, "_GROWTH", 1)
    graph, vertex = simple_graph(rows), rows[0][0]
    depths = all_communities(graph)
    innermost = [each for each in depths if not any(other < each for other in depths)]
    of_k = ranked(truss_communities(graph, k), depths)
    with tripeel.load(graph) as loaded:

        def ask(**options):
            return as_communities(tripeel.groups(loaded, by="truss", top=999, **options))

        assert ask() == ranked(innermost, depths)
        assert ask(k=k) == of_k
        assert ask(k=k, around=vertex) == [each for each in of_k if vertex in each[0]]
        holding = [each for each in ranked(depths, depths) if vertex in each[0]]
        assert ask(around=vertex) == holding[:1]


def test_two_communities_may_share_a_vertex():
    result = tripeel.groups([*complete(4), *combinations(range(3, 8), 2), (0, 9)], k=4)
    assert as_communities(result) == [([3, 4, 5, 6, 7], 10, 5), ([0, 1, 2, 3], 6, 4)]
    assert result.table.query("vertex == 3").values.tolist() == [[1, 3, 4], [2, 3, 3]]


def test_past_memory_a_group_says_whether_it_is_proven():
    rows = [*complete(12), *((a + 20, b + 20) for a, b in nx.gnm_random_graph(400, 1600, 1).edges)]
    exact, pruned = (tripeel.groups(rows, top=3, **x) for x in ({}, {"task_memory": "20KB"}))
    assert [each.optimal for each in exact.groups] == [True] * 3
    assert [each.optimal for each in pruned.groups] == [True, False, False]
    assert pruned.groups[0] == exact.groups[0]
    assert exact.groups[1].density / 2 <= pruned.groups[1].density <= exact.groups[1].density


def test_a_truss_past_memory_is_pruned_with_a_warning(monkeypatch):
    monkeypatch.setattr(communities, "_LEAST_ROOM", 0)
    rows = [
        *complete(8),
        *(pair for at in range(10, 500, 3) for pair in combinations(range(at, at + 3), 2)),
    ]
    for options, optimal in (({"by": "truss"}, True), ({"k": 3}, False)):
        with pytest.warns(tripeel.TripeelWarning, match="only the 4-truss fits"):
            (group,) = tripeel.groups(rows, task_memory="20KB", **options).groups
        assert (group.members, group.optimal) == ([*range(8)], optimal)


def test_the_command_shows_groups_and_writes_who_is_in_which(cli, cli_json, tmp_path):
    rows = [(f"v{a:02}", f"v{b:02}") for a, b in TWO_K6S]
    path, output = write_rows(tmp_path / "g.csv", [("source", "target"), *rows]), tmp_path / "o.csv"
    shown = cli("groups", path, "-o", output, "--plot", tmp_path / "g.png").stdout
    assert "2     6     15      2.5  1.00  v06, v07, v08" in shown
    assert pd.read_csv(output).values.tolist() == [
        [at // 6 + 1, f"v{at:02}", 5] for at in range(12)
    ]
    assert (tmp_path / "g.png").read_bytes().startswith(b"\x89PNG")
    assert cli_json("groups", KARATE, "--around", 2)["groups"] == [
        {"group": 1, "size": 6, "edges": 14, "weight": 14, "density": 14 / 6, "fill": 14 / 15}
        | {"truss": 5, "optimal": True, "members": [1, 2, 3, 4, 8, 14]}
    ]
    assert "none" in cli("groups", KARATE, "--around", 12).stdout
    assert "no vertex '99'" in cli("groups", KARATE, "--around", 99).stderr
    assert cli("groups", KARATE, "--by", "edges", "-k", 3).exit_code == 2


def test_each_group_has_a_panel_of_its_own_edges():
    figure = tripeel.groups([*complete(4), *combinations(range(3, 8), 2)], by="truss").figure()
    assert [len(axes.collections[0].get_segments()) for axes in figure.axes] == [10, 6]
    assert [text.get_text() for text in figure.axes[1].texts] == list("0123")
    assert len(tripeel.groups([(1, 1)]).figure().axes) == 1


WEIGHTS = {
    "whole": st.integers(0, 4),
    "money": st.integers(0, 300).map(lambda cents: Fraction(cents, 100)),
    "far apart": st.builds(
        lambda a, b: Fraction(a * 2.0**b), st.integers(1, 7), st.sampled_from([0, 9, 20])
    ),
}


@pytest.mark.parametrize("kind", WEIGHTS)
@settings(max_examples=15)
@given(clumps(), st.data())
def test_weighted_groups_agree_with_trying_every_subset(kind, graph, data):
    for *_, attributes in graph.edges(data=True):
        attributes["exact"] = data.draw(WEIGHTS[kind])
        attributes["w"] = float(attributes["exact"])
    graph.add_edge(20, 21, exact=1, w=1.0)
    result = tripeel.groups(graph, weight="w", top=99)
    expected = [
        (members, float(density), float(density * len(members)))
        for members, density in groups_in_turn(graph, weight="exact")
    ]
    assert [(each.members, each.density, each.weight) for each in result.groups] == expected


def test_light_groups_are_not_rounded_away_by_a_heavy_one():
    graph = nx.Graph([(0, 1, {"w": 1e200}), (1, 2, {"w": 1e-9})])
    graph.add_edges_from(combinations(range(2, 6), 2), w=1 / 3)
    graph.add_edges_from(combinations(range(6, 10), 2), w=1e-30)
    result = tripeel.groups(graph, weight="w")
    assert [each.members for each in result.groups] == [[0, 1], [2, 3, 4, 5], [6, 7, 8, 9]]
    assert result.rounded_to is not None


def test_weights_choose_only_the_groups_by_edges():
    graph = nx.Graph(complete(4))
    nx.set_edge_attributes(graph, -0.1, "w")
    with pytest.raises(tripeel.InputError, match="negative weights"):
        tripeel.groups(graph, weight="w")
    (group,) = tripeel.groups(graph, weight="w", by="truss").groups
    assert (group.edges, group.weight) == (6, -0.6)


def test_a_panels_title_counts_one_edge_in_the_singular():
    figure = tripeel.groups([(1, 2), (2, 3), (3, 1), (4, 5)]).figure()
    extents = [axes.get_title().splitlines()[-1] for axes in figure.axes]
    assert extents == ["3 vertices, 3 edges", "2 vertices, 1 edge"]
