"""A NetworkX graph as a file of each format, from the format's usual writer where there is one."""

import io
import json
import tarfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass

import networkx as nx
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import feather
from scipy import io as scipy_io
from scipy import sparse

from tests.reading import parse, rows_of


@dataclass(frozen=True)
class Writer:
    file: str
    write: Callable[[nx.Graph], bytes | str]
    format: str
    first: int | None = None
    """The number of the first vertex, in a format that has only numbers."""
    declares: bool = True
    """It keeps a vertex that has no edge."""
    directed: bool | None = None
    """Which kind of graph it holds, if not both."""
    plain: bool = False
    """A label cannot hold a space or a quote."""
    guessed: bool = False
    """It is known by its shape, so a small file needs --format."""

    def content(self, graph):
        content = self.write(graph)
        return content.encode() if isinstance(content, str) else content


def graph_of(engine, source, **options):
    """The vertices and the arcs, with an undirected edge as two."""
    parsed = parse(engine, source, **options)
    arcs = set(rows_of(parsed))
    vertices = {vertex for arc in arcs for vertex in arc}
    if (isolated := parsed.isolated) is not None:
        ids = isolated.pairs[:, 0].tolist()
        vertices |= {at if isolated.labels is None else isolated.labels[at].as_py() for at in ids}
    return vertices, arcs | {(b, a) for a, b in arcs if parsed.symmetric}


def into_bytes(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    def write(file):
        with zipfile.ZipFile(file, "w", compression) as archive:
            for name, content in members.items():
                archive.writestr(zipfile.ZipInfo(name), content, compression)

    return into_bytes(write)


def tarred(members, mode="w"):
    def write(file):
        with tarfile.open(fileobj=file, mode=mode) as archive:
            for name, text in members.items():
                header = tarfile.TarInfo(name)
                content = text.encode() if isinstance(text, str) else text
                header.size = len(content)
                archive.addfile(header, io.BytesIO(content))

    return into_bytes(write)


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return into_bytes(book.save)


def _saved(write):
    return lambda graph: into_bytes(lambda file: write(graph, file))


def _lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def _table(graph):
    sources, targets = zip(*graph.edges, strict=True)
    return pa.table({"weight": [0.5] * len(sources), "target": targets, "source": sources})


def _dimacs(graph):
    problem, letter = ("sp", "a") if graph.is_directed() else ("edge", "e")
    top = [["c a graph"], ["p", problem, len(graph), graph.size()]]
    return _lines(top + [[letter, *edge, *[9] * graph.is_directed()] for edge in graph.edges])


def _metis(graph):
    entries = sum(len(graph[vertex]) for vertex in graph)
    return _lines([["% a graph"], [len(graph), entries // 2], *(graph[v] for v in sorted(graph))])


def _sif(graph):
    return _lines(([v, "pp", *graph[v]] if graph[v] else [v] for v in graph), "\t")


def _sparse(graph):
    return nx.to_scipy_sparse_array(graph, sorted(graph))


def _text(graph):
    return _lines([("source", "target"), *graph.edges], ",")


_ROWS = {"declares": False, "directed": True}
WRITERS = [
    Writer("g.col", _dimacs, "dimacs", first=1),
    Writer("g.graph", _metis, "metis", first=1, directed=False, guessed=True),
    Writer("g.net", _saved(nx.write_pajek), "pajek", plain=True),
    Writer("g.gml", _saved(nx.write_gml), "gml"),
    Writer("g.graphml", _saved(nx.write_graphml), "graphml"),
    Writer("g.gexf", _saved(nx.write_gexf), "gexf"),
    Writer(
        "g.json", lambda graph: json.dumps(nx.node_link_data(graph, edges="links")), "node-link"
    ),
    Writer("g.sif", _sif, "sif", directed=True, plain=True),
    Writer("g.adjlist", _saved(nx.write_adjlist), "adjacency", directed=True, plain=True),
    Writer(
        "colons.txt",
        lambda graph: _lines([f"{v}:", ", ".join(map(str, graph[v]))] for v in graph),
        "adjacency",
        directed=True,
        plain=True,
        guessed=True,
    ),
    Writer(
        "g.nt",
        lambda graph: _lines((f"<{a}>", "<urn:to>", f"<{b}>", ".") for a, b in graph.edges),
        "n-triples",
        plain=True,
        **_ROWS,
    ),
    Writer(
        "g.jsonl",
        lambda graph: _lines([json.dumps(row)] for row in _table(graph).to_pylist()),
        "jsonl",
        **_ROWS,
    ),
    Writer(
        "matrix.txt",
        _saved(lambda graph, file: np.savetxt(file, _sparse(graph).toarray())),
        "matrix",
        first=0,
        guessed=True,
    ),
    Writer("matrix.csv", lambda graph: nx.to_pandas_adjacency(graph).to_csv(), "matrix"),
    Writer(
        "rows.csv",
        lambda graph: _lines(zip(*graph.edges, strict=True), "\t"),
        "two-rows",
        plain=True,
        guessed=True,
        **_ROWS,
    ),
    Writer("g.mtx", _saved(lambda g, file: scipy_io.mmwrite(file, _sparse(g))), "edges", first=1),
    Writer("g.npz", _saved(lambda g, file: sparse.save_npz(file, _sparse(g))), "npz", first=0),
    Writer("g.npy", _saved(lambda g, file: np.save(file, np.array(g.edges))), "npy", **_ROWS),
    Writer(
        "g.feather",
        _saved(lambda g, file: feather.write_feather(_table(g), file)),
        "feather",
        **_ROWS,
    ),
    Writer(
        "g.parquet", _saved(lambda g, file: pq.write_table(_table(g), file)), "parquet", **_ROWS
    ),
    Writer("g.xlsx", lambda g: workbook({"g": [("source", "target"), *g.edges]}), "excel", **_ROWS),
    Writer("g.zip", lambda g: zipped({"g/g.csv": _text(g)}), "zip", plain=True, **_ROWS),
    Writer("g.tar", lambda g: tarred({"./g.csv": _text(g)}), "tar", plain=True, **_ROWS),
]
