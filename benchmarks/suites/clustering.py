"""Triangles per vertex against igraph's and NetworKit's local clustering, and our own total."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import tripeel
from benchmarks import peers
from benchmarks.harness import Bench, Table, Timing, agree, clocked, ratio

SCALE = 20


def run(bench: Bench) -> Iterator[Table]:
    path = bench.kronecker(SCALE)
    with tripeel.load(path) as graph:

        def compute(job, times=5, **options) -> Timing:
            return bench.phases(partial(job, graph, **options), "triangles", "compute", times=times)

        total = compute(tripeel.triangles)
        per_vertex = compute(tripeel.clustering, table=False)
        ours = {
            "`triangles`": total,
            "`clustering`": per_vertex,
            "`clustering`, returning the table": compute(tripeel.clustering, 3),
            "`clustering -C 4`": compute(tripeel.clustering, 1, table=False, colors=4),
            "`clustering --per-edge`": compute(tripeel.clustering, 3, table=False, per_edge=True),
        }
        table = tripeel.clustering(graph).table
        title = f"a Kronecker graph of {graph.edges:,} edges"
    agree(*(timing.answer for timing in ours.values()))
    yield Table(
        f"Clustering against the total count, on {title}",
        ["Job", "Compute (s)", "Time over `triangles`"],
        [[name, each.seconds, ratio(each.seconds, total.seconds)] for name, each in ours.items()],
    )

    rows = [["tripeel", per_vertex.seconds, None]]
    ends = peers.read_simple(path)
    for name, measure in (("igraph", _igraph), ("NetworKit, turbo mode", _networkit)):
        timing = measure(*ends)
        theirs = np.array(timing.answer)[table["vertex"]]
        agree(0, np.count_nonzero(~np.isclose(theirs, table["clustering"], rtol=1e-12, atol=0)))
        rows.append([name, timing.seconds, ratio(timing.seconds, per_vertex.seconds)])
    yield Table(
        f"Local clustering of every vertex, on {title}",
        ["Library", "Compute (s)", "tripeel is faster by"],
        rows,
    )


def _igraph(sources, targets) -> Timing:
    graph = peers.igraph_graph(sources, targets)
    return clocked(lambda: graph.transitivity_local_undirected(mode="zero"))


def _networkit(sources, targets) -> Timing:
    from networkit.centrality import LocalClusteringCoefficient

    graph = peers.networkit_graph(sources, targets)
    return clocked(lambda: LocalClusteringCoefficient(graph, turbo=True).run().scores())
