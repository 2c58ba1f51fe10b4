"""Spark Connect against classic Spark, both already started, with the same cores and heap."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import tripeel
from benchmarks.harness import Bench, Table, agree, in_phases, ratio, spark_session
from parity_tests.connect_server import connect_server
from tripeel.core.runtime.machine import core_count
from tripeel.spark_impl.remote.session import close_session, open_session

HEAP = {"spark.driver.memory": "4g"}


def run(bench: Bench) -> Iterator[Table]:
    path = bench.kronecker(20)
    expected = tripeel.triangles(path).triangles

    def timed(cluster, times, warm=True):
        job = partial(tripeel.triangles, path, cluster=cluster)
        timing = bench.repeat(partial(in_phases, job, "triangles", "read", "compute"), times, warm)
        agree(expected, timing.answer)
        return timing.seconds

    with spark_session(**HEAP) as classic:
        seconds = {"Classic Spark": timed(classic, 3)}
    with (
        TemporaryDirectory() as folder,
        connect_server(Path(folder), f"local[{core_count()}]", HEAP) as address,
    ):
        session = open_session(address)
        seconds["Spark Connect, the same job again in one session"] = timed(session, 3)
        close_session(session)
        # It starts new Python workers, and finds nothing that an earlier job uploaded.
        seconds["Spark Connect, a new session for the job"] = timed(address, 2, warm=False)
    rows = [[name, each, ratio(each, seconds["Classic Spark"])] for name, each in seconds.items()]
    yield Table("Scale 20, read and counted", ["Engine", "Seconds", "Over classic"], rows)
