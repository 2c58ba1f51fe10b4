"""Web servers that do not simply send the file: redirects, encodings and answers without it."""

import gzip
import zlib
from itertools import count, cycle

import pytest

from parity_tests.servers import Server, failing
from tests.reading import parse, read_quietly
from tripeel import InputError
from tripeel.core.runtime import retries

ROWS = [(n, n * 7 % 1009) for n in range(150_000)]
TEXT = "".join(f"{a},{b}\n" for a, b in ROWS).encode()


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(retries, "FIRST_PAUSE_SECONDS", 0.001)
    with Server() as running:
        running.files["/g"] = TEXT
        yield running


def redirect(server, location, headers=()):
    server.fault_headers = {"Location": location, **dict(headers)}
    return 302


def test_mirrors_with_etags_of_their_own_are_not_mixed(dask_engine, server):
    with Server() as mirror, Server() as front:
        mirror.files["/g"], mirror.file_headers = TEXT, {"ETag": '"another"'}
        places = cycle([server.url, mirror.url])
        front.fault = lambda _: redirect(front, f"{next(places)}/g")
        assert read_quietly(dask_engine, f"{front.url}/g", partitions=3) == ROWS
    assert not mirror.requests


@pytest.mark.parametrize("replaced", [False, True])
def test_a_signed_address_that_runs_out_is_asked_for_again(dask_engine, server, replaced):
    tickets, used = count(), set()

    def admit_once(request):
        if request.path in used:
            return 403
        used.add(request.path)
        if replaced and len(used) == 3:
            server.files["/g"] = TEXT.replace(b"1", b"2")
        return None

    with Server() as front:
        server.fault = admit_once
        front.fault = lambda _: redirect(front, f"{server.url}/g?ticket={next(tickets)}")
        if replaced:
            with pytest.raises(InputError, match="changed while it was being read"):
                parse(dask_engine, f"{front.url}/g", partitions=1)
        else:
            assert read_quietly(dask_engine, f"{front.url}/g", partitions=1) == ROWS


@pytest.mark.parametrize("start", ["/g", "/door"])
@pytest.mark.parametrize("ranges", [None, "whole"])
def test_a_redirect_that_sets_a_cookie(dask_engine, server, start, ranges):
    def ask_for_cookie(request):
        if request.headers.get("Cookie") == "seen=yes":
            return ranges
        return redirect(server, "/g", {"Set-Cookie": "seen=yes; Path=/"})

    server.fault = ask_for_cookie
    assert read_quietly(dask_engine, server.url + start, partitions=3) == ROWS


ENCODED = {
    "zlib": ("deflate", zlib.compress(TEXT, 1)),
    "bare": ("Deflate", zlib.compress(TEXT, 1, wbits=-15)),
    "gzip": ("gzip", gzip.compress(TEXT, 1)),
}


@pytest.mark.parametrize("form", ENCODED)
@pytest.mark.parametrize("ranges", [None, "whole"])
def test_a_content_encoding_is_undone(dask_engine, server, form, ranges):
    server.file_headers["Content-Encoding"], server.files["/g"] = ENCODED[form]
    server.fault = lambda _: ranges
    assert read_quietly(dask_engine, f"{server.url}/g") == ROWS


@pytest.mark.parametrize(
    ("encoding", "message"), [("deflate", "cut short or damaged"), ("br", "the encoding 'br'")]
)
def test_an_encoding_that_cannot_be_undone(dask_engine, server, encoding, message):
    server.file_headers["Content-Encoding"] = encoding
    server.files["/g"] = ENCODED["zlib"][1][:-1000]
    with pytest.raises(InputError, match=message):
        parse(dask_engine, f"{server.url}/g")


def test_a_file_that_is_being_prepared_is_waited_for(dask_engine, server):
    server.fault, server.fault_body = failing(202, 3), b"please wait\n"
    assert read_quietly(dask_engine, f"{server.url}/g") == ROWS


@pytest.mark.parametrize(
    ("status", "message"), [(202, "HTTP 202: Accepted; gave up"), (201, "201"), (204, "204")]
)
def test_the_body_of_another_success_is_not_the_graph(dask_engine, server, status, message):
    server.fault, server.fault_body = lambda _: status, b"please wait\n"
    with pytest.raises(InputError, match=f"/g: .*{message}"):
        parse(dask_engine, f"{server.url}/g")
