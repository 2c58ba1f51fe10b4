"""What is checked at the door, and that the caller's settings are left as they were."""

import copy
import json
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import dask.config
import numpy as np
import pytest

import tripeel
from tests.graphs import KARATE
from tripeel import TripeelWarning, UsageError


@contextmanager
def no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", TripeelWarning)
        yield


def answer(result):
    return {**json.loads(json.dumps(result.to_dict())), "seconds": 0}


@pytest.mark.parametrize("kind", [np.uint8, np.int8, np.int64, np.array])
@pytest.mark.parametrize(
    ("job", "numbers"),
    [
        ("triangles", {"colors": 7, "partitions": 17, "workers": 2, "seed": 3, "max_id": 30}),
        ("estimate", {"colors": 20, "repeats": 20, "seed": 100}),
        ("clustering", {"colors": 3, "top": 127}),
        ("cores", {"k": 2}),
        ("smallest_dense", {"rho": 2, "effort": 2}),
        ("followers", {"divisible_by": 2, "top": 127}),
    ],
)
def test_numpy_integers_act_as_pythons(job, numbers, kind):
    function = getattr(tripeel, job)
    given = {name: kind(value) for name, value in numbers.items()}
    assert answer(function(KARATE, **given)) == answer(function(KARATE, **numbers))


def test_other_numpy_numbers(tmp_path):
    found = tripeel.estimate(KARATE, error=np.float32(0.1), confidence=np.float32(0.9), seed=1)
    assert answer(found) == answer(tripeel.estimate(KARATE, error=0.1, confidence=0.9, seed=1))
    made = tripeel.generate(tmp_path / "g.csv", scale=np.uint8(9), seed=np.uint8(1))
    assert answer(made) == answer(tripeel.generate(tmp_path / "g.csv", scale=9, seed=1))
    with pytest.raises(UsageError, match="colors must be an integer"):
        tripeel.triangles(KARATE, colors=np.True_)


@pytest.fixture
def graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    (tmp_path / "link.csv").symlink_to("data/g.csv")
    return shutil.copy(KARATE, tmp_path / "data" / "g.csv")


@pytest.mark.parametrize("job", ["cores", "clustering", "followers"])
@pytest.mark.parametrize("source", ["data/g.csv", "link.csv", "data", "d*/*.csv", "**/g.csv"])
@pytest.mark.parametrize("output", ["./data/../data/g.csv", "link.csv"])
def test_an_output_may_not_replace_an_input(graph, cli, job, source, output):
    result = cli(job, source, "-o", output)
    assert (result.exit_code, graph.read_bytes()) == (2, KARATE.read_bytes())
    assert "is part of the input" in result.stderr


def test_nor_a_loaded_graphs_input_nor_its_folder(graph):
    tripeel.cores(graph, k=2, output="core/")
    for source in ("core", "core/part-00000.parquet"):
        with tripeel.load(source) as loaded, pytest.raises(UsageError, match="part of the input"):
            tripeel.cores(loaded, output="core/")


def test_an_edge_table_may_replace_its_input(graph):
    with no_warning():
        tripeel.cores(graph, k=4, output=graph)
    assert tripeel.triangles(graph).edges == 25


@pytest.mark.parametrize("source", ["data", "data/*.csv", "data/**"])
def test_an_output_that_the_next_run_would_read(graph, source):
    with no_warning():
        tripeel.cores(source, output="data/_hidden.csv")
        tripeel.cores(source, output="beside.csv")
    with pytest.warns(TripeelWarning, match="next run will read it") as caught:
        tripeel.cores(source, output="data/cores.csv")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ("triangles --task-memory 512", "--task-memory has no unit, so it is 512 bytes"),
        ("triangles --method broadcast -C 3", "--colors is ignored"),
        ("clustering --method broadcast -C 3", "--colors is ignored"),
        ("densest --epsilon 0.1", "--epsilon is ignored"),
        ("smallest-dense --rho 2 --method three-round --effort 2", "--effort is ignored"),
        ("triangles --task-memory 512B -C 3", None),
        ("triangles --task-memory 512000000", None),
        ("densest", None),
        ("densest --method peel --epsilon 0.5", None),
    ],
)
def test_a_flag_that_may_not_do_what_was_meant(cli, arguments, warning):
    result = cli(*arguments.split(), KARATE)
    assert result.exit_code == 0
    assert warning in result.stderr if warning else result.stderr == ""


def test_file_keywords_on_an_object():
    with pytest.warns(TripeelWarning, match="header is ignored"):
        tripeel.triangles([(1, 2)], header=True)


@pytest.mark.parametrize("cluster", [None, "local"])
def test_dasks_settings_are_the_callers_between_jobs(cluster):
    import distributed  # noqa: F401 - it adds its defaults

    before = copy.deepcopy(dask.config.config)
    with tripeel.load(KARATE, cluster=cluster, workers=1, conf={"some.key": 1}) as loaded:
        assert dask.config.config == before
        assert tripeel.triangles(loaded).triangles == 45
        with loaded._job.engine.in_use():
            assert dask.config.get("some.key") == 1
        assert dask.config.config == before
    assert dask.config.config == before


def test_jobs_that_overlap_leave_dasks_settings_as_they_were(tmp_path):
    before = copy.deepcopy(dask.config.config)
    confs = {"some.key": 1, "temporary-directory": str(tmp_path)}, {"some.key": 2, "some.more": 3}
    with ExitStack() as first, ExitStack() as second:
        for job, conf in zip((first, second), confs, strict=True):
            engine = job.enter_context(tripeel.load(KARATE, conf=conf))._job.engine
            job.enter_context(engine.in_use())
        assert engine.store._parent != str(tmp_path)
        first.close()
        assert dask.config.get("some") == {"key": 2, "more": 3}
    assert dask.config.config == before
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda key: tripeel.triangles(KARATE, conf={"some.key": key}), range(12))
        assert {result.triangles for result in found} == {45}
    assert dask.config.config == before


def test_sparks_settings_are_the_callers_between_jobs(spark, monkeypatch):
    key, context = "spark.sql.shuffle.partitions", spark.sparkContext
    before, rows = spark.conf.get(key), context.parallelize([(1, 2), (2, 3), (3, 1)], 1)
    monkeypatch.setattr(context, "pythonExec", "python3")
    with tripeel.load(rows, conf={key: 7}) as loaded:
        assert (spark.conf.get(key), context.pythonExec) == (before, "python3")
        table = tripeel.cores(loaded).table
        assert (spark.conf.get(key), context.pythonExec) == (before, "python3")
    assert table.collect() == [(1, 2), (2, 2), (3, 2)]
