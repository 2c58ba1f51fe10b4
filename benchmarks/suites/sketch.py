"""Sketching a Zipf stream over loopback, with the server on the same cores."""

import json
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

import tripeel
from benchmarks.harness import (
    TRIPEEL,
    Bench,
    Table,
    Timing,
    agree,
    clocked,
    ratio,
    run_process,
    spark_session,
)
from tripeel._course import hw3

HOST = "127.0.0.1"
DEPTH, WIDTH, TOP = 9, 100, 10


def run(bench: Bench) -> Iterator[Table]:
    items = 100_000 if bench.quick else 10_000_000
    with _server("--limit", items) as port:
        yield _speed(bench, port, items)
    with _server() as port:
        yield _memory(port, items)


@contextmanager
def _server(*flags: object) -> Iterator[int]:
    command = [TRIPEEL, "serve-stream", *map(str, flags)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield int(server.stdout.readline().rpartition(":")[2])
        finally:
            server.terminate()


def _speed(bench: Bench, port: int, items: int) -> Table:
    shape = {"depth": DEPTH, "width": WIDTH, "top": TOP, "limit": items}
    sketch = partial(tripeel.sketch, f"tcp://{HOST}:{port}", **shape)
    course = {"left": 1, "right": 10_000, "host": HOST, "timeout": 30, "on_bad_rows": None}
    streaming = partial(hw3, port=port, backend="spark", **shape, **course)

    loop = bench.repeat(lambda: clocked(partial(_python_loop, port, items)), times=3, warm=False)
    timings = {
        "Python loop with a dictionary": loop,
        "tripeel on Dask": bench.repeat(partial(_after_start, sketch), times=9),
    }
    with spark_session():
        on_spark = partial(sketch, backend="spark")
        timings["tripeel on Spark"] = bench.repeat(partial(_after_start, on_spark), times=3)
        timings["hw3 on Structured Streaming"] = bench.repeat(
            partial(_after_start, streaming), times=1
        )
    agree(*(timing.answer for timing in timings.values()))
    timings["Only reading the socket"] = bench.repeat(lambda: clocked(partial(_drain, port)))
    return Table(
        f"Count sketch of {items:,} items over loopback, D={DEPTH}, W={WIDTH}, start-up apart",
        ["Program", "Seconds", "Million items a second", "Against the loop"],
        [
            [name, each.seconds, items / each.seconds / 1e6, ratio(loop.seconds, each.seconds)]
            for name, each in timings.items()
        ],
    )


def _after_start(job: partial[tripeel.SketchResult]) -> Timing:
    result = job()
    return Timing(result.seconds.total - result.seconds.start, dict(result.frequencies))


def _python_loop(port: int, items: int) -> dict[int, int]:
    counts: dict[int, int] = {}
    with socket.create_connection((HOST, port)) as connection:
        for line in islice(connection.makefile("rb", 1 << 16), items):
            item = int(line)
            counts[item] = counts.get(item, 0) + 1
    return counts


def _drain(port: int) -> int:
    buffer = bytearray(1 << 20)
    with socket.create_connection((HOST, port)) as connection:
        return sum(iter(partial(connection.recv_into, buffer), 0))


def _memory(port: int, items: int) -> Table:
    command = [TRIPEEL, "sketch", f"tcp://{HOST}:{port}", "-D", DEPTH, "-W", WIDTH, "--no-exact"]
    rows = []
    # The first run would compile the sampling kernel, which takes memory of its own.
    for limit in (1, items, 10 * items):
        timing = run_process(*command, "--limit", limit, "--json")
        agree(json.loads(timing.answer)["items"], limit)
        rows.append([limit, timing.peak_bytes / 2**20, timing.seconds])
    return Table("A whole `sketch --no-exact` process", ["Items", "Peak MiB", "Seconds"], rows[1:])
