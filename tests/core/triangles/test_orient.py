"""Ranking by degree and building the lists, against plain sorting; and the memory they take."""

import tracemalloc
from collections import Counter
from itertools import permutations
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.graphs import packed, skewed, small_rows, wheel
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.kernels.orient import RUN_EDGES
from tripeel.core.graph.orienting import Layout, oriented_csr
from tripeel.core.graph.ranking import degrees_in, nonzero_by_code
from tripeel.core.triangles.colors import ColorTask
from tripeel.core.triangles.cycles import CYCLES
from tripeel.core.triangles.exact import AT_EDGES, AT_VERTICES, COUNT
from tripeel.core.triangles.intersections import incoming_lists
from tripeel.core.triangles.listing.directed import DIRECTED, _count_in_tile
from tripeel.core.triangles.oriented import orient
from tripeel.core.triangles.tiles.partitioned import tile_of_task
from tripeel.core.triangles.tiles.tile import Tile

BY_DIRECTION = Layout(by_direction=True)


def listed(lists):
    """The (source, target) ranks of each edge, sorted."""
    return sorted(zip(lists.owners.tolist(), lists.neighbors.tolist(), strict=True))


def random_rows(vertices, rows):
    return (vertices * np.random.default_rng(0).random((rows, 2)) ** 2).astype(np.uint32)


@given(small_rows(), st.sampled_from([1, 3, 100_000]), st.integers(1, 3))
def test_edges_point_at_the_higher_degree(rows, stretch, pieces):
    arcs = {(one * stretch, other * stretch) for one, other in rows if one != other}
    edges = {frozenset(arc) for arc in arcs}
    degrees = Counter(end for edge in edges for end in edge)
    order = sorted(degrees, key=lambda code: (-degrees[code], code))
    words, code_limit = packed(np.array(rows) * stretch), 12 * stretch

    oriented, ranking = orient(np.array_split(words, pieces), code_limit)
    assert ranking.codes_by_rank()[: oriented.vertices].tolist() == order
    ranks = [tuple(map(order.index, edge)) for edge in edges]
    assert listed(oriented.lists) == sorted((max(ends), min(ends)) for ends in ranks)

    (inward, outward), _ = oriented_csr(np.array_split(words, pieces), code_limit, BY_DIRECTION)
    ranks = sorted(tuple(map(order.index, arc)) for arc in arcs)
    assert listed(inward) == [(tail, head) for tail, head in ranks if tail > head]
    assert listed(outward) == sorted((head, tail) for tail, head in ranks if tail < head)

    assert list(zip(*degrees_in(words, code_limit), strict=True)) == sorted(degrees.items())


@pytest.mark.parametrize("stretch", [1, 1000])
def test_threads_and_bands_build_the_same_lists(stretch):
    edges = packed(random_rows(20_000, 7 * RUN_EDGES) * stretch)
    code_limit = 20_000 * stretch
    serial, ranking = orient([edges], code_limit)
    assert (ranking.codes is not None) == (stretch > 1)
    low, high = (ranking.ranks[ends // stretch] for ends in unpack(edges))
    assert (
        serial.lists.neighbors == np.minimum(low, high)[np.maximum(low, high).argsort(stable=True)]
    ).all()

    for layout in Layout(), BY_DIRECTION:
        alone, threaded = (oriented_csr([edges], code_limit, layout, each)[0] for each in (1, 3))
        for one, other in zip(alone, threaded, strict=True):
            assert np.array_equal(one.offsets, other.offsets)
            assert np.array_equal(one.neighbors, other.neighbors)


def answer(edges, code_limit, needs, question):
    tile = tile_of_task(ColorTask([edges], [None], [0], 1), code_limit, needs, 1, 0)
    found = question(tile)
    return nonzero_by_code(found, tile.codes) if isinstance(found, np.ndarray) else found


def separate_triangles(count, stretch):
    corners = np.arange(3 * count).reshape(-1, 3)
    return corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2) * stretch


SHAPES = {
    "mutual clique": lambda: list(permutations(range(800), 2)),
    "rows barely worth their memory": lambda: np.random.default_rng(0).integers(
        0, 9000, (10**6, 2)
    ),
    "skewed, with incoming lists": lambda: skewed(60_000, 10**6, seed=0),
    "wheel": lambda: wheel(200_000),
    "matching": lambda: np.arange(800_000).reshape(-1, 2),
    "matching, half the codes unused": lambda: np.arange(800_000).reshape(-1, 2) * 2,
    "matching, sparse codes": lambda: np.arange(800_000).reshape(-1, 2) * 1000,
    "triangles": lambda: separate_triangles(150_000, 1),
    "triangles, most codes unused": lambda: separate_triangles(150_000, 4),
    "triangles, sparse codes": lambda: separate_triangles(150_000, 7),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_memory_bounds_hold(shape):
    rows = np.array(SHAPES[shape]())
    edges, code_limit = packed(rows), int(rows.max()) + 1
    for needs, question in [
        (COUNT, Tile.triangles),
        (CYCLES, Tile.cycles),
        (AT_VERTICES, Tile.vertex_triangles),
        (AT_EDGES, Tile.edge_triangles),
        (DIRECTED, _count_in_tile),
    ]:
        answer(edges, code_limit, needs, question)  # Loading a kernel takes memory too.
        tracemalloc.start()
        answer(edges, code_limit, needs, question)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        buffers = 16 * RUN_EDGES
        assert edges.nbytes < peak <= needs.peak(len(edges), code_limit) - edges.nbytes + buffers, (
            question
        )


@pytest.mark.parametrize("parts", [1, 2, 7])
@pytest.mark.parametrize("ranks", [(0, 3000), (512, 3000), (700, 900), (2999, 3000)])
def test_incoming_lists_are_the_same_in_any_number_of_shares(parts, ranks):
    oriented, _ = orient([packed(random_rows(3000, 40_000))], 3000)
    incoming = incoming_lists(oriented.lists, ranks, parts)
    targets = np.repeat(np.arange(*ranks), incoming.degrees)
    found = sorted(zip(incoming.neighbors.tolist(), targets.tolist(), strict=True))
    assert found == [edge for edge in listed(oriented.lists) if ranks[0] <= edge[1] < ranks[1]]


def test_repeats_and_loops_mislead_the_ranking_but_not_the_count():
    clique = np.column_stack(np.triu_indices(800, 1))
    tail = np.repeat([[5, 900], [900, 901], [901, 5], [950, 950], [7, 7]], 70_000, axis=0)
    assert tripeel.triangles(np.vstack([clique, tail]), workers=2).triangles == comb(800, 3) + 1
