"""`followers` and `cycles`: each method on each engine, and `auto` against the plain ways."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import tripeel
from benchmarks.harness import (
    Bench,
    Table,
    Timing,
    agree,
    bytes_shuffled,
    cached,
    clocked,
    in_phases,
    ratio,
    spark_session,
)
from benchmarks.peers import read_simple
from tripeel import Graph

AGGREGATIONS = ["auto", "rdd-g", "rdd-r", "rdd-f", "rdd-a", "dset"]
JOINS = ["auto", "rs-r", "rs-d", "rep-r", "rep-d"]
SLASHDOT = "soc-Slashdot0902.csv.gz"
MAX_ID = 3000
"""Keeps each join to seconds."""


def run(bench: Bench) -> Iterator[Table]:
    yield _against_dataframe(bench)
    path = bench.real(SLASHDOT) if not bench.quick else None
    source = path or _both_ways(bench)
    with spark_session() as session:
        yield _methods(bench, session, _followers, AGGREGATIONS, source)
        yield _methods(bench, session, _cycles, JOINS, source, max_id=MAX_ID)
        if path:
            yield _against_join(bench, session, path)


def _both_ways(bench: Bench) -> Path:
    """A generated graph, in which each row points up, down or both ways."""
    sources, targets = read_simple(bench.kronecker(16))
    ways = (sources + targets) % 3
    rows = np.r_[np.c_[sources, targets][ways != 0], np.c_[targets, sources][ways != 1]]
    return cached(f"follows-{len(rows)}.csv", lambda path: np.savetxt(path, rows, "%d", ","))


def _followers(graph: Graph, method: str) -> Timing:
    result = tripeel.followers(graph, method=method, table=False)
    return Timing(result.seconds.compute, (result.users, result.top))


def _cycles(graph: Graph, method: str) -> Timing:
    return in_phases(partial(tripeel.cycles, graph, method=method), "cycles", "compute")


def _methods(
    bench: Bench,
    session: Any,
    job: Callable[[Graph, str], Timing],
    methods: list[str],
    path: Path,
    max_id: int | None = None,
) -> Table:
    rows, answers = [], []
    load = partial(tripeel.load, path, max_id=max_id)
    with load(backend="dask") as on_dask, load(backend="spark") as on_spark:
        for method in methods:
            dask = bench.repeat(partial(job, on_dask, method), times=3)
            spark, shuffled = _on_spark(bench, session, partial(job, on_spark, method))
            answers += [dask.answer, spark.answer]
            rows.append([f"`{method}`", dask.seconds, spark.seconds, shuffled])
    agree(*answers)
    limit = f" with `--max-id {max_id}`" if max_id else ""
    return Table(
        f"`{job.__name__.lstrip('_')}` by each method, on {path.name}{limit}, already loaded",
        ["Method", "Dask (s)", "Spark (s)", "Bytes shuffled on Spark"],
        rows,
    )


def _on_spark(bench: Bench, session: Any, measure: Callable[[], Timing]) -> tuple[Timing, int]:
    """The timing, and the bytes that one run shuffles."""
    totals = [bytes_shuffled(session)]

    def counted() -> Timing:
        timing = measure()
        totals.append(bytes_shuffled(session))
        return timing

    return bench.repeat(counted, times=3), totals[-1] - totals[-2]


def _against_join(bench: Bench, session: Any, path: Path) -> Table:
    def count(method: str) -> Timing:
        return clocked(lambda: tripeel.cycles(path, method=method, backend="spark").cycles)

    kernel, kernel_bytes = _on_spark(bench, session, partial(count, "auto"))
    before = bytes_shuffled(session)
    join = count("rs-d")
    join_bytes = bytes_shuffled(session) - before
    return Table(
        f"{agree(kernel.answer, join.answer):,} cycles of {path.name} on a started Spark",
        ["Method", "File to answer (s)", "Bytes shuffled", "Against `auto`"],
        [
            ["`auto`", kernel.seconds, kernel_bytes, None],
            ["`rs-d`", join.seconds, join_bytes, ratio(join.seconds, kernel.seconds)],
        ],
    )


def _against_dataframe(bench: Bench) -> Table:
    import dask.dataframe as dd

    path = bench.kronecker(20)

    def plain() -> tuple[int, int]:
        rows = dd.read_csv(path, sep="\t").drop_duplicates()
        counts = rows.groupby("target").size().compute()
        return len(counts), int(counts.max())

    def ours() -> tuple[int, int]:
        counts = tripeel.followers(path).table["followers"]
        return len(counts), int(counts.max())

    fast, slow = (bench.repeat(partial(clocked, each), times=3) for each in (ours, plain))
    agree(fast.answer, slow.answer)
    return Table(
        f"Follower counts of {path.name} on Dask, from the file to a pandas table",
        ["Program", "Seconds", "Against tripeel"],
        [
            ["`tripeel.followers`", fast.seconds, None],
            [
                "`read_csv`, `drop_duplicates`, `groupby`",
                slow.seconds,
                ratio(slow.seconds, fast.seconds),
            ],
        ],
    )
