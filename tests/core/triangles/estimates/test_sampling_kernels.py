"""The sampling hashes, against the same hash in Python's integers."""

import numpy as np
import pytest
from scipy.stats import chisquare

from tests.graphs import complete, packed, skewed
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.triangles.kernels.sampling import parts_of_pairs, same_color_edges


def splitmix_color(vertex, salt, colors):
    word = ((vertex ^ salt) + 0x9E3779B97F4A7C15) % 2**64
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
    return ((word ^ word >> 31) >> 32) * colors >> 32


def as_pairs(edges):
    return list(zip(*(side.tolist() for side in unpack(edges)), strict=True))


@pytest.mark.parametrize("size", [0, 1, 1023, 1024, 1025, 3000])
@pytest.mark.parametrize(("colors", "salt"), [(1, 0), (3, 2**64 - 1), (16, 12345)])
def test_exactly_the_edges_within_a_color_are_kept(size, colors, salt):
    edges = packed(skewed(500, 5000, seed=1))[:size]
    color = [splitmix_color(vertex, salt, colors) for vertex in range(500)]
    expected = [(low, high) for low, high in as_pairs(edges) if color[low] == color[high]]
    kept, kept_colors = same_color_edges(edges, colors, salt)
    assert len(edges) == size
    assert as_pairs(kept) == expected
    assert kept_colors.tolist() == [color[low] for low, _ in expected]


def test_pairs_are_dealt_evenly_whichever_way_they_point():
    pairs = np.array(complete(120)) * 2**40 - 2**45
    parts = parts_of_pairs(pairs, 7, salt=3)
    assert parts.tolist() == parts_of_pairs(pairs[:, ::-1].copy(), 7, salt=3).tolist()
    assert chisquare(np.bincount(parts, minlength=7)).pvalue > 0.01
