"""The counting kernels against products of dense matrices, with every path forced."""

import os
import re
import subprocess
import sys
from dataclasses import replace
from math import comb

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from llvmlite.binding import get_host_cpu_features

from tests.graphs import complete, packed, skewed, small_rows, wheel
from tripeel.core.graph.orienting import Layout, oriented_csr
from tripeel.core.triangles.kernels.hub_rows import count_at_hubs, hub_scratch
from tripeel.core.triangles.kernels.list_pairs import count_in_lists
from tripeel.core.triangles.oriented import orient, with_hubs, with_incoming
from tripeel.core.triangles.tiles.broadcast import WholeTile
from tripeel.core.triangles.tiles.plan import Needs

# Several lines of bits, several batches of edges, and counters that carry more than once.
HUBBY = skewed(1300, 40_000, seed=1)


def arc_matrix(rows):
    sources, targets = np.array(rows).T
    arcs = np.zeros((np.max(rows) + 1,) * 2, np.float32)
    arcs[sources, targets] = sources != targets
    return arcs


def triangle_matrix(rows):
    """The triangles at each edge, in both directions."""
    arcs = arc_matrix(rows)
    joined = np.maximum(arcs, arcs.T)
    return (joined @ joined * joined).astype(np.int64)


def forced(oriented, hubs):
    return with_hubs(oriented.lists, min(hubs, oriented.vertices))


def one_by_one(step, count):
    list(map(step, range(count)))


def check_counts(rows, hub_counts, parts):
    at_edges = triangle_matrix(rows)
    oriented, ranking = orient([packed(rows)], len(at_edges))
    at_ranks = at_edges.sum(axis=1)[ranking.codes_by_rank()[: oriented.vertices]] // 2
    for hubs in hub_counts:
        plain = forced(oriented, hubs)
        for graph in plain, with_incoming(plain, parts, one_by_one):
            ranges = graph.equal_work_ranges(parts)
            assert sum(graph.triangles(*each) for each in ranges) == at_edges.sum() // 6
            assert graph.vertex_triangles(ranges).tolist() == at_ranks.tolist()


def whole_tile(graphs, ranking, parts):
    return replace(WholeTile.of(graphs, ranking, Needs()), pieces=parts, taken=range(parts))


def check_cycles(rows, hub_counts, parts):
    arcs = arc_matrix(rows)
    cycles = (arcs @ arcs * arcs.T).astype(np.int64).sum() // 3
    (inward, outward), ranking = oriented_csr([packed(rows)], len(arcs), Layout(by_direction=True))
    for hubs in hub_counts:
        both = (
            with_hubs(inward, min(hubs, inward.size)),
            with_hubs(outward, min(hubs // 2, inward.size)),
        )
        assert whole_tile(both, ranking, parts).cycles() == cycles


def check_edges(rows, stretch=1):
    """A stretch leaves the codes so sparse that they are renumbered."""
    at_edges = triangle_matrix(rows)
    pieces = np.array_split(packed(np.array(rows) * stretch), 3)[::-1]
    oriented, ranking = orient(pieces, len(at_edges) * stretch)
    codes, lists = ranking.codes_by_rank() // stretch, oriented.lists
    expected = at_edges[codes[lists.owners], codes[lists.neighbors]]
    assert oriented.edge_triangles().tolist() == expected.tolist()


def test_lists_on_both_sides_of_the_narrow_copy():
    cliques = 14_000
    rows = (np.array(complete(5)) + 5 * np.arange(cliques)[:, None, None]).reshape(-1, 2)
    plain = forced(orient([packed(rows)], 5 * cliques)[0], 512)
    graph = with_incoming(plain, 2, one_by_one)
    assert 0 < len(graph.narrow) < len(graph.lists.neighbors)
    assert graph.triangles() == plain.triangles() == cliques * comb(5, 3)


@given(small_rows(), st.integers(1, 4))
def test_small_graphs(rows, parts):
    check_counts(rows, (0, 1, 5, 12), parts)
    check_cycles(rows, (0, 3, 24), parts)


@given(small_rows(), st.sampled_from([1, 100_000]))
def test_edges_of_small_graphs(rows, stretch):
    check_edges(rows, stretch)


@pytest.mark.parametrize("parts", [1, 7])
def test_any_number_of_hubs(parts):
    check_counts(HUBBY, (0, 63, 64, 511, 512, 513, 1024, 1300), parts)
    check_cycles(HUBBY, (0, 64, 512, 513, 1024, 2600), parts)


@pytest.mark.parametrize("stretch", [1, 1000])
def test_edges_of_a_graph_with_hubs(stretch):
    check_edges(HUBBY, stretch)


def test_ranges_of_edge_counts_add_up():
    oriented, _ = orient([packed(HUBBY)], 1300)
    first, *others = oriented.equal_work_ranges(3)
    parts = oriented.edge_triangles([first]), oriented.edge_triangles(others)
    assert all(part.any() for part in parts)
    assert (sum(parts) == oriented.edge_triangles()).all()


def test_a_clique_fills_every_bit_of_its_rows():
    oriented, _ = orient([packed(complete(1100))], 1100)
    assert oriented.hubs > 512
    assert oriented.triangles() == comb(1100, 3)
    assert set(oriented.vertex_triangles()) == {comb(1099, 2)}


@pytest.mark.parametrize("hubs", [0, 1, 600])
def test_a_wheel(hubs):
    oriented, _ = orient([packed(wheel(70_000, hub=123))], 70_001)
    assert forced(oriented, hubs).vertex_triangles().tolist() == [70_000] + [2] * 70_000


def test_a_list_far_longer_than_its_direction_has_edges():
    """One vertex follows all of a clique, whose own rows nearly all point the other way."""
    rows = complete(300) + [(300, each) for each in range(299)] + [(1, 0), (9, 2)]
    check_cycles(rows, (0, 600), parts=1)


def vector_popcount():
    """What counts the bits of a vector on this CPU."""
    features = get_host_cpu_features()
    if features.get("avx512vpopcntdq"):
        return r"vpopcntq\s.*[yz]mm"
    if features.get("avx2"):
        return r"vpsadbw\s.*[yz]mm"
    return r"psadbw|popcnt" if "sse2" in features else r"\bv?(pop)?cnt"


@pytest.mark.parametrize(
    "tallies", [None, tuple(np.zeros((3, 600), np.uint64))], ids=["total", "vertices"]
)
def test_the_hot_loop_is_vectorised(tallies):
    oriented = forced(orient([packed(complete(3))], 3)[0], 3)
    # Code that came from the cache has no assembly to show.
    fresh = numba.jit(**count_at_hubs.targetoptions)(count_at_hubs.py_func)
    hubs = oriented.rows, 0, 3
    assert (
        fresh(oriented.lists.offsets, oriented.lists.neighbors, hubs, hub_scratch(3), None, tallies)
        == 1
    )
    assert re.search(vector_popcount(), fresh.inspect_asm(fresh.signatures[0]))


def check_generic_build():
    check_counts(HUBBY, (0, 600, 1300), parts=2)
    check_cycles(HUBBY, (0, 1200), parts=2)
    check_edges(HUBBY)
    for kernel, uses in (count_at_hubs, 3), (count_in_lists, 3):
        assert len(kernel.signatures) == uses
        for signature in kernel.signatures:
            assert not re.search(r"%[yz]mm", kernel.inspect_asm(signature))


@pytest.mark.slow
def test_a_cpu_without_wide_vectors_and_with_bounds_checks(tmp_path):
    settings = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_BOUNDSCHECK": "1",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    done = subprocess.run(
        [sys.executable, __file__], env=os.environ | settings, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "checked\n"), done.stderr


if __name__ == "__main__":
    check_generic_build()
    print("checked")
