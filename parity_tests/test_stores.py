"""Reading from S3 and writing to it, with moto as the server."""

import io
import json
import zipfile
from collections import Counter
from contextlib import nullcontext
from itertools import count

import networkx as nx
import pandas as pd
import pytest

import tripeel
from parity_tests.servers import failing, s3_server
from tests.graphs import skewed
from tests.reading import parse, read_quietly, saved
from tripeel import InputError, OutputError
from tripeel.core.runtime import retries

SLOW, FAULTS = pytest.mark.slow, (429, 500, 503, "drop")
ROWS = skewed(300, 900, seed=2)
TEXT = "".join(f"{a},{b}\n" for a, b in ROWS).encode()


@pytest.fixture(scope="module")
def running():
    with s3_server() as server:
        yield server


@pytest.fixture
def s3(running, monkeypatch):
    monkeypatch.setattr(retries, "FIRST_PAUSE_SECONDS", 0.001)
    running.fault, running.sent = lambda _: None, 0
    for key in keys(running):
        running.direct.rm_file(f"edges/{key}")
    running.requests.clear()
    return running


def put(s3, objects):
    for key, content in objects.items():
        s3.direct.call_s3("put_object", Bucket="edges", Key=key, Body=content)


def keys(s3):
    listing = s3.direct.call_s3("list_objects_v2", Bucket="edges")
    return [each["Key"] for each in listing.get("Contents", [])]


def core_of(rows, k):
    graph = nx.Graph([row for row in rows if row[0] != row[1]])
    return sorted(tuple(sorted(edge)) for edge in nx.k_core(graph, k).edges)


def write_core(s3, output, k=2, **options):
    put(s3, {"g": TEXT})
    tripeel.cores("s3://edges/g", k=k, output=output, storage_options=s3.options, **options)


@pytest.mark.parametrize(
    ("path", "sources"),
    [
        ("edges*.csv", [1]),
        ("edges/edges/*.csv", [2]),
        ("marked", [3, 4]),
        ("marked/", [3, 4]),
        ("g[1].csv", [5]),
        ("g[0-9].csv", [6]),
        ("run[1]", [7]),
        ("run[1]/p*", [7]),
        ("a::b c+d%20.csv", [8]),
        ("**/part", [3, 4, 7]),
        ("m*", [3, 4]),
    ],
)
def test_awkward_keys(dask_engine, s3, path, sources):
    names = ["edges1.csv", "edges/edges/x.csv", "marked/day=1/part", "marked/part", "g[1].csv"]
    names += ["g1.csv", "run[1]/part", "a::b c+d%20.csv", "marked/_temporary/part"]
    put(s3, {name: f"{number},0\n".encode() for number, name in enumerate(names, 1)})
    put(s3, dict.fromkeys(["marked", "marked/", "marked/_SUCCESS", "marked/day=1"], b""))
    rows = read_quietly(dask_engine, f"s3://edges/{path}", storage_options=s3.options)
    assert rows == [(source, 0) for source in sources]


def test_a_local_name_with_two_colons(dask_engine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "1,2\n", "run::7.csv")
    assert read_quietly(dask_engine, "run::7.csv") == [(1, 2)]


def test_a_chained_url(dask_engine, s3):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("g.csv", TEXT)
    put(s3, {"a.zip": packed.getvalue()})
    url = "zip://g.csv::s3://edges/a.zip"
    assert read_quietly(dask_engine, url, storage_options={"s3": s3.options}) == ROWS


def test_each_call_lists_a_folder_afresh(dask_engine, s3):
    for objects, rows in [
        ({"f/a": b"1,2\n"}, [(1, 2)]),
        ({"f/a": b"1,2\n3,4\n", "f/b": b"5,6\n"}, [(1, 2), (3, 4), (5, 6)]),
    ]:
        put(s3, objects)
        assert read_quietly(dask_engine, "s3://edges/f", storage_options=s3.options) == rows


def test_a_listing_that_fails_is_not_taken_for_an_empty_one(dask_engine, s3):
    put(s3, {"f/a/part": b"1,2\n", "f/b/part": b"3,4\n"})
    s3.fault = lambda request: 403 if "prefix=f%2Fb" in request.path else None
    with pytest.raises(InputError, match="HTTP 403"):
        parse(dask_engine, "s3://edges/f/*/part", storage_options=s3.options)


def test_an_object_that_is_replaced_while_it_is_read(dask_engine, s3):
    put(s3, {"g": TEXT * 20})
    gets = count()

    def replace(request):
        if request.command == "GET" and next(gets) == 1:
            put(s3, {"g": TEXT.replace(b"1", b"2") * 20})

    s3.fault = replace
    with pytest.raises(InputError, match="s3://edges/g changed while it was being read"):
        parse(dask_engine, "s3://edges/g", storage_options=s3.options)


@pytest.mark.parametrize(
    ("url", "message"),
    [("edges/gone", "No such file"), ("absent/g", "No such file"), ("edges/*.x", "no files")],
)
def test_nothing_there(dask_engine, s3, url, message):
    with pytest.raises(InputError, match=message):
        parse(dask_engine, f"s3://{url}", storage_options=s3.options)


def test_a_core_is_read_once_and_reads_back(backend, dask_engine, s3):
    put(s3, {"g": (large := TEXT * 300)})
    options = {"storage_options": s3.options, "partitions": 3}
    tripeel.cores("s3://edges/g", k=2, output="s3://edges/core/", backend=backend, **options)
    assert s3.sent < 1.05 * len(large)
    parts = json.loads(s3.direct.cat_file("edges/core/_SUCCESS"))["tripeel_parts"]
    assert keys(s3) == ["core/_SUCCESS", *(f"core/{part}" for part in parts), "g"]
    assert [path for method, path, _ in s3.requests if method == "PUT"][-1].endswith("/_SUCCESS")
    assert read_quietly(dask_engine, "s3://edges/core/", **options) == core_of(ROWS, 2)
    frame = pd.read_parquet("s3://edges/core/", storage_options=s3.options)
    assert list(frame.itertuples(index=False, name=None)) == core_of(ROWS, 2)


@pytest.mark.parametrize("name", ["t[1].csv.gz", "t.parquet"])
def test_a_file_has_the_bytes_of_a_local_one(s3, tmp_path, name):
    write_core(s3, f"s3://edges/{name}")
    write_core(s3, tmp_path / name)
    assert keys(s3) == ["g", name]
    assert s3.direct.cat_file(f"edges/{name}") == (tmp_path / name).read_bytes()


@pytest.mark.parametrize("name", ["t.csv", "t/"])
def test_a_store_that_has_folders(dask_engine, tmp_path, name):
    url = f"memory://{tmp_path.name}/{name}"
    for k in (2, 3):
        tripeel.cores(ROWS, k=k, output=url, partitions=5 - k)
        assert read_quietly(dask_engine, url) == core_of(ROWS, k)


@pytest.mark.parametrize("fault", ["cut", *(pytest.param(each, marks=SLOW) for each in FAULTS)])
def test_each_request_may_fail_once(dask_engine, s3, fault):
    seen = Counter()

    def fail_the_first(request):
        seen[key := (request.command, request.path)] += 1
        return fault if seen[key] == 1 else None

    s3.fault = fail_the_first
    write_core(s3, "s3://edges/core/", partitions=1)
    rows = read_quietly(dask_engine, "s3://edges/core", storage_options=s3.options)
    assert rows == core_of(ROWS, 2)


@pytest.mark.parametrize(("code", "passes"), [("RequestTimeout", True), ("InvalidRequest", False)])
def test_a_400_is_tried_again_only_if_its_code_says_so(s3, monkeypatch, code, passes):
    s3.fault = failing(400, 1, lambda request: request.command == "PUT")
    monkeypatch.setattr(s3, "fault_body", f"<Error><Code>{code}</Code></Error>".encode())
    with nullcontext() if passes else pytest.raises(OutputError, match="HTTP 400"):
        write_core(s3, "s3://edges/t.csv")
    assert ("t.csv" in keys(s3)) == passes


def test_half_a_result_is_never_read_as_the_whole(dask_engine, s3):
    def read(url="s3://edges/core/"):
        return read_quietly(dask_engine, url, storage_options=s3.options)

    write_core(s3, "s3://edges/core/", partitions=4)
    before = keys(s3)
    s3.fault = failing(403, 1, lambda request: "attempt-" in request.path)
    with pytest.raises(OutputError, match="core/: cannot write: HTTP 403"):
        write_core(s3, "s3://edges/core/", k=3, partitions=2)
    assert (keys(s3), read()) == (before, core_of(ROWS, 2))

    s3.fault = failing(403, 1, lambda request: request.path.endswith("part-00001.parquet"))
    with pytest.raises(OutputError):
        write_core(s3, "s3://edges/core/", k=3, partitions=2)
    assert "core/_SUCCESS" not in keys(s3)
    for url in ("s3://edges/core", "s3://edges/core/*.parquet"):
        with pytest.raises(InputError, match="has not finished"):
            read(url)

    write_core(s3, "s3://edges/core", k=3, partitions=2)
    assert (len(keys(s3)), read()) == (4, core_of(ROWS, 3))
    s3.direct.rm_file("edges/core/part-00001.parquet")
    with pytest.raises(InputError, match=r"part-00001\.parquet is missing"):
        read()


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("absent/t.csv", "bucket does not exist"),
        ("edges/theirs/", "tripeel did not write notes"),
        ("edges/theirs/notes/", "a file of that name"),
    ],
)
def test_a_bad_output_is_found_before_the_work(s3, output, message):
    put(s3, {"theirs/notes": b"mine"})
    with pytest.raises(OutputError, match=message):
        write_core(s3, f"s3://{output}")
    assert keys(s3) == ["g", "theirs/notes"]
    assert not [path for _, path, _ in s3.requests if path == "/edges/g"]


@pytest.mark.parametrize("source", ["f/g.csv", "f", "f/*.csv", "**/*.csv"])
def test_an_output_may_not_destroy_the_input(s3, source):
    put(s3, {"f/g.csv": TEXT})
    with pytest.raises(tripeel.UsageError, match="is part of the input"):
        tripeel.cores(
            f"s3://edges/{source}", output="s3://edges/f/g.csv", storage_options=s3.options
        )
    assert s3.direct.cat_file("edges/f/g.csv") == TEXT
