"""Hashing ids, against Python's dictionaries and its sort; and Parquet's own dictionaries."""

from bisect import bisect_right
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.reading import parse, rows_of
from tripeel.core.read import dictionary
from tripeel.core.read.formats.tables import parquet

TEXT = st.lists(st.sampled_from(["a", "\0", "é", "12345678", "😀"]), max_size=4).map("".join)
INTEGERS = st.integers(-3, 3) | st.integers(-(2**63), 2**63 - 1)
KINDS = {
    "text": (TEXT, pa.large_string()),
    "bytes": (st.binary(max_size=18), pa.large_binary()),
    "integers": (INTEGERS, pa.int64()),
    "decimals": (st.integers(-(10**30), 10**30).map(Decimal), pa.decimal128(38, 0)),
}


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_each_value_is_kept_once(monkeypatch, kind, data):
    monkeypatch.setattr(dictionary, "FEW_IDS", 0)
    monkeypatch.setattr(dictionary, "_RUN", 7)
    values, arrow_type = KINDS[kind]
    pieces = data.draw(st.lists(st.lists(values, max_size=60), min_size=1, max_size=3))
    distinct, positions = dictionary.distinct_values([pa.array(p, arrow_type)[1:] for p in pieces])
    items, distinct = [each for piece in pieces for each in piece[1:]], distinct.to_pylist()
    assert distinct == list(dict.fromkeys(items))
    assert [distinct[at] for at in positions] == items


@pytest.mark.parametrize("spell", [int, "label-{}".format], ids=["integers", "labels"])
def test_ids_whose_hashes_collide_stay_apart(spell):
    """Among half a million ids, some thirty pairs share the 32 bits that the table keeps."""
    ids = [spell(each) for each in np.random.default_rng(0).permutation(500_000) * 10**9]
    array = pa.array(ids, pa.int64() if spell is int else pa.large_string())
    distinct, positions = dictionary.distinct_values([array, array])
    assert distinct.equals(array)
    assert np.array_equal(positions, np.tile(np.arange(len(ids)), 2))


@given(
    st.lists(TEXT, min_size=2, max_size=60, unique=True),
    TEXT,
    st.sampled_from(["string", "binary"]),
)
def test_labels_are_sorted_by_their_bytes(monkeypatch, endings, start, kind):
    monkeypatch.setattr(dictionary, "FEW_IDS", 0)
    labels = [(start + each).encode() for each in endings]
    order = dictionary.sorted_order(pa.array(labels).cast(f"large_{kind}")[1:])
    assert [labels[1 + at] for at in order] == sorted(labels[1:])


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_ranges_follow_the_order_of_the_ids(kind, data):
    values, arrow_type = KINDS[kind]
    ids = data.draw(st.lists(values, min_size=1, max_size=30))
    splitters = sorted(data.draw(st.lists(values | st.sampled_from(ids), max_size=6)))
    found = dictionary.ranges_of(pa.array(ids, arrow_type)[1:], pa.array(splitters, arrow_type))
    assert found.tolist() == [bisect_right(splitters, each) for each in ids[1:]]


SIDED = st.integers(0, 12) | st.sampled_from([100, 10**16, 10**17 - 1, 10**17, 2**63 - 1, -1])


@given(st.lists(st.tuples(SIDED, SIDED), min_size=1, max_size=12), st.integers(1, 3))
def test_two_sides_of_integers_give_the_table_of_their_text(rows, partitions):
    text = [(str(left), str(right)) for left, right in rows]
    options = {"bipartite": True, "format": "edges", "partitions": partitions}
    assert tripeel.cores(rows, **options).table.equals(tripeel.cores(text, **options).table)


def test_only_the_entries_that_rows_name_become_vertices(dask_engine):
    entries = pa.array(["unused", "b", "a", "b", "", "c"])
    ends = [[1, 2, 5, 4, 3, 2], [2, 5, 3, 5, 5, 1]]
    table = pa.table([pa.DictionaryArray.from_arrays(each, entries) for each in ends], ["u", "v"])
    with pytest.raises(tripeel.InputError, match="null or empty"):
        tripeel.cores(table)
    with pytest.warns(tripeel.TripeelWarning, match="null or empty"):
        result = tripeel.cores(table, on_bad_rows="skip")
    assert result.table.to_pydict() == {"vertex": ["a", "b", "c"], "core": [2, 2, 2]}


@pytest.mark.parametrize(
    ("layout", "as_dictionaries"),
    [
        ({}, True),
        ({"row_group_size": 700}, True),
        ({"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}, None),
        ({"use_dictionary": False}, False),
    ],
    ids=["one group", "many groups", "delta-coded", "plain"],
)
def test_parquets_own_dictionaries(dask_engine, monkeypatch, tmp_path, layout, as_dictionaries):
    kinds, ids = set(), parquet.ParquetFile._ids

    def noting(file, row, batch):
        kinds.update(map(pa.types.is_dictionary, batch.schema.types))
        return ids(file, row, batch)

    monkeypatch.setattr(parquet.ParquetFile, "_ids", noting)
    pairs = np.random.default_rng(0).integers(0, 40, (3000, 2)).tolist()
    rows = [(f"customer-{a}", f"customer-{b}") for a, b in pairs]
    table = pa.table(list(map(list, zip(*rows, strict=True))), ["source", "target"])
    pq.write_table(table, tmp_path / "edges.parquet", **layout)
    assert rows_of(parse(dask_engine, tmp_path / "edges.parquet", partitions=3)) == rows
    assert as_dictionaries is None or kinds == {as_dictionaries}
