"""Where tables are written, and what is left when that fails."""

import os
import pty
import resource
import shutil
import signal
import stat
from contextlib import contextmanager

import pandas as pd
import pyarrow as pa
import pytest

import tripeel
from tripeel import OutputError, TripeelWarning, UsageError
from tripeel._job.tables import TableRequest
from tripeel.core.write.destination import Destination
from tripeel.core.write.folders import Drafts, write_part
from tripeel.core.write.formats import Format

TABLE = pa.table({"source": ["a", "b, jr", "é"], "target": ["b, jr", "é", "a"], "n": [1, 2, 2**62]})
BLOCKS = [TABLE[:0], TABLE[:2], TABLE[2:]]
TSV = 'source\ttarget\tn\na\t"b, jr"\t1\n"b, jr"\té\t2\né\ta\t4611686018427387904\n'


def write(engine, output, blocks=BLOCKS, then=None, **options):
    tables = engine.load(blocks)
    request = TableRequest.of(output, **options)
    assert request.deliver(tables.map(then) if then else tables, "pandas") is None


def read(path):
    name = path.name.lower()
    if ".parquet" in name:
        return pd.read_parquet(path)
    with pa.input_stream(path) if name.endswith(".zst") else path.open("rb") as file:
        compression = {".gz": "gzip", ".bz2": "bz2", ".xz": "xz"}.get(path.suffix)
        if ".jsonl" in name:
            return pd.read_json(file, lines=True, compression=compression)
        return pd.read_csv(file, sep="," if ".csv" in name else "\t", compression=compression)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "name",
    [
        "t.csv",
        "T.CSV",
        "t.tsv",
        "t.txt",
        "t",
        "t.parquet",
        "t.jsonl",
        "t.csv.gz",
        "t.tsv.bz2",
        "t.jsonl.xz",
        "t.tsv.zst",
    ],
)
def test_the_extension_picks_the_format(dask_engine, tmp_path, name):
    write(dask_engine, tmp_path / name)
    assert read(tmp_path / name).to_dict("list") == TABLE.to_pydict()
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize("name", ["t.csv", "t.parquet", "t.csv.gz", "t.parquet/"])
def test_an_empty_table_keeps_its_columns(dask_engine, tmp_path, name):
    write(dask_engine, f"{tmp_path}/{name}", [TABLE[:0]] * 2)
    assert read(tmp_path / name).to_dict("list") == {"source": [], "target": [], "n": []}


def test_a_file_and_a_folder_on_either_engine(engine, tmp_path):
    write(engine, tmp_path / "t.tsv")
    assert (tmp_path / "t.tsv").read_text() == TSV
    write(engine, f"{tmp_path}/t/")
    assert sorted(os.listdir(tmp_path / "t")) == [
        "_SUCCESS",
        "part-00001.parquet",
        "part-00002.parquet",
    ]
    assert pd.read_parquet(tmp_path / "t").to_dict("list") == TABLE.to_pydict()
    assert sorted(os.listdir(tmp_path)) == ["t", "t.tsv"]


@pytest.mark.parametrize(("name", "part"), [("t.csv", ""), ("t.csv/", "part-00000.csv")])
def test_formulas_are_escaped_with_a_note(dask_engine, tmp_path, recwarn, name, part):
    blocks = [pa.table({"vertex": ["=1+1", "@a", "b"]})]
    write(dask_engine, f"{tmp_path}/{name}", blocks, verbatim=True)
    assert (tmp_path / name / part).read_text() == "vertex\n=1+1\n@a\nb\n"
    assert not recwarn
    with pytest.warns(TripeelWarning, match="2 cells .*verbatim"):
        write(dask_engine, f"{tmp_path}/{name}", blocks)
    assert (tmp_path / name / part).read_text() == "vertex\n'=1+1\n'@a\nb\n"


@pytest.mark.parametrize(
    ("name", "error", "message"),
    [
        ("missing/t.csv", OutputError, "there is no folder"),
        ("taken.csv/t.csv", OutputError, "there is no folder"),
        ("taken.csv/", OutputError, "a file of that name"),
        ("x" * 300, OutputError, "too long"),
        (".", OutputError, "in use"),
        ("/dev/fd/987", OutputError, "Bad file descriptor"),
        ("t.xlsx", UsageError, r"cannot write \.xlsx"),
        ("t.parquet.gz", UsageError, "compressed already"),
        ("http://127.0.0.1:1/t.csv", UsageError, "URL"),
        ("", UsageError, "must be a path"),
        (7, UsageError, "must be a path"),
    ],
)
def test_a_bad_path_is_found_before_the_work(tmp_path, monkeypatch, name, error, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken.csv").touch()
    with pytest.raises(error, match=message):
        TableRequest.of(name)
    assert os.listdir() == ["taken.csv"]


def test_only_our_own_folder_is_replaced(dask_engine, tmp_path):
    folder = tmp_path / "t.csv"
    folder.mkdir()
    write(dask_engine, folder)
    write(dask_engine, folder, [TABLE])
    assert sorted(os.listdir(folder)) == ["_SUCCESS", "part-00000.csv"]
    request = TableRequest.of(folder)
    (folder / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(OutputError, match=r"did not write notes\.txt"):
        request.deliver(dask_engine.load(BLOCKS), "pandas")
    assert contents(tmp_path) == before


def test_the_parts_of_another_tool_are_not_ours(tmp_path):
    for name in ("_SUCCESS", "part-00000.parquet"):
        (tmp_path / name).touch()
    with pytest.raises(OutputError, match="will not replace"):
        TableRequest.of(tmp_path)


def test_a_task_may_die_or_run_twice(dask_engine, tmp_path):
    def after_earlier_attempts(table):
        (folder,) = tmp_path.glob(".*")
        (folder / "attempt-killed").write_text("half a ro")
        drafts = Drafts(Destination.of(f"{tmp_path}/t.tsv/"), str(folder))
        assert write_part(table, drafts, Format("tsv")).rows == 3
        return table

    write(dask_engine, f"{tmp_path}/t.tsv/", [TABLE], after_earlier_attempts)
    assert sorted(path.name for path in contents(tmp_path)) == [
        "_SUCCESS",
        "part-00000.tsv",
        "t.tsv",
    ]
    assert (tmp_path / "t.tsv" / "part-00000.tsv").read_text() == TSV


def test_a_worker_that_cannot_see_the_folder(dask_engine, tmp_path):
    def elsewhere(table):
        shutil.rmtree(*tmp_path.iterdir())
        return table

    with pytest.raises(OutputError, match="a worker cannot see"):
        write(dask_engine, f"{tmp_path}/t/", [TABLE], elsewhere)


@pytest.mark.parametrize("name", ["t.csv", "t.parquet", "t/"])
@pytest.mark.parametrize("failure", [KeyboardInterrupt, ConnectionResetError])
def test_a_failed_run_leaves_the_old_output(dask_engine, tmp_path, name, failure):
    def fail(table):
        if len(table) == 1:
            raise failure
        return table

    write(dask_engine, f"{tmp_path}/{name}", [TABLE[:1]])
    before = contents(tmp_path)
    with pytest.raises(failure):
        write(dask_engine, f"{tmp_path}/{name}", then=fail)
    assert contents(tmp_path) == before


@contextmanager
def room_for(size):
    """The system then refuses to grow a file, as it does on a full disk."""
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize("name", ["t.csv", "t.parquet", "t/"])
def test_running_out_of_room(dask_engine, tmp_path, name):
    blocks = [pa.table({"vertex": range(300_000)})]
    with pytest.raises(OutputError, match="cannot write: File too large"), room_for(500_000):
        write(dask_engine, f"{tmp_path}/{name}", blocks)
    assert os.listdir(tmp_path) == []


def test_a_link_and_the_permissions_are_kept(dask_engine, tmp_path):
    private, link = tmp_path / "private", tmp_path / "link.tsv"
    private.touch(0o600)
    link.symlink_to(private)
    write(dask_engine, link)
    assert link.is_symlink()
    assert (private.read_text(), stat.S_IMODE(private.stat().st_mode)) == (TSV, 0o600)


def test_a_named_pipe_is_written_and_not_replaced(dask_engine, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(dask_engine, pipe)
        assert reader.read().decode() == TSV
    assert pipe.is_fifo()


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_standard_output_is_appended_to(dask_engine, capfd, name):
    os.write(1, b"before\n")
    write(dask_engine, name)
    assert capfd.readouterr().out == f"before\n{TSV}"


def test_a_reader_that_stops_early_is_no_error(dask_engine):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb"):
        write(dask_engine, f"/dev/fd/{writer}")


def test_a_label_cannot_drive_the_terminal(dask_engine):
    screen, terminal = pty.openpty()
    with open(screen, "rb") as shown, open(terminal, "wb"):
        write(dask_engine, f"/dev/fd/{terminal}", [pa.table({"vertex": ["a\x1b[2J\x9bb"]})])
        assert shown.readline() + shown.readline() == b"vertex\r\na\\x1b[2J\\x9bb\r\n"


AWKWARD = [
    "#a",
    "%b",
    "c d",
    " e ",
    "\u00a0e",
    "f,g",
    "h;i|j",
    "k\tl",
    'm"n',
    "語",
    "NA",
    "7",
    "007",
    "source",
]


@pytest.mark.parametrize("name", ["g.csv", "g.tsv", "g.parquet", "g.csv.gz", "g/", "g.tsv.zst/"])
@pytest.mark.parametrize("ids", [AWKWARD, [-(2**63), -5, 0, 2**53 + 1, 2**63 - 1]])
def test_what_we_write_reads_back_as_the_same_graph(dask_engine, tmp_path, name, ids):
    ids = sorted(ids)
    edges = [{"source": a, "target": b} for k, a in enumerate(ids) for b in ids[k + 1 :]]
    table = pa.Table.from_pylist(edges)
    write(dask_engine, f"{tmp_path}/{name}", [table[:4], table[4:]])
    assert tripeel.cores(tmp_path / name, k=1).table.to_dict("records") == edges
