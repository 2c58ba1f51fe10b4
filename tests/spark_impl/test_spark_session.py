"""Starting or joining Spark: the checks before a job, and what is left after it."""

import json
import os
import socket
import subprocess
import sys

import pytest

import tripeel
from parity_tests.clusters import QUICK_JVM, SPARK_HOME
from tests.graphs import KARATE
from tests.processes import only_error, python_without, run_tripeel
from tripeel._job.engines import start_engine
from tripeel.spark_impl.classic import connect


def cached_rdds(spark):
    return set(spark.sparkContext._jsc.getPersistentRDDs().keys())


def test_a_callers_session_is_left_open_and_as_it_was(spark):
    key, before = "spark.sql.shuffle.partitions", cached_rdds(spark)
    setting = spark.conf.get(key)
    with tripeel.load(KARATE, cluster=spark, conf={key: "7"}) as graph:
        assert tripeel.triangles(graph).backend == "spark"
        with graph._job.engine.in_use():
            assert spark.conf.get(key) == "7"
        assert spark.conf.get(key) == setting
        assert cached_rdds(spark) - before
    assert (cached_rdds(spark) - before, spark.conf.get(key)) == (set(), setting)


def test_a_running_session_cannot_change_its_heap_or_master(spark):
    with pytest.warns(tripeel.TripeelWarning, match="spark.driver.memory is ignored"):
        tripeel.triangles(KARATE, backend="spark", conf={"spark.driver.memory": "1g"})
    with pytest.raises(tripeel.EngineError, match=r"already runs on local\[2\]"):
        tripeel.triangles(KARATE, cluster="local[7]")


def test_a_tasks_error_loses_its_java_trace(spark):
    def fail(error):
        raise error

    for raised, expected, message in [
        (tripeel.OutputError("no room"), tripeel.OutputError, "^no room$"),
        (KeyError(3), tripeel.EngineError, "^Spark gave up: KeyError: 3$"),
        (OSError(28, os.strerror(28)), tripeel.EngineError, "disk that Spark spills to is full"),
    ]:
        with pytest.raises(expected, match=message), connect.explaining():
            spark.sparkContext.parallelize([raised], 1).map(fail).collect()


@pytest.mark.parametrize(
    ("python", "message"),
    [
        (lambda folder: python_without(folder, "numba"), "a Spark executor lacks numba"),
        (lambda folder: str(folder / "python"), "executors cannot run .*set PYSPARK_PYTHON"),
    ],
)
def test_the_executors_python_is_checked(spark, monkeypatch, tmp_path, python, message):
    monkeypatch.setattr(spark.sparkContext, "pythonExec", python(tmp_path))
    monkeypatch.setattr(connect, "_checked", set())
    with pytest.raises(tripeel.EngineError, match=message):
        tripeel.triangles(KARATE, backend="spark")


def test_the_heap_is_the_jvms_own_and_not_the_settings(spark):
    conf = spark.sparkContext._jsc.sc().conf()
    conf.set("spark.driver.memory", "64m")
    try:
        assert connect._task_budget(spark.sparkContext, 2) > 64 << 20
    finally:
        conf.set("spark.driver.memory", "2g")


def test_a_limit_on_memory_binds_only_a_spark_that_tripeel_starts(spark):
    with pytest.warns(tripeel.TripeelWarning, match="memory is ignored"):
        start_engine({"backend": "spark", "memory": "1GB"}).close()
    result = run_tripeel("triangles", KARATE, "--backend", "spark", "--memory", "1GB")
    assert (result.returncode, "too little for a local Spark" in result.stderr) == (2, True)


def test_an_unreachable_master_is_named():
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        url = f"spark://127.0.0.1:{unanswered.getsockname()[1]}"
        assert url in only_error(run_tripeel("triangles", KARATE, "--cluster", url))


def test_spark_without_java(tmp_path):
    result = run_tripeel("triangles", KARATE, "--backend", "spark", JAVA_HOME=str(tmp_path))
    assert "Spark needs Java 17" in only_error(result)


def test_spark_without_pyspark(tmp_path):
    python = python_without(tmp_path, "pyspark")
    result = run_tripeel("triangles", KARATE, "--backend", "spark", python=python)
    assert "needs PySpark" in only_error(result)


@pytest.mark.slow
def test_spark_submit_keeps_its_settings_and_ships_the_code(tmp_path):
    script = tmp_path / "job.py"
    script.write_text(
        "import json, pyspark, tripeel\n"
        f"with tripeel.load({str(KARATE)!r}, backend='spark') as graph:\n"
        "    spark = pyspark.SparkContext.getOrCreate()\n"
        "    origin = spark.parallelize([0], 1).map(lambda _: tripeel.__file__).first()\n"
        "    print(json.dumps([graph.edges, spark.master, spark.appName, origin]))\n"
    )
    settings = ["--master", "local[1]", "--name", "mine", "--conf", "spark.ui.enabled=false"]
    env = {
        "PYTHONPATH": "",
        "PYSPARK_DRIVER_PYTHON": sys.executable,
        "PYSPARK_PYTHON": python_without(tmp_path / "env"),
        "SPARK_HOME": str(SPARK_HOME),
        "SPARK_LOCAL_IP": "127.0.0.1",
    }
    output = subprocess.run(
        [SPARK_HOME / "bin" / "spark-submit", *settings, script],
        cwd=tmp_path,
        env={**os.environ, **QUICK_JVM, **env},
        capture_output=True,
        text=True,
    )
    assert output.returncode == 0, output.stdout + output.stderr
    *found, origin = json.loads(output.stdout.splitlines()[-1])
    assert found == [78, "local[1]", "mine"]
    assert ".zip" in origin
