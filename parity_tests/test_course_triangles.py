"""`course hw1` and `hw2`, and the `MR_*` functions, on both engines."""

import re
from importlib import import_module

import dask.bag
import numpy as np
import pytest

import tripeel
from tests.graphs import KARATE, each_real_graph, simple_graph, skewed, triangles_of, write_rows
from tripeel.core.triangles.estimates.course_hash import CourseHash

MESSY = [(one * 10**16 - 7, other * 10**16 - 7) for one, other in skewed(150, 2500, seed=6)]
SORTED = sorted(map(sorted, simple_graph(skewed(150, 2500, seed=6)).edges))

HW1 = """\
Dataset = {name}
Number of Edges = {edges}
Number of Colors = 1
Number of Repetitions = 1
Approximation through node coloring
- Number of triangles (median over 1 runs) = {triangles}
- Running time (average over 1 runs) = _ ms
Approximation through Spark partitions
- Number of triangles = {triangles}
- Running time = _ ms
"""


def untimed(result):
    assert result.exit_code == 0, result.stderr
    return re.sub(r"\d+ ms", "_ ms", result.stdout)


def test_times_leave_out_the_run_that_compiles(cli_json, monkeypatch):
    programs, clock = import_module("tripeel._course"), [0.0]
    count_by_triples = programs.count_by_triples

    def slow_at_first(*arguments):
        clock[0] += 0.25 if clock[0] else 60
        return count_by_triples(*arguments)

    monkeypatch.setattr(programs, "count_by_triples", slow_at_first)
    monkeypatch.setattr(programs, "perf_counter", lambda: clock[0])
    counts = cli_json("course", "hw2", 2, 2, 1, KARATE)["by_colors"]
    assert counts == {"triangles": 45, "runs": [45, 45], "milliseconds": 250}


def test_hw1_with_one_color(cli):
    expected = HW1.format(name="karate.csv", edges=78, triangles=45)
    assert untimed(cli("course", "hw1", 1, 1, KARATE)) == expected


@each_real_graph("triangles", only={"facebook_small.txt"})
def test_hw1_on_the_courses_graph(cli, backend, path, expected):
    output = untimed(cli("course", "hw1", 1, 1, path, "--backend", backend))
    assert output == HW1.format(name=path.name, **expected)


def test_hw1_and_hw2_print_the_estimates_of_their_seed(cli, backend, tmp_path):
    path = write_rows(tmp_path / "g.csv", SORTED)
    by_colors = int(tripeel.estimate(path, colors=3, repeats=2, hash="course", seed=4).median)
    [by_parts] = tripeel.estimate(path, method="partitions", colors=3, seed=4).runs
    lines = untimed(
        cli("course", "hw1", 3, 2, path, "--seed", 4, "--backend", backend)
    ).splitlines()
    assert lines[5] == f"- Number of triangles (median over 2 runs) = {by_colors}"
    assert lines[8] == f"- Number of triangles = {by_parts}"
    second = untimed(cli("course", "hw2", 3, 2, 0, path, "--seed", 4)).splitlines()
    assert second == [*lines[:4], "Approximation algorithm with node coloring", *lines[5:7]]


def test_hw2_counts_exactly_and_tells_what_it_dropped(cli, backend, tmp_path):
    path = write_rows(tmp_path / "g.csv", MESSY)
    result = cli("course", "hw2", 3, 1, 1, path, "--backend", backend)
    assert untimed(result).splitlines() == [
        "Dataset = g.csv",
        f"Number of Edges = {len(SORTED)}",
        "Number of Colors = 3",
        "Number of Repetitions = 1",
        "Exact algorithm with node coloring",
        f"- Number of triangles = {triangles_of(MESSY)}",
        "- Running time (average over 1 runs) = _ ms",
    ]
    assert re.search(r"dropped \d+ self-loops and \d+ duplicates", result.stderr)


@pytest.mark.parametrize("colors", [1, 2, 4, 9])
def test_every_run_of_hw2_is_exact(cli_json, colors):
    assert cli_json("course", "hw2", colors, 3, 1, KARATE)["by_colors"]["runs"] == [45] * 3


@pytest.mark.parametrize(
    "arguments", ["hw1 0 1", "hw1 1 0", "hw1 9000 1", "hw2 2 1 2", "hw2 300 1 1"]
)
def test_wrong_usage(cli, arguments):
    assert cli("course", *arguments.split(), KARATE).exit_code == 2


def functions_of(backend):
    return import_module(f"tripeel.{backend}_impl.course")


def bag_of(rows, partitions):
    """Cut as Spark's `parallelize` cuts a length that the partitions divide."""
    return dask.bag.from_sequence(rows, partition_size=max(1, -(-len(rows) // partitions)))


@pytest.fixture
def collection_of(backend, request):
    return (
        bag_of if backend == "dask" else request.getfixturevalue("spark").sparkContext.parallelize
    )


def test_node_colors_follow_the_formula(backend, collection_of):
    drawn = CourseHash.draw(3, seed=8)
    kept = [row for row in MESSY if len({(drawn.a * u + drawn.b) % 8191 % 3 for u in row}) == 1]
    found = functions_of(backend).MR_ApproxTCwithNodeColors(collection_of(MESSY, 2), 3, seed=8)
    assert found == 9 * triangles_of(kept) > 0


def test_c_partitions_are_used_as_they_are(backend, collection_of):
    halves = SORTED[:500], SORTED[500:1000]
    found = functions_of(backend).MR_ApproxTCwithSparkPartitions(collection_of(SORTED[:1000], 2), 2)
    assert found == 4 * sum(map(triangles_of, halves)) > 0


def test_other_partitions_are_dealt_out_alike(spark):
    on_bag = functions_of("dask").MR_ApproxTCwithSparkPartitions(bag_of(MESSY, 5), 3, seed=2)
    rdd = spark.sparkContext.parallelize(MESSY, 2)
    assert functions_of("spark").MR_ApproxTCwithSparkPartitions(rdd, 3, seed=2) == on_bag > 0


def test_the_deal_is_fair_to_sorted_edges():
    estimate, bag = functions_of("dask").MR_ApproxTCwithSparkPartitions, bag_of(SORTED, 1)
    runs, truth = [estimate(bag, 4, seed=seed) for seed in range(60)], triangles_of(SORTED)
    assert abs(np.mean(runs) - truth) < 4 * (15 * truth / 60) ** 0.5


def test_each_call_draws_anew():
    estimate, bag = functions_of("dask").MR_ApproxTCwithNodeColors, bag_of(SORTED, 1)
    assert len({estimate(bag, 2) for _ in range(5)}) > 1


@pytest.mark.parametrize("colors", [1, 2, 5])
def test_the_exact_count(backend, collection_of, colors):
    assert functions_of(backend).MR_ExactTC(collection_of(MESSY, 2), colors) == triangles_of(MESSY)


def test_no_edges(backend, collection_of):
    functions, edges = functions_of(backend), collection_of([], 1)
    assert [getattr(functions, name)(edges, 2) for name in functions.__all__] == [0, 0, 0]


@pytest.mark.parametrize("edge", [(1, 2.5), ("1", "2"), (1, 2, 3), "1,2", (1, 2**63), (1, None)])
def test_what_is_no_pair_of_integers_is_named(edge):
    with pytest.raises(tripeel.InputError, match=re.escape(repr(edge))):
        functions_of("dask").MR_ExactTC(bag_of([(0, 1), edge], 1), 2)


@pytest.mark.parametrize("colors", [0, 1.5, None, 10**6])
def test_a_wrong_c_is_refused(backend, collection_of, colors):
    functions = functions_of(backend)
    for name in functions.__all__:
        with pytest.raises(tripeel.UsageError, match="C must be"):
            getattr(functions, name)(collection_of([(0, 1)], 1), colors)
