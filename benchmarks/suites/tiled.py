"""Counting past a task's memory and past the process's, against the count with all of it."""

import json
from collections.abc import Callable, Iterator
from functools import partial

import tripeel
from benchmarks import shapes
from benchmarks.harness import TRIPEEL, Bench, Table, Timing, agree, in_phases, ratio, run_process


def run(bench: Bench) -> Iterator[Table]:
    yield _small_tasks(bench)
    yield _growth(bench)
    yield _small_process(bench)


def _compute(graph: tripeel.Graph, method: str) -> Callable[[], Timing]:
    job = partial(tripeel.triangles, graph, method=method)
    return partial(in_phases, job, "triangles", "compute")


def _small_tasks(bench: Bench) -> Table:
    graphs = {
        "Kronecker, scale 20": bench.kronecker(20),
        "Uniform random": shapes.uniform(bench),
        "20,000 groups of 60": shapes.clustered(bench),
    }
    rows = []
    for name, path in graphs.items():
        with tripeel.load(path) as whole, tripeel.load(path, task_memory="32MB") as cut:
            chosen = tripeel.triangles(cut).method
            others = (_compute(cut, method) for method in ("tiled", "partitioned"))
            timings = bench.in_turns(_compute(whole, "broadcast"), *others, rounds=3)
        seconds = [each.seconds for each in timings]
        rows.append([name, whole.edges, *seconds, chosen, f"{seconds[1] / seconds[0]:.2f}x"])
    columns = ["Graph", "Edges", "`broadcast`", "`tiled`", "`partitioned`", "`auto` takes"]
    return Table("Seconds with 32 MB a task", [*columns, "`tiled` / `broadcast`"], rows)


def _growth(bench: Bench) -> Table:
    with tripeel.load(bench.kronecker(20)) as small, tripeel.load(bench.kronecker(22)) as large:
        each = [
            bench.repeat(_compute(graph, "broadcast"), 3).seconds / graph.edges * 1e9
            for graph in (small, large)
        ]
    columns = ["Scale 20, ns", "Scale 22, ns", "Growth"]
    return Table("Time for an edge", columns, [[*each, ratio(each[1], each[0])]])


def _small_process(bench: Bench) -> Table:
    rows, counts = [], []
    for flags in [], ["--memory", "1GB"]:
        timing = run_process(TRIPEEL, "triangles", bench.kronecker(22), "--json", *flags)
        result = json.loads(timing.answer)
        counts.append(result["triangles"])
        figures = result["seconds"]["read"], result["seconds"]["compute"], timing.peak_bytes / 1e6
        rows.append([" ".join(flags) or "None", result["method"], *figures])
    agree(*counts)
    agree(True, timing.peak_bytes < 10**9)
    return Table("Scale 22", ["Flags", "Method", "Read, s", "Compute, s", "Peak, MB"], rows)
