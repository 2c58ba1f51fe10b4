"""The exact count on one machine, against GraphBLAS, igraph, NetworKit and NetworkX."""

import json
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import tripeel
from benchmarks import peers, shapes
from benchmarks.harness import TRIPEEL, Bench, Table, Timing, clocked, in_phases, ratio, run_process


def run(bench: Bench) -> Iterator[Table]:
    yield _shapes(bench)
    yield _whole_process(bench)
    yield _variants(bench)


def _compute(graph: tripeel.Graph, **plan: int) -> Callable[[], Timing]:
    return partial(in_phases, partial(tripeel.triangles, graph, **plan), "triangles", "compute")


def _peers(path: Path) -> list[Callable[[], Timing]]:
    """Each starts from the edges in its own graph type, or in arrays where it must sort them."""
    edges = peers.read_clean(path)
    counts = [
        partial(peers.graphblas_triangles, *edges),
        partial(peers.igraph_triangles, peers.igraph_graph(*edges)),
        partial(peers.networkit_triangles, peers.networkit_graph(*edges)),
    ]
    return [partial(clocked, count) for count in counts]


def _shapes(bench: Bench) -> Table:
    graphs = {
        "Kronecker, scale 20": bench.kronecker(20),
        "ego-twitter": bench.real("ego-twitter.csv.gz"),
        "Uniform random": shapes.uniform(bench),
        "Mesh": shapes.mesh(bench),
    }
    rows = []
    for name, path in graphs.items():
        if path is None:
            continue
        with tripeel.load(path) as graph:
            rounds = 1 if graph.edges > 10_000_000 else 3
            timings = bench.in_turns(_compute(graph), *_peers(path), rounds=rounds)
        ours, *theirs = (each.seconds for each in timings)
        rows.append([name, graph.edges, timings[0].answer, ours, *theirs, ratio(min(theirs), ours)])
    columns = ["Graph", "Edges", "Triangles", "tripeel", "GraphBLAS", "igraph", "NetworKit"]
    return Table("Counting, in seconds of compute", [*columns, "Against the fastest"], rows)


def _whole_process(bench: Bench) -> Table:
    def ours(path: Path) -> Timing:
        timing = run_process(TRIPEEL, "triangles", path, "--json")
        return replace(timing, answer=str(json.loads(timing.answer)["triangles"]))

    cases = [
        ("Kronecker, scale 20", bench.kronecker(20), "GraphBLAS", 2),
        ("facebook_small", bench.real("facebook_small.txt"), "NetworkX", 7),
    ]
    rows = []
    for name, path, peer, rounds in cases:
        if path is None:
            continue
        command = sys.executable, "-m", "benchmarks.peers", peer.lower(), path
        runs = partial(ours, path), partial(run_process, *command)
        mine, theirs = bench.in_turns(*runs, rounds=rounds)
        figures = [(each.seconds, each.peak_bytes / 1e6) for each in (mine, theirs)]
        rows.append([name, *figures[0], peer, *figures[1], ratio(theirs.seconds, mine.seconds)])
    columns = ["Graph", "tripeel, s", "tripeel, MB", "Peer", "Peer, s", "Peer, MB", "Speed-up"]
    return Table("The whole process, from text file to answer", columns, rows)


def _variants(bench: Bench) -> Table:
    path = bench.kronecker(20)
    with tripeel.load(path, workers=2) as two, tripeel.load(path, workers=1) as one:
        runs = {
            "`broadcast`, 2 workers": _compute(two),
            "`partitioned`, C=4, 2 workers": _compute(two, colors=4),
            "`broadcast`, 1 worker": _compute(one),
        }
        seconds = [each.seconds for each in bench.in_turns(*runs.values(), rounds=5)]
    rows = [
        [name, each, f"{each / seconds[0]:.2f}x"] for name, each in zip(runs, seconds, strict=True)
    ]
    return Table(
        "Methods and workers, at scale 20", ["Run", "Compute, s", "Against the first"], rows
    )
