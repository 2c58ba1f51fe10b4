"""Joining a Dask cluster: the checks before a job, and what is left after it."""

import socket
import time
from contextlib import closing
from functools import partial

import numpy as np
import pytest
from dask.sizeof import sizeof
from distributed import Client, get_client

import tripeel
from parity_tests.clusters import dask_cluster, wait_until
from tests.graphs import KARATE
from tests.processes import python_without
from tripeel._job.engines import start_engine
from tripeel.core.read.rows import Rows
from tripeel.dask_impl import blocks, failures
from tripeel.dask_impl.worker_side import Parcel

OUTSIDE_THE_CHECKOUT = {"PYTHONPATH": ""}


@pytest.fixture
def client():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with Client(n_workers=2, threads_per_worker=1, protocol="tcp", **local) as client:
        yield client


def tasks_on(client):
    return client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))


def test_a_callers_client_is_used_and_left_open_and_empty(client):
    with tripeel.load(KARATE) as graph:
        assert tripeel.triangles(graph).triangles == 45
        assert tasks_on(client) > 0
    assert tripeel.triangles(KARATE, cluster=client, colors=3).triangles == 45
    wait_until(lambda: tasks_on(client) == 0, "the tasks to be forgotten", 20)
    assert client.submit(abs, -1).result() == 1


def test_a_failed_job_leaves_nothing_either(client, tmp_path):
    (tmp_path / "g.csv").write_text("1,2\n2,3\n3\n")
    with pytest.raises(tripeel.InputError, match="line 3") as kept_traceback:
        tripeel.triangles(tmp_path / "g.csv")
    wait_until(lambda: tasks_on(client) == 0, "the tasks to be forgotten", 20)
    assert kept_traceback.traceback


def test_a_staged_exchange_equals_a_direct_one(client, monkeypatch):
    monkeypatch.setattr(blocks, "_MOST_DIRECT_PIECES", 0)
    with closing(start_engine({})) as engine:
        sent = engine.load(range(10)).exchange(lambda n: {k: (k, n) for k in range(n, 11)}, into=11)
        assert sent.collect() == [[(k, n) for n in range(min(k + 1, 10))] for k in range(11)]


def test_a_sender_is_cut_up_before_anything_else_runs(client):
    def priorities(dask_scheduler):
        return {(key[0][:5], task.priority[0]) for key, task in dask_scheduler.tasks.items()}

    with closing(start_engine({"cluster": client})) as engine:
        pieces = engine.load([1, 2]).exchange(lambda block: {0: np.arange(block << 15)}, into=1)
        kept, sums = pieces.keep_now(lambda arrays: [int(each.sum()) for each in arrays])
        assert sums == [[sum(range(1 << 15)), sum(range(1 << 16))]]
        found = client.run_on_scheduler(priorities)
        kept.release()
    assert {name for name, priority in found if priority < 0} == {"pick-"}


def test_dask_sees_the_arrays_inside_a_block():
    assert 8_000_000 < sizeof(Parcel([Rows(np.zeros((500_000, 2), np.int64))])) < 8_010_000


def test_workers_that_cannot_spill_end_the_job(client, monkeypatch):
    def run_out_of_memory(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = 1e-9

    monkeypatch.setattr(failures, "_LOOK_SECONDS", 0.05)
    client.run(run_out_of_memory)
    wait_until(lambda: {w["status"] for w in failures.workers_of(client)} == {"paused"}, "a pause")
    with pytest.raises(tripeel.EngineError, match="out of memory and cannot spill"):
        tripeel.triangles(KARATE)


def test_a_scheduler_without_workers_is_not_awaited_for_ever(client):
    client.cluster.scale(0)
    wait_until(lambda: not failures.workers_of(client), "the workers to go")
    with pytest.raises(tripeel.EngineError, match=r"no workers for 0\.2 s"):
        tripeel.triangles(KARATE, conf={"distributed.comm.timeouts.connect": "0.2s"})


def leave_after_a_while(dask_worker):
    dask_worker.loop.call_later(1, dask_worker.close, executor_wait=False)


@pytest.mark.parametrize("native", [False, True])
def test_the_loss_of_every_worker_is_told_and_ends_the_job(client, monkeypatch, native):
    monkeypatch.setattr(failures, "_LOOK_SECONDS", 0.05)
    with closing(start_engine({"conf": {failures.WORKER_WAIT: "2s"}})) as engine:
        slow = engine.load([4]).map(time.sleep)
        run = partial(engine.compute, slow.map(str).as_bag().count()) if native else slow.collect
        client.run(leave_after_a_while)
        with (
            pytest.warns(tripeel.TripeelWarning, match="waiting up to 2 s"),
            pytest.raises(tripeel.EngineError, match="every Dask worker was lost"),
            engine.in_use(),
        ):
            run()


def test_calls_from_tasks_that_fill_the_cluster(client):
    def count(_):
        return tripeel.triangles(KARATE, cluster=get_client()).triangles

    assert [each.result(60) for each in client.map(count, range(2))] == [45, 45]


def test_an_adaptive_cluster_gets_tasks_for_all_that_it_may_start(client):
    adaptive = client.cluster.adapt(minimum=1, maximum=5, interval="1h")
    with closing(start_engine({})) as engine:
        assert engine.slots == 5
    adaptive.stop()
    with closing(start_engine({})) as engine:
        assert engine.slots == 2


def test_a_limit_on_memory_binds_only_a_cluster_that_tripeel_starts(client):
    with pytest.warns(tripeel.TripeelWarning, match="memory is ignored"):
        start_engine({"memory": "1GB"}).close()
    with pytest.raises(tripeel.UsageError, match=r"too little for a local Dask.*lower --workers"):
        start_engine({"memory": "1GB", "cluster": "local", "workers": 2})


def test_an_unreachable_scheduler_is_named(cli):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        brief = "distributed.comm.timeouts.connect=0.3"
        result = cli("triangles", KARATE, "--cluster", address, "--conf", brief)
    assert result.exit_code == 1
    assert (
        result.stderr
        == f"Error: cannot reach a Dask scheduler at {address}: nothing answers there\n"
    )


def test_workers_without_tripeel_are_sent_it(tmp_path):
    python = python_without(tmp_path / "env")
    with dask_cluster(tmp_path, 1, python=python, env=OUTSIDE_THE_CHECKOUT) as address:
        assert tripeel.triangles(KARATE, cluster=address).triangles == 45
        with Client(address, set_as_default=False) as client:
            (origin,) = client.run(eval, "__import__('tripeel').__file__").values()
    assert ".zip" in origin


def test_a_cluster_without_numba_is_told_what_to_install(tmp_path):
    python = python_without(tmp_path / "env", "numba")
    with (
        dask_cluster(tmp_path, 1, python=python, env=OUTSIDE_THE_CHECKOUT) as address,
        pytest.raises(tripeel.EngineError, match=r"lacks numba.*python -m pip install numba"),
    ):
        tripeel.triangles(KARATE, cluster=address)
