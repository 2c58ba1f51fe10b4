"""How each large format grows with its rows, and the whole-file readers against NetworkX."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from deltalake import write_deltalake

import tripeel
from benchmarks.harness import Bench, Table, agree, cached, clocked, ratio

_DEGREE = 16
_PARTS = 16


@cache
def _edges(rows: int) -> np.ndarray:
    """About so many distinct edges among vertices 1 to n, each from its lower end, in order."""
    vertices = _vertices(rows)
    ends = np.sort(np.random.default_rng(rows).integers(1, vertices + 1, (rows, 2)), axis=1)
    keys = np.unique((ends[:, 0] << 32 | ends[:, 1])[ends[:, 0] != ends[:, 1]])
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def _vertices(rows: int) -> int:
    return 2 * rows // _DEGREE


def _save_lines(path: Path, *parts: Any, top: str = "") -> None:
    texts = (each if isinstance(each, str) else pa.array(each).cast("string") for each in parts)
    lines = pc.binary_join_element_wise(*texts, "\n", "")
    text = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0]
    path.write_bytes(top.encode() + text.as_buffer().to_pybytes())


def _rows_like(before: str, between: str, after: str, top: str = "") -> Callable[[Path, int], None]:
    def write(path: Path, rows: int) -> None:
        sources, targets = _edges(rows).T
        counts = top.format(_vertices(rows), len(sources))
        _save_lines(path, before, sources, between, targets, after, top=counts)

    return write


def _lists(arcs: np.ndarray, vertices: int) -> pa.Array:
    arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
    starts = np.searchsorted(arcs[:, 0], np.arange(1, vertices + 2))
    return pc.binary_join(
        pa.ListArray.from_arrays(starts, pa.array(arcs[:, 1]).cast("string")), " "
    )


def _neighbours(path: Path, rows: int) -> None:
    vertices = _vertices(rows)
    _save_lines(path, np.arange(1, vertices + 1), ": ", _lists(_edges(rows), vertices))


def _metis(path: Path, rows: int) -> None:
    edges, vertices = _edges(rows), _vertices(rows)
    arcs = np.concatenate([edges, edges[:, ::-1]])
    _save_lines(path, _lists(arcs, vertices), top=f"{vertices} {len(edges)}\n")


def _table(rows: int) -> pa.Table:
    sources, targets = _edges(rows).T
    return pa.table({"src": sources, "dst": targets, "part": sources % _PARTS})


_LARGE: dict[str, Callable[[Path, int], None]] = {
    "Edge list": _rows_like("", "\t", ""),
    "Saved tuples": _rows_like("(", ", ", ")"),
    "DIMACS": _rows_like("e ", " ", "", top="p edge {} {}\n"),
    "Neighbour lists": _neighbours,
    "METIS": _metis,
    "SIF": _rows_like("", "\tpp\t", ""),
    "JSON Lines": _rows_like('{"source":', ',"target":', "}"),
    "N-Triples": _rows_like("<urn:v:", "> <urn:to> <urn:v:", "> ."),
    "Hive": lambda path, rows: pq.write_to_dataset(_table(rows), path, ["part"]),
    "Delta": lambda path, rows: write_deltalake(path, _table(rows), partition_by=["part"]),
}
_WHOLE = {"GML": "gml", "GraphML": "graphml", "GEXF": "gexf", "Pajek": "pajek"}


def run(bench: Bench) -> Iterator[Table]:
    rows, lines = 20_000 if bench.quick else 3_000_000, []
    for name, write in _LARGE.items():
        timings = []
        for size in (rows // 10, rows):
            path = cached(f"{name.replace(' ', '-')}-{size}", partial(write, rows=size))
            timings.append(bench.repeat(partial(clocked, partial(_load, path)), 3, size < rows))
            agree(timings[-1].answer, len(_edges(size)))
        tenth, whole = (each.seconds for each in timings)
        lines.append([name, len(_edges(rows)), tenth, whole, ratio(whole, tenth)])
    columns = ["Format", "Edges", "A tenth (s)", "All rows (s)", "Growth"]
    yield Table("Reading and cleaning ten times the rows of each large format", columns, lines)

    rows, lines = 2000 if bench.quick else 50_000, []
    graph = nx.Graph(_edges(rows).tolist())
    for name, suffix in _WHOLE.items():
        path = cached(f"graph-{rows}.{suffix}", partial(getattr(nx, f"write_{suffix}"), graph))
        ours = bench.repeat(partial(clocked, partial(_load, path)), 3, warm=False)
        theirs = clocked(partial(getattr(nx, f"read_{suffix}"), path))
        edges = agree(ours.answer, theirs.answer.number_of_edges())
        lines.append(
            [name, edges, ours.seconds, theirs.seconds, ratio(theirs.seconds, ours.seconds)]
        )
    columns = ["Format", "Edges", "tripeel (s)", "NetworkX (s)", "Speed-up"]
    yield Table("Formats that one process parses", columns, lines)


def _load(path: Path) -> int:
    with tripeel.load(path) as graph:
        return graph.edges
