"""What the pictures show, and that their names can be read."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import tripeel
from tests.graphs import KARATE, complete
from tripeel._job import plots
from tripeel.core.write.plot import draw


@pytest.fixture
def drawn(monkeypatch):
    """The figures behind the files that `plot=` writes."""
    figures, write = [], plots.write_plot

    def note(picture, destination):
        figures.append(draw(picture))
        write(picture, destination)

    monkeypatch.setattr(plots, "write_plot", note)
    return figures


def names_in(axes):
    axes.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in axes.texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    return [text.get_text() for text in axes.texts]


def test_every_name_of_a_small_subgraph_is_shown_apart():
    result = tripeel.densest(nx.les_miserables_graph())
    assert sorted(names_in(result.figure().axes[0])) == result.members


def test_a_larger_subgraph_names_the_vertices_of_highest_degree():
    graph = nx.les_miserables_graph()
    names = names_in(tripeel.cores(graph, k=1).figure().axes[0])
    highest = sorted(dict(graph.degree).values(), reverse=True)[:15]
    assert [graph.degree[name] for name in names] == highest
    (listed,) = names_in(tripeel.cores(nx.wheel_graph(200), k=1).figure().axes[0])
    assert listed.splitlines()[:2] == ["Highest degree", "0"]


def test_a_figure_goes_on_the_callers_axes_and_long_names_stay_apart():
    figure = Figure(figsize=(6, 3))
    left, right = figure.subplots(1, 2)
    result = tripeel.densest(nx.complete_graph([f"account-number-{at:06}" for at in range(30)]))
    assert result.figure(ax=right) is figure
    assert not left.collections
    assert len(names_in(right)) >= 5
    with pytest.raises(tripeel.UsageError, match="ax must be"):
        result.figure(ax=figure)


def test_the_figure_of_all_truss_numbers_is_the_deepest_truss():
    import dask.bag as db

    rows = [*complete(5), *((at, at + 1) for at in range(4, 200))]
    for source in (rows, db.from_sequence(rows, npartitions=2)):
        assert names_in(tripeel.truss(source).figure().axes[0]) == list("01234")


@pytest.mark.parametrize(("job", "of_k"), [(tripeel.cores, nx.k_core), (tripeel.truss, nx.k_truss)])
def test_a_core_or_truss_is_drawn_beside_the_size_of_each(drawn, tmp_path, job, of_k):
    graph = nx.karate_club_graph()
    result = job(graph, plot=tmp_path / "plot.png")
    network, chart = drawn[0].axes
    assert len(network.collections[0].get_segments()) == len(of_k(graph, result.k).edges)
    depths, edges = chart.lines[0].get_data()
    assert (depths[-1], list(edges)) == (result.k, [len(of_k(graph, k).edges) for k in depths])


def test_clustering_is_drawn_against_degree(drawn, tmp_path):
    table = tripeel.clustering(KARATE, plot=tmp_path / "plot.svg", partitions=3).table
    means = table[table["degree"] > 1].groupby("degree")["clustering"].mean().reset_index()
    assert np.allclose(drawn[0].axes[0].collections[0].get_offsets(), means)


@pytest.mark.filterwarnings("error", "ignore::tripeel.TripeelWarning")
@pytest.mark.parametrize("job", [tripeel.cores, tripeel.truss, tripeel.clustering])
def test_a_graph_without_edges_has_a_picture(tmp_path, job):
    job([(1, 1)], plot=tmp_path / "plot.pdf")
    assert (tmp_path / "plot.pdf").read_bytes().startswith(b"%PDF")


def test_an_s_core_is_marked_between_two_core_numbers(drawn, tmp_path):
    graph = nx.les_miserables_graph()
    result = tripeel.cores(graph, weight="weight", k=12.5, plot=tmp_path / "core.png")
    chart = drawn[0].axes[1]
    assert chart.get_title() == "The s-core for each s"
    assert chart.lines[1].get_xydata().tolist() == [[12.5, result.subgraph_edges]]
