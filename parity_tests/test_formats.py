"""Each format's pieces travel to either engine's workers, and its declared vertices count."""

import networkx as nx
import pytest

import tripeel
from tests.formats import WRITERS
from tests.reading import saved

# One of each kind of piece. The rest differ only in their parsing.
USUAL = ("g.graph", "g.adjlist", "g.graphml")


@pytest.mark.parametrize(
    "writer",
    [pytest.param(each, marks=[pytest.mark.slow] * (each.file not in USUAL)) for each in WRITERS],
    ids=lambda writer: writer.file,
)
def test_average_clustering_is_networkxs(on_both, tmp_path, writer):
    graph = nx.Graph(nx.karate_club_graph().edges)
    graph.add_nodes_from([34, 35] if writer.declares else [])
    graph = nx.convert_node_labels_to_integers(graph, writer.first or 0)
    result = on_both(tripeel.clustering, saved(tmp_path, writer.content(graph), writer.file))
    assert result.vertices == len(graph)
    assert result.average_clustering == pytest.approx(nx.average_clustering(graph))
