"""The sizing model of docs/clusters.md, beside what counts on Spark really do."""

import tracemalloc
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import tripeel
from benchmarks.harness import Bench, Table, agree, bytes_shuffled, spark_session
from tripeel.core.graph.kernels.edges import deal_by_color_pair
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.triangles.colors import ColorTask, merged_keys, tasks_of_deal
from tripeel.core.triangles.course import count_key
from tripeel.core.triangles.exact import COUNT
from tripeel.core.triangles.tiles.plan import list_bytes
from tripeel.core.triangles.tiles.tiled import PairTile, Tiled


def run(bench: Bench) -> Iterator[Table]:
    path, rows = bench.kronecker(20), []
    with (
        spark_session(**{"spark.shuffle.compress": "false"}) as session,
        tripeel.load(path, backend="spark") as loaded,
    ):
        graph = loaded._job.graph
        total = tripeel.triangles(loaded).triangles  # The workers load their kernels.
        for colors in (4,) if bench.quick else (4, 8, 17):
            before = bytes_shuffled(session)
            dealt = tasks_of_deal(graph, colors, deal_by_color_pair, 0, keys=merged_keys(colors))
            tasks = dealt.map(_measure, graph.code_limit).collect()
            counts, sizes, peaks = zip(*tasks, strict=True)
            agree(total, sum(counts))
            edges = 6 * graph.edges // colors**2
            memory = COUNT.peak(edges, graph.code_limit)
            traffic = 8 * graph.edges * (colors - 1 + 1 / colors)
            pairs = [
                (colors * (colors**2 + 5) // 6, len(tasks)),
                (edges, max(sizes)),
                (round(memory / 1e6), round(max(peaks) / 1e6)),
                (round(traffic / 1e6), round((bytes_shuffled(session) - before) / 1e6)),
            ]
            rows.append([colors, *(f"{model:,} / {found:,}" for model, found in pairs)])
        budgets = (1,) if bench.quick else (128, 32)
        tiled_rows = [_tiled_row(session, graph, each * 10**6, total) for each in budgets]
    columns = ["C", "Tasks", "Edges in the largest", "Its memory, MB", "Shuffled, MB"]
    yield Table("`partitioned`: the model / the measurement, at scale 20", columns, rows)
    columns = ["Task memory, MB", "Parts", "Tasks", "The largest, MB", "Shuffled, MB"]
    yield Table("`tiled`: the model / the measurement, at scale 20", columns, tiled_rows)


def _tiled_row(session: Any, graph: SimpleGraph, budget: int, total: int) -> list[Any]:
    size, before = budget // COUNT.ranges_in_a_task, bytes_shuffled(session)
    with ExitStack() as cleanup:
        tiled = Tiled(graph, COUNT, size, cleanup)
        counts, peaks = zip(*tiled.blocks().map(_measure_tile).collect(), strict=True)
    agree(total, sum(counts))
    parts = -(-list_bytes(graph) // size) + 1
    traffic = 8 * graph.edges + (parts - 1) * list_bytes(graph)
    pairs = [
        (parts, len(tiled.bounds) - 1),
        (parts * (parts + 1) // 2, len(counts)),
        (round(budget / 1e6), round(max(peaks) / 1e6)),
        (round(traffic / 1e6), round((bytes_shuffled(session) - before) / 1e6)),
    ]
    return [round(budget / 1e6), *(f"{model:,} / {found:,}" for model, found in pairs)]


def _measure_tile(tile: PairTile) -> tuple[int, int]:
    arrays = [*vars(tile.sources).values(), *vars(tile.middle_lists[0]).values()]
    tile.triangles()  # Loading a kernel takes memory too.
    tracemalloc.start()
    count = tile.triangles()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return count, peak + sum(getattr(each, "nbytes", 0) for each in arrays)


def _measure(task: ColorTask, code_limit: int) -> tuple[int, int, int]:
    edges = sum(map(len, task.edges))
    tracemalloc.start()
    count = count_key(task, code_limit)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return count, edges, 8 * edges + peak
