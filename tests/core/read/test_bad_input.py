"""Bad input gets one error that names the file, the line and the cause."""

import bz2
import gzip
import io
import lzma
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.graphs import REAL_FOLDER, needs_real_graphs
from tests.reading import parse, rows_of, saved
from tripeel import InputError, TripeelWarning

pytestmark = pytest.mark.damage

MANY = "".join(f"{n},{n * 7919 % 10007}\n" for n in range(5000))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2\n3\n", "line 2: expected two ids.*'3'"),
        ("7\n1,2\n2,3\n", "line 1: expected two ids"),
        ("hello\n", "line 1: expected two ids"),
        ("\v\n1 2\n2 3\n", "line 1: expected two ids"),
        ("1,2\n3,\n", "line 2: expected two ids"),
        ("src,dst\na,b\n,c\n", "line 3: expected two ids"),
        ("1,2\n2,3\n3,NaN\n", "line 3: an id is missing: '3,NaN'"),
        ("#REF!,2\n2,3\n3,1\n", "line 1: an id is missing"),
        ("1\t2\t9\n2\t\t9\n3\t1\t9\n", "line 2: expected two ids"),
        ("1 2\n2 3\nthe disk is full\n", "line 3: expected two ids"),
        ("1,NA\n2,3\n3,1\n", "line 1: an id is missing"),
        ("1,2\n1.23457E+11,2\n", "line 2: an id was rounded"),
        ("1,2\n1.234567890123456768e+18,2\n", "line 2: an id was rounded"),
        ('a,b\nb,c\n"c,a\nd,a\n', "line 3: a quote is never closed"),
        ("src,dst\na,b\nLi, A,b\nb,a\n", "line 3: more than 2 fields"),
        (MANY + "1,2\0\0\0\n", "line 5001"),
        ("1,2\n" + "7" * 2**20 + ",1\n", "line 2: the line is longer than 1 MiB"),
        (MANY + "x" * 2**21, "line 5001: the line is longer than 1 MiB"),
        (random.Random(0).randbytes(100), "binary"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"PK\x03\x04\x14\0\0\0", "zip"),
        ("<!DOCTYPE html>\n<p>Not found</p>\n", "web page"),
        ("%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n4\n", "dense"),
        ("1,2\n2,3\n".encode("utf-16")[:-1], "cut short"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_faults(dask_engine, tmp_path, content, message):
    with pytest.raises(InputError, match=f"edges.*{message}"):
        parse(dask_engine, saved(tmp_path, content))


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("a,b\nb,c\n", {"max_id": 5}, "--max-id needs integer ids"),
        (MANY + "1,x\n", {"max_id": 5}, "line 5001: --max-id needs integer ids"),
        ("a,b\n1,2\n", {"columns": "a,c"}, "no column 'c'; it has 'a', 'b'"),
        ("1,2\n", {"columns": "a,c"}, "no column 'a'; the columns have no names"),
        ("1,2\n", {"columns": "0,1"}, "numbered from 1 to 2"),
        (b"a,b\nb,\xe9\n", {"encoding": "utf8"}, "line 2: this is not UTF-8"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_flags_that_do_not_fit(dask_engine, tmp_path, content, flags, message):
    with pytest.raises(InputError, match=message):
        parse(dask_engine, saved(tmp_path, content), **flags)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("store", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))])
def test_the_first_bad_line_is_found_from_the_middle_of_a_split(dask_engine, tmp_path, end, store):
    content = f"# note\n\nfrom,to\n{MANY}oops\n{MANY}again\n{MANY}".replace("\n", end)
    path = saved(tmp_path, store(content))
    with pytest.raises(InputError, match=r"line 5004: .*'oops'; --on-bad-rows skip"):
        parse(dask_engine, path, partitions=7)
    with pytest.warns(TripeelWarning, match="skipped 2 bad rows, the first at .*line 5004"):
        parsed = parse(dask_engine, path, partitions=7, on_bad_rows="skip")
    assert (parsed.skipped_rows, parsed.extent.rows) == (2, 15_000)


def test_a_null_word_is_a_label_if_a_later_id_is_one(dask_engine, tmp_path):
    with pytest.warns(TripeelWarning, match="line 5002|line 1: .*missing value"):
        rows = rows_of(parse(dask_engine, saved(tmp_path, f"1,NA\n{MANY}1,ZA\n"), partitions=3))
    assert (rows[0], rows[-1]) == (("1", "NA"), ("1", "ZA"))


def _parquet(_):
    file = io.BytesIO()
    pq.write_table(pa.table({"a": range(999), "b": range(999)}), file)
    return file.getvalue()


def _zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, _zstd, _parquet])
def test_a_truncated_file_is_never_a_partial_count(dask_engine, tmp_path, pack):
    whole = pack(MANY.encode() * 4)
    for size in (12, len(whole) // 2, len(whole) - 1):
        with pytest.raises(InputError, match="truncated"):
            parse(dask_engine, saved(tmp_path, whole[:size]), on_bad_rows="skip")


@needs_real_graphs
def test_a_download_that_broke_off(dask_engine):
    with pytest.raises(InputError, match="truncated"):
        parse(dask_engine, REAL_FOLDER / "soc-Epinions1.TRUNCATED.txt.gz")
