"""`tripeel.CountSketch`: its arithmetic, and the guarantees that its hashes must give."""

import copy
import pickle
from collections import Counter
from math import prod, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.streams import HIGHEST, LOWEST, field_cube, naive_sketch, skewed_items
from tripeel import CountSketch, InputError, UsageError
from tripeel.core.sketch.kernels.count_sketch import field_cubes

items = st.integers(-3, 3) | st.integers(LOWEST, HIGHEST)


def sketch_of(items, *shape):
    sketch = CountSketch(*shape)
    sketch.update(items)
    return sketch


@given(st.lists(items, min_size=1), st.integers(1, 6), st.integers(1, 9), st.integers())
def test_equals_the_naive_sketch(items, depth, width, seed):
    sketch, naive = sketch_of(items, depth, width, seed), naive_sketch(items, depth, width, seed)
    assert all(sketch.estimate(each["item"]) == each["estimate"] for each in naive["top"])
    assert sketch.second_moment() / len(items) ** 2 == naive["f2_estimate"]


@given(st.lists(items), st.lists(items))
def test_merged_halves_equal_the_whole(first, second):
    merged = sketch_of(first, 3, 5).merge(sketch_of(second, 3, 5))
    assert merged == sketch_of(first + second, 3, 5)


@pytest.mark.parametrize("other", [(4, 5, 0), (3, 6, 0), (5, 3, 0), (3, 5, 1)])
def test_refuses_to_merge_with_another_seed_or_shape(other):
    with pytest.raises(UsageError, match="depth 3, width 5 and seed 0"):
        CountSketch(3, 5, 0).merge(CountSketch(*other))


def test_cubes_over_more_than_one_run():
    items = np.random.default_rng(0).integers(LOWEST, HIGHEST, 300)
    assert field_cubes(items).tolist() == [field_cube(item) for item in items.tolist()]


@pytest.mark.parametrize(
    "four",
    [
        pytest.param((0, 1, 2, 3), id="xor is zero"),
        pytest.param((5, 5 + 2**32, 5 + LOWEST, 5 + 2**32 + LOWEST), id="equal low halves"),
        pytest.param([step * (2**61 - 1) for step in range(4)], id="equal modulo 2^61-1"),
        pytest.param([step * 8191 for step in range(4)], id="equal modulo 8191"),
    ],
)
def test_signs_are_four_wise_and_buckets_pairwise_independent(four):
    tables = [sketch_of(item, 1024, 4).counters for item in four]
    signs = [table.sum(axis=1) for table in tables]
    patterns = Counter(zip(*signs, strict=True))
    assert len(patterns) == 16
    assert all(abs(count - 64) < 32 for count in patterns.values())
    assert abs(prod(signs).mean()) < 0.125
    for other in tables[1:]:
        assert abs(np.count_nonzero(tables[0] * other) - 256) < 56


@pytest.mark.parametrize("stream", [skewed_items(5000), range(4096)], ids=["skewed", "flat"])
def test_errors_over_seeds_stay_within_the_bounds(stream):
    width, seeds = 64, range(200)
    items, counts = np.unique(stream, return_counts=True)
    f2 = int(counts @ counts)

    def errors(depth):
        sketches = [sketch_of(items.repeat(counts), depth, width, seed) for seed in seeds]
        of_f2 = np.array([each.second_moment() - f2 for each in sketches]) / f2
        return of_f2, np.array([each.estimates(items[:200]) - counts[:200] for each in sketches])

    of_f2, of_items = errors(depth=1)
    assert abs(of_f2.mean()) < 4 * sqrt(2 / width / len(seeds))
    assert np.mean(of_f2**2) < 1.4 * 2 / width
    assert np.mean(of_items**2) < 1.2 * f2 / width
    of_f2, of_items = errors(depth=9)
    assert abs(of_f2).max() < sqrt(8 / width)
    assert np.mean(abs(of_items) > 2 * sqrt(f2 / width)) < 0.001


def test_counts_add_and_take_out():
    sketch = CountSketch()
    sketch.update([1, 2, 1], counts=[5, 7, -2])
    sketch.update(iter([2, 2]), counts=-1)
    assert sketch == sketch_of([1] * 3 + [2] * 5)
    assert sketch != CountSketch()


def test_squares_do_not_overflow_and_counters_may_not():
    sketch = CountSketch()
    sketch.update([1, 2], counts=[3 * 2**40, 4 * 2**40])
    assert sketch.second_moment() == 25 * 2**80
    with pytest.raises(InputError, match="overflow"):
        sketch.update([1] * 4, counts=2**62)
    assert sketch.estimate(1) == 3 * 2**40


@pytest.mark.parametrize(
    "bad", [1.5, [1.0], "12", ["1"], [None], 2**63, [-1, 2**63], [[1, 2]], np.uint64([2**63])]
)
def test_refuses_what_is_not_a_64_bit_integer(bad):
    with pytest.raises(InputError, match="64-bit integers"):
        CountSketch().update(bad)


def test_refuses_counts_of_another_length():
    with pytest.raises(UsageError, match="3 items but 2 counts"):
        CountSketch().update([1, 2, 3], [1, 1])


@pytest.mark.parametrize("clone", [copy.copy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_goes_its_own_way(clone):
    original = sketch_of([4, 4])
    other = clone(original)
    other.update(4)
    assert (original.estimate(4), other.estimate(4)) == (2, 3)
