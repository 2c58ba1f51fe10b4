"""`--memory` on awkward shapes: each job's peak and time under the limit, against no limit."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.harness import TRIPEEL, Bench, Table, Timing, agree, cached, ratio, run_process
from benchmarks.shapes import write_edges

_LIMIT_MB = 500
_VARYING = ("seconds", "method", "colors", "rounds")
"""The keys of a result that tell how a job ran, and not what it found."""
_LISTING = "triangles -o"


def _repeats(rows: int, random: np.random.Generator) -> np.ndarray:
    """Nine rows in ten are repeats, and few of the ids below four times the rows are used."""
    ids = random.choice(int(3.9 * rows), rows // 100, replace=False)
    edges = ids[random.integers(len(ids), size=(2, rows // 10))]
    return edges[:, random.integers(rows // 10, size=rows)]


def _road_grid(rows: int, random: np.random.Generator) -> np.ndarray:
    """Three in four of the streets of a square grid, with shuffled ids."""
    side = int((0.33 * rows) ** 0.5)
    ids = random.permutation(side * side).reshape(side, side)
    across, down = (ids[:, :-1], ids[:, 1:]), (ids[:-1], ids[1:])
    edges = np.hstack([np.reshape(each, (2, -1)) for each in (across, down)])
    return edges[:, random.random(edges.shape[1]) < 0.758]


def _one_edge(rows: int, random: np.random.Generator) -> np.ndarray:
    edges = random.integers(rows // 100, size=(2, rows))
    edges[:, random.random(rows) < 0.9] = [[1], [2]]
    return edges


def _near_neighbors(rows: int, random: np.random.Generator) -> np.ndarray:
    """Half as many rows, each from a vertex to one of the next twenty."""
    sources = random.integers(rows // 20, size=rows // 2)
    return np.stack([sources, sources + random.integers(1, 21, size=rows // 2)])


def _path(rows: int, random: np.random.Generator) -> np.ndarray:
    return np.arange(rows // 2) + np.array([[0], [1]])


def _uniform(rows: int, random: np.random.Generator) -> np.ndarray:
    return random.integers(rows // 20, size=(2, rows))


_Shape = Callable[[int, np.random.Generator], np.ndarray]
_CASES: list[tuple[str, _Shape, dict[str, int]]] = [
    ("repeats.tsv", _repeats, {"cores": 4, "densest": 4}),
    (
        "road-grid.tsv",
        _road_grid,
        {"cores": 6, "smallest-dense --rho 1.5": 4, "clustering": 4, "truss": 10},
    ),
    ("one-edge.tsv", _one_edge, {"triangles": 4}),
    ("uniform.npy", _uniform, {"triangles": 4}),
    (
        "near.tsv",
        _near_neighbors,
        {"cores": 4, _LISTING: 4, "truss": 10, "clustering --directed": 4},
    ),
    ("path.tsv", _path, {"triangles": 4}),
]
"""Each input, and for each of its jobs the most times slower that the limit may make it."""


def run(bench: Bench) -> Iterator[Table]:
    rows = []
    for name, shape, jobs in _CASES:
        path = input_of(name, shape, 20_000 if bench.quick else 20_000_000)
        for job, most in list(jobs.items())[: 1 if bench.quick else None]:
            free, limited = _measure(job, path), _measure(job, path, "--memory", f"{_LIMIT_MB}MB")
            agree(free.answer, limited.answer)
            peaks = free.peak_bytes / 1e6, limited.peak_bytes / 1e6
            met = peaks[1] <= _LIMIT_MB and limited.seconds <= most * free.seconds
            slower = ratio(limited.seconds, free.seconds)
            row = [name, f"`{job}`", *peaks, free.seconds, slower, f"{most}x"]
            rows.append([*row, "yes" if met else "NO"])
    columns = ["Input", "Job", "No limit, MB", "Limited, MB", "No limit, s", "Limited"]
    yield Table(f"Whole commands with `--memory {_LIMIT_MB}MB`", [*columns, "Aim", "Met"], rows)


def input_of(name: str, shape: _Shape, rows: int) -> Path:
    def write(path: Path) -> None:
        edges = shape(rows, np.random.default_rng(0))
        if path.suffix == ".npy":
            np.save(path, np.ascontiguousarray(edges.T))
        else:
            write_edges(path, *edges)

    return cached(f"{rows}-{name}", write)


def _measure(job: str, path: Path, *flags: str) -> Timing:
    with TemporaryDirectory() as folder:
        output = [f"{folder}/triangles.parquet"] if job == _LISTING else []
        timing = run_process(TRIPEEL, *job.split(), *output, path, "--json", *flags)
    result: dict[str, Any] = json.loads(timing.answer)
    if job.startswith("smallest-dense"):  # The search may meet another set of the same size.
        del result["members"]
    found = {key: value for key, value in result.items() if key not in _VARYING}
    return Timing(timing.seconds, found, timing.peak_bytes)
