"""Weighted jobs against the plain ones and against igraph, and their peak under `--memory`."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tripeel
from benchmarks import peers
from benchmarks.harness import TRIPEEL, Bench, Table, agree, cached, clocked, ratio, run_process

SCALE = 20
_PEER_SCALE = 18
"""The smaller graph keeps igraph's weighted clustering within a few minutes."""
_LIMIT_MB = 500
_JOBS = [
    ("clustering", {}, "average_clustering", 6),
    ("clustering", {"definition": "barrat"}, "average_clustering", 6),
    ("cores", {}, "max_core", 4),
    ("densest", {}, "density", 4),
]
"""Each job, its options for weights, its answer, and how many times slower they may make it."""


def run(bench: Bench) -> Iterator[Table]:
    path = _with_weights(bench.kronecker(SCALE))
    timings, peaks = [], []
    for name, options, answer, most in _JOBS:
        label = f"`{name}`" + (f", {options['definition']}" if options else "")
        plain = _fastest(bench, name, path)
        weighted = _fastest(bench, name, path, weight="weight", **options)
        slower = [
            ratio(getattr(weighted.seconds, phase), getattr(plain.seconds, phase))
            for phase in ("total", "compute")
        ]
        timings.append([label, plain.seconds.total, weighted.seconds.total, *slower, f"{most}x"])
        flags = [f"--{key}={value}" for key, value in options.items()]
        flags += ["--weight=weight", f"--memory={_LIMIT_MB}MB", "--json"]
        limited = run_process(TRIPEEL, name, path, *flags)
        found = json.loads(limited.answer)
        if found.get("optimal", True):  # The proof of the densest subgraph may need more room.
            agree(found[answer], getattr(weighted, answer))
        peaks.append([label, found["method"], limited.seconds, limited.peak_bytes / 1e6])
    title = f"a Kronecker graph of {plain.edges:,} edges with random weights"
    columns = ["Job", "Plain (s)", "Weighted (s)", "Whole job", "Compute only", "Aim"]
    yield Table(f"Weighted jobs against plain ones, on {title}", columns, timings)
    columns = ["Job", "Method", "Time (s)", "Peak (MB)"]
    yield Table(f"Weighted commands with `--memory {_LIMIT_MB}MB`", columns, peaks)
    yield _against_igraph(bench)


def _with_weights(edges: Path) -> Path:
    def write(path: Path) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        sources, targets = peers.read_clean(edges)
        weights = np.random.default_rng(0).random(len(sources))
        pq.write_table(pa.table({"source": sources, "target": targets, "weight": weights}), path)

    return cached(f"weighted-{edges.stem}.parquet", write)


def _fastest(bench: Bench, name: str, path: Path, **options):
    job, times = getattr(tripeel, name), 1 if bench.quick else 3
    results = [job(path, table=False, **options) for _ in range(times)]
    return min(results, key=lambda result: result.seconds.total)


def _against_igraph(bench: Bench) -> Table:
    import pyarrow.parquet as pq

    path = _with_weights(bench.kronecker(_PEER_SCALE))
    sources, targets, weights = (column.to_numpy() for column in pq.read_table(path).columns)
    graph, weights = peers.igraph_graph(sources, targets), weights.tolist()
    theirs = clocked(lambda: graph.transitivity_local_undirected(mode="zero", weights=weights))
    table = tripeel.clustering(path, weight="weight", definition="barrat").table
    expected = np.array(theirs.answer)[table["vertex"]]
    agree(0, np.count_nonzero(~np.isclose(expected, table["clustering"], rtol=1e-9, atol=0)))
    rows = [["igraph, Barrat", theirs.seconds, None]]
    for definition in ("barrat", "onnela"):
        ours = _fastest(bench, "clustering", path, weight="weight", definition=definition).seconds
        label = f"tripeel, {definition.title()}"
        rows.append([label, ours.compute, ratio(theirs.seconds, ours.compute)])
    title = f"Weighted clustering of every vertex, on a Kronecker graph of {len(weights):,} edges"
    return Table(title, ["Library", "Compute (s)", "Faster than igraph by"], rows)
