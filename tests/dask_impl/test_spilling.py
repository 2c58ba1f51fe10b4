"""Dask's threads past their memory: the same answers, within the limit, and nothing left behind."""

import gc
import json
import os
import pickle
import resource
import shutil
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import tripeel
from tests.graphs import skewed, triangles_of, write_rows
from tripeel.dask_impl import connect
from tripeel.dask_impl.spilling import Spilled, SpillStore

ROWS = skewed(2000, 60_000, seed=2)


@pytest.fixture
def small(monkeypatch, tmp_path):
    """Options that leave 100 kB for blocks at rest."""
    monkeypatch.setattr(connect, "_OVERHEAD", 500 * 10**6)
    (tmp_path / "spill").mkdir()
    return {"memory": 500_400_000, "conf": {"temporary-directory": str(tmp_path / "spill")}}


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_memory_counts_until_the_last_view_of_it_has_gone(tmp_path):
    store = SpillStore(100_000, str(tmp_path))
    views = store.put_all(dict(enumerate(np.split(np.arange(10_000), 2))))
    del views[0]
    spilled = store.put(np.arange(5_000))
    assert isinstance(spilled, Spilled)
    assert pickle.loads(pickle.dumps(spilled)).value.tolist() == list(range(5_000))
    assert spilled.value.flags.writeable
    del views
    assert not isinstance(store.put(np.arange(5_000)), Spilled)
    assert len(files_in(tmp_path)) == 1
    del spilled
    assert files_in(tmp_path) == []


def test_a_small_array_of_a_spilled_block_does_not_hold_the_rest(tmp_path):
    spilled = SpillStore(0, str(tmp_path)).put((np.arange(10**6), np.arange(0), np.arange(3)))
    tracemalloc.start()
    small = spilled.value[2]
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert small.tolist() == [0, 1, 2]
    assert held < 100_000


@pytest.mark.parametrize("label", ["{}", "v{}"])
def test_spilled_jobs_give_the_same_answers(small, tmp_path, label):
    path = write_rows(tmp_path / "g.csv", [tuple(map(label.format, row)) for row in ROWS])
    with tripeel.load(path, partitions=3, **small) as graph:
        assert files_in(tmp_path / "spill")
        assert tripeel.triangles(graph, method="tiled").triangles == triangles_of(ROWS)
        assert tripeel.cores(graph, k=9).table.equals(tripeel.cores(path, k=9).table)
    del graph
    gc.collect()
    assert os.listdir(tmp_path / "spill") == []


def test_a_returned_frame_outlives_the_job_that_spilled_it(small):
    frame = pd.DataFrame(ROWS, columns=["source", "target"])
    table = tripeel.cores(dd.from_pandas(frame, npartitions=2), k=2, **small).table
    gc.collect()
    assert table.compute().equals(tripeel.cores(frame, k=2).table)


@contextmanager
def files_of_at_most(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_disk_that_takes_no_more_is_one_clear_error(tmp_path):
    store = SpillStore(0, str(tmp_path))
    with files_of_at_most(10_000), pytest.raises(tripeel.EngineError) as raised:
        store.put(np.arange(5_000))
    assert f"cannot spill to {tmp_path}: File too large" in str(raised.value)
    assert "temporary-directory" in str(raised.value)


def test_too_little_disk_is_found_before_the_work(tmp_path):
    options = {"memory": "500MB", "conf": {"temporary-directory": str(tmp_path)}}
    beyond = shutil.disk_usage(tmp_path).total // (8 << 30) + 2
    with pytest.raises(tripeel.EngineError, match=r"needs at least [\d,]+ MB and has"):
        tripeel.generate(tmp_path / "g.csv", scale=30, edge_factor=beyond, **options)
    assert os.listdir(tmp_path) == []


def test_a_spilled_file_that_was_damaged_is_not_trusted(tmp_path):
    spilled = SpillStore(0, str(tmp_path)).put(np.arange(5_000))
    os.truncate(files_in(tmp_path)[0], 20_000)
    with pytest.raises(tripeel.EngineError, match="cut short"):
        _ = spilled.value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"memory": "200MB"}, "at least 500MB"),
        ({"memory": "1GB", "task_memory": "1GB"}, "too little for 1 "),
        ({"memory": "1GB", "task_memory": "100MB", "workers": 8}, "too little for 8 "),
    ],
)
def test_a_promise_that_cannot_be_kept_is_refused(options, message):
    with pytest.raises(tripeel.UsageError, match=message):
        tripeel.triangles([(1, 2)], **options)


def test_a_limit_takes_threads_away_before_it_starves_them():
    with tripeel.load([(1, 2)], memory="600MB", workers=64) as graph:
        engine = graph._job.engine
        assert (
            engine.slots * engine.task_memory <= 125 * 10**6 < 2 * engine.slots * engine.task_memory
        )
        assert engine.slots == 3


@pytest.mark.slow
def test_the_whole_process_stays_under_the_limit(tmp_path):
    path = tmp_path / "g.tsv"
    tripeel.generate(path, scale=20)
    launcher = os.path.join(os.path.dirname(__file__), "..", "..", "benchmarks", "launch.py")
    command = [sys.executable, "-m", "tripeel", "triangles", path, "--json", "--memory", "500MB"]
    output = subprocess.check_output([sys.executable, launcher, *command], text=True)
    answer, _, usage = output.rstrip().rpartition("\n")
    assert json.loads(answer)["triangles"] == tripeel.triangles(path).triangles
    assert int(usage.split()[1]) < 500 * 10**6
