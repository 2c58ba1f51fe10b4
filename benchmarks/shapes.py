"""Generated graphs of other shapes than Kronecker's, so that no one shape is flattered."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.harness import Bench, cached
from benchmarks.peers import read_clean


def write_edges(path: Path, sources: np.ndarray, targets: np.ndarray) -> None:
    options = csv.WriteOptions(include_header=False, delimiter="\t")
    csv.write_csv(pa.table([sources, targets], ["source", "target"]), path, options)


def uniform(bench: Bench) -> Path:
    """16 random rows for each vertex: no hubs, and hardly a triangle."""
    size = 1 << (9 if bench.quick else 19)
    rows = np.random.default_rng(0).integers(size, size=(2, 16 * size))
    return cached(f"uniform-{size}.tsv", lambda path: write_edges(path, *rows))


def mesh(bench: Bench) -> Path:
    """A square grid, numbered by rows, with a diagonal in each cell."""
    side = 30 if bench.quick else 1500
    ids = np.arange(side * side).reshape(side, side)
    ends = [(ids[:, :-1], ids[:, 1:]), (ids[:-1], ids[1:]), (ids[:-1, :-1], ids[1:, 1:])]
    sources, targets = (np.concatenate([pair[end].ravel() for pair in ends]) for end in (0, 1))
    return cached(f"mesh-{side}.tsv", lambda path: write_edges(path, sources, targets))


def copies(path: Path, times: int) -> Path:
    """A graph so many times over, with shifted ids, tab-separated and without a header."""

    def write(draft: Path) -> None:
        sources, targets = read_clean(path)
        shifts = np.arange(times)[:, None] * (targets.max() + 1)
        write_edges(draft, (sources + shifts).ravel(), (targets + shifts).ravel())

    return cached(f"{path.stem}-times-{times}.tsv", write)


def clustered(bench: Bench) -> Path:
    """Groups of 60 with shuffled ids, in each of which a third of the pairs are joined."""
    groups = 20 if bench.quick else 20_000

    def write(path: Path) -> None:
        random = np.random.default_rng(0)
        ids, (low, high) = random.permutation(60 * groups).reshape(-1, 60), np.triu_indices(60, 1)
        chosen = random.random((groups, len(low))) < 1 / 3
        write_edges(path, ids[:, low][chosen], ids[:, high][chosen])

    return cached(f"clustered-{groups}.tsv", write)
