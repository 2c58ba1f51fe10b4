"""The same count on Dask's threads, on a Spark that is already started, and from its DataFrame."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import tripeel
from benchmarks.harness import Bench, Table, Timing, in_phases, ratio, spark_session
from benchmarks.suites.ids import with_ids


def run(bench: Bench) -> Iterator[Table]:
    text = bench.kronecker(20)
    table = with_ids(text, "small.parquet")
    with spark_session() as session:
        frame = session.read.parquet(str(table))
        for source in text, frame:
            bench.repeat(_count(source, "spark"), 2)  # The JVM compiles its own hot code.
        engines = bench.in_turns(_count(text, "dask"), _count(text, "spark"), rounds=5)
        sources = bench.in_turns(_count(table, "spark"), _count(frame, "spark"), rounds=5)
    pairs = {
        ("A started Spark", "Dask's threads"): engines,
        ("A Spark DataFrame over Parquet", "The same file by its path"): sources,
    }
    rows = [
        [name, own.seconds, other, base.seconds, ratio(own.seconds, base.seconds)]
        for (name, other), (base, own) in pairs.items()
    ]
    columns = ["Run", "Seconds", "Compared with", "Seconds", "Ratio"]
    yield Table("Read and compute at scale 20", columns, rows)


def _count(source: Any, backend: str) -> Callable[[], Timing]:
    job = partial(tripeel.triangles, source, backend=backend)
    return partial(in_phases, job, "triangles", "read", "compute")
