"""The reader on both engines, and Spark's own collections."""

import gzip
import io
import sys
import tempfile

import dask.dataframe as dd
import fsspec
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import tripeel
from tests.graphs import skewed, triangles_of, write_rows
from tests.reading import kind_of, parse, read_quietly, saved
from tripeel import InputError, TripeelWarning
from tripeel.core.read.locating import inputs

NAMED = [("ann", "bob"), ("bob", "cy"), ("cy", "ann")]
WIDE = [(-5, 2**53), (2**53, 2**53 + 1), (2**53 + 1, -5)]


def test_the_cases_that_broke_other_readers(backend, tmp_path):
    """Four triangles apart from each other, so that one load answers for them all."""
    for number, (source, target) in enumerate(NAMED):
        saved(tmp_path, f"{source},{target}\n", f"part-{number}")
    saved(tmp_path, "a#1 b\nb c\nc a#1\n", "hash")
    saved(tmp_path, "A\tB\t2\nB\tC\t4\nC\tA\t\n", "empty field")
    saved(tmp_path, "1,2,5\n2,3,0\n1,3,7\n", "weights")
    with tripeel.load(tmp_path, backend=backend, partitions=3) as graph:
        assert (graph.vertices, graph.edges) == (12, 12)
        for method in ("broadcast", "partitioned"):
            assert tripeel.triangles(graph, method=method).triangles == 4


def test_a_label_after_a_million_integers(on_both, tmp_path):
    ring = "".join(f"{n},{(n + 1) % 1000}\n" for n in range(1000))
    with pytest.warns(TripeelWarning, match="line 1000001"):
        result = on_both(tripeel.triangles, saved(tmp_path, ring * 1000 + "0,x\nx,1\n"))
    assert (result.vertices, result.edges, result.triangles) == (1001, 1002, 1)


def test_an_archive_and_parquet_under_a_small_budget(engine, tmp_path):
    rows = skewed(3000, 20_000, seed=3)
    plain = write_rows(tmp_path / "plain", rows[:-10]).read_bytes()
    pq.write_table(pa.table(list(zip(*rows[-10:], strict=True)), ["a", "b"]), tmp_path / "b")
    engine.task_memory = 300_000
    assert read_quietly(engine, [saved(tmp_path, gzip.compress(plain)), tmp_path / "b"]) == rows


def test_a_bad_row_is_one_clean_error(engine, tmp_path):
    path = saved(tmp_path, "1,2\n" * 999 + "3\n" + "1,2\n" * 999 + "4\n")
    with pytest.raises(InputError) as raised:
        parse(engine, path, partitions=3)
    assert str(raised.value).startswith(f"{path}, line 1000: expected two ids")
    assert "\n" not in str(raised.value)


def test_a_file_that_workers_cannot_see(spark, tmp_path):
    # Spark's workers are other processes, which do not share this one's memory.
    fsspec.filesystem("memory").pipe(f"/{tmp_path.name}.csv", b"1,2\n")
    with pytest.raises(InputError, match=r"workers cannot open .* standard input"):
        tripeel.triangles(f"memory://{tmp_path.name}.csv", backend="spark")


@pytest.mark.skipif(sys.platform != "linux", reason="needs a path that differs by process")
def test_standard_input_reaches_workers_that_cannot_see_its_copy(spark, tmp_path, monkeypatch):
    rows = skewed(300, 3000, seed=6)
    content = write_rows(tmp_path / "g", rows).read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    monkeypatch.setattr(inputs, "_HELD_IN_MEMORY", 1000)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", "/proc/self/cwd")
    assert tripeel.triangles("-", backend="spark", partitions=2).triangles == triangles_of(rows)


@pytest.mark.parametrize("backend", ["spark"], indirect=True)
def test_spark_collections(spark, engine):
    def frame(rows, kind):
        rows = [(0.5, target, source) for source, target in rows]
        schema = f"`a.weight` double, dst {kind}, src {kind}"
        return spark.createDataFrame(spark.sparkContext.parallelize(rows, 2), schema)

    assert read_quietly(engine, frame(WIDE, "long")) == WIDE
    assert read_quietly(engine, frame(NAMED, "string").rdd) == NAMED
    assert read_quietly(engine, frame(NAMED[:1], "string")) == NAMED[:1]
    with pytest.raises(InputError, match="partition 1, row 2: an id is null"):
        parse(engine, frame([*WIDE, (1, None)], "long"))
    rdd = spark.sparkContext.parallelize(NAMED, 2)
    result = tripeel.triangles(rdd)
    assert (result.backend, result.triangles) == ("spark", 1)
    assert (kind_of(rdd), kind_of(spark.range(1))) == ("spark-rdd", "spark-dataframe")


@pytest.mark.slow
def test_two_sides_of_saved_rows_in_a_large_archive(on_both, tmp_path):
    rows = [(user, user * item % 50) for user in range(300) for item in range(1, 9)]
    content = "".join(f"Row(userId={user}, movieId={item})\n" for user, item in rows)
    path = saved(tmp_path, gzip.compress(content.encode() * 9))
    result = on_both(tripeel.triangles, path, bipartite=True, task_memory="1MB")
    assert (result.vertices, result.edges, result.triangles) == (350, len(set(rows)), 0)


@pytest.mark.slow
def test_the_doubts_reach_a_frame_of_either_engine(spark):

    frame = pd.DataFrame(
        {"p": [1700000000, 1700000020, 1700000040], "q": [1, 2, 3], "r": [2, 3, 1]}
    )
    for source in (dd.from_pandas(frame, 1), spark.createDataFrame(frame)):
        with pytest.warns(TripeelWarning, match="'p' looks like a time"):
            tripeel.triangles(source)
    padded = spark.createDataFrame([("ann", "bob"), ("bob", "ann ")], ["src", "dst"])
    with pytest.warns(TripeelWarning, match="differ only by spaces"):
        assert tripeel.cores(padded, table="polars").table["vertex"].len() == 3
