"""Jobs that look for triangles say when a graph can have none."""

import warnings
from functools import partial

import networkx as nx
import pytest
from hypothesis import given, settings

import tripeel
from tests.graphs import simple_graph, small_rows, write_rows

JOBS = [tripeel.clustering, tripeel.truss, partial(tripeel.densest, by="triangles")]


def says_two_sided(job, source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        job(source, **options)
    return any("two-sided" in str(each.message) for each in caught)


@pytest.mark.parametrize("job", JOBS)
def test_only_a_two_sided_graph_gets_the_notice(job, tmp_path):
    assert says_two_sided(job, nx.davis_southern_women_graph())
    assert says_two_sided(job, write_rows(tmp_path / "g.csv", [(1, 2), (2, 3)]), bipartite=True)
    for graph in (nx.petersen_graph(), nx.karate_club_graph(), nx.path_graph(5)):
        assert not says_two_sided(job, graph)


@settings(max_examples=25)
@given(small_rows(12, 14))
def test_the_notice_agrees_with_networkx(rows):
    graph = nx.disjoint_union(simple_graph(rows), nx.complete_bipartite_graph(6, 6))
    assert says_two_sided(tripeel.truss, graph) == nx.is_bipartite(graph)
