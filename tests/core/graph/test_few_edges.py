"""Small graphs are ordered by NumPy and large ones by kernels, to the same result."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tripeel.core.graph.kernels.edges import count_arcs, merge_repeats, pack_rows, unpack
from tripeel.core.graph.orienting import ranked_lists
from tripeel.core.graph.ranking import Ranking, in_turn

SPAN = 20
rows = st.lists(st.tuples(*[st.integers(0, SPAN - 1)] * 2), max_size=80)


def ordered(edges, inward):
    degrees = np.bincount(np.concatenate(unpack(edges)), minlength=SPAN).astype(np.uint32)
    ranking = Ranking.of(degrees)
    runs = np.array_split(edges, 3)
    lists = ranked_lists(runs, ranking, inward, in_turn)
    arrays = *unpack(edges), ranking.ranks, lists.offsets, lists.neighbors
    return ranking.vertices, [(each.dtype, each.flags.contiguous, each.tolist()) for each in arrays]


@given(rows, st.sampled_from([None, True, False]))
def test_numpy_and_the_kernels_agree(pairs, inward):
    edges = merge_repeats([pack_rows(np.array(pairs, np.uint32).reshape(-1, 2))])
    assert count_arcs(edges) == len({(u, v) for u, v in pairs if u != v})
    by_numpy = ordered(edges, inward)
    with pytest.MonkeyPatch.context() as patch:
        for module in ("kernels.edges", "ranking", "orienting"):
            patch.setattr(f"tripeel.core.graph.{module}.FEW", 0)
        assert ordered(edges, inward) == by_numpy


def test_the_highest_codes_unpack():
    edges = pack_rows(np.array([[2**31 - 1, 2**31 - 2]], np.uint32))
    assert np.concatenate(unpack(edges)).tolist() == [2**31 - 2, 2**31 - 1]
