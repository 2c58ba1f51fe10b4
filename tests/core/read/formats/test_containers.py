"""Zip, tar and workbooks."""

import gc
import gzip
import io
import sys
import tempfile
import zipfile
from contextlib import closing

import openpyxl
import pytest

from tests.formats import into_bytes, tarred, workbook, zipped
from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning
from tripeel._job.engines import start_engine

PARTS = {"g/a.csv": "1,2\n", "g/b.csv": "2,3\n"}
EXTRAS = {"README.md": "hello", "__MACOSX/g/._a.csv": "\0", "g/_SUCCESS": ""}
ROWS = [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    "content",
    [
        zipped(PARTS | EXTRAS),
        zipped({"a.gz": gzip.compress(b"1,2\n"), "b.tar": tarred({"b": "2,3\n"})}),
        *(tarred(PARTS | EXTRAS, f"w:{packing}") for packing in ("", "gz", "bz2", "xz")),
        tarred({"src=1/a": "dst\n2\n", "src=2/a": "dst\n3\n"}),
    ],
    ids=range(7),
)
def test_an_archive_is_read_as_a_folder(dask_engine, tmp_path, monkeypatch, content):
    assert read_quietly(dask_engine, saved(tmp_path, content)) == ROWS
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert read_quietly(dask_engine, "-") == ROWS


def test_format_applies_to_the_members(dask_engine, tmp_path):
    path = saved(tmp_path, zipped({"g": "1 2 3\n"}))
    assert read_quietly(dask_engine, path, format="adjacency") == [(1, 2), (1, 3)]


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_no_name_becomes_a_path_and_no_copy_stays(tmp_path, monkeypatch, pack):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    path = saved(tmp_path, pack({"../../a": "1,2\n", f"{tmp_path}/b": "2,3\n"}))
    with closing(start_engine({})) as engine:
        assert sorted(read_quietly(engine, path)) == ROWS
    del engine
    gc.collect()
    assert sorted(tmp_path.rglob("*")) == [path, scratch]


def _flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tarred(PARTS)[:1024], "truncated"),
        (_flipped(tarred(PARTS), 1030), "damaged"),
        (_flipped(tarred(PARTS, "w:gz"), -6), "damaged"),
        (zipped(PARTS)[:-30], "truncated"),
        (zipped(PARTS, zipfile.ZIP_STORED).replace(b"2,3", b"2,4"), "damaged"),
        (zipped({"a": "1,2\n3\n"}), "/a, line 2: expected two ids"),
        (zipped({"README": "x"}), "no files to read"),
        (zipped({"a": zipped({"b": zipped({"c": zipped(PARTS)})})}), "nested too deeply"),
        (zipped({"t/_delta_log/0.json": "{}"}), "Delta log is truncated"),
        (tarred(PARTS)[:1100], "truncated"),
        (tarred(PARTS)[:1024] + bytes(1024) + tarred(PARTS), "members after its end mark"),
        (tarred({"a": "1,2\n", "b" * 2**21: "2,3\n"}, "w:gz"), "limit of 1 MiB"),
        (workbook({"s": [[], ["from", "to"], [1, 2], [3]]}), "sheet 's', line 4: expected two ids"),
        (workbook({"s": [[1, 2], [1234567890123456789, 2]]}), "line 2: an id was rounded"),
    ],
    ids=range(14),
)
def test_faults(dask_engine, tmp_path, content, message):
    with pytest.raises(InputError, match=f"edges.*{message}"):
        parse(dask_engine, saved(tmp_path, content))


def test_a_sheet_is_read_as_its_csv_would_be(dask_engine, tmp_path):
    rows = [[None, "Our club"], [], [None, "w", "To", "From"], [None, 0.5, 'b "x"\tc', "#a, 1"]]
    assert read_quietly(dask_engine, saved(tmp_path, workbook({"s": rows}))) == [
        ("#a, 1", 'b "x"\tc')
    ]
    rows = [[None, *"abc"], ["a", 0, 1, 0], ["b", 0, 0, 1], ["c", 0, 0, 0]]
    assert read_quietly(dask_engine, saved(tmp_path, workbook({"s": rows}))) == [
        ("a", "b"),
        ("b", "c"),
    ]


def test_the_sheet_of_edges_is_found(dask_engine, tmp_path):
    content = workbook({"Empty": [], "Notes": [["hello"]], "Nodes": [[1, 9]], "Edges": ROWS})
    with pytest.warns(TripeelWarning, match="only the sheet 'Edges' is read, and not 'Nodes'"):
        assert rows_of(parse(dask_engine, saved(tmp_path, content))) == ROWS


def test_a_stray_cell_far_away_does_not_exhaust_memory(dask_engine, tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    with pytest.raises(InputError, match="50,000,000 cells"):
        parse(dask_engine, saved(tmp_path, into_bytes(book.save)))


def test_a_missing_library_names_the_extra(dask_engine, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(InputError, match=r"install tripeel with its \[formats\] extra"):
        parse(dask_engine, saved(tmp_path, workbook({"s": ROWS})))


def test_what_a_workbook_hides(dask_engine, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook({"Summary": [[7, 8]], "Edges": ROWS})))
    book["Edges"].sheet_state = "hidden"
    book["Edges"].append(["=A1", "=B2"])
    with pytest.warns(TripeelWarning) as caught:
        assert rows_of(parse(dask_engine, saved(tmp_path, into_bytes(book.save)))) == ROWS
    said = " ".join(str(each.message) for each in caught)
    assert "'Edges' is read, though it is hidden" in said
    assert "formula in A3 has no stored value" in said
