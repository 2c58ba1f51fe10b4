"""The stores that are not S3: HDFS, FTP with its login, Azure's ways, and local file URLs."""

import logging
import time
from threading import Event, Thread

import fsspec
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from fsspec.implementations.arrow import ArrowFSWrapper
from fsspec.implementations.memory import MemoryFileSystem
from pyarrow.fs import LocalFileSystem

import tripeel
from tests.graphs import KARATE
from tests.reading import parse, read_quietly
from tripeel import InputError, OutputError, UsageError
from tripeel.core.runtime import stores

ROWS = [(n, n + 1) for n in range(30_000)]
TEXT = "".join(f"{a},{b}\n" for a, b in ROWS)


def table_of(rows):
    return pa.table(list(zip(*rows, strict=True)), ["source", "target"])


@pytest.fixture
def register(monkeypatch):
    """Lets a class serve a scheme for the length of a test."""
    known = fsspec.register_implementation.__globals__["_registry"]
    return lambda scheme, kind: monkeypatch.setitem(known, scheme, kind)


class LocalHadoop(ArrowFSWrapper):
    """The class behind hdfs://, over PyArrow's local files in place of a Hadoop cluster."""

    def __init__(self, **options):
        super().__init__(LocalFileSystem(), **options)


@pytest.fixture
def hdfs(register, tmp_path):
    register("hdfs", LocalHadoop)
    return f"hdfs://127.0.0.1:8020{tmp_path}"


@pytest.fixture
def ftp(tmp_path):
    from pyftpdlib.authorizers import DummyAuthorizer
    from pyftpdlib.handlers import FTPHandler
    from pyftpdlib.ioloop import IOLoop
    from pyftpdlib.servers import FTPServer

    class Handler(FTPHandler):
        authorizer = DummyAuthorizer()
        authorizer.add_user("ann", "hidden", str(tmp_path), perm="elradfmw")

    def serve():
        while not ended.is_set():
            server.ioloop.loop(0.01, blocking=False)
        server.close_all()

    logging.getLogger("pyftpdlib").setLevel(logging.ERROR)
    server, ended = FTPServer(("127.0.0.1", 0), Handler, IOLoop()), Event()
    thread = Thread(target=serve)
    thread.start()
    yield f"ftp://ann:hidden@127.0.0.1:{server.address[1]}"
    ended.set()
    thread.join()


@pytest.fixture(params=["hdfs", "ftp"])
def root(request):
    """The URL of `tmp_path`."""
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("path", ["g.csv", "g.parquet", "*.parquet", "parts", "parts/", "parts/0*"])
def test_reading(dask_engine, root, tmp_path, path):
    (tmp_path / "g.csv").write_text(TEXT)
    pq.write_table(table_of(ROWS), tmp_path / "g.parquet")
    (tmp_path / "parts").mkdir()
    pq.write_table(table_of(ROWS[:10]), tmp_path / "parts/00.parquet")
    pq.write_table(table_of(ROWS[10:]), tmp_path / "parts/01.parquet")
    assert read_quietly(dask_engine, f"{root}/{path}", partitions=3) == ROWS


@pytest.mark.parametrize("name", ["core.csv", "core/"])
def test_writing_twice(dask_engine, root, name):
    for k in (3, 4):
        found = tripeel.cores(KARATE, k=k, output=f"{root}/{name}", partitions=6 - k)
        assert len(read_quietly(dask_engine, f"{root}/{name}")) == found.subgraph_edges
    assert found.subgraph_edges == 25


def test_a_delta_table_is_read_by_its_log(dask_engine, root, tmp_path):
    from deltalake import write_deltalake

    write_deltalake(tmp_path / "table", table_of(ROWS[:5]))
    old = set((tmp_path / "table").glob("*.parquet"))
    write_deltalake(tmp_path / "table", table_of(ROWS[5:9]), mode="overwrite")
    assert read_quietly(dask_engine, f"{root}/table") == ROWS[5:9]
    (live,) = set((tmp_path / "table").glob("*.parquet")) - old
    live.unlink()
    with pytest.raises(InputError, match="which is not there") as raised:
        parse(dask_engine, f"{root}/table")
    assert "hidden" not in str(raised.value)


def test_a_table_in_the_top_folder_of_a_host(dask_engine, ftp, tmp_path):
    from deltalake import write_deltalake

    for rows in (ROWS[:5], ROWS[5:9]):
        write_deltalake(tmp_path, table_of(rows), mode="overwrite")
    assert read_quietly(dask_engine, f"{ftp}/") == ROWS[5:9]


def test_an_output_may_not_destroy_the_input(root, tmp_path):
    (tmp_path / "g.csv").write_text(TEXT)
    with pytest.raises(UsageError, match="is part of the input"):
        tripeel.cores(f"{root}/g.csv", output=f"{root}/g.csv")


@pytest.mark.parametrize("scheme", ["file:", "file://", "file://localhost"])
def test_a_file_url_is_its_path(dask_engine, tmp_path, scheme):
    (tmp_path / "a b.csv").write_text(TEXT)
    for name in ("a b.csv", "a%20b.csv", "*.csv", ""):
        assert read_quietly(dask_engine, f"{scheme}{tmp_path}/{name}") == ROWS
    with pytest.raises(UsageError, match="is part of the input"):
        tripeel.cores(f"{scheme}{tmp_path}/a b.csv", output=tmp_path / "a b.csv")
    tripeel.cores(KARATE, k=4, output=f"{scheme}{tmp_path}/core.csv")
    assert len(read_quietly(dask_engine, tmp_path / "core.csv")) == 25


class LikeAzure(MemoryFileSystem):
    """Has the two ways of Azure's library that differ from S3's.

    The container stands before the @ of a URL. A copy is empty at first, and is filled in later
    if its source is still there, which Azure's own emulator never shows.
    """

    async_impl = True
    copy_seconds = 0.1

    @classmethod
    def _strip_protocol(cls, path):
        path = path.removeprefix("abfss://").replace("@account.dfs.core.windows.net", "")
        return super()._strip_protocol(path)

    def cp_file(self, source, target):
        def finish():
            time.sleep(self.copy_seconds)
            if self.exists(source):
                self.pipe_file(target, self.cat_file(source))

        self.pipe_file(target, b"")
        Thread(target=finish, daemon=True).start()


@pytest.fixture
def azure(register, tmp_path):
    register("abfss", LikeAzure)
    return f"abfss://{tmp_path.name}@account.dfs.core.windows.net"


def test_a_part_is_not_deleted_while_it_is_being_copied(dask_engine, azure):
    tripeel.cores(KARATE, k=4, output=f"{azure}/core/", partitions=2)
    assert len(read_quietly(dask_engine, f"{azure}/core/")) == 25


def test_a_copy_that_never_ends_is_an_error(dask_engine, azure, monkeypatch):
    monkeypatch.setattr(LikeAzure, "copy_seconds", 30)
    monkeypatch.setattr(stores, "_COPY_SECONDS", 0.1)
    with pytest.raises(OutputError, match=f"^{azure}/core/: .* did not finish copying"):
        tripeel.cores(KARATE, k=4, output=f"{azure}/core/")
    with pytest.raises(InputError, match=f"^{azure}/core: .* has not finished"):
        parse(dask_engine, f"{azure}/core/")
