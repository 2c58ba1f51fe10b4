"""What keeps a job within `--memory`, on small graphs. The benchmark `memory` measures peaks."""

import re
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import tripeel
from tests.graphs import complete, simple_graph, skewed, small_rows, triangles_of, wheel
from tests.trusses import numbers_in, truss_numbers
from tripeel.core.graph import simple
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.truss import find as truss_find
from tripeel.core.peeling.truss.compact import suits_compact
from tripeel.core.runtime.memory import Limit, Peak, fits, warn_if_over
from tripeel.core.triangles.exact import AT_EDGES, plan_at_vertices
from tripeel.dask_impl import connect

ROWS = skewed(300, 3000, seed=1)


def test_unused_ids_get_no_codes(backend):
    ids = np.sort(np.random.default_rng(0).choice(180_000, 300, replace=False))
    rows = ids[np.array(ROWS)]
    with tripeel.load(np.tile(rows, (10, 1)), partitions=3, backend=backend) as graph:
        assert graph._job.graph.code_limit == graph.vertices
        cores = tripeel.cores(graph).table
        at_hub = tripeel.clustering(graph, vertices=[int(rows[0, 0])]).top[0]
    expected = simple_graph(rows.tolist())
    assert dict(cores.to_numpy().tolist()) == nx.core_number(expected)
    assert (at_hub.vertex, at_hub.triangles) == (rows[0, 0], nx.triangles(expected, rows[0, 0]))


def test_the_repeats_of_one_edge_do_not_all_go_to_one_block(monkeypatch):
    received, merge = [], simple._merge
    monkeypatch.setattr(
        simple, "_merge", lambda own, *rest: received.append(own) or merge(own, *rest)
    )
    rows = np.array(ROWS + [(1, 2), (2, 1)] * 200_000)
    result = tripeel.triangles(rows, partitions=8)
    assert max(sum(len(piece.edges) for piece in own) for own in received) < len(rows) / 8
    assert result.triangles == triangles_of([*ROWS, (1, 2)])
    assert result.duplicates == len(rows) - result.self_loops - result.edges
    assert result.self_loops == sum(a == b for a, b in ROWS)


def test_threads_pool_their_memory_unless_a_task_has_a_budget():
    for options, pooled in ({}, True), ({"task_memory": "30MB"}, False):
        with tripeel.load(ROWS, memory="500MB", workers=2, **options) as graph:
            engine = graph._job.engine
            assert fits(engine, Peak(3 * engine.task_memory)) == pooled
            assert not fits(engine, Peak(0, 150 * 10**6))


def test_cores_of_a_graph_that_fits_only_as_lists():
    with tripeel.load(ROWS, memory="500MB", partitions=4) as graph:
        graph._job.engine.task_memory = 40_000
        assert EdgeSet.of(graph._job.graph).in_memory is None
        result = tripeel.cores(graph)
    assert result.method == "in-memory"
    assert dict(result.table.to_numpy().tolist()) == nx.core_number(simple_graph(ROWS))


def test_too_many_vertices_for_a_tile_are_counted_through_the_edges():
    rows = wheel(30_000)
    result = tripeel.clustering(np.array(rows), method="tiled", task_memory="600kB")
    with tripeel.load(np.array(rows), task_memory="600kB") as graph:
        assert plan_at_vertices(graph._job.graph, "tiled").needs == AT_EDGES
    assert result.table["triangles"].tolist() == [30_000] + [2] * 30_000


@pytest.fixture
def compactly(monkeypatch):
    monkeypatch.setattr(truss_find, "_edges_within", lambda *_: 0)
    monkeypatch.delattr(truss_find, "peel_in_rounds")


@given(small_rows())
def test_compact_trusses_of_small_graphs(compactly, rows):
    assert numbers_in(tripeel.truss(np.array(rows), partitions=2).table) == truss_numbers(rows)


def test_compact_trusses_beside_hubs(compactly):
    rows = skewed(200, 1500, seed=3) + wheel(400, hub=150) + complete(12)
    assert numbers_in(tripeel.truss(np.array(rows), partitions=3).table) == truss_numbers(rows)
    edges = tripeel.truss(np.array(rows), k=6).table.to_numpy().tolist()
    assert edges == sorted(map(sorted, nx.k_truss(simple_graph(rows), 6).edges))


def test_long_intersections_are_left_to_the_rounds():
    for rows, suits in (wheel(2000), True), (complete(300), False):
        with tripeel.load(np.array(rows)) as graph:
            assert suits_compact(EdgeSet.of(graph._job.graph)) == suits


def needed_mb(memory, peak):
    """The figure in the warning, or None if there is none."""
    with tripeel.load(ROWS, memory=memory) as graph, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_if_over(graph._job.engine, peak, "this")
    figures = [re.search(r"about ([\d,]+) MB", str(each.message))[1] for each in caught]
    return int(figures[0].replace(",", "")) if figures else None


def test_the_figure_in_the_warning_is_just_enough():
    peak = Peak(900 * 10**6)
    needed = needed_mb("500MB", peak)
    assert needed_mb(f"{needed}MB", peak) is None
    assert needed_mb(f"{needed - 20}MB", peak) == needed
    assert needed_mb(None, Peak(10**15)) is None


@pytest.mark.parametrize(
    "job",
    [
        tripeel.cores,
        tripeel.densest,
        lambda graph: tripeel.densest(graph, method="peel"),
        lambda graph: tripeel.densest(graph, by="triangles"),
        lambda graph: tripeel.smallest_dense(graph, 2),
        lambda graph: tripeel.triangles(graph, method="broadcast"),
        lambda graph: tripeel.clustering(graph, colors=2),
        tripeel.cycles,
        tripeel.truss,
    ],
)
def test_a_job_that_cannot_fit_says_so(monkeypatch, job):
    monkeypatch.setattr(connect, "Limit", lambda total, *_: Limit(total, 2000, 10**4))
    with (
        tripeel.load(ROWS, memory="500MB", task_memory="20kB") as graph,
        pytest.warns(tripeel.TripeelWarning, match=r"needs about [\d,]+ MB .* over the 500 MB"),
    ):
        job(graph)
