"""`tripeel.sketch_streaming` on real streaming queries."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import tripeel
from parity_tests.clusters import QUICK_JVM
from tests.processes import python_without
from tests.streams import HIGHEST, LOWEST, answers, naive_sketch, serving, skewed_items, text_of
from tripeel.spark_impl.classic import connect

ALL_THERE_IS = {"availableNow": True}


def column_of(spark, folder, values, kind, sql_kind):
    pq.write_table(pa.table({"key": pa.array(values, kind)}), folder / "part.parquet")
    return spark.readStream.schema(f"key {sql_kind}").parquet(str(folder))


def test_a_socket_gives_results_while_it_runs(spark):
    stream = [LOWEST, HIGHEST, *skewed_items(500)]
    with serving(text_of(stream), then="silent") as address:
        port = address.rpartition(":")[2]
        lines = spark.readStream.load(format="socket", host="127.0.0.1", port=port)
        running = tripeel.sketch_streaming(lines, depth=3, width=20, seed=2)
        while (result := running.wait(0.1)).items < len(stream):
            assert running.query.isActive
        running.query.stop()
    assert answers(result) == naive_sketch(stream, 3, 20, 2)
    assert (result.partial, result.ended_by, running.result().ended_by) == (True, None, "end")


def test_stops_after_the_batch_that_reaches_the_limit(spark):
    rows = spark.readStream.load(format="rate-micro-batch", rowsPerBatch=40, numPartitions=2)
    running = tripeel.sketch_streaming(rows, rows.value % 7, limit=50, exact=False, top=3)
    result = running.wait()
    assert (result.items, result.ended_by, running.query.isActive) == (80, "limit", False)
    assert [(each.item, each.estimate) for each in result.top] == [(0, 12), (1, 12), (2, 12)]


def test_a_restart_goes_on_and_counts_a_replayed_batch_once(spark, tmp_path):
    inbox, checkpoint = tmp_path / "inbox", tmp_path / "checkpoint"
    inbox.mkdir()
    lines = spark.readStream.text(str(inbox))
    first, second = skewed_items(300, seed=1), skewed_items(200, seed=2)

    def start(**options):
        return tripeel.sketch_streaming(
            lines, checkpoint=checkpoint, trigger=ALL_THERE_IS, **options
        )

    (inbox / "first").write_bytes(text_of(first))
    assert answers(start().wait()) == naive_sketch(first)
    # As if the driver had died after counting the batch, and before Spark committed it.
    for commit in (checkpoint / "commits").iterdir():
        commit.unlink()
    (inbox / "second").write_bytes(text_of(second))
    running = start()
    assert answers(running.wait()) == naive_sketch(first + second)
    assert [progress["batchId"] for progress in running.query.recentProgress] == [0, 1]

    with pytest.raises(tripeel.UsageError, match="other settings"):
        start(seed=1)
    saved = checkpoint / "sketch" / "1.npz"
    np.savez(saved, **dict(np.load(saved)) | {"version": 2})
    saved.with_name(".1.npz.crc").unlink(missing_ok=True)
    with pytest.raises(tripeel.UsageError, match="newer tripeel"):
        start()
    saved.unlink()
    with pytest.raises(tripeel.UsageError, match="another query"):
        start()


@pytest.mark.slow
def test_a_checkpoint_resumes_rightly_or_not_at_all(spark, tmp_path):
    inbox, checkpoint = tmp_path / "inbox", tmp_path / "run[1]*"
    inbox.mkdir()

    def run(folder=checkpoint):
        lines = spark.readStream.text(str(inbox))
        return tripeel.sketch_streaming(lines, checkpoint=folder, trigger=ALL_THERE_IS).wait()

    for name in "12":
        (inbox / name).write_text(f"{name}\n7\n")
        result = run()
    assert dict(result.frequencies) == {1: 1, 2: 1, 7: 2}
    for number, (lost, message) in enumerate(
        [
            (["sketch", "commits/0", "offsets/0"], "another query"),
            (["metadata"], "another query"),
            (["offsets"], "lost the offsets"),
            (["offsets/1", "commits/1"], "lost the offsets"),
        ]
    ):
        damaged = shutil.copytree(checkpoint, tmp_path / str(number))
        for name in lost:
            (damaged / name).rename(damaged / name.replace("/", "-").upper())
        with pytest.raises(tripeel.UsageError, match=message):
            run(damaged)


def test_the_executors_are_checked_first(spark, monkeypatch, tmp_path):
    monkeypatch.setattr(spark.sparkContext, "pythonExec", python_without(tmp_path, "numba"))
    monkeypatch.setattr(connect, "_checked", set())
    with pytest.raises(tripeel.EngineError, match="a Spark executor lacks numba"):
        tripeel.sketch_streaming(spark.readStream.load(format="rate"))


@pytest.mark.slow
def test_executors_without_tripeel_are_sent_it(tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    (inbox / "items").write_text("4\n4\n5\n")
    program = (
        "import os, sys, tripeel; from pyspark.sql import SparkSession\n"
        "os.environ.pop('PYTHONPATH')\n"
        "spark = SparkSession.builder.master('local[1]').config('spark.ui.enabled', False)\n"
        "lines = spark.getOrCreate().readStream.text(sys.argv[1])\n"
        "print(tripeel.sketch_streaming(lines, trigger={'availableNow': True}).wait().items)\n"
    )
    env = {"PYSPARK_PYTHON": python_without(tmp_path / "env"), "SPARK_LOCAL_IP": "127.0.0.1"}
    command = [sys.executable, "-c", program, inbox]
    run = subprocess.run(command, cwd=inbox, env=os.environ | QUICK_JVM | env, capture_output=True)
    assert run.stdout.split()[-1:] == [b"3"], run.stderr.decode()[-3000:]


def test_a_failed_query_names_the_cause(spark, tmp_path):
    frame = column_of(spark, tmp_path, [1, 0], pa.int64(), "long").selectExpr("1 div key AS value")
    with pytest.raises(tripeel.EngineError, match=r"query failed: .*Division by zero") as raised:
        tripeel.sketch_streaming(frame).wait()
    assert "Traceback" not in str(raised.value)


def test_bytes_as_from_kafka_with_bad_ones_skipped(spark, tmp_path):
    values = [b"4", None, b"5\n6", b"\xff", b"", b" -4\r\n", b"4"]
    frame = column_of(spark, tmp_path, values, pa.binary(), "binary")
    result = tripeel.sketch_streaming(frame, "key", on_bad_rows="skip", trigger=ALL_THERE_IS).wait()
    assert (dict(result.frequencies), result.skipped_rows) == ({-4: 1, 4: 2}, 3)


def test_a_null_ends_the_query_with_one_clear_error(spark, tmp_path):
    frame = column_of(spark, tmp_path, [1, 2, None], pa.int64(), "long")
    with pytest.raises(tripeel.InputError, match=r"batch 0, row 3: .* found 'null'"):
        tripeel.sketch_streaming(frame, "key").wait()


def test_refusals(spark):
    rows = spark.readStream.load(format="rate")
    for frame, column, message in [
        (spark.range(3), "id", "readStream"),
        (rows, "absent", "no column 'absent'"),
        (rows, "timestamp", "found timestamp"),
    ]:
        with pytest.raises(tripeel.UsageError, match=message):
            tripeel.sketch_streaming(frame, column)
