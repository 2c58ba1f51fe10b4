"""Small jobs that between them call every kernel, in every form, and so compile it."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

import tripeel
from tripeel import _course
from tripeel.core.graph.csr import symmetric_csr
from tripeel.core.graph.kernels.edges import pack_rows, unpack
from tripeel.core.jit.arrays import Array
from tripeel.core.peeling.subgraphs import core_numbers
from tripeel.core.read.dictionary import FEW_IDS
from tripeel.core.runtime.compression import Compressed
from tripeel.core.runtime.temporary import TemporaryFolder
from tripeel.core.triangles.kernels.sampling import parts_of_pairs

_SCALE = 13
"""Large enough for hubs. The plain count uses them, and the radix sort, from two scales up."""
_TIGHT = "20KB"


def rehearse() -> None:
    with TemporaryFolder() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", tripeel.TripeelWarning)
        folder = Path(name)
        tripeel.generate(folder / "graph.tsv", scale=_SCALE)
        tripeel.generate(folder / "small.tsv", scale=8)
        tripeel.generate(folder / "large.tsv", scale=_SCALE + 2)
        tripeel.triangles(folder / "large.tsv")
        _read(folder)
        _number_many_ids()
        _peel_on_threads(folder / "large.tsv")
        tripeel.load(folder / "large.tsv", output=folder / "graph.tripeel").close()
        tripeel.triangles(folder / "graph.tripeel", partitions=3)
        for path, options in (("graph.tsv", {}), ("small.tsv", {"task_memory": _TIGHT})):
            _ask(folder / path, folder / "out.csv", options)
        _list(folder / "small.tsv", folder / "out.csv")
        tripeel.truss(folder / "graph.tsv", task_memory="200KB", table=False)
        tripeel.truss(folder / "small.tsv", task_memory="80KB", table=False)
        _peel_hard_shapes()
        _count_relatives(folder / "small.tsv")
        _weigh(folder / "large.tsv", folder / "small.tsv")
        _course.hw1(folder / "small.tsv", 2, 1)
        _course.hw2(folder / "small.tsv", 2, 1, exact=True)
        parts_of_pairs(np.zeros((1, 2), np.int64), 2, 0)  # For the course's `MR_*` functions.
        _sketch(folder)
        Compressed.of(np.arange(1 << 14)).restore()  # For clusters and Spark.


def _read(folder: Path) -> None:
    rows = [(1, 2), (2, 3), (3, 1)]
    forms = '"a{}","a{}"', "{}.0 , {}.0", "-{}000000000000,{}000000000000", "('a{}', 'a{}')"
    for at, form in enumerate(forms):
        path = folder / f"{at}.csv"
        path.write_text("".join(f"{form.format(*row)}\n" for row in rows))
        tripeel.clustering(path, header=False, output=folder / "out.csv")
    tripeel.triangles(np.array(rows))
    tripeel.triangles(np.array(rows) * 1_000_000, colors=2)


def _number_many_ids() -> None:
    ids = np.arange(4 * FEW_IDS).reshape(-1, 2) * 10**12
    for rows in (ids, ids.astype(str)):
        tripeel.load(rows, partitions=2).close()


def _peel_on_threads(path: Path) -> None:
    """Whatever this machine's cores, since an image is compiled on one and run on another."""
    edges = pack_rows(np.loadtxt(path, np.uint32, skiprows=1))
    size = int(unpack(edges)[1].max()) + 1
    core_numbers(symmetric_csr([edges], size), threads=2)


def _ask(path: Path, output: Path, options: dict[str, Any]) -> None:
    with tripeel.load(path, **options) as graph:
        for method in ("broadcast", "tiled", "partitioned"):
            tripeel.triangles(graph, method=method)
            tripeel.clustering(graph, method=method, output=output)
            tripeel.clustering(graph, method=method, per_edge=True, table=False)
        tripeel.clustering(graph, directed=True, table=False)
        tripeel.estimate(graph)
        tripeel.estimate(graph, colors=2, repeats=2)
        tripeel.estimate(graph, colors=2, repeats=2, hash="course")
        tripeel.estimate(graph, colors=2, repeats=2, method="partitions")
        tripeel.cycles(graph)
        tripeel.followers(graph, output=output)
        tripeel.cores(graph, k=2, output=output)
        tripeel.truss(graph, output=output)
        tripeel.truss(graph, k=5, output=output)
        tripeel.densest(graph, output=output)
        tripeel.densest(graph, method="peel", output=output)
        tripeel.smallest_dense(graph, 3, output=output)
        tripeel.smallest_dense(graph, 12, output=output)
        tripeel.smallest_dense(graph, 3, method="three-round", output=output)


def _weigh(large: Path, small: Path) -> None:
    tripeel.load(large, combine="count", partitions=1).close()
    tripeel.cores(_mesh(250), combine="count", task_memory="2MB", table=False)
    for memory in (None, _TIGHT):
        with tripeel.load(small, combine="count", task_memory=memory) as graph:
            tripeel.clustering(graph, directed=True, table=False)
            tripeel.clustering(graph, method="tiled", per_edge=True, table=False)
            tripeel.clustering(graph, definition="barrat", table=False)
            tripeel.cores(graph, table=False)
            tripeel.densest(graph, table=False)
            tripeel.densest(graph, method="peel", table=False)


def _list(path: Path, output: Path) -> None:
    with tripeel.load(path) as graph:
        hub = tripeel.clustering(graph, top=1, table=False).top[0].vertex
        tripeel.triangles(graph, output=output)
        tripeel.triangles(graph, colors=3, vertices=[hub], output=output)
        tripeel.clustering(graph, vertices=[hub], per_edge=True, output=output)
        tripeel.densest(graph, by="triangles", output=output)
        tripeel.cycles(graph, output=output)
        tripeel.features(graph, output=output)
        for by in ("edges", "triangles", "truss"):
            tripeel.groups(graph, by=by, top=3, output=output)


def _count_relatives(path: Path) -> None:
    with tripeel.load(path) as graph:
        tripeel.triads(graph)
        tripeel.squares(graph)
        tripeel.cliques(graph, k=5)
        tripeel.cliques(graph, largest=True)


def _peel_hard_shapes() -> None:
    """Meshes need many rounds, and have dense sets that only a search finds."""
    with tripeel.load(_mesh(400), task_memory="8MB") as graph:
        tripeel.cores(graph, table=False)
        tripeel.triangles(graph)
    with tripeel.load(_mesh(18)) as graph:
        for rho in (1, 1.5, 2.5, 3.4):
            tripeel.smallest_dense(graph, rho, table=False)
    sparse = np.random.default_rng(0).integers(0, 200, (300, 2))
    for rho in (1, 1.1):
        tripeel.smallest_dense(sparse, rho, table=False)
    for side, densities in ((6, [1.5]), (20, [0.7, 1.4, 1.8])):
        for rho in densities:
            tripeel.smallest_dense(_mesh(side)[: 2 * side * (side - 1)], rho, table=False)
    tripeel.estimate(
        [(0, 1), *((hub, page) for hub in (0, 1) for page in range(2, 200))], colors=4, seed=1
    )


def _mesh(side: int) -> Array:
    """A square grid and then its diagonals, with shuffled ids."""
    ids = np.random.default_rng(0).permutation(side * side).reshape(side, side)
    pairs = [(ids[1:], ids[:-1]), (ids[:, 1:], ids[:, :-1])]
    pairs += [(ids[1:, 1:], ids[:-1, :-1]), (ids[1:, :-1], ids[:-1, 1:])]
    return np.concatenate([np.column_stack([one.ravel(), other.ravel()]) for one, other in pairs])


def _sketch(folder: Path) -> None:
    with tripeel.serve_stream(limit=2000) as server:
        tripeel.sketch(server.address, limit=1000, batch_size=300)
    (folder / "items").write_text("1\n2\n1\n")
    tripeel.sketch(folder / "items", exact=False).sketch.update([1, 2])
