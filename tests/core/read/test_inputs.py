"""Where the bytes come from: folders, globs, pipes, URLs and Parquet."""

import gc
import gzip
import io
import os
import re
import subprocess
import sys
import tempfile
from contextlib import closing
from threading import Thread

import fsspec
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.graphs import KARATE, skewed, write_rows
from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning
from tripeel._job.engines import start_engine
from tripeel.core.read.locating import inputs

NAMED = [("ann", "bob"), ("bob", "cy"), ("cy", "ann")]
ROWS = skewed(500, 3000, seed=4)
TABLE = pa.table({"note": [[1]] * 3000, "dst": [b for _, b in ROWS], "src": [a for a, _ in ROWS]})


def test_folders_globs_and_lists(dask_engine, tmp_path):
    paths = [saved(tmp_path, f"{a},{b}\n", f"part-{n}") for n, (a, b) in enumerate(NAMED)]
    for name in ("_SUCCESS", ".part-0.crc", "part-1.crc", "README.md"):
        saved(tmp_path, b"\0crc", name)
    saved(tmp_path, "", "part-3")
    for source in (tmp_path, tmp_path / "*", tmp_path / "**", paths, f"file://{tmp_path}"):
        assert read_quietly(dask_engine, source) == NAMED


def test_a_name_that_looks_like_a_glob(dask_engine, tmp_path):
    assert read_quietly(dask_engine, saved(tmp_path, "1,2\n", "g[1].csv")) == [(1, 2)]


@pytest.mark.parametrize(
    ("name", "message"), [("gone.csv", "No such file"), ("*.csv", "no files"), ("", "no files")]
)
def test_nothing_there(dask_engine, tmp_path, name, message):
    with pytest.raises(InputError, match=f"{re.escape(str(tmp_path / name))}: {message}"):
        parse(dask_engine, tmp_path / name)


def test_each_file_has_its_own_format(dask_engine, tmp_path):
    saved(tmp_path, gzip.compress(b"1\t2\n"), "a")
    pq.write_table(pa.table({"src": [2], "dst": [3]}), tmp_path / "b")
    assert read_quietly(dask_engine, tmp_path) == [(1, 2), (2, 3)]
    pq.write_table(pa.table({"src": ["3"], "dst": ["x"]}), tmp_path / "c")
    assert read_quietly(dask_engine, tmp_path) == [("1", "2"), ("2", "3"), ("3", "x")]


def test_the_first_part_lends_its_header(dask_engine, tmp_path):
    saved(tmp_path, "w,src,dst\n9,1,2\n", "xaa")
    saved(tmp_path, "9,2,3\n", "xab")
    assert read_quietly(dask_engine, tmp_path) == [(1, 2), (2, 3)]
    assert read_quietly(dask_engine, tmp_path, columns="dst,w") == [(2, 9), (3, 9)]


def test_files_that_do_not_belong_together(dask_engine, tmp_path):
    saved(tmp_path, "src,dst\n1,2\n", "edges")
    saved(tmp_path, "user,age\n1,30\n", "other")
    with pytest.warns(TripeelWarning, match="different names"):
        parse(dask_engine, tmp_path)
    saved(tmp_path, "%%MatrixMarket matrix coordinate symmetric\n2 2 1\n2 1\n", "other")
    with pytest.raises(InputError, match="other is symmetric"):
        parse(dask_engine, tmp_path)


@pytest.mark.parametrize("group", [700, 5000])
def test_parquet_is_cut_within_row_groups(dask_engine, tmp_path, group):
    pq.write_table(TABLE, tmp_path / "g", row_group_size=group)
    parsed = parse(dask_engine, tmp_path / "g", partitions=7)
    assert (len(parsed.blocks), parsed.detected) == (7, "Parquet (src, dst); not used: note")
    assert rows_of(parsed) == ROWS


def test_parquet_reads_only_the_id_columns(dask_engine, tmp_path):
    path = tmp_path / "g"
    pq.write_table(TABLE, path)
    note = pq.read_metadata(path).row_group(0).column(0)
    with path.open("r+b") as file:
        file.seek(note.data_page_offset)
        file.write(b"\xff" * 20)
    assert read_quietly(dask_engine, path) == ROWS


def test_parquet_from_pandas(dask_engine, tmp_path):
    path = tmp_path / "g"
    pd.DataFrame(NAMED, columns=["a", "b"], index=[7, 3, 5], dtype="category").to_parquet(path)
    assert read_quietly(dask_engine, path) == NAMED
    pd.DataFrame({"a": [1, 2, 3], "b": [2, 3, None]}).to_parquet(path, row_group_size=2)
    with pytest.raises(InputError, match="g, row 3: an id is null"):
        parse(dask_engine, path, partitions=3)


@pytest.mark.parametrize("held_in_memory", [1 << 20, 10_000])
def test_standard_input_leaves_no_file(tmp_path, monkeypatch, held_in_memory):
    plain = write_rows(tmp_path / "plain", ROWS).read_bytes()
    pq.write_table(TABLE, tmp_path / "parquet")
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setattr(inputs, "_HELD_IN_MEMORY", held_in_memory)

    def read(content):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        with closing(start_engine({})) as engine:
            return read_quietly(engine, "-", partitions=3)

    for content in (plain, gzip.compress(plain), (tmp_path / "parquet").read_bytes()):
        assert read(content) == ROWS
    with pytest.raises(InputError, match="standard input, line 3001"):
        read(plain + b"5\n")
    gc.collect()
    assert not list(scratch.iterdir())


def test_a_named_pipe(dask_engine, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    Thread(target=pipe.write_text, args=["1,2\n"], daemon=True).start()
    assert read_quietly(dask_engine, pipe) == [(1, 2)]


def test_folders_and_globs_behind_a_url(dask_engine, tmp_path):
    root = f"/{tmp_path.name}"
    files = {"part-0": b"1,2\n", "day=2/part-1": b"2,3\n", "_SUCCESS": b"x", "_tmp/part-9": b"8,9"}
    fsspec.filesystem("memory").pipe({f"{root}/{name}": data for name, data in files.items()})
    assert read_quietly(dask_engine, f"memory:/{root}") == [(2, 3), (1, 2)]
    assert read_quietly(dask_engine, f"memory:/{root}/part-*") == [(1, 2)]
    with pytest.raises(InputError, match="Protocol not known"):
        parse(dask_engine, "nosuch://bucket/g.csv")


def test_a_small_file_of_integers_loads_no_heavy_library():
    program = (
        "import sys, tripeel; tripeel.triangles(sys.argv[1]); "
        "print({'pyarrow', 'pandas', 'fsspec'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", program, KARATE], text=True) == "set()\n"
