"""The tiled method against products of dense matrices, with parts of every size."""

import tracemalloc
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.graphs import complete, skewed, small_rows, wheel
from tripeel.core.triangles import tiles
from tripeel.core.triangles.cycles import count_cycles
from tripeel.core.triangles.exact import CountPlan, count_triangles, plan_count
from tripeel.core.triangles.local import triangles_at_vertices
from tripeel.core.triangles.per_edge import triangles_at_edges
from tripeel.core.triangles.tiles import Tile, part_bytes, tiling

TILED = CountPlan(None, tiled=True)


def check_every_count(rows, **options):
    arcs = np.zeros((np.max(rows) + 1,) * 2, np.float32)
    sources, targets = np.array(rows).T
    arcs[sources, targets] = sources != targets
    joined = np.maximum(arcs, arcs.T)
    at_edges = (joined @ joined * joined).astype(np.int64)
    with tripeel.load(np.array(rows), **options) as loaded:
        graph = loaded._job.graph
        assert count_triangles(graph, TILED) == at_edges.sum() // 6
        assert count_cycles(graph, TILED) == (arcs @ arcs * arcs.T).astype(np.int64).sum() // 3
        at_vertices = np.concatenate(triangles_at_vertices(graph, TILED).collect())
        assert at_vertices.tolist() == (at_edges.sum(axis=1) // 2).tolist()
        found = np.zeros_like(at_edges)
        for block in triangles_at_edges(graph, TILED).collect():
            np.add.at(found, (block["source"], block["target"]), block["triangles"] + 1)
        assert (found == np.triu(at_edges + joined)).all()


@given(small_rows(), st.sampled_from([100, 400, 10**6]), st.integers(1, 3))
def test_any_small_graph(monkeypatch, rows, budget, partitions):
    monkeypatch.setattr(tiles, "SMALLEST_PART", 40)
    check_every_count(rows, task_memory=budget, partitions=partitions)


@pytest.mark.parametrize("budget", [900_000, 3 << 20, 1 << 30])
def test_hubs_in_several_parts(budget):
    check_every_count(skewed(2500, 400_000, seed=3), task_memory=budget)


def test_the_rows_of_hubs_are_cut_to_size():
    with tripeel.load(np.array(skewed(2500, 400_000, seed=3))) as loaded:
        graph = loaded._job.graph
        with tiling(graph, 400_000) as tiled:
            assert tiled.bounds.index(tiled.hubs) > 1
            assert sum(tiled.tiles().map(Tile.triangles).collect()) == count_triangles(
                graph, CountPlan(None)
            )


def test_repeats_mislead_the_ranks_and_change_no_count():
    """The ranks go by rows, so these leaves come before the clique, whose lists grow long."""
    leaves = [(hub, 60 + leaf) for hub in range(3) for leaf in range(200)]
    check_every_count(complete(60) + leaves * 300, task_memory=600_000)


@pytest.mark.parametrize("rounds", [0, 1, 2, 100])
def test_waves_hold_each_tile_once_and_each_part_twice_a_round(rounds):
    with (
        tripeel.load(np.array(wheel(40_000))) as loaded,
        tiling(loaded._job.graph, 130_000) as tiled,
    ):
        waves = [wave.map(firsts).collect() for wave in tiled.waves(rounds)]
    assert len(tiled.bounds) > 6
    expected = [(tiled.bounds[source], tiled.bounds[target]) for source, target in tiled.pairs]
    assert sorted(pair for wave in waves for pair in wave) == expected
    for wave in waves:
        assert max(Counter(part for pair in wave for part in {*pair}).values()) <= 2 * max(
            rounds, 1
        )


def firsts(tile):
    return tile.sources[0].first, tile.targets[0].first


def peak_of(work, *arguments):
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


@pytest.mark.parametrize(
    "rows",
    [lambda: skewed(60_000, 2_000_000, seed=0), lambda: wheel(400_000), lambda: complete(1900)],
    ids=["skewed", "wheel", "clique"],
)
def test_a_tile_fits_the_budget(rows):
    budget = 8 << 20
    with tripeel.load(np.array(rows()), task_memory=budget) as loaded:
        graph = loaded._job.graph
        with tiling(graph, part_bytes(graph)) as tiled:
            every_tile = tiled.tiles().collect()
    for tile in every_tile:
        tile.triangles()  # Loading a kernel takes memory too.
        arrays = [each for part in (tile.sources, tile.targets) for each in vars(part[0]).values()]
        assert sum(getattr(each, "nbytes", 0) for each in arrays) + peak_of(tile.triangles) < budget


class Sized:
    """What the cost model reads of a graph and its engine."""

    def __init__(self, edges, vertices, task_memory, slots=2):
        self.edges, self.vertices, self.span = edges, vertices, vertices
        self.task_memory, self.slots, self.engine = task_memory, slots, self


@pytest.mark.parametrize(
    ("graph", "method"),
    [
        (Sized(10**7, 10**6, 10**9, slots=1), "broadcast"),
        (Sized(10**8, 10**6, 10**8), "tiled"),
        pytest.param(Sized(10**8, 10**6, 10**10, slots=10**4), "tiled", id="many workers"),
        pytest.param(Sized(10**8, 10**8, 10**8), "partitioned", id="ranks fit no task"),
        pytest.param(Sized(10**10, 10**6, 10**8), "partitioned", id="too many parts"),
        pytest.param(Sized(10**5, 10**3, 10**6), "partitioned", id="not worth two more rounds"),
    ],
)
def test_auto_takes_the_cheapest_method_that_fits(graph, method):
    assert plan_count(graph).method == method
    assert plan_count(graph, colors=3).method == "partitioned"
