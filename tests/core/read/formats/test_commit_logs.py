"""A table with a commit log is read by its log or refused by name, wherever its marker lies."""

import json
import shutil
from decimal import Decimal

import fsspec
import pyarrow as pa
import pytest
from deltalake import DeltaTable, write_deltalake

from tests.core.read.formats.test_folders import parquet, tree
from tests.formats import tarred, zipped
from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning

ROWS = [(1, 2), (2, 3)]
LIVE = pa.table({"src": [1, 2], "dst": [2, 3]})
OLD = pa.table({"src": [1], "dst": [3]})
PART = parquet(LIVE)


def files_in(folder):
    paths = filter(lambda path: path.is_file(), folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def in_each_place(tmp_path, files):
    """The same files on a disk, in a store and in archives, each time two folders down."""
    files = {f"lake/t/{name}": content for name, content in files.items()}
    top = tree(tmp_path / "top", files)
    url = f"memory://{tmp_path.parent.name}-{tmp_path.name}"
    fsspec.filesystem("memory").pipe(
        {f"{url}/{name}": each for name, each in files_in(top).items()}
    )
    archives = [saved(tmp_path, pack(files), pack.__name__) for pack in (zipped, tarred)]
    return [top, top / "lake/t", url, f"{url}/lake/t", f"file://{top}", *archives]


def rename_files(table, new_name):
    """Returns the names, as they were, of the files that the log mentions."""
    names = [path.name for path in table.glob("*.parquet")]
    for commit in table.glob("_delta_log/*.json"):
        text = commit.read_text()
        for name in names:
            text = text.replace(name, new_name(name))
        commit.write_text(text)
    return names


@pytest.fixture
def table(tmp_path):
    write_deltalake(tmp_path / "table", OLD)
    write_deltalake(tmp_path / "table", LIVE, mode="overwrite")
    return tmp_path / "table"


@pytest.mark.parametrize("form", ["{}", "aB3/x/{}.parquet", "_{}", "{}-nodes.png"])
def test_delta_whatever_its_files_are_called(dask_engine, tmp_path, table, form):
    for name in rename_files(table, lambda name: form.format(name[11:19])):
        tree(table, {form.format(name[11:19]): (table / name).read_bytes()})
        (table / name).unlink()
    for source in in_each_place(tmp_path, files_in(table)):
        assert read_quietly(dask_engine, source) == ROWS


def test_a_folder_within_a_delta_table(dask_engine, tmp_path):
    for rows in (OLD, LIVE):
        rows = rows.append_column("day", [[5] * len(rows)])
        write_deltalake(tmp_path, rows, partition_by=["day"], mode="overwrite")
    for source in (tmp_path / "day=5", list(tmp_path.glob("day=5/*"))):
        with pytest.warns(TripeelWarning, match="left out 1 of the files"):
            assert rows_of(parse(dask_engine, source)) == ROWS
    assert read_quietly(dask_engine, tree(tmp_path / "export", {"a.csv": "7,8\n"})) == [(7, 8)]


@pytest.mark.parametrize("scheme", ["file://", "file:", ""])
def test_a_shallow_clone(dask_engine, tmp_path, table, scheme):
    clone = shutil.copytree(table, tmp_path / "clone")
    for name in rename_files(clone, lambda name: f"{scheme}{table}/{name}"):
        (clone / name).unlink()
    assert read_quietly(dask_engine, clone) == ROWS
    with pytest.raises(InputError, match="lies in another store"):
        parse(dask_engine, saved(tmp_path, zipped(files_in(clone))))


def test_a_glob_over_a_shallow_clone(dask_engine, tmp_path, table):
    clone = shutil.copytree(table, tmp_path / "lake/clone")
    for name in rename_files(clone, lambda name: f"file://{table}/{name}"):
        (clone / name).unlink()
    for pattern in ("*", "**", "cl*/"):
        assert read_quietly(dask_engine, f"{tmp_path}/lake/{pattern}") == ROWS
    write_deltalake(clone, OLD, mode="append")
    for pattern in ("*", "**", "cl*/", "clone/*", "*/*"):
        found = read_quietly(dask_engine, f"{tmp_path}/lake/{pattern}")
        assert sorted(found) == sorted([*ROWS, (1, 3)])
    with pytest.warns(TripeelWarning, match="left out 1 .* outside its folder"):
        assert rows_of(parse(dask_engine, clone / "*.parquet")) == [(1, 3)]


def test_an_empty_delta_table(dask_engine, tmp_path, table):
    DeltaTable(table).delete()
    DeltaTable.create(tmp_path / "new", LIVE.schema)
    for source in (table, *in_each_place(tmp_path, files_in(tmp_path / "new"))):
        with pytest.warns(TripeelWarning, match="has no edges"):
            assert rows_of(parse(dask_engine, source)) == []


@pytest.mark.parametrize("kind", [pa.decimal128(10, 2), pa.float64()])
def test_partitions_of_whole_decimals(dask_engine, tmp_path, kind):
    ids = {"src": [Decimal(1), Decimal(2)], "dst": [Decimal(2), Decimal(3)]}
    rows = pa.table(ids).cast(pa.schema({"src": kind, "dst": kind}))
    write_deltalake(tmp_path / "delta", rows, partition_by=["src"])
    assert sorted(read_quietly(dask_engine, tmp_path / "delta")) == ROWS
    parts = {f"src={at + 1}.00/sub/0": parquet(rows.select(["dst"])[at : at + 1]) for at in (0, 1)}
    assert read_quietly(dask_engine, tree(tmp_path / "hive", parts)) == ROWS


def test_a_partition_beside_labels_keeps_its_spelling(dask_engine, tmp_path):
    tree(tmp_path, {"src=1.0/a": parquet(pa.table({"dst": ["1.1"]}))})
    assert rows_of(parse(dask_engine, tmp_path)) == [("1.0", "1.1")]


def commit(added=(), removed=()):
    return json.dumps({"added": list(added), "removed": list(removed)})


ONE, TWO = "x/y/part-0-tid-1-a", "x/y/part-0-tid-2-a"
COMMITTED = {ONE: PART, "x/y/_started_1": "", "x/y/_committed_1": commit([ONE[4:]])}


@pytest.mark.parametrize(
    ("files", "name"),
    [
        ({".hoodie/hoodie.properties": "", "x/y/a": PART}, "Hudi"),
        ({"metadata/v2.metadata.json": "{}", "x/y/a": PART}, "Iceberg"),
        ({"_spark_metadata/0": "v1", "x/y/a": PART}, "_spark_metadata"),
        ({"x/y/base_0000001/0": "1,2\n", "x/y/delta_0000002_0000002_0000/0": "2,3\n"}, "Hive ACID"),
        (COMMITTED | {TWO: PART, "x/y/_started_2": ""}, "_started_2"),
        (COMMITTED | {TWO: PART, "x/y/_committed_2": commit([TWO[4:]], [ONE[4:]])}, "replaced"),
    ],
    ids=range(6),
)
def test_other_logs_are_refused_by_name(dask_engine, tmp_path, files, name):
    places = in_each_place(tmp_path, files)
    for source in (*places, places[1] / "x/y", places[1] / "*/*/*", f"{places[3]}/x/y"):
        with pytest.raises(InputError, match=name):
            parse(dask_engine, source)


def test_a_job_that_has_not_finished_gets_a_warning(dask_engine, tmp_path):
    for source in in_each_place(tmp_path, {"part-0": PART, "_temporary/0/part-1": parquet(OLD)}):
        with pytest.warns(TripeelWarning, match="_temporary and no _SUCCESS"):
            assert rows_of(parse(dask_engine, source)) == ROWS


def test_a_saved_graph_in_an_archive_must_be_unpacked(dask_engine, tmp_path):
    files = {"g.tripeel/manifest.json": "{}", "g.tripeel/degrees-00000.npy": ""}
    with pytest.raises(InputError, match="saved graph: unpack it"):
        parse(dask_engine, saved(tmp_path, zipped(files)))


def test_a_committed_write_is_read(dask_engine, tmp_path):
    for source in in_each_place(tmp_path, COMMITTED | {"x/y/_started_2": ""}):
        assert read_quietly(dask_engine, source) == ROWS


@pytest.mark.parametrize(
    ("marker", "name"),
    [
        ("_delta_log/00000000000000000000.json", "Delta"),
        (".hoodie/hoodie.properties", "Hudi"),
        ("metadata/v2.metadata.json", "Iceberg"),
        ("_spark_metadata/0", "streaming sink"),
    ],
)
def test_a_file_that_is_read_without_its_log_gets_a_warning(dask_engine, tmp_path, marker, name):
    _, folder, _, url, *_ = in_each_place(tmp_path, {marker: "{}", "x/y/a": PART, "b": "1,2\n"})
    (tmp_path / "link").symlink_to(folder / "x")
    for source in (folder / "x/y/a", f"{url}/x/y/a", tmp_path / "link", tmp_path / "link/y/a"):
        with pytest.warns(TripeelWarning, match=f"uncommitted rows.*{name}.* at .*lake/t$"):
            assert rows_of(parse(dask_engine, source)) == ROWS
    assert read_quietly(dask_engine, folder / "b") == [(1, 2)]


@pytest.mark.parametrize("name", ["base_20240101", "delta_20240101_20240102", "base_1700000000"])
def test_a_dated_folder_is_no_hive_table(dask_engine, tmp_path, name):
    for source in in_each_place(tmp_path, {f"{name}/a": PART}):
        assert read_quietly(dask_engine, source) == ROWS
    with pytest.raises(InputError, match="Hive ACID"):
        parse(dask_engine, tree(tmp_path / "top", {f"lake/t/{name}/_orc_acid_version": "2"}))
