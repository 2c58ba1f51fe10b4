"""Triads, cliques and squares, against the triangle count of the same graph and against igraph."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tripeel
from benchmarks.harness import Bench, Table, Timing, agree, clocked, ratio
from benchmarks.peers import igraph_graph

SOCIAL = ("wiki-Vote.txt", "email-Enron.txt")
COLUMNS = ["Graph", "Count", "Triangles (s)", "Compute (s)", "Ratio", "igraph (s)"]


def run(bench: Bench) -> Iterator[Table]:
    """igraph would take too long on the largest graphs, so it checks the smaller ones."""
    real = [] if bench.quick else list(filter(None, map(bench.real, SOCIAL)))
    twitter = [] if bench.quick else list(filter(None, [bench.real("ego-twitter.csv.gz")]))
    small, large = [*real, bench.kronecker(13)], bench.kronecker(18)

    rows = [_triads(bench, path, path != large) for path in [*small, large]]
    yield Table("`triads`, with the count of class 030T", COLUMNS, rows)
    rows = [_squares(bench, path) for path in [*small, *twitter, large]]
    yield Table("`squares`, which igraph does not count", COLUMNS[:-1], rows)
    rows = [_cliques(bench, path, 4, path in real or bench.quick) for path in [*small, *twitter]]
    yield Table("`cliques -k 4`", COLUMNS, rows)
    rows = [_cliques(bench, path, 5, path in real or bench.quick) for path in [*small, *twitter]]
    yield Table("`cliques -k 5`", COLUMNS, rows)
    rows = [_largest(bench, path, path in real or bench.quick) for path in [*small, *twitter]]
    yield Table("`cliques --largest`, proven", ["Graph", "Size", *COLUMNS[2:]], rows)


def _timed(bench: Bench, path: Path, job: Callable[..., Any], key: str) -> tuple[Any, list[Any]]:
    """The answer, and the cells of its times. Each run reads afresh, and so ranks the graph."""
    plain = bench.phases(partial(tripeel.triangles, path), "triangles", "compute", times=3)
    ours = bench.phases(partial(job, path), key, "compute", times=3)
    return ours.answer, [plain.seconds, ours.seconds, ratio(ours.seconds, plain.seconds)]


def _edges(path: Path) -> Any:
    """The simple graph's edges, with the vertices numbered from 0."""
    edges = tripeel.cores(path, k=0).table.to_numpy()
    return np.unique(edges, return_inverse=True)[1].reshape(-1, 2)


def _by_igraph(path: Path, question: Callable[[Any], int]) -> Timing:
    return clocked(partial(question, igraph_graph(*_edges(path).T)))


def _triads(bench: Bench, path: Path, with_igraph: bool) -> list[Any]:
    census, times = _timed(bench, path, tripeel.triads, "census")
    triangles = sum(count for name, count in census.items() if name[2] == "0")
    agree(triangles, tripeel.triangles(path).triangles)
    if not with_igraph:
        return [path.name, census["030T"], *times, None]
    import igraph

    header = 0 if path.suffix == ".tsv" else None
    arcs = pd.read_csv(path, sep=r"\s+", comment="#", header=header).to_numpy()
    numbered = np.unique(arcs, return_inverse=True)[1].reshape(-1, 2)
    theirs = clocked(igraph.Graph(edges=numbered, directed=True).simplify().triad_census)
    agree(census, {name: theirs.answer[name] for name in census})
    return [path.name, census["030T"], *times, theirs.seconds]


def _squares(bench: Bench, path: Path) -> list[Any]:
    count, times = _timed(bench, path, partial(tripeel.squares, table=False), "squares")
    agree(count, _squares_by_sorting(_edges(path)))
    return [path.name, count, *times]


def _squares_by_sorting(edges: Any) -> int:
    """A square is two wedges from its corner of highest degree to the corner opposite."""
    ranks = np.argsort(np.argsort(np.bincount(edges.ravel()), kind="stable"))
    arcs = ranks[np.concatenate([edges, edges[:, ::-1]])]
    owners, neighbors = arcs[np.lexsort(arcs.T[::-1])].T
    lists = np.split(neighbors, np.flatnonzero(np.diff(owners)) + 1)
    total = 0
    for corner, middles in enumerate(lists):
        ends = np.concatenate([middles[:0], *(lists[each] for each in middles[middles < corner])])
        wedges = np.unique(ends[ends < corner], return_counts=True)[1]
        total += int(wedges @ (wedges - 1)) // 2
    return total


def _cliques(bench: Bench, path: Path, k: int, with_igraph: bool) -> list[Any]:
    count, times = _timed(bench, path, partial(tripeel.cliques, k=k, table=False), "cliques")
    if not with_igraph:  # It lists every clique. Counting at the vertices is another check.
        agree(k * count, tripeel.cliques(path, k=k).table["cliques"].sum())
        return [path.name, count, *times, None]
    theirs = _by_igraph(path, lambda graph: len(graph.cliques(k, k)))
    return [path.name, agree(count, theirs.answer), *times, theirs.seconds]


def _largest(bench: Bench, path: Path, with_igraph: bool) -> list[Any]:
    job = partial(tripeel.cliques, largest=True, table=False)
    size, times = _timed(bench, path, job, "size")
    agree(True, job(path).optimal)
    if not with_igraph:
        return [path.name, size, *times, None]
    theirs = _by_igraph(path, lambda graph: graph.clique_number())
    return [path.name, agree(size, theirs.answer), *times, theirs.seconds]
