import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tripeel.core.graph.kernels.radix import radix_sort, sort_edges


def words(low, high, directions):
    low, high, directions = (np.asarray(each, np.uint64) for each in (low, high, directions))
    return low << 33 | high << 2 | directions


@given(st.data(), st.integers(0, 31), st.integers(0, 31), st.integers(1, 40))
def test_it_is_a_stable_sort_by_both_ends(data, low_bits, high_bits, bucket_edges):
    low, high = st.integers(2**31 - 2**low_bits, 2**31 - 1), st.integers(0, 2**high_bits - 1)
    rows = data.draw(st.lists(st.tuples(low, high, st.integers(1, 3)), min_size=1))
    edges = words(*zip(*rows, strict=True))
    expected = edges[np.argsort(edges >> 2, kind="stable")]
    radix_sort(edges, np.empty_like(edges), bucket_edges)
    assert edges.tolist() == expected.tolist()


@pytest.mark.parametrize("bits", [1, 9, 14, 20, 31])
@pytest.mark.parametrize("in_order", [0, 150_000, 200_000])
def test_large_arrays(bits, in_order):
    edges = words(*np.random.default_rng(bits).integers(2**bits, size=(2, 200_000)), 1)
    expected = np.sort(edges)
    edges[:in_order].sort()
    sort_edges(edges)
    assert np.array_equal(edges, expected)
