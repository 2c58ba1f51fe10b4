"""What differs among PySpark's releases, its private names above all.

`make test-versions` runs this on PySpark 3.5 too, without the tests that have `connect` in their
name.
"""

import ast
import os
import pickle
from pathlib import Path

import pyspark
import pytest
from pyspark.sql import types

import tripeel
from tests.graphs import KARATE, complete
from tripeel.spark_impl import private
from tripeel.spark_impl.classic.java import require_java
from tripeel.spark_impl.settings import changed_settings

SLOW = pytest.mark.slow
SPARK_4 = int(pyspark.__version__.partition(".")[0]) >= 4


def private_attributes(path):
    """The private names that a file reads of other objects, and those that it defines."""
    read, defined = set(), set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.Attribute):
            is_own = isinstance(node.value, ast.Name) and node.value.id == "self"
            (defined if is_own else read).add(node.attr)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr"):
            read.add(str(getattr(node.args[1], "value", "")))
    return {name for name in read if name.startswith("_") and not name.endswith("__")}, defined


def test_no_other_module_uses_a_private_name():
    for path in Path(private.__file__).parent.rglob("*.py"):
        read, defined = private_attributes(path)
        assert (read <= defined) == (path.name != "private.py"), (path, read - defined)


def test_a_name_that_is_gone_is_one_plain_error(spark, monkeypatch):
    monkeypatch.delattr(spark.sparkContext, "_temp_dir")
    with pytest.raises(tripeel.EngineError, match=r"needs SparkContext\._temp_dir, which PySpark"):
        private.temporary_folder(spark.sparkContext)


def test_the_context_and_its_jvm(spark):
    context = spark.sparkContext
    assert private.active_context() is context
    assert private.gateway().proc.poll() is None
    assert private.jvm(context).java.lang.Math.max(2, 3) == 3
    assert private.scala_context(context).applicationId() == context.applicationId
    assert os.path.isdir(private.temporary_folder(context))


def test_forgetting_the_jvm(spark, monkeypatch):
    for name in ("_gateway", "_jvm", "_active_spark_context"):  # To be put back afterwards.
        monkeypatch.setattr(pyspark.SparkContext, name, getattr(pyspark.SparkContext, name))
    private.forget_gateway()
    assert (private.gateway(), private.active_context()) == (None, None)


def test_an_rdds_java_side(spark):
    rdd = spark.sparkContext.parallelize(range(5), 3).map(str)
    assert private.java_rdd(rdd).id() == rdd.id()
    planned = private.planned(rdd)
    assert (type(planned), planned.collect()) == (pyspark.RDD, list("01234"))


def test_a_broadcasts_java_side_and_file(spark):
    broadcast = spark.sparkContext.broadcast("shared")
    assert private.java_broadcast(broadcast).toString().startswith("Broadcast(")
    assert pickle.loads(Path(private.broadcast_file(broadcast)).read_bytes()) == "shared"
    broadcast.destroy()


@pytest.mark.parametrize("large", ["true", "false"])
def test_a_frames_batches_straight_from_the_jvm(spark, large):
    rows = [(f"é{a}", f"é{b}", a / 4) for a, b in complete(6)]
    frame = spark.createDataFrame(rows, "a string, b string, amount double")
    with changed_settings(spark, {"spark.sql.execution.arrow.useLargeVarTypes": large}):
        result = tripeel.cores(frame, weight="amount", backend="spark")
    expected = tripeel.cores(rows, weight=3)
    assert result.table.toPandas().sort_values("vertex").values.tolist() == (
        expected.table.values.tolist()
    )


@pytest.mark.parametrize(("zone", "kept"), [("UTC", 3), ("GMT+1", 4)])
def test_a_frames_times_are_in_the_sessions_zone(spark, zone, kept):
    hours_around_march = "timestamp_seconds(1709251200 + 3600 * (id - 3)) AS time"
    frame = spark.range(0, 6, 1, 1).selectExpr("id AS src", "id + 1 AS dst", hours_around_march)
    with changed_settings(spark, {"spark.sql.session.timeZone": zone}):
        assert tripeel.triangles(frame, where="time >= 2024-03-01").edges == kept


def test_a_frame_is_read_under_the_sessions_settings(spark, tmp_path):
    path, setting = tmp_path / "days.csv", "spark.sql.legacy.timeParserPolicy"
    path.write_text("1,2,2024-1-5 noon\n2,3,2024-1-6 noon\n")  # Only the legacy parser reads these.
    with changed_settings(spark, {setting: "LEGACY"}):
        rows = spark.read.csv(str(path), "src long, dst long, day date", dateFormat="yyyy-MM-dd")
        frame = rows.where("day IS NOT NULL").select("src", "dst")
        assert tripeel.triangles(frame).edges == frame.count() == 2
    assert spark.sparkContext.getLocalProperty(setting) is None


def test_a_frames_plan(spark):
    assert "Range (0, 7" in private.classic_plan(spark.range(7))


def test_a_frames_plan_and_schema_on_connect(connect_session):
    frame = connect_session.range(7)
    assert "Range (0, 7" in private.connect_plan(frame)
    private.assume_schema(frame, types.StructType().add("assumed", "long"))
    assert frame.columns == ["assumed"]


def test_the_running_session_on_connect(connect_session, monkeypatch):
    assert private.running_connect_session() is None
    with private.as_active(connect_session):
        assert type(connect_session).getActiveSession() is connect_session
        assert private.running_connect_session() is connect_session
    assert private.running_connect_session() is None
    monkeypatch.setattr(type(connect_session), "_default_session", connect_session)
    assert private.running_connect_session() is connect_session


def test_the_address_on_connect(connect_address):
    from tripeel.spark_impl.remote.session import close_session, open_session

    session = open_session(f"{connect_address}/;x-key=1234")
    assert private.place_of(session) == connect_address.removeprefix("sc://")
    assert private.address_parameters(session) == {"x-key": "1234"}
    close_session(session)


def test_a_client_of_spark_3_is_refused_in_plain_words(monkeypatch):
    if SPARK_4:
        monkeypatch.setattr(pyspark, "__version__", "3.5.1")
    with pytest.raises(tripeel.EngineError, match=r"client of Spark 4 .* this is PySpark 3\.5"):
        tripeel.triangles(KARATE, cluster="sc://127.0.0.1:1")


def test_an_older_pyspark_is_refused(monkeypatch):
    monkeypatch.setattr(pyspark, "__version__", "3.4.4")
    with pytest.raises(tripeel.EngineError, match=r"needs PySpark 3\.5 or later, and this is 3\.4"):
        tripeel.triangles(KARATE, backend="spark")


@pytest.mark.parametrize("java", ["1.8.0_472", "11.0.30"])
def test_an_old_java_will_do_for_spark_3_only(tmp_path, monkeypatch, java):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/java").write_text(f"#!/bin/sh\necho 'openjdk version \"{java}\"' >&2\n")
    (tmp_path / "bin/java").chmod(0o755)
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    monkeypatch.setattr(pyspark, "__version__", "3.5.1")
    require_java()
    monkeypatch.setattr(pyspark, "__version__", "4.0.0")
    with pytest.raises(tripeel.EngineError, match="needs Java 17 or later"):
        require_java()


@pytest.mark.skipif(not SPARK_4, reason="collations came with Spark 4")
@pytest.mark.filterwarnings("error::tripeel.TripeelWarning")
@pytest.mark.parametrize("session", ["spark", pytest.param("connect_session", marks=SLOW)])
def test_collated_ids_get_a_warning(request, session):
    rows = "VALUES ('ann', 'BOB'), ('bob', 'CY'), ('cy', 'ANN') AS rows(a, b)"
    query = f"SELECT a AS source, b COLLATE UTF8_LCASE AS target FROM {rows}"
    frame = request.getfixturevalue(session).sql(query)
    with pytest.warns(tripeel.TripeelWarning, match="column target has the collation UTF8_LCASE"):
        assert tripeel.triangles(frame).vertices == 6
    advised = frame.selectExpr("source", "lower(target) COLLATE UTF8_BINARY AS target")
    assert tripeel.triangles(advised).vertices == 3
