"""Reading from a web server that stalls, fails, changes its files and ignores byte ranges."""

import gc
import gzip
import socket
import tempfile
import traceback
from concurrent.futures import CancelledError
from contextlib import closing
from itertools import count

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parity_tests.servers import Server, failing
from tests.reading import parse, read_quietly
from tripeel import InputError, TripeelWarning
from tripeel._job.engines import start_engine
from tripeel.core.jit.stopping import stopping_pool
from tripeel.core.read.locating import ranges, remote, web
from tripeel.core.runtime import retries

ROWS = [(n, n * 7 % 1009) for n in range(20_000)]
TEXT = "".join(f"{a},{b}\n" for a, b in ROWS).encode()


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(retries, "FIRST_PAUSE_SECONDS", 0.001)
    with Server() as running:
        running.files["/g"] = TEXT
        yield running


def parquet_of(pairs, **options):
    sink = pa.BufferOutputStream()
    pq.write_table(pa.table({"src": pairs[:, 0], "dst": pairs[:, 1]}), sink, **options)
    return sink.getvalue().to_pybytes()


def is_large(request):
    return request.headers.get("Range") != "bytes=0-0"


@pytest.fixture(scope="module")
def large():
    pairs = np.random.default_rng(1).integers(10**6, 10**7, (400_000, 2))
    text = "".join(f"{a}\t{b}\n" for a, b in pairs.tolist()).encode()
    return {
        "text": text,
        "gzip": gzip.compress(text, 1),
        "parquet": parquet_of(pairs, row_group_size=100_000),
        "one row group": parquet_of(pairs),
    }


@pytest.mark.parametrize("ranges", [None, "whole"])
@pytest.mark.parametrize("form", ["text", "gzip", "parquet", "one row group"])
def test_each_byte_is_fetched_once(dask_engine, server, large, form, ranges):
    server.files["/g"], server.fault = large[form], lambda _: ranges
    assert parse(dask_engine, f"{server.url}/g", partitions=5).extent.rows == 400_000
    assert server.sent < 1.01 * len(large[form])


def test_a_late_label_costs_no_second_download(dask_engine, server):
    server.files["/g"] += b"ann,bob\n"
    with pytest.warns(TripeelWarning, match="line 20001"):
        assert parse(dask_engine, f"{server.url}/g").extent.labelled
    assert server.sent < 1.01 * len(TEXT)


def test_workers_on_other_machines_read_little_beyond_their_parts(
    dask_engine, server, large, monkeypatch
):
    monkeypatch.setattr(remote, "_spooled", lambda inputs, _: inputs)
    server.files["/g"] = large["text"] * 4
    assert parse(dask_engine, f"{server.url}/g", partitions=3).extent.rows == 1_600_000
    assert server.sent < 1.2 * len(server.files["/g"])


def test_the_download_leaves_no_file(server, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with closing(start_engine({})) as engine:
        parse(engine, f"{server.url}/g")
        assert list(tmp_path.iterdir())
    del engine
    gc.collect()
    assert not list(tmp_path.iterdir())


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(0, 120)), max_size=8))
def test_any_reads_give_the_bytes_of_the_file_and_fetch_none_twice(monkeypatch, reads):
    content, fetched = bytes(range(256)), []

    class Recorded:
        def fetch(self, start, end):
            fetched.extend(range(start, end))
            return content[start:end]

    monkeypatch.setattr(ranges, "_SEGMENT", 100)
    monkeypatch.setattr(ranges, "_LEAST", 7)
    with tempfile.TemporaryDirectory() as folder:
        file = ranges.RangeFile(Recorded(), 256, ranges.Spool(folder, 0, 256))
        for start, size in reads:
            file.seek(start)
            assert file.read(size) + file.read(3) == content[start : start + size + 3]
    assert len(fetched) == len(set(fetched))


@pytest.mark.parametrize("fault", [429, 500, 502, 503, 504, "drop", "cut", "stall", "whole"])
def test_a_passing_fault_changes_nothing(dask_engine, server, monkeypatch, fault):
    if fault == "stall":
        monkeypatch.setattr(web, "SILENCE_SECONDS", 0.3)
    numbers = count(fault == "whole")
    server.fault = lambda _: fault if next(numbers) % 2 == 0 else None
    assert read_quietly(dask_engine, f"{server.url}/g", partitions=2) == ROWS


def test_a_download_goes_on_after_a_break_unless_the_file_has_changed(dask_engine, server):
    faults = iter([503, "cut"])
    server.fault = lambda request: request.headers.__delitem__("Range") or next(faults, None)
    assert read_quietly(dask_engine, f"{server.url}/g") == ROWS

    def change(request):
        del request.headers["Range"]
        if fault := next(faults, None):
            return fault
        server.files["/g"] = TEXT.replace(b"1", b"2")
        return None

    faults, server.fault = iter(["cut"]), change
    with pytest.raises(InputError, match="changed while it was being downloaded"):
        parse(dask_engine, f"{server.url}/g")


def test_no_time_runs_out_while_bytes_flow(dask_engine, server, monkeypatch):
    monkeypatch.setattr(web, "SILENCE_SECONDS", 0.7)
    monkeypatch.setattr(retries, "PATIENCE_SECONDS", 0)
    server.fault = lambda request: request.headers.__delitem__("Range") or "slow"
    assert read_quietly(dask_engine, f"{server.url}/g") == ROWS


@pytest.mark.parametrize(
    ("fault", "message", "tries"),
    [
        (503, "HTTP 503: Service Unavailable; gave up after 8 tries", 8),
        ("drop", "closed connection.*gave up after 8 tries", 8),
        (403, "HTTP 403: Forbidden$", 1),
        (404, "HTTP 404: Not Found$", 1),
    ],
)
def test_a_lasting_fault_is_named_without_the_secrets(dask_engine, server, fault, message, tries):
    server.fault = lambda _: fault
    url = server.url.replace("//", "//me:hidden@") + "/g?hidden/&sig=hidden"
    with pytest.raises(InputError, match=f"^{server.url}/g: .*{message}") as raised:
        parse(dask_engine, url)
    assert len(server.requests) == tries
    assert "hidden" not in "".join(traceback.format_exception(raised.value))


def test_a_server_that_asks_for_a_pause_gets_it(dask_engine, server, monkeypatch):
    pauses = []
    monkeypatch.setattr(retries, "sleep", pauses.append)
    server.fault, server.fault_headers = failing(429, 1), {"Retry-After": "7"}
    assert (read_quietly(dask_engine, f"{server.url}/g"), pauses) == (ROWS, [7])
    server.fault, server.fault_headers = failing(429, 1), {"Retry-After": "7000"}
    with pytest.raises(InputError, match="HTTP 429"):
        parse(dask_engine, f"{server.url}/g")


def test_a_task_that_is_told_to_stop_leaves_a_silent_server(server):
    server.fault = lambda _: "stall"
    file = ranges.RangeFile(web.WebFile.of(f"{server.url}/g", None), len(TEXT), None)
    with stopping_pool(1) as pool:
        reading = pool.submit(file.read)
    assert isinstance(reading.exception(), CancelledError)


def test_nothing_at_the_address(dask_engine):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Connection refused; gave up after 3 tries"):
            parse(dask_engine, f"http://127.0.0.1:{unanswered.getsockname()[1]}/g")


def test_a_file_that_changes_between_two_requests(dask_engine, server):
    def change(request):
        if is_large(request) and not request.headers["Range"].startswith("bytes=0-"):
            server.files["/g"] = TEXT.replace(b"1", b"2")

    server.fault = change
    with pytest.raises(InputError, match="/g changed while it was being read"):
        parse(dask_engine, f"{server.url}/g")


def test_a_signed_url_is_sent_exactly_and_only_with_get(dask_engine, server):
    path = "/a%2fb/./%7Eg::[1]"
    signed = f"{path}?Credential=a%2Fb%3d&x=%7e+*&empty"
    server.files[path] = TEXT
    assert read_quietly(dask_engine, server.url + signed) == ROWS
    assert {request[:2] for request in server.requests} == {("GET", signed)}


def test_the_proxy_variables(dask_engine, server, monkeypatch):
    with Server() as proxy:
        proxy.files[f"{server.url}/g"] = b"1,2\n"
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.delenv("NO_PROXY", raising=False)
        assert read_quietly(dask_engine, f"{server.url}/g") == [(1, 2)]
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        assert read_quietly(dask_engine, f"{server.url}/g") == ROWS


@pytest.mark.parametrize("options", [{"X-Token": "t"}, {"headers": {"X-Token": "t"}}])
def test_headers_reach_the_named_host_and_no_other(dask_engine, server, options):
    with Server() as first:
        first.fault, first.fault_headers = lambda _: 302, {"Location": f"{server.url}/g"}
        assert read_quietly(dask_engine, f"{first.url}/x", storage_options=options) == ROWS
    assert {headers.get("X-Token") for *_, headers in first.requests} == {"t"}
    assert {headers.get("X-Token") for *_, headers in server.requests} == {None}


def test_an_empty_file(dask_engine, server):
    server.files["/g"] = b""
    with pytest.warns(TripeelWarning, match="no edges"):
        parse(dask_engine, f"{server.url}/g")
