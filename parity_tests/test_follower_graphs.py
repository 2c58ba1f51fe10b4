"""`followers` and `cycles` on both engines, by every method: the answers, and the plans."""

import re
from dataclasses import astuple
from functools import partial

import pytest

import tripeel
from tests.follows import (
    AGGREGATIONS,
    JOINS,
    arcs_in,
    check_followers,
    naive_cycles,
    naive_followers,
    naive_top,
)
from tests.graphs import each_real_graph, parse_rows, skewed, wheel, write_rows

# Graphs that have broken other tools, side by side, since each job on Spark takes a while.
CASES = [
    parse_rows("1,2 2,1 2,3 3,1 1,3"),
    parse_rows("1,2 2,1 2,3 3,2 1,3 3,1"),
    parse_rows("1,2 2,3 1,3"),
    parse_rows("1,2 2,3 3,1 2,2"),
    wheel(10) + wheel(10)[:10],
    skewed(90, 900, seed=1),
]
ROWS = [(100 * at + a, 100 * at + b) for at, rows in enumerate(CASES) for a, b in rows]
ROWS += [(-5, 2**53), (2**53, 2**53 + 1), (2**53 + 1, -5)]
ON_FRAMES = ("auto", "dset", "rs-d", "rep-d")


def cycles_by(graph, methods):
    return {tripeel.cycles(graph, method=each).cycles for each in methods}


@pytest.fixture(scope="module", params=["dask", "spark"])
def results(request, tmp_path_factory):
    """Each method's result on ROWS, with its plan. `cycles` by auto goes by the name "kernel"."""
    if request.param == "spark":
        request.getfixturevalue("spark")
    path = write_rows(tmp_path_factory.mktemp("follows") / "g.csv", ROWS)
    with tripeel.load(path, backend=request.param, partitions=2) as graph:
        everyone = partial(tripeel.followers, graph, top=len(ROWS), table=False, explain=True)
        return {
            **{each: everyone(method=each) for each in AGGREGATIONS},
            **{each: tripeel.cycles(graph, method=each, explain=True) for each in JOINS},
            "kernel": tripeel.cycles(graph, explain=True),
        }


@pytest.mark.parametrize("method", AGGREGATIONS)
def test_followers_match_a_naive_count(results, method):
    counts = naive_followers(arcs_in(ROWS))
    assert results[method].users == len(counts)
    assert [astuple(each) for each in results[method].top] == naive_top(counts, len(counts))


@pytest.mark.parametrize("method", ["kernel", *JOINS])
def test_cycles_match_a_naive_count(results, method):
    assert results[method].cycles == naive_cycles(ROWS) > 5
    assert results[method].edges == len(arcs_in(ROWS))


def engine_plan(result):
    """The engine's own words, without tripeel's notes."""
    return result.plan.split("\n\n", 1)[1]


# How often each pattern occurs in the engine's plan.
SIGNATURES = {
    "spark": {
        "auto": {"ShuffledRDD": 1, "ByKey": 0},
        "rdd-g": {"PairwiseRDD.* at groupByKey": 1, "ShuffledRDD": 1},
        "rdd-r": {"PairwiseRDD.* at reduceByKey": 1, "ShuffledRDD": 1},
        "rdd-f": {"PairwiseRDD.* at foldByKey": 1, "ShuffledRDD": 1},
        "rdd-a": {"PairwiseRDD.* at aggregateByKey": 1, "ShuffledRDD": 1},
        "dset": {r"HashAggregate.*\n.*Exchange hashpartitioning.*\n.*partial_sum": 1},
        "kernel": {"ShuffledRDD": 0},
        "rs-r": {"PairwiseRDD.* at join": 2},
        "rs-d": {"SortMergeJoin": 2, "Exchange hashpartitioning": 4, "Broadcast": 0},
        "rep-r": {r"PythonRDD\[": 2, "ShuffledRDD": 0},
        "rep-d": {
            "BroadcastHashJoin": 2,
            "hashpartitioning": 0,
            # Straight under each broadcast are the edges, not a join's paths.
            r"BroadcastExchange.*\n.*Project \[follower": 2,
        },
    },
    "dask": {
        "auto": {r"count_block\(": 1, "groupby|foldby": 0},
        "rdd-g": {"groupby-collect": 1, "foldby": 0},
        "rdd-r": {r"foldby-a .*reduceby\(user, \w+\)": 1, "groupby": 0},
        "rdd-f": {r"foldby-a .*reduceby\(user, \w+, 0\)": 1, "groupby": 0},
        "rdd-a": {"count_within-part": 1, "add_between-aggregate": 1, "groupby|foldby": 0},
        "dset": {r"(?s)Aggregate.*Shuffle.*GroupByChunk": 1},
        "kernel": {"bundle|groupby": 0},
        "rs-r": {"groupby-collect": 2},
        "rs-d": {"BlockwiseMerge": 2, "Shuffle": 4, "Broadcast": 0},
        "rep-r": {r"as_item +x1": 1, r"probe\(": 1, "groupby": 0},
        # The side with two partitions, which is the one broadcast, is the edges.
        "rep-d": {"BroadcastJoin x3": 2, "RenameFrame x2": 2, "Shuffle": 0},
    },
}


@pytest.mark.parametrize("method", SIGNATURES["dask"])
def test_each_method_uses_the_operator_that_it_names(results, method):
    plan, signature = engine_plan(results[method]), SIGNATURES[results[method].backend][method]
    assert {pattern: len(re.findall(pattern, plan)) for pattern in signature} == signature, plan


@pytest.mark.slow
def test_the_dataframe_methods_on_spark_connect(connect_session, tmp_path):
    path = write_rows(tmp_path / "g.csv", ROWS)
    with tripeel.load(path, cluster=connect_session, partitions=2) as graph:
        found = {"dset": tripeel.followers(graph, method="dset", explain=True)}
        found |= {m: tripeel.cycles(graph, method=m, explain=True) for m in ("rs-d", "rep-d")}
    check_followers(found["dset"], naive_followers(arcs_in(ROWS)))
    assert found["rs-d"].cycles == found["rep-d"].cycles == naive_cycles(ROWS)
    for method, result in found.items():
        plan, signature = engine_plan(result), SIGNATURES["spark"][method]
        assert {pattern: len(re.findall(pattern, plan)) for pattern in signature} == signature, plan


def test_the_notes_say_what_is_shuffled_and_combined(results):
    def noted(words):
        return {method for method, result in results.items() if words in result.plan}

    assert noted("Shuffle: none:") == {"kernel", "rep-r", "rep-d"}
    assert noted("Combined before the shuffle: no") == {"rdd-g", "rs-r", "rs-d"}


@pytest.fixture
def offered(request, backend):
    """Those of some methods that the engine has. Spark Connect has no RDDs."""
    on_frames = request.node.callspec.params["backend"] == "connect"
    return lambda methods: [each for each in methods if each in ON_FRAMES or not on_frames]


def test_only_a_loop(backend, offered, tmp_path):
    with tripeel.load(write_rows(tmp_path / "g.csv", [(0, 0)]), backend=backend) as graph:
        for method in offered(AGGREGATIONS):
            result = tripeel.followers(graph, method=method, table=False)
            assert (result.users, result.top) == (0, ())
        assert cycles_by(graph, offered(["auto", *JOINS])) == {0}


def test_text_labels_and_raw_rows(backend, offered, tmp_path):
    rows = [(f"é#{a}", f"é#{b}") for a, b in skewed(40, 300, seed=2)]
    paths = [write_rows(tmp_path / f"{part}.csv", rows[part::2]) for part in range(2)]
    with tripeel.load(paths, backend=backend, header=False) as graph:
        check_followers(tripeel.followers(graph, raw_rows=True), naive_followers(rows))
        grouped = tripeel.followers(graph, method=offered(["rdd-r", "dset"])[0])
        check_followers(grouped, naive_followers(arcs_in(rows)))
        assert cycles_by(graph, offered(["rep-r", "rep-d"])[:1]) == {naive_cycles(rows)} != {0}


def test_joins_refuse_a_hub_that_the_kernel_takes_in_its_stride(backend, offered, tmp_path):
    spokes = 70_000
    rows = wheel(spokes) + [(fan, 0) for fan in range(1, spokes + 1)]
    paths = spokes**2 + 4 * spokes
    path = write_rows(tmp_path / "g.csv", rows)
    with tripeel.load(path, backend=backend, task_memory="4MB") as graph:
        for method in offered(JOINS):
            with pytest.raises(tripeel.EngineError, match=f"{paths:,} two-step.*max.id.*auto"):
                tripeel.cycles(graph, method=method)
        result = tripeel.cycles(graph, explain=True)
    assert (result.method, result.cycles) == ("partitioned", spokes)
    assert re.search("ShuffledRDD|bundle|Exchange", engine_plan(result))


def test_dask_workers_shuffle_from_task_to_task(tmp_path):
    path = write_rows(tmp_path / "g.csv", ROWS)
    with tripeel.load(path, cluster="local", workers=2, partitions=3) as graph:
        grouped = tripeel.followers(graph, method="rdd-g", explain=True)
        joined = [tripeel.cycles(graph, method=each, explain=True) for each in JOINS]
    check_followers(grouped, naive_followers(arcs_in(ROWS)))
    assert {each.cycles for each in joined} == {naive_cycles(ROWS)}
    assert not any(re.search("partd|DiskShuffle", each.plan) for each in [grouped, *joined])


def test_the_callers_spark_is_left_as_it_was(spark, tmp_path):
    def state():
        return spark.conf.getAll, set(spark.sparkContext._jsc.getPersistentRDDs())

    spark.conf.set("spark.sql.autoBroadcastJoinThreshold", "123")
    try:
        before = state()
        with tripeel.load(write_rows(tmp_path / "g.csv", ROWS), backend="spark") as graph:
            loaded = state()
            tripeel.followers(graph, method="dset", raw_rows=True)
            assert state() == loaded
        assert state() == before
    finally:
        spark.conf.unset("spark.sql.autoBroadcastJoinThreshold")


@each_real_graph("cycles", "most_followers")
def test_real_graphs(backend, offered, path, expected):
    small = expected["edges"] < 20_000
    with tripeel.load(path, backend=backend) as graph:
        for method in offered(AGGREGATIONS) if small else ["auto"]:
            (first,) = tripeel.followers(graph, method=method, top=1, table=False).top
            assert first.followers == expected["most_followers"]
        for method in offered(["auto", *JOINS]) if small else ["auto"]:
            assert tripeel.cycles(graph, method=method).cycles == expected["cycles"]


@each_real_graph("cycles", only=["twitter_cycle_edges_lt12000.csv"])
def test_the_published_twitter_count(backend, offered, path, expected):
    with tripeel.load(path, backend=backend, max_id=600) as graph:
        assert cycles_by(graph, offered(["auto", *JOINS])) == {572}
