"""The jobs that visit triangles one by one, and the count at a few vertices."""

import json
import shutil
from collections.abc import Iterator
from functools import partial
from math import comb

import numpy as np

import tripeel
from benchmarks.harness import TRIPEEL, Bench, Table, agree, ratio, run_process
from benchmarks.peers import igraph_graph, igraph_triangles

PROVEN = ("facebook_small.txt", "email-Enron.txt", "wiki-Vote.txt", "ego-twitter.csv.gz")


def run(bench: Bench) -> Iterator[Table]:
    yield _listing(bench)
    yield _chosen(bench)
    yield _densest(bench)
    yield _truss_in_rounds(bench)


def _listing(bench: Bench) -> Table:
    from pyarrow.parquet import read_table

    path, folder = bench.kronecker(18), bench.results / "triangles"
    expected = tripeel.clustering(path).table.set_index("vertex")["triangles"]
    tripeel.triangles(path, vertices=expected.index[:1], table=True)  # Compiles the kernels.
    command = TRIPEEL, "triangles", path, "-o", f"{folder}/", "--memory", "1GB", "--json", "-q"
    try:
        timing = run_process(*command)
        corners = np.zeros(expected.index.max() + 1, np.int64)
        for part in folder.glob("part-*"):
            a, b, c = (column.to_numpy() for column in read_table(part).columns)
            agree(True, bool(((a < b) & (b < c)).all()))
            corners += np.bincount(np.concatenate([a, b, c]), minlength=len(corners))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    agree(expected.tolist(), corners[expected.index].tolist())
    rows = agree(json.loads(timing.answer)["triangles"], int(corners.sum()) // 3)
    return Table(
        f"Listing the triangles of {path.stem} to a Parquet folder, with --memory 1GB",
        ["Rows", "Whole process (s)", "Million rows a second", "Peak memory (MB)"],
        [[rows, timing.seconds, rows / timing.seconds / 1e6, timing.peak_bytes / 1e6]],
    )


def _chosen(bench: Bench) -> Table:
    path, rows = bench.kronecker(20), []
    with tripeel.load(path) as graph:
        everyone = tripeel.clustering(graph).table
        job = partial(tripeel.clustering, graph)
        whole = bench.phases(job, "triangles", "compute", times=3)
        choices = {
            f"{count} at random": everyone.sample(count, random_state=1) for count in (1, 10, 100)
        }
        for name, some in {**choices, "the largest hub": everyone.nlargest(1, "degree")}.items():
            job = partial(tripeel.clustering, graph, vertices=some["vertex"])
            agree(job().table.to_numpy().tolist(), some.sort_index().to_numpy().tolist())
            ours = bench.phases(job, "triangles", "compute", times=3)
            rows.append([name, ours.seconds, ratio(whole.seconds, ours.seconds)])
    columns = ["Vertices", "Compute (s)", "Speed-up"]
    return Table(
        f"`clustering --vertices` on {path.stem}", columns, [["all", whole.seconds, None], *rows]
    )


def _densest(bench: Bench) -> Table:
    rows = []
    for path in filter(
        None, [*map(bench.real, () if bench.quick else PROVEN), bench.kronecker(18)]
    ):
        with tripeel.load(path, task_memory="2GB") as graph:
            job = partial(tripeel.densest, graph, by="triangles")
            found, ours = job(), bench.phases(job, "density", "compute", times=1)
        among = igraph_graph(*found.table.to_numpy().T)
        agree((found.subgraph_triangles, found.optimal), (igraph_triangles(among), True))
        filled = found.subgraph_edges / comb(found.size, 2)
        rows.append([path.name, found.size, f"{found.density:.3f}", f"{filled:.0%}", ours.seconds])
    columns = ["Graph", "Vertices", "Triangles per vertex", "Pairs joined", "Compute (s)"]
    return Table("The densest subgraph by triangles, proven", columns, rows)


def _truss_in_rounds(bench: Bench) -> Table:
    path = (not bench.quick and bench.real("ego-twitter.csv.gz")) or bench.kronecker(16)
    budgets = [None, "10kB" if bench.quick else "32MB"]
    results = [tripeel.truss(path, task_memory=budget) for budget in budgets]
    agree(True, results[0].table.equals(results[1].table))
    rows = [
        [budget or "default", each.method, each.seconds.compute]
        for budget, each in zip(budgets, results, strict=True)
    ]
    columns = ["Task memory", "Method", "Compute (s)"]
    return Table(f"The truss numbers of {path.name}, past the budget", columns, rows)
