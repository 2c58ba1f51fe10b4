"""Codes are the ranks of the ids, however the rows are cut."""

from hypothesis import given
from hypothesis import strategies as st

from tests.reading import parse
from tripeel.core.graph.numbering import number_vertices

labels = st.text("aZé\uffff😀\0 7", min_size=1, max_size=3)
sparse = st.integers(-(2**63), -1) | st.integers(2**40, 2**63 - 1)
rows = st.one_of(st.lists(st.tuples(ids, ids), min_size=1, max_size=30) for ids in (labels, sparse))


@given(rows, st.integers(1, 4), st.integers(1, 5))
def test_codes_are_ranks(dask_engine, rows, blocks, ranges):
    coded = number_vertices(parse(dask_engine, rows, partitions=blocks), ranges)
    ids = [each for block in coded.numbering.ids.collect() for each in block.to_pylist()]
    assert ids == sorted({each for row in rows for each in row})
    for _ in range(2):  # The second time, every step runs again, as after a lost worker.
        assert [(ids[a], ids[b]) for block in coded.blocks.collect() for a, b in block] == rows
        coded.release()
