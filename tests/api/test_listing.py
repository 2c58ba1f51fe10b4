"""`triangles` with a table, against NetworkX's cliques."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.graphs import KARATE, complete, skewed, small_rows, wheel, write_rows
from tests.triples import listed, triples
from tripeel.core.triangles.listing import table
from tripeel.core.triangles.tiles import plan

ROWS = skewed(60, 700, seed=5)
NAMINGS = {"small": int, "sparse": lambda v: (v - 30) * 2**55 + 1, "labels": lambda v: f"é,{v}"}


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(table, "_MOST_BLOCK_ROWS", 40)
    monkeypatch.setattr(plan, "SMALLEST_RANGE", 400)


@given(small_rows(), st.sampled_from([None, 1, 2, 3]))
def test_small_graphs(rows, colors):
    result = tripeel.triangles(np.array(rows), colors=colors, table=True)
    assert listed(result.table) == triples(rows)
    assert result.triangles == len(result.table)


@pytest.mark.parametrize("naming", NAMINGS)
@pytest.mark.parametrize("options", [{}, {"colors": 4}, {"method": "tiled"}], ids=str)
def test_ids_of_every_kind_rise_within_a_row(small_blocks, naming, options):
    rows = [tuple(map(NAMINGS[naming], row)) for row in ROWS]
    result = tripeel.triangles(rows, table=True, partitions=3, **options)
    assert listed(result.table) == triples(rows)


@pytest.mark.parametrize("name", ["out.csv", "out.parquet", "out/"])
def test_a_file_or_a_folder_gets_every_row(small_blocks, cli, tmp_path, name):
    printed = cli("triangles", write_rows(tmp_path / "g.csv", ROWS), "-o", f"{tmp_path}/{name}")
    assert f"Listing {len(triples(ROWS)):,} triangles" in printed.stderr
    read = pd.read_csv if name.endswith(".csv") else pd.read_parquet
    assert listed(read(tmp_path / name)) == triples(ROWS)


def test_a_file_is_written_before_the_later_blocks_exist(small_blocks, monkeypatch, tmp_path):
    import pyarrow.parquet as pq

    events, make, write = [], table._as_table, pq.ParquetWriter.write_table
    monkeypatch.setattr(table, "_as_table", lambda *a: events.append(1) or make(*a))
    monkeypatch.setattr(pq.ParquetWriter, "write_table", lambda *a: events.append(-1) or write(*a))
    tripeel.triangles(np.array(complete(20)), output=tmp_path / "out.parquet", workers=2)
    assert events.count(1) > 20
    assert max(np.cumsum(events)) == 2


def test_the_budget_bounds_a_block(tmp_path):
    import pyarrow.parquet as pq

    tripeel.triangles(np.array(complete(150)), output=f"{tmp_path}/out/", task_memory="12MB")
    sizes = [pq.read_metadata(part).num_rows for part in (tmp_path / "out").glob("part-*")]
    assert sum(sizes) == 150 * 149 * 148 // 6
    assert 24 * max(sizes) <= 12e6 / 4


@pytest.mark.parametrize("options", [{}, {"colors": 3}, {"method": "tiled"}], ids=str)
def test_ids_that_fit_no_task_are_asked_of_their_owners(small_blocks, monkeypatch, options):
    monkeypatch.setattr(table, "_LEAST_BLOCK_BYTES", 3000)
    monkeypatch.delattr(table, "_named")
    rows = [(f"{a:0>200}", f"{b:0>200}") for a, b in skewed(40, 90, seed=2)]
    result = tripeel.triangles(rows, table=True, partitions=3, task_memory=9000, **options)
    assert listed(result.table) == triples(rows) != []


@pytest.mark.parametrize("length", [100_000, 400_000])
def test_a_long_label_shrinks_only_the_blocks_that_hold_it(tmp_path, length):
    import pyarrow.parquet as pq

    rows = [(f"v{a}", f"v{b}") for a, b in complete(100)]
    rows += [("L" * length, f"v{each}") for each in range(12)]
    tripeel.triangles(rows, output=f"{tmp_path}/out/", task_memory="12MB")
    parts = [pq.read_table(part) for part in (tmp_path / "out").glob("part-*")]
    assert sum(map(len, parts)) == 100 * 99 * 98 // 6 + 12 * 11 // 2
    assert len(parts) < 30
    assert max(part.nbytes for part in parts) < 12e6 / 2


def test_the_order_does_not_depend_on_the_partitions():
    one, other = (tripeel.triangles(ROWS, table=True, partitions=each).table for each in (1, 5))
    assert one.equals(other)


def test_a_plain_count_has_no_table():
    assert tripeel.triangles(KARATE).table is None


@pytest.mark.parametrize("rows", [[(0, 0)], [(1, 2), (2, 3)], [("a", "b")]], ids=str)
def test_no_triangles_leave_the_header(cli, tmp_path, rows):
    path = write_rows(tmp_path / "g.csv", rows)
    cli("triangles", path, "--no-header", "-o", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "a,b,c\n"


def test_the_listing_may_not_replace_its_input(tmp_path):
    path = write_rows(tmp_path / "g.csv", wheel(5))
    with pytest.raises(tripeel.UsageError, match="part of the input"):
        tripeel.triangles(path, output=path)
