"""Small jobs that between them call every kernel, in every form, and so compile it."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import tripeel

_SCALE = 13
"""Large enough for hubs and for the radix sort."""
_TIGHT = "20KB"


def rehearse() -> None:
    with TemporaryDirectory(prefix="tripeel-") as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", tripeel.TripeelWarning)
        folder = Path(name)
        tripeel.generate(folder / "graph.tsv", scale=_SCALE)
        tripeel.generate(folder / "small.tsv", scale=8)
        _read(folder)
        for path, options in (("graph.tsv", {}), ("small.tsv", {"task_memory": _TIGHT})):
            _ask(folder / path, folder / "out.csv", options)
        _sketch(folder)


def _read(folder: Path) -> None:
    rows = [(1, 2), (2, 3), (3, 1)]
    for at, form in enumerate(('"a{}","a{}"', "{}.0 , {}.0", "-{}000000000000,{}000000000000")):
        path = folder / f"{at}.csv"
        path.write_text("".join(f"{form.format(*row)}\n" for row in rows))
        tripeel.clustering(path, header=False, output=folder / "out.csv")
    tripeel.triangles(np.array(rows))
    tripeel.triangles(np.array(rows) * 1_000_000, colors=2)


def _ask(path: Path, output: Path, options: dict[str, Any]) -> None:
    with tripeel.load(path, **options) as graph:
        for method in ("broadcast", "tiled", "partitioned"):
            tripeel.triangles(graph, method=method)
            tripeel.clustering(graph, method=method, output=output)
            tripeel.clustering(graph, method=method, per_edge=True, table=False)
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


def _sketch(folder: Path) -> None:
    with tripeel.serve_stream(limit=2000) as server:
        tripeel.sketch(server.address, limit=1000, batch_size=300)
    (folder / "items").write_text("1\n2\n1\n")
    tripeel.sketch(folder / "items", exact=False).sketch.update([1, 2])
