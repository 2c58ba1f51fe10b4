from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.follows import arcs_in
from tests.graphs import packed, small_rows
from tripeel.core.graph.kernels.arcs import arcs_of, value_counts


@given(small_rows(), st.sampled_from([0, 2**31 - 12]))
def test_the_arcs_are_the_distinct_rows(rows, offset):
    rows = [(a + offset, b + offset) for a, b in rows]
    sources, targets = arcs_of(packed(rows))
    assert sorted(zip(sources.tolist(), targets.tolist(), strict=True)) == sorted(arcs_in(rows))


@pytest.mark.parametrize("code_limit", [8, 2**31], ids=["counters", "sorting"])
@given(st.lists(st.integers(0, 7), max_size=40))
def test_value_counts(code_limit, codes):
    distinct, counts = value_counts(np.array(codes, np.uint32), code_limit)
    assert (distinct.dtype, counts.dtype) == (np.uint32, np.int64)
    assert list(zip(distinct, counts, strict=True)) == sorted(Counter(codes).items())
