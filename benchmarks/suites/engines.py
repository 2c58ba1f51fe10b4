"""The same count on Dask's threads and on a Spark that is already started."""

from collections.abc import Iterator
from functools import partial

import tripeel
from benchmarks.harness import Bench, Table, in_phases, ratio, spark_session


def run(bench: Bench) -> Iterator[Table]:
    path = bench.kronecker(20)
    jobs = (partial(tripeel.triangles, path, backend=name) for name in ("dask", "spark"))
    runs = [partial(in_phases, job, "triangles", "read", "compute") for job in jobs]
    with spark_session():
        bench.repeat(runs[1], 2)  # The JVM compiles its own hot code.
        dask, spark = (each.seconds for each in bench.in_turns(*runs, rounds=5))
    columns = ["Dask's threads, s", "A started Spark, s", "Ratio"]
    yield Table("Read and compute at scale 20", columns, [[dask, spark, ratio(spark, dask)]])
