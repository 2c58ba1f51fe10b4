"""What is peculiar to Spark Connect, on real servers. parity_tests/ checks the answers."""

import os
import signal
import site
import sys
import threading
import time
import warnings
from contextlib import closing
from math import comb
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import psutil
import pytest

import tripeel
from parity_tests.clusters import QUICK_JVM, kill_worker, spark_cluster, wait_until
from parity_tests.connect_server import Gateway, connect_server
from parity_tests.servers import Server
from tests.graphs import KARATE, simple_graph, skewed, triangles_of, write_rows
from tripeel._job.engines import start_engine
from tripeel.core.read.locating import inputs
from tripeel.core.runtime.engine import holding
from tripeel.spark_impl.remote import session as sessions
from tripeel.spark_impl.remote.connect import on_loopback
from tripeel.spark_impl.remote.engine import ConnectEngine
from tripeel.spark_impl.remote.session import close_session, open_session

pytestmark = pytest.mark.slow

ROWS = skewed(60, 400, seed=4)


def engine_on(cluster):
    return closing(start_engine({"cluster": cluster}))


def counted_up(engine, rounds):
    """Two kept blocks that hold `rounds` and one more. Each round uses the last one twice."""
    kept = engine.load([0, 1]).keep()
    for _ in range(rounds):
        swapped = kept.exchange(lambda block: {0: block, 1: block}, into=2)
        last, kept = kept, kept.map(lambda own, both: own + len(both) - 1, swapped).keep()
        kept.map(str).collect()
        last.release()
    return kept


def test_a_dataframe_goes_in_and_one_comes_out(connect_session):
    named = [(f"é{a}", f"é{b}") for a, b in ROWS]
    frame = connect_session.createDataFrame(pd.DataFrame(named, columns=["source", "target"]))
    # Most of the partitions are empty.
    table = tripeel.cores(frame.repartition(9, frame["source"] < "é3")).table
    assert (type(table), table.sparkSession) == (type(frame), connect_session)
    assert dict(map(tuple, table.collect())) == nx.core_number(simple_graph(named))
    with pytest.warns(tripeel.TripeelWarning, match="no edges"):
        assert tripeel.cores(frame.limit(0)).table.collect() == []


def test_a_dataframe_stays_in_its_own_session(connect_session, connect_address):
    frame = connect_session.range(3).selectExpr("id AS source", "(id + 1) % 3 AS target")
    assert tripeel.triangles(frame, cluster=connect_address).triangles == 1
    with pytest.raises(tripeel.UsageError, match="cluster must be left out"):
        tripeel.triangles(frame, cluster="local[2]")
    with pytest.raises(tripeel.InputError, match=r"partition 0, row 2"):
        tripeel.triangles(frame.selectExpr("source", "nullif(target, 2) AS target").coalesce(1))


@pytest.mark.parametrize(
    ("job", "method", "instead"),
    [("cycles", "rs-r", "rs-d"), ("cycles", "rep-r", "rep-d"), ("followers", "rdd-g", "dset")],
)
def test_methods_on_rdds_are_refused_before_the_input_is_read(connect, cli, job, method, instead):
    result = cli(job, "missing.csv", "--method", method, "--backend", "spark")
    assert result.exit_code == 2
    assert f"needs RDDs, which Spark Connect lacks: use {instead} or auto" in result.stderr


def test_the_callers_session_is_left_as_it_was(connect_session):
    session = connect_session
    folder = Path(session.conf.get("spark.local.dir"))

    def state():
        policies = list(session.client.get_retry_policies())
        active = type(session).getActiveSession()
        return session.conf.getAll, session.catalog.listTables(), policies, active

    def cached():
        return set(folder.glob("blockmgr-*/*/rdd_*"))

    before, others = state(), cached()
    conf = {"spark.sql.shuffle.partitions": 3, "spark.executor.memory": "3g"}
    with (
        pytest.warns(tripeel.TripeelWarning, match="spark.executor.memory is ignored"),
        tripeel.load(KARATE, cluster=session, conf=conf) as graph,
    ):
        found, held = tripeel.followers(graph, method="dset"), cached() - others
    assert (found.users, bool(held)) == (25, True)
    assert state() == before
    wait_until(lambda: cached() <= others, "the cache to be emptied", 30)


@pytest.mark.parametrize("name", ["g.csv", "g.csv.gz", "g.parquet"])
def test_a_file_that_only_the_client_has(connect_session, tmp_path, monkeypatch, name):
    frame = pd.DataFrame(ROWS, columns=["source", "target"])
    (frame.to_parquet if "parquet" in name else frame.to_csv)(tmp_path / name, index=False)
    monkeypatch.chdir(tmp_path)
    path = f"/proc/self/cwd/{name}"  # Each process has a folder of its own by this name.
    found = tripeel.triangles(path, cluster=connect_session, partitions=2)
    assert found.triangles == triangles_of(ROWS)
    monkeypatch.setattr(ConnectEngine, "upload_limit", 100)
    with pytest.raises(tripeel.InputError, match=r"more than the 100 .* every worker has mounted"):
        tripeel.triangles(path, cluster=connect_session)


def test_a_file_that_only_the_workers_have(connect_session, tmp_path):
    path = write_rows(tmp_path / "theirs.csv", ROWS)
    path.write_text(path.read_text() + "lonely\n")
    connect_session.addArtifacts(str(path), file=True)
    theirs = "/proc/self/cwd/theirs.csv"
    with pytest.warns(tripeel.TripeelWarning, match=f"theirs.csv, line {len(ROWS) + 1}.*lonely"):
        found = tripeel.triangles(theirs, cluster=connect_session, on_bad_rows="skip")
    assert found.triangles == triangles_of(ROWS)
    with pytest.raises(tripeel.InputError, match=r"nobodys\.csv: No such file"):
        tripeel.triangles(tmp_path / "nobodys.csv", cluster=connect_session)


@pytest.mark.parametrize("name", ["g.csv", "g.parquet"])
def test_a_url_that_only_the_client_can_reach(connect_session, tmp_path, monkeypatch, name):
    frame = pd.DataFrame(ROWS, columns=["source", "target"])
    (frame.to_parquet if "parquet" in name else frame.to_csv)(tmp_path / name, index=False)
    if "parquet" in name:  # The client's copy of this one goes to its disk.
        monkeypatch.setattr(inputs, "_HELD_IN_MEMORY", 100)
    with Server() as server, Server() as proxy:
        url, server.fault = f"{server.url}/{name}", lambda _: 403
        proxy.files[url] = (tmp_path / name).read_bytes()
        monkeypatch.setenv("http_proxy", proxy.url)  # The workers are running already.
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.delenv("NO_PROXY", raising=False)
        assert tripeel.triangles(url, cluster=connect_session).triangles == triangles_of(ROWS)
        monkeypatch.setattr(ConnectEngine, "upload_limit", 100)
        with pytest.raises(tripeel.InputError, match="more than the 100 that tripeel uploads"):
            tripeel.triangles(url, cluster=connect_session)
        server.fault, server.files[f"/{name}"] = lambda _: None, proxy.files[url]
        assert tripeel.triangles(url, cluster=connect_session).triangles == triangles_of(ROWS)


def test_ctrl_c_ends_the_task_on_the_server(connect_session, tmp_path, request):
    mark = tmp_path / "pid"
    # A shell's background jobs ignore it.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))

    def linger(_):
        mark.with_name("draft").write_text(str(os.getpid()))
        mark.with_name("draft").rename(mark)
        time.sleep(600)

    def interrupt():
        wait_until(mark.exists, "the task to start")
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with engine_on(connect_session) as engine, pytest.raises(KeyboardInterrupt), engine.in_use():
        engine.load([0]).map(linger).collect()
    wait_until(lambda: not psutil.pid_exists(int(mark.read_text())), "the task to end", 60)


@pytest.fixture(scope="module")
def hosted(connect_address):
    with closing(Gateway(connect_address)) as gateway:
        session = open_session(gateway.address)
        yield gateway, session
        close_session(session)


def ring(session, size, reach):
    """Each vertex is joined to the next `reach`."""
    return session.range(0, reach * size, 1, 2).selectExpr(
        f"id DIV {reach} AS source", f"(id DIV {reach} + 1 + id % {reach}) % {size} AS target"
    )


@pytest.mark.parametrize("forbidden", [set(), {"persist", "checkpoint", "settings"}])
def test_no_edges_pass_through_the_client(hosted, forbidden):
    gateway, session = hosted
    gateway.forbidden, gateway.refused, gateway.bytes_to_client = forbidden, set(), 0
    size = 1_000_000
    frame = ring(session, size, 2)
    with warnings.catch_warnings(action="ignore"):
        found = tripeel.followers(frame, conf={"spark.sql.shuffle.partitions": 2})
    assert list(found.table.selectExpr("count(*)", "sum(followers)").first()) == [size, 2 * size]
    assert gateway.bytes_to_client < size
    assert gateway.refused == forbidden


def test_a_frame_that_fits_the_client_is_still_counted_on_the_server(hosted):
    gateway, session = hosted
    gateway.forbidden, gateway.bytes_to_client = set(), 0
    size, reach = 10_000, 200
    found = tripeel.triangles(ring(session, size, reach))
    assert (found.method, found.triangles) == ("tiled", size * comb(reach, 2))
    assert gateway.bytes_to_client < size * reach


def test_a_running_query_outlasts_a_break_in_the_network(hosted, tmp_path):
    gateway, session = hosted
    gateway.forbidden = set()

    def note(block):
        with (tmp_path / "calls").open("a") as file:
            file.write("x")
        return block

    with engine_on(session) as engine, engine.in_use():
        gateway.outage = 5
        assert engine.load([7]).map(note).collect() == [7]
    assert (gateway.outage, (tmp_path / "calls").read_text()) == (0, "x")


def test_a_loaded_graph_outlasts_the_servers_idle_limit(tmp_path):
    manager = "spark.connect.session.manager"
    conf = {f"{manager}.defaultSessionTimeout": "6s", f"{manager}.maintenanceInterval": "1s"}
    with (
        connect_server(tmp_path, conf=conf, env=QUICK_JVM) as address,
        tripeel.load(KARATE, cluster=address) as graph,
    ):
        time.sleep(9)
        assert tripeel.triangles(graph).triangles == 45


def test_only_a_server_on_this_machine_is_near(connect_session):
    assert all(map(on_loopback, ["localhost:15002", "127.0.0.1:1234", "[::1]:15002"]))
    assert not any(map(on_loopback, ["spark:15002", "localhost.example:443", "10.127.0.1:15002"]))
    with engine_on(connect_session) as engine:
        assert not engine.spares_client


def test_a_loop_where_nothing_may_be_stored(hosted):
    gateway, session = hosted
    gateway.forbidden = {"persist", "checkpoint"}
    with engine_on(session) as engine, pytest.warns(tripeel.TripeelWarning, match="forbids"):
        assert counted_up(engine, 5).collect() == [5, 6]


def test_a_loop_keeps_its_plan_short(connect_session):
    with engine_on(connect_session) as engine:
        kept = counted_up(engine, 6)
        assert kept.feeds[0].stages() <= 12
        kept.release()
        assert kept.collect() == [6, 7]


def test_spark_4_0_has_no_exact_placement(connect_session):
    with engine_on(connect_session) as engine:
        engine.queries._places_exactly = False
        pieces = engine.load(range(3)).exchange(lambda b: dict.fromkeys(range(20), b), into=20)
        assert pieces.collect() == [[0, 1, 2]] * 20


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    """A server that asks for a token and takes small answers. Its executor has no tripeel."""
    folder = tmp_path_factory.mktemp("strict")
    python = folder / "python"
    packages = os.pathsep.join(site.getsitepackages())
    # Without `site`, an editable install is out of sight.
    python.write_text(f'#!/bin/sh\nPYTHONPATH={packages} exec {sys.executable} -S "$@"\n')
    python.chmod(0o755)
    conf = {
        "spark.connect.authenticate.token": "hunter2",
        "spark.driver.maxResultSize": "140m",
        "spark.executor.memory": "1g",
        "spark.shuffle.io.maxRetries": 0,
    }
    env = QUICK_JVM | {"PYSPARK_PYTHON": str(python)}
    with (
        spark_cluster(folder, workers=1, env=QUICK_JVM) as master,
        connect_server(folder, master, conf, env) as address,
    ):
        # Only by this name does PySpark send a token without TLS.
        yield folder, address.replace("127.0.0.1", "localhost")


def test_a_cluster_from_its_token_to_its_end(strict, monkeypatch):
    folder, address = strict
    monkeypatch.setattr(sessions, "_RETRIES", 4)
    with pytest.raises(tripeel.EngineError, match="refused access") as refusal:
        tripeel.triangles(KARATE, cluster=f"{address}/;token=hunter3")
    assert "hunter3" not in str(refusal.value)

    with engine_on(f"{address}/;token=hunter2") as engine:
        (source,) = engine.load([0]).map(lambda _: tripeel.__file__).collect()
        assert ".zip/" in source

        # More than one gRPC message holds, and than the server lets a query return.
        large = np.arange(20_000_000)
        with holding(engine.share(large)) as shared:
            pieces = engine.load([1]).exchange(lambda b, values: {0: values + b}, shared, into=1)
            ((back,),) = pieces.collect()
        assert np.array_equal(back, large + 1)

        kept = counted_up(engine, 4)
        assert kill_worker(folder, 0)
        assert kept.collect() == [4, 5]

        os.kill(int((folder / "connect.pid").read_text()), signal.SIGKILL)
        with pytest.raises(tripeel.EngineError, match="cannot reach"), engine.in_use():
            kept.collect()
