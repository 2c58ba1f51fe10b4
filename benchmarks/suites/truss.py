"""Every truss number, against igraph's C library and against tripeel's own plain count."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import tripeel
from benchmarks import libigraph
from benchmarks.harness import Bench, Table, agree, ratio


def run(bench: Bench) -> Iterator[Table]:
    if (igraph := libigraph.library()) is None:
        print("Left out: igraph_trussness needs libigraph 0.10 (libigraph-dev)", file=sys.stderr)
    paths = [None if bench.quick else bench.real("ego-twitter.csv.gz"), bench.kronecker(18)]
    columns = ["Graph", "Max truss", "truss (s)", "With the table (s)", "Over the plain count"]
    columns += ["`igraph_trussness` (s)", "Speed-up"]
    rows = [_row(bench, path, igraph) for path in paths if path]
    yield Table("Every truss number: compute time", columns, rows)


def _row(bench: Bench, path: Path, igraph: Any) -> list[Any]:
    with tripeel.load(path) as graph:
        result = tripeel.truss(graph)
        count = bench.phases(partial(tripeel.triangles, graph), "triangles", "compute")
        job = partial(tripeel.truss, graph, table=False)
        ours = bench.phases(job, "max_truss", "compute", times=3)
    table = result.table
    agree(ours.answer, table["truss"].max())
    whole = bench.phases(partial(tripeel.truss, path), "max_truss", "compute", times=1)
    row = [path.name, ours.answer, ours.seconds, whole.seconds, ratio(ours.seconds, count.seconds)]
    if igraph is None:
        return [*row, None, None]
    theirs = libigraph.trussness(igraph, table["source"], table["target"])
    agree(True, bool((table["truss"] == theirs.answer).all()))
    return [*row, theirs.seconds, ratio(theirs.seconds, ours.seconds)]
