"""Cores against igraph, the densest subgraph against NetworkX, and the smallest dense ones."""

import json
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import tripeel
from benchmarks.harness import Bench, Table, Timing, agree, clocked, in_phases, ratio
from benchmarks.peers import igraph_graph, read_clean

KARATE = Path(__file__).parents[2] / "examples" / "karate.csv"
METHODS = ("three-round", "search")
_SQUARE = [(0, 1), (1, 0)]
_HARD_GRAPHS = [
    ("brock200_3.clq.gz", "7", 15),
    ("san400_0.7_1.clq.gz", "19.5", 40),
    ("p2p-31.e", "4.3", 486),
    ("p2p-31.e", "4.4", 664),
    ("cit-HepPh.csv.gz", "25", 1592),
]


def run(bench: Bench) -> Iterator[Table]:
    yield _cores(bench)
    yield _densest(bench)
    yield _densest_meshes(bench)
    yield _smallest_dense(bench)
    yield _hard_cases(bench)


def _cores(bench: Bench) -> Table:
    path, side = bench.kronecker(20), 40 if bench.quick else 1000
    mesh = _grid(side, [(0, 1), (1, 0), (1, 1), (1, -1)], shuffled=True)
    rows = []
    for name, source, pairs, budget in (
        (path.stem, path, read_clean(path), "64MB"),
        (f"Shuffled {side} x {side} mesh, 8 neighbours", mesh, mesh.T, "2MB"),
    ):
        peer = igraph_graph(*pairs)
        theirs = bench.repeat(partial(clocked, peer.coreness), times=3, warm=False)
        rows.append([name, "igraph `coreness`", theirs.seconds, None])
        for task_memory in (None, "100kB" if bench.quick else budget):
            with tripeel.load(source, task_memory=task_memory) as graph:
                result = tripeel.cores(graph)
                expected = np.array(theirs.answer)[result.table["vertex"]]
                agree(expected.tolist(), result.table["core"].tolist())
                measure = partial(in_phases, partial(tripeel.cores, graph), "max_core", "compute")
                ours = bench.repeat(measure, times=3, warm=False)
            how = result.method + (f" with {task_memory} a task" if task_memory else "")
            rows.append(
                [name, f"tripeel, {how}", ours.seconds, ratio(theirs.seconds, ours.seconds)]
            )
    return Table("Every core number", ["Graph", "Program", "Compute (s)", "Speed-up"], rows)


def _grid(side: int, steps: list[tuple[int, int]], shuffled: bool = False) -> np.ndarray:
    """Each point of a square is joined to those that are so many rows and columns on."""
    ids = np.random.default_rng(0).permutation(side**2) if shuffled else np.arange(side**2)
    row, column = np.divmod(np.arange(side**2), side)
    parts = []
    for down, right in steps:
        at = np.flatnonzero((row + down < side) & (column + right >= 0) & (column + right < side))
        parts.append(np.column_stack([ids[at], ids[at + down * side + right]]))
    return np.concatenate(parts)


def _densest_meshes(bench: Bench) -> Table:
    """A grid is its own densest subgraph, and the proof moves flow across all of it."""
    rows, sides = [], (20, 40) if bench.quick else (250, 500, 1000)
    for shuffled in (False, True):
        before = None
        for side in sides:
            with tripeel.load(_grid(side, _SQUARE, shuffled)) as graph:
                job = partial(tripeel.densest, graph, table=False)
                measure = partial(in_phases, job, "upper_bound", "compute")
                ours = bench.repeat(measure, times=3, warm=before is None)
            agree(ours.answer, 2 * (side - 1) / side)
            growth = before and ratio(ours.seconds, before)
            rows.append([f"{side} x {side}", "at random" if shuffled else "by rows", ours.seconds])
            rows[-1].append(growth)
            before = ours.seconds
    columns = ["Grid", "Numbered", "Compute (s)", "Against a quarter of the edges"]
    return Table("The densest subgraph of a grid", columns, rows)


def _densest(bench: Bench) -> Table:
    import networkx as nx

    path = (not bench.quick and bench.real("ego-twitter.csv.gz")) or bench.kronecker(17)
    peer = nx.Graph(np.column_stack(read_clean(path)).tolist())
    theirs = clocked(lambda: nx.approximation.densest_subgraph(peer))
    rows = [["NetworkX `densest_subgraph`, approximate", theirs.answer[0], theirs.seconds, None]]
    with tripeel.load(path) as graph:
        for method in ("exact", "peel"):
            job = partial(tripeel.densest, graph, method=method, table=False)
            result = job()
            agree(result.subgraph_edges, peer.subgraph(result.members).number_of_edges())
            agree(True, theirs.answer[0] <= result.upper_bound)
            ours = bench.repeat(partial(in_phases, job, "density", "compute"))
            speed_up = ratio(theirs.seconds, ours.seconds)
            rows.append([f"tripeel, {method}", ours.answer, ours.seconds, speed_up])
    columns = ["Program", "Density", "Compute (s)", "Speed-up"]
    rows = [[name, f"{density:.4f}", *rest] for name, density, *rest in rows]
    return Table(f"The densest subgraph of {path.name}", columns, rows)


def _smallest_dense(bench: Bench) -> Table:
    for method in METHODS:  # Compile, or load, the kernels before any clock runs.
        tripeel.smallest_dense(KARATE, 2.5, method=method)
    tripeel.smallest_dense(_grid(20, _SQUARE), 1.8)
    rows = []
    for path, known_sizes in _cases(bench):
        pairs = tripeel.cores(path, k=0).table.to_numpy()
        peer = igraph_graph(*pairs.T)
        theirs = _igraph_read_and_coreness(bench, pairs)
        for rho, known in known_sizes.items():
            results = [_checked(peer, path, rho, method=method) for method in METHODS]
            cells = [cell for each in results for cell in (_size(each), each.seconds.total)]
            cells += [results[1].lower_bound, "yes" if results[1].optimal else "", theirs.seconds]
            rows.append([path.name, rho, known, *cells])
    columns = ["Graph", "rho", "Best known", "three-round", "Time (s)", "search", "Time (s)"]
    columns += ["Lower bound", "Proven", "igraph read and coreness (s)"]
    return Table("The smallest dense subgraph: vertices, and time from the file", columns, rows)


def _checked(peer: Any, source: Any, rho: str, **arguments: Any) -> Any:
    result = tripeel.smallest_dense(source, rho, table=False, **arguments)
    agree(result.subgraph_edges, peer.subgraph(result.members).ecount())
    agree(True, result.subgraph_edges >= Fraction(rho) * result.size)
    return result


def _hard_cases(bench: Bench) -> Table:
    side, size = (30, 1000) if bench.quick else (300, 100_000)
    stubs = np.random.default_rng(0).permutation(np.arange(size).repeat(3)).reshape(-1, 2)
    left = np.arange(size)
    # Steps of 0, 1 and 3 have distinct differences, so the last edge closes the only 4-cycles.
    rings = [np.column_stack([left, size + (left + step) % size]) for step in (0, 1, 3)]
    cases = [
        ("Bipartite cubic, and one edge", np.concatenate([*rings, [[0, size + 2]]]), "1", 4),
        (f"{side} x {side} grid", _grid(side, _SQUARE), f"{2 * (side - 3)}/{side}", side**2 // 9),
        (f"Random cubic, {size:,} vertices", stubs, "1.25", None if bench.quick else 12_000),
    ]
    for name, rho, known in () if bench.quick else _HARD_GRAPHS:
        if path := bench.real(name):
            cases.append((name, tripeel.cores(path, k=0).table.to_numpy(), rho, known))
    rows = []
    for name, pairs, rho, known in cases:
        result = _checked(igraph_graph(*pairs.T).simplify(), pairs, rho)
        proven = "yes" if result.optimal else ""
        rows.append([name, rho, known, result.size, proven, result.seconds.compute])
    columns = ["Graph", "rho", "Known", "search", "Proven", "Compute (s)"]
    return Table("The smallest dense subgraph where peeling is far from it", columns, rows)


def _cases(bench: Bench) -> list[tuple[Path, dict[str, Any]]]:
    """The graphs for which `expected.json` lists the best sizes known, by rho."""
    if bench.quick or (listing := bench.real("expected.json")) is None:
        return [(bench.kronecker(18), dict.fromkeys(["4", "10"]))]
    return [
        (listing.with_name(name), answers["smallest_dense_known"])
        for name, answers in json.loads(listing.read_text()).items()
        if "smallest_dense_known" in answers
    ]


def _igraph_read_and_coreness(bench: Bench, pairs: Any) -> Timing:
    """igraph reads only plain pairs, so it gets a clean copy of the file."""
    import igraph

    plain = bench.results / "plain-edges.txt"
    np.savetxt(plain, pairs, fmt="%d")
    read = partial(igraph.Graph.Read_Edgelist, str(plain), directed=False)
    try:
        return bench.repeat(lambda: clocked(lambda: max(read().coreness())), times=3)
    finally:
        plain.unlink()


def _size(result: Any) -> int | str:
    return result.size if result.found else "none"
