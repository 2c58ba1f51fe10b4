"""A folder is more than its files: names, Hive's folders, a pandas index, and Delta's log."""

import json
import struct
import uuid
import zlib

import fsspec
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from deltalake import DeltaTable, write_deltalake

from tests.formats import into_bytes
from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning
from tripeel.core.runtime.stores import manifest_of

ROWS = [(1, 2), (1, 3), (2, 3), (3, 4)]
FRAME = pd.DataFrame([(a, b, 10 + b) for a, b in ROWS], columns=["src", "dst", "weight"])


def tree(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        saved(folder, content, name)
    return folder


def parquet(table, **options):
    return into_bytes(lambda file: pq.write_table(table, file, **options))


def test_columns_are_matched_by_name(dask_engine, tmp_path):
    files = {
        "a": "payer,payee,sum\n1,2,70\n",
        "b": "sum,Payee,Payer\n80,3,1\n",
        "c": parquet(pa.table({"payee": [3], "payer": [2]})),
        "d": '{"sum": 9, "payee": 4, "payer": 3}\n',
    }
    assert read_quietly(dask_engine, tree(tmp_path, files)) == ROWS
    assert read_quietly(dask_engine, tmp_path, columns="1,2") == ROWS


@pytest.mark.parametrize(
    "files",
    [
        {"edges.csv": "1,2\n", "nodes.csv": "1\n2\n3\n"},
        {"g.e": "1 2\n", "g.v": "1\n2\n"},
        {"edges/part-0": "1,2\n", "vertices/part-0": "1,30\n"},
        {"knows.csv": "source,target\n1,2\n", "people.csv": "Id,Label\n1,ann\n"},
    ],
)
def test_a_table_of_vertices_is_left_out(dask_engine, tmp_path, files):
    with pytest.warns(TripeelWarning, match="left out .* as a table of vertices"):
        assert rows_of(parse(dask_engine, tree(tmp_path, files))) == [(1, 2)]


def test_other_companions(dask_engine, tmp_path):
    files = {"out.g": "1 2\n", "meta.g": "name: g\n", "ent.g.person.name": "a b\n"}
    assert read_quietly(dask_engine, tree(tmp_path / "konect", files)) == [(1, 2)]
    files = {"node-1.csv": "1,2\n", "node-2.csv": "2,3\n"}
    assert read_quietly(dask_engine, tree(tmp_path / "hosts", files)) == [(1, 2), (2, 3)]


def test_a_glob_enters_a_hidden_folder_only_by_name(dask_engine, tmp_path):
    files = {"part-0": "1,2\n", "_temporary/0/part-1": "8,9\n", "_SUCCESS": ""}
    top = tree(tmp_path / "_out", files)
    for pattern in ("**", "**/part-*", "*"):
        assert read_quietly(dask_engine, top / pattern) == [(1, 2)]
    assert read_quietly(dask_engine, top / "_temporary/*/part-*") == [(8, 9)]


@pytest.mark.parametrize("keys", [["src"], ["dst"], ["weight"], ["dst", "src"], ["src", "weight"]])
def test_hive_partitions(dask_engine, tmp_path, keys):
    FRAME.to_parquet(tmp_path / "g", partition_cols=keys, index=False)
    for source in ("g", "g/**/*.parquet"):
        assert sorted(read_quietly(dask_engine, tmp_path / source)) == ROWS


@pytest.mark.parametrize(
    ("files", "options", "rows"),
    [
        ({"src=1/a": "dst,w\n2,9\n", "src=2/a": "dst,w\n3,9\n"}, {}, [(1, 2), (2, 3)]),
        ({"dst=2/a": "1\n", "dst=3/a": "1\n2\n"}, {}, ROWS[:3]),
        ({"_c0=1/a": "2\n3\n"}, {}, ROWS[:2]),
        ({"src=1/a": "9,2\n"}, {"columns": "src,2"}, [(1, 2)]),
        ({"src=a%2Fb/a": '{"dst":"c"}\n'}, {}, [("a/b", "c")]),
        ({"user=1/a": parquet(pa.table({"friend": [2], "weight": [1999]}))}, {}, [(1, 2)]),
        (
            {"seed=1/n=2/a": "1 2\n", "seed=2/n=2/a": "2\n2 3\n"},
            {"format": "adjacency"},
            [(1, 2), (2, 3)],
        ),
        ({"day=5/a": "1,2\n", "day=6/a": "2,3\n"}, {}, [(1, 2), (2, 3)]),
        ({"source=web/a": parquet(pa.table({"u": [1], "v": [2]}))}, {}, [(1, 2)]),
    ],
)
def test_partitions_of_other_kinds(dask_engine, tmp_path, files, options, rows):
    assert read_quietly(dask_engine, tree(tmp_path, files), **options) == rows


def test_partitions_in_doubt(dask_engine, tmp_path):
    with pytest.warns(TripeelWarning, match="for 'src' and column 1, pass --columns 3,1"):
        parse(dask_engine, tree(tmp_path / "a", {"src=1/a": "2,9\n"}))
    files = {"run_id=7/a": parquet(pa.table({"user_id": ["a"], "film": ["b"]}))}
    assert read_quietly(dask_engine, tree(tmp_path / "c", files)) == [("a", "b")]
    files = {"src=__HIVE_DEFAULT_PARTITION__/a": parquet(pa.table({"dst": [2]}))}
    with pytest.raises(InputError, match="row 1: an id is null"):
        parse(dask_engine, tree(tmp_path / "b", files))


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.set_index("src"),
        pd.DataFrame(ROWS, [7, 3, 5, 1], ["v", "w"]),
        FRAME.set_index(["src", "dst"]),
        FRAME.set_index(["src", "dst"]).rename_axis([None, None]),
        FRAME.set_axis(["user", "friend", "year"], axis=1).set_index("user"),
        FRAME.set_axis(["a", "b", "weight"], axis=1).set_index("weight"),
        FRAME.set_axis(["a", "b", "c"], axis=1).rename_axis("id"),
    ],
)
def test_ids_in_a_pandas_index(dask_engine, tmp_path, frame):
    frame.to_parquet(tmp_path / "g")
    assert read_quietly(dask_engine, tmp_path / "g") == ROWS


def test_an_index_that_is_saved_as_a_range(dask_engine, tmp_path):
    pd.DataFrame({"dst": [5, 6, 7]}, pd.RangeIndex(2, 8, 2, name="src")).to_parquet(tmp_path / "g")
    assert read_quietly(dask_engine, tmp_path / "g", partitions=2) == [(2, 5), (4, 6), (6, 7)]


def test_repeated_column_names(dask_engine, tmp_path):
    path = saved(tmp_path, parquet(pa.table([[1], [2]], ["id", "id"])))
    assert read_quietly(dask_engine, path) == [(1, 2)]
    path = saved(tmp_path, parquet(pa.table([[1], [2], [3]], ["src", "dst", "dst"])))
    assert read_quietly(dask_engine, path, columns="1,3") == [(1, 3)]
    with pytest.warns(TripeelWarning, match="several columns are named 'dst'"):
        assert rows_of(parse(dask_engine, path)) == [(1, 2)]


def test_a_page_that_fails_its_checksum(dask_engine, tmp_path):
    table = pa.table({"a": [0x1111, 0x2222, 0x3333], "b": [1, 2, 3]})
    content = parquet(table, compression="none", write_page_checksum=True)
    with pytest.raises(InputError, match=r"damaged.*checksum"):
        parse(dask_engine, saved(tmp_path, content.replace(b"\x22\x22", b"\x22\x23")))


@pytest.mark.parametrize("renamed", [False, True])
@pytest.mark.parametrize("keys", [None, ["src"]])
def test_a_delta_table_is_its_last_version(dask_engine, tmp_path, keys, renamed):
    settings = {"delta.columnMapping.mode": "name"} if renamed else None
    write_deltalake(tmp_path, FRAME + 50, partition_by=keys, configuration=settings)
    DeltaTable(tmp_path).create_checkpoint()
    write_deltalake(tmp_path, FRAME, mode="overwrite")
    assert sorted(read_quietly(dask_engine, tmp_path)) == ROWS
    with pytest.warns(TripeelWarning, match="which the Delta table has removed"):
        assert sorted(rows_of(parse(dask_engine, tmp_path / "**/*.parquet"))) == ROWS


def test_a_delta_table_behind_a_url(dask_engine, tmp_path):
    frame = pd.DataFrame({"src": ["a b/%", "c"], "dst": ["c", "d"]})
    write_deltalake(tmp_path, frame, partition_by=["src"])
    DeltaTable(tmp_path).delete("src = 'c'")
    files = {
        f"/{tmp_path.name}/{each.relative_to(tmp_path)}": each for each in tmp_path.rglob("*.*")
    }
    fsspec.filesystem("memory").pipe({name: each.read_bytes() for name, each in files.items()})
    assert read_quietly(dask_engine, f"memory://{tmp_path.name}") == [("a b/%", "c")]


def _delete_by_vector(table, rows):
    """As Spark and Databricks delete rows: with a Roaring bitmap, in a file beside the data."""
    bitmap = struct.pack("<IQI", 1681511377, 1, 0)
    bitmap += struct.pack(f"<IIHHI{len(rows)}H", 12346, 1, 0, len(rows) - 1, 16, *rows)
    content = struct.pack(f">BI{len(bitmap)}sI", 1, len(bitmap), bitmap, zlib.crc32(bitmap))
    saved(table, content, f"deletion_vector_{uuid.UUID(int=0)}.bin")
    actions = map(json.loads, (table / f"_delta_log/{0:020}.json").read_text().splitlines())
    add = next(action["add"] for action in actions if "add" in action)
    vector = {"storageType": "u", "pathOrInlineDv": "0" * 20, "offset": 1}
    vector |= {"sizeInBytes": len(bitmap), "cardinality": len(rows)}
    commit = [
        {"remove": {"path": add["path"], "dataChange": True, "deletionTimestamp": 1}},
        {"add": add | {"deletionVector": vector}},
    ]
    saved(table, "\n".join(map(json.dumps, commit)), f"_delta_log/{1:020}.json")


def test_rows_that_a_deletion_vector_removes(dask_engine, tmp_path):
    frame, settings = FRAME.assign(day="a b%"), {"delta.enableDeletionVectors": "true"}
    write_deltalake(tmp_path, frame, partition_by=["day"], configuration=settings)
    _delete_by_vector(tmp_path, [0, 2])
    assert read_quietly(dask_engine, tmp_path, partitions=3) == [ROWS[1], ROWS[3]]


def test_damaged_tables(dask_engine, tmp_path):
    for _ in range(2):
        write_deltalake(tmp_path / "g", FRAME, mode="append")
    next(tmp_path.glob("g/*.parquet")).unlink()
    with pytest.raises(InputError, match="which is not there"):
        parse(dask_engine, tmp_path / "g")
    saved(tmp_path, '{"add": {', f"g/_delta_log/{1:020}.json")
    with pytest.raises(InputError, match="Delta log is truncated or damaged"):
        parse(dask_engine, tmp_path / "g")
    part = parquet(pa.table(FRAME))
    files = {".hoodie/x": "", "a.parquet": part, "b.parquet": part}
    with pytest.raises(InputError, match="a Hudi table keeps old rows"):
        parse(dask_engine, tree(tmp_path / "h", files))


def test_a_part_that_the_manifest_lists_is_missing(dask_engine, tmp_path):
    tree(tmp_path, {"part-0": "1,2\n", "_SUCCESS": manifest_of(["part-0", "part-1"])})
    for source in (tmp_path, tmp_path / "part-*"):
        with pytest.raises(InputError, match="part-1 is missing"):
            parse(dask_engine, source)


def test_a_typed_table_is_doubted_as_text_is(dask_engine, tmp_path):
    frame = pd.DataFrame({"p": 1_700_000_000 + 60 * FRAME.index, "q": FRAME.src, "r": FRAME.dst})
    frame.to_parquet(tmp_path / "a")
    frame.to_feather(tmp_path / "b")
    frame.to_json(tmp_path / "c", orient="records", lines=True)
    frame.to_json(tmp_path / "d", orient="records")
    write_deltalake(tmp_path / "e", frame)
    for name in "abcde":
        with pytest.warns(TripeelWarning, match="'p' looks like a time.*--columns q,r"):
            parse(dask_engine, tmp_path / name)


def test_a_file_that_is_named_is_not_left_out_for_its_name(dask_engine, tmp_path):
    tree(tmp_path, {"source_domain.txt": "1 2\n", "target_domain.txt": "2 3\n"})
    for source in (tmp_path, sorted(tmp_path.iterdir())):
        assert read_quietly(dask_engine, source) == [(1, 2), (2, 3)]
    named = [saved(tmp_path, "1 2\n", "edges.txt"), saved(tmp_path, "2 3\n", "labels.txt")]
    with pytest.warns(TripeelWarning, match="labels.txt is read as edges, though its name"):
        assert rows_of(parse(dask_engine, named)) == [(1, 2), (2, 3)]


def test_pictures_scripts_and_notes_are_left_out(dask_engine, tmp_path):
    tree(tmp_path, {"g.csv": "1,2\n", "degrees.PNG": b"\x89PNG\0", "co_authors.txt": "1,2\n"})
    assert read_quietly(dask_engine, tmp_path) == [(1, 2)] * 2
    (tmp_path / "co_authors.txt").rename(script := tmp_path / "load.py")
    with pytest.warns(TripeelWarning, match="left out .*load.py as a script"):
        assert rows_of(parse(dask_engine, tmp_path)) == [(1, 2)]
    script.unlink()
    with pytest.warns(TripeelWarning, match="left out .*g_info.txt as notes"):
        assert rows_of(parse(dask_engine, tree(tmp_path, {"g_info.txt": "rows 1\n"}))) == [(1, 2)]
