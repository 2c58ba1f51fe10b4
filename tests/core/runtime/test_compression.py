"""Whatever is compressed comes back the same."""

import pickle

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tripeel.core.runtime.compression import Compressed

EDGES = [0, 1, 127, 128, 255, 2**15, 2**16, 2**23, 2**24, 2**31 - 1, 2**31, 2**32 - 1]
HALVES = st.sampled_from(EDGES) | st.integers(0, 2**32 - 1)


def dumps(value):
    return pickle.dumps(Compressed.of(value), 5)


def loads(data):
    return pickle.loads(data).restore()


@given(st.lists(st.tuples(HALVES, HALVES), max_size=40))
def test_any_steps_after_a_start_that_compresses(pairs):
    rows = np.array([(7, 7)] * 9000 + pairs, np.uint32)
    data = dumps(rows)
    assert len(data) < rows.nbytes / 4
    assert np.array_equal(loads(data), rows)


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.uint32, np.int64, np.float64])
@pytest.mark.parametrize("size", [0, 5, 70_000, 70_001])
def test_arrays_keep_their_type_shape_and_flags(dtype, size):
    rising = np.arange(size).astype(dtype)
    frozen = rising.copy()
    frozen.flags.writeable = False
    arrays = [rising, rising[1:], rising[::2], np.stack([rising, rising]).T, frozen]
    plain = pickle.loads(pickle.dumps(arrays, 5))
    for got, expected in zip(loads(dumps(arrays)), plain, strict=True):
        np.testing.assert_array_equal(got, expected, strict=True)
        assert (got.flags.writeable, got.flags.aligned) == (expected.flags.writeable, True)


def test_an_arrow_table():
    table = pa.table({"id": np.arange(50_000), "label": [f"v{each}" for each in range(50_000)]})
    assert loads(dumps(table)).equals(table)


def test_sorted_edges_shrink_and_noise_does_not_grow():
    rng = np.random.default_rng(1)
    low, high = rng.integers(0, 1 << 12, 100_000), rng.integers(0, 1 << 16, 100_000)
    edges, noise = np.sort(low << 33 | high << 2), rng.integers(0, 2**63, 100_000)
    assert len(dumps(edges)) < 0.45 * edges.nbytes
    mostly_noise = np.concatenate([np.zeros(9000, np.int64), noise])
    for each in (noise, mostly_noise):
        assert len(dumps(each)) < each.nbytes + 1000
        assert np.array_equal(loads(dumps(each)), each)
