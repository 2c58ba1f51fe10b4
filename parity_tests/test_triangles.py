"""Exact counts on both engines, by both methods."""

from math import comb

import numpy as np
import pytest

import tripeel
from tests.graphs import (
    complete,
    each_real_graph,
    parse_rows,
    simple_graph,
    skewed,
    triangles_of,
    wheel,
    write_rows,
)

EVERY_PLAN = [{"method": "broadcast"}, {"method": "tiled"}] + [
    {"method": "partitioned", "colors": colors} for colors in (1, 2, 4, 7)
]
BOTH_METHODS = [{"method": "broadcast"}, {"method": "partitioned", "colors": 3}]


def counts(graph, plans):
    return {tripeel.triangles(graph, **plan).triangles for plan in plans}


@pytest.mark.parametrize(
    ("rows", "triangles", "vertices", "edges", "self_loops", "duplicates"),
    [
        pytest.param(parse_rows("1,2 2,1 2,3 3,1 1,3"), 1, 3, 3, 0, 2, id="reversed"),
        pytest.param(parse_rows("1,2 2,1 2,3 3,2 1,3 3,1"), 1, 3, 3, 0, 3, id="mutual"),
        pytest.param(parse_rows("1,2 2,3 1,3"), 1, 3, 3, 0, 0, id="no cycle"),
        pytest.param(parse_rows("1,2 2,3 3,1 2,2"), 1, 3, 3, 1, 0, id="self-loop"),
        pytest.param([(0, 0)], 0, 1, 0, 1, 0, id="only a loop"),
        pytest.param(wheel(10) + wheel(10)[:10], 10, 11, 20, 0, 10, id="doubled spokes"),
        pytest.param(
            [(-5, 2**53), (2**53, 2**53 + 1), (2**53 + 1, -5)], 1, 3, 3, 0, 0, id="wide ids"
        ),
        pytest.param(
            [(0, leaf) for leaf in range(1, 70_001)] + [(1, 2)], 1, 70_001, 70_001, 0, 0, id="star"
        ),
    ],
)
def test_small_cases(backend, tmp_path, rows, triangles, vertices, edges, self_loops, duplicates):
    with tripeel.load(write_rows(tmp_path / "g.csv", rows), backend=backend) as graph:
        assert (graph.vertices, graph.edges) == (vertices, edges)
        assert (graph.self_loops, graph.duplicates) == (self_loops, duplicates)
        assert counts(graph, BOTH_METHODS) == {triangles}


@pytest.mark.parametrize(
    ("partitions", "rows"),
    [(1, skewed(300, 4000, 1)), (3, skewed(300, 4000, 3)), (12, complete(5))],
)
def test_every_plan_at_any_partition_count(backend, tmp_path, partitions, rows):
    path = write_rows(tmp_path / "g.csv", rows)
    with tripeel.load(path, backend=backend, partitions=partitions) as graph:
        assert graph.edges == simple_graph(rows).number_of_edges()
        assert counts(graph, EVERY_PLAN) == {triangles_of(rows)} != {0}


def test_a_tiny_budget_picks_the_partitioned_method(on_both, tmp_path):
    rows = skewed(2000, 60_000, seed=5)
    result = on_both(tripeel.triangles, write_rows(tmp_path / "g.csv", rows), task_memory="600kB")
    assert (result.method, result.triangles) == ("partitioned", triangles_of(rows))
    assert result.colors > 2


def test_tiles_of_a_graph_that_fits_no_task(on_both, tmp_path):
    rows = skewed(3000, 150_000, seed=5)
    path, options = write_rows(tmp_path / "g.csv", rows), {"task_memory": "1MB", "partitions": 3}
    result = on_both(tripeel.triangles, path, method="tiled", **options)
    assert (result.method, result.colors, result.triangles) == ("tiled", None, triangles_of(rows))
    tiled = on_both(tripeel.clustering, path, method="tiled", per_edge=True, **options)
    whole = tripeel.clustering(path, per_edge=True)
    assert tiled.table.equals(whole.table)
    assert (tiled.top, tiled.average_clustering) == (whole.top, whole.average_clustering)


def test_the_ids_do_not_matter(backend, tmp_path):
    rows = skewed(400, 5000, seed=2)
    ids = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, 400)
    path = write_rows(tmp_path / "g.csv", ids[np.array(rows)].tolist())
    with tripeel.load(path, backend=backend, partitions=3) as graph:
        assert counts(graph, BOTH_METHODS) == {triangles_of(rows)}


@pytest.fixture(scope="module")
def large_clique(tmp_path_factory):
    return write_rows(tmp_path_factory.mktemp("clique") / "g.csv", complete(2955))


def test_a_total_beyond_32_bits(backend, large_clique):
    with tripeel.load(large_clique, backend=backend) as graph:
        assert counts(graph, BOTH_METHODS) == {comb(2955, 3)} == {4_296_157_285}


@pytest.fixture(scope="module", params=[0, 500_000, 1_000_000])
def large_wheel(request, tmp_path_factory):
    return write_rows(tmp_path_factory.mktemp("wheel") / "g.csv", wheel(10**6, hub=request.param))


def test_a_hub_with_a_million_spokes(backend, large_wheel):
    with tripeel.load(large_wheel, backend=backend) as graph:
        assert counts(graph, BOTH_METHODS) == {10**6}


@each_real_graph("triangles")
def test_real_graphs(backend, path, expected):
    # Each file takes one partition count; Spark, whose jobs cost more, also one number of colours.
    turn = expected["edges"] + (backend == "spark")
    plans = EVERY_PLAN if backend == "dask" else [EVERY_PLAN[0], EVERY_PLAN[1 + turn % 5]]
    with tripeel.load(path, backend=backend, partitions=(None, 1, 3)[turn % 3]) as graph:
        found = {"vertices": graph.vertices, "edges": graph.edges, "self_loops": graph.self_loops}
        assert found.items() <= expected.items()
        assert counts(graph, plans) == {expected["triangles"]}


def test_one_seed_generates_one_file(spark, tmp_path):
    runs = {"a": ("dask", 1, 7), "b": ("spark", 3, 7), "c": ("dask", 1, 8)}
    for name, (backend, partitions, seed) in runs.items():
        path = tmp_path / f"{name}.csv"
        tripeel.generate(path, scale=8, backend=backend, partitions=partitions, seed=seed)
    first, second, other_seed = ((tmp_path / f"{name}.csv").read_text() for name in runs)
    assert first == second != other_seed
