"""The sizing model of docs/clusters.md, beside what a partitioned count on Spark really does."""

import tracemalloc
from collections.abc import Iterator

import tripeel
from benchmarks.harness import Bench, Table, agree, bytes_shuffled, spark_session
from tripeel.core.triangles.colors import ColorTask, color_tasks
from tripeel.core.triangles.exact import count_key
from tripeel.core.triangles.ordering import working_bytes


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
            tasks = color_tasks(graph, colors, 0).map(_measure, graph.span).collect()
            counts, sizes, peaks = zip(*tasks, strict=True)
            agree(total, sum(counts))
            edges = 6 * graph.edges // colors**2
            memory = working_bytes(edges, graph.span)
            traffic = 8 * graph.edges * (colors - 1 + 1 / colors)
            pairs = [
                (colors * (colors**2 + 5) // 6, len(tasks)),
                (edges, max(sizes)),
                (round(memory / 1e6), round(max(peaks) / 1e6)),
                (round(traffic / 1e6), round((bytes_shuffled(session) - before) / 1e6)),
            ]
            rows.append([colors, *(f"{model:,} / {found:,}" for model, found in pairs)])
    columns = ["C", "Tasks", "Edges in the largest", "Its memory, MB", "Shuffled, MB"]
    yield Table("The model / the measurement, at scale 20", columns, rows)


def _measure(task: ColorTask, span: int) -> tuple[int, int, int]:
    edges = sum(map(len, task.edges))
    tracemalloc.start()
    count = count_key(task, span)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return count, edges, 8 * edges + peak
