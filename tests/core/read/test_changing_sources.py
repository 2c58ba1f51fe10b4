"""A source that is read twice. Releasing the kept blocks makes the engine read them again."""

import os
import random
import time

import dask.bag as db
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.graphs import skewed, write_rows
from tests.reading import parse, rows_of
from tripeel import InputError
from tripeel.core.read import files, pieces
from tripeel.core.read.columns import read_records
from tripeel.core.read.rows import ReadOptions

ROWS = [(a + 100, b + 100) for a, b in skewed(500, 3000, seed=4)]
IDS = st.sampled_from(
    [st.integers(0, 3), st.integers(-2, 2), st.text("ab", min_size=1, max_size=2)]
)


def write(path, rows):
    if path.suffix != ".parquet":
        return write_rows(path, rows)
    table = pa.table(dict(zip(("src", "dst"), zip(*rows, strict=True), strict=True)))
    pq.write_table(table, path, compression="none", use_dictionary=False)
    return path


def read_again(parsed):
    parsed.kept.release()
    return rows_of(parsed)


@given(IDS.flatmap(lambda ids: st.tuples(*[st.lists(st.tuples(ids, ids), max_size=3)] * 2)))
def test_seals_agree_just_when_the_rows_do(lists):
    checksums = [
        read_records(rows, (0, 1), ReadOptions()).with_checksum(0).checksum
        for rows in (*lists, lists[0][::-1])
    ]
    assert (checksums[0] == checksums[1]) == (sorted(lists[0]) == sorted(lists[1]))
    assert checksums[0] == checksums[2]


@pytest.mark.parametrize("name", ["g.csv", "g.parquet"])
@pytest.mark.parametrize("prefix", [None, "v"])
def test_a_rewritten_file_of_the_same_size_and_date(engine, tmp_path, name, prefix):
    rows = [(f"v{a}", f"v{b}") for a, b in ROWS] if prefix else ROWS
    path = write(tmp_path / name, rows)
    parsed, before = parse(engine, path, partitions=2), path.stat()
    write(path, rows)
    assert read_again(parsed) == rows
    write(path, [*rows[:1500], rows[0], *rows[1501:]])
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    with pytest.raises(InputError, match=f"{name} changed"), engine.in_use():
        read_again(parsed)


@pytest.mark.parametrize("moment", ["plan_blocks", "_read_piece"])
def test_a_file_that_changes_during_the_first_reading(dask_engine, tmp_path, monkeypatch, moment):
    path, module = write(tmp_path / "g.csv", ROWS), files if moment == "plan_blocks" else pieces
    step, once = getattr(module, moment), iter([True])

    def rewrite_first(*arguments):
        if next(once, False):
            time.sleep(0.02)  # A file's dates move in ticks.
            with path.open("r+b") as file:
                file.write(b"999")
        return step(*arguments)

    monkeypatch.setattr(module, moment, rewrite_first)
    with pytest.raises(InputError, match=r"g\.csv changed while it was being read"):
        parse(dask_engine, path, partitions=2)


def partitions_from(folder, engine):
    def read(number):
        rows = [tuple(map(int, line.split())) for line in (folder / str(number)).open()]
        return random.sample(rows, len(rows))

    if engine.name == "dask":
        return db.from_sequence(range(2), npartitions=2).map(read).flatten()
    return engine.session.sparkContext.parallelize(range(2), 2).flatMap(read)


def test_a_collection_may_change_only_the_order_within_a_partition(engine, tmp_path):
    halves = ["1 2\n2 3\n3 4\n4 5\n", "5 6\n6 7\n7 8\n8 9\n"]
    for number, half in enumerate(halves):
        (tmp_path / str(number)).write_text(half)
    parsed = parse(engine, partitions_from(tmp_path, engine))
    assert sorted(read_again(parsed)) == [(n, n + 1) for n in range(1, 9)]
    (tmp_path / "0").write_text(halves[1])
    with pytest.raises(InputError, match="did not give the same rows"), engine.in_use():
        read_again(parsed)
