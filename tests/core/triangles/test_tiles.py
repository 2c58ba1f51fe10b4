"""Every question by every method, against products of dense matrices."""

import tracemalloc
from collections import Counter
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.graphs import complete, skewed, small_rows, wheel
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.orienting import Layout
from tripeel.core.triangles.cycles import count_cycles
from tripeel.core.triangles.exact import (
    AT_VERTICES,
    COUNT,
    count_triangles,
    triangles_at_edges,
    triangles_at_vertices,
)
from tripeel.core.triangles.kernels.batches import UV, UW, VW, U, V, W
from tripeel.core.triangles.listing.directed import directed_triangles
from tripeel.core.triangles.tiles import plan as planning
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Needs, Plan, plan_for
from tripeel.core.triangles.tiles.tile import Tile
from tripeel.core.triangles.tiles.tiled import Tiled

TILED = Plan("tiled")
PLANS = [Plan("broadcast"), TILED, *(Plan("partitioned", colors, 5) for colors in (1, 2, 3, 4))]


def check_every_count(rows, plan=TILED, **options):
    arcs = np.zeros((np.max(rows) + 1,) * 2, np.float32)
    sources, targets = np.array(rows).T
    arcs[sources, targets] = sources != targets
    joined, both = np.maximum(arcs, arcs.T), arcs + arcs.T
    at_edges = (joined @ joined * joined).astype(np.int64)
    with tripeel.load(np.array(rows), **options) as loaded:
        graph = loaded._job.graph
        assert count_triangles(graph, plan) == at_edges.sum() // 6
        assert count_cycles(graph, plan) == (arcs @ arcs * arcs.T).astype(np.int64).sum() // 3
        at_vertices = np.concatenate(triangles_at_vertices(graph, plan).collect())
        assert at_vertices.tolist() == (at_edges.sum(axis=1) // 2).tolist()
        directed = np.concatenate(directed_triangles(graph, plan).collect())[:, 0]
        assert (directed == (both @ both * both).astype(np.int64).sum(axis=1) // 2).all()
        found = np.zeros_like(at_edges)
        for block in triangles_at_edges(graph, plan).collect():
            np.add.at(found, (block["source"], block["target"]), block["triangles"] + 1)
        assert (found == np.triu(at_edges + joined)).all()


@given(
    small_rows(),
    st.sampled_from([100, 400, 10**6]),
    st.integers(1, 3),
    st.sampled_from([TILED, TILED, *PLANS]),
)
def test_any_small_graph(monkeypatch, rows, budget, partitions, plan):
    monkeypatch.setattr(planning, "SMALLEST_RANGE", 40)
    check_every_count(rows, plan, task_memory=budget, partitions=partitions)


def test_a_broadcast_in_several_tiles():
    check_every_count(skewed(2500, 400_000, seed=3), Plan("broadcast"), workers=2)


def with_ends_as_values(block):
    low, high = unpack(block.edges)
    return replace(block, values=low.astype(np.int64) + high)


def add_opposite_values(tile):
    """At each edge, the values of the other two edges of each of its triangles."""
    (at_sources, at_middles), sums = tile.values, tile.zeros_at_edges()
    for batch in tile.batches():
        uv, uw, vw = at_sources[batch[:, UV]], at_sources[batch[:, UW]], at_middles[batch[:, VW]]
        u, v, w = (tile.codes[batch[:, each]] for each in (U, V, W))
        assert ((uv == u + v) & (uw == u + w) & (vw == v + w)).all()
        np.add.at(sums[tile.sources.first], batch[:, UV], uw + vw)
        np.add.at(sums[tile.sources.first], batch[:, UW], uv + vw)
        np.add.at(sums[tile.middles.first], batch[:, VW], uv + uw)
    return sums


@pytest.mark.parametrize("stretch", [1, 50])
@pytest.mark.parametrize("plan", PLANS, ids=lambda plan: f"{plan.method}-{plan.colors}")
def test_values_stay_beside_their_edges(monkeypatch, plan, stretch):
    monkeypatch.setattr(planning, "SMALLEST_RANGE", 500)
    rows = np.array(skewed(60, 500, seed=2))
    joined = np.zeros((60, 60), np.int64)
    joined[rows[:, 0], rows[:, 1]] = joined[rows[:, 1], rows[:, 0]] = rows[:, 0] != rows[:, 1]
    values = joined * np.add.outer(np.arange(60), np.arange(60)) * stretch
    expected = np.triu((values @ joined + joined @ values) * joined)
    with tripeel.load(rows * stretch, partitions=3) as loaded:
        graph = loaded._job.graph
        graph = replace(graph, blocks=graph.blocks.map(with_ends_as_values))
        with tiles_of(graph, plan, Needs(layout=Layout(values="stored"))) as tiles:
            blocks = tiles.sum_at_edges("sum", add_opposite_values).collect()
    found = np.zeros_like(expected)
    for block in blocks:
        found[block["source"] // stretch, block["target"] // stretch] += block["sum"]
    assert (found == expected).all()


@pytest.mark.parametrize("budget", [900_000, 3 << 20, 1 << 30])
def test_hubs_in_several_parts(budget):
    check_every_count(skewed(2500, 400_000, seed=3), task_memory=budget)


def test_the_rows_of_hubs_are_cut_to_size():
    with tripeel.load(np.array(skewed(2500, 400_000, seed=3))) as loaded:
        graph = loaded._job.graph
        tiled = Tiled(graph, COUNT, 400_000, ExitStack())
        assert tiled.bounds.index(tiled.hubs) > 1
        assert tiled.total(Tile.triangles) == count_triangles(graph, Plan("broadcast"))


@pytest.mark.parametrize("repeats", [8, 300])
def test_repeats_mislead_the_ranks_and_change_no_count(repeats):
    """The ranks go by rows, unless there are far more of those than edges."""
    leaves = [(60, 61 + leaf) for leaf in range(20)] + [(leaf, leaf + 1) for leaf in range(61, 80)]
    check_every_count(complete(60) + leaves * 8 * repeats, task_memory=600_000)


@pytest.mark.parametrize("rounds", [0, 1, 2, 100])
def test_rounds_hold_each_tile_once_and_each_range_twice(rounds):
    with tripeel.load(np.array(wheel(40_000))) as loaded:
        tiled = Tiled(loaded._job.graph, AT_VERTICES, 130_000, ExitStack())
        batches = [batch.map(firsts).collect() for batch in tiled.in_rounds(rounds)]
    assert len(tiled.bounds) > 6
    expected = [(tiled.bounds[source], tiled.bounds[target]) for source, target in tiled.pairs]
    assert sorted(pair for batch in batches for pair in batch) == expected
    for batch in batches:
        assert max(Counter(part for pair in batch for part in {*pair}).values()) <= 2 * max(
            rounds, 1
        )


def firsts(tile):
    return tile.sources.first, tile.middle_lists[0].first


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
        with tiles_of(graph, TILED, COUNT) as tiled:
            every_tile = tiled.blocks().collect()
    for tile in every_tile:
        tile.triangles()  # Loading a kernel takes memory too.
        arrays = [*vars(tile.sources).values(), *vars(tile.middle_lists[0]).values()]
        assert sum(getattr(each, "nbytes", 0) for each in arrays) + peak_of(tile.triangles) < budget


class Sized:
    """What the cost model reads of a graph and its engine."""

    def __init__(self, edges, vertices, task_memory, slots=2):
        self.edges, self.vertices, self.code_limit = edges, vertices, vertices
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
    assert plan_for(graph, COUNT).method == method
    assert plan_for(graph, COUNT, colors=3).method == "partitioned"
