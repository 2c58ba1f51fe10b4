"""Weighted jobs give the same bits on both engines, in memory and past it."""

import random

import networkx as nx
import pytest

import tripeel
from tests.weighted import column_of, frame_of, highest_density, random_graph, s_core_numbers

GRAPH = random_graph("mixed", vertices=80, edges=500)
TIGHT = {"task_memory": 4000, "partitions": 3}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """Each edge is two rows of half its weight, in random directions, with text for ids."""
    rng, path = random.Random(0), tmp_path_factory.mktemp("weights") / "graph.parquet"
    rows = [
        (*(f"v{end:02}" for end in rng.sample(ends, 2)), weight / 2)
        for *ends, weight in [*GRAPH.edges(data="weight")] * 2
    ]
    frame_of(rows).to_parquet(path, row_group_size=200)
    return path


def by_number(result, name):
    return {int(vertex[1:]): value for vertex, value in column_of(result, name).items()}


@pytest.mark.parametrize(
    "options",
    [
        {"method": "broadcast"},
        {"method": "tiled", "directed": True},
        {"colors": 3, "definition": "barrat", "per_edge": True},
    ],
    ids=["onnela", "directed", "barrat"],
)
def test_clustering(on_both, path, options):
    result = on_both(tripeel.clustering, path, weight="weight", top=500, partitions=3, **options)
    assert result.average_clustering > 0
    if options.keys() == {"method"}:
        expected = nx.clustering(GRAPH, weight="weight")
        assert by_number(result, "clustering") == pytest.approx(expected, rel=1e-12, abs=0)


def test_s_cores(backend, path):
    result = tripeel.cores(path, weight="weight", backend=backend, **TIGHT)
    assert result.method == "rounds"
    assert result.table.equals(tripeel.cores(path, weight="weight").table)
    assert by_number(result, "core") == pytest.approx(s_core_numbers(GRAPH), rel=1e-9, abs=0)


def test_densest(on_both, path):
    result = on_both(tripeel.densest, path, weight="weight")
    assert result.optimal
    assert result.density == pytest.approx(highest_density(GRAPH))
    peeled = on_both(tripeel.densest, path, weight="weight", method="peel", **TIGHT)
    assert result.density / 2.2 <= peeled.density <= result.density
