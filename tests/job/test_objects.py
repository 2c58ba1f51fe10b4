"""One graph, in all the shapes that Python holds it in, and its vertices on the way back."""

import itertools
from collections import Counter

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.reading import parse, read_quietly, rows_of
from tripeel import InputError, TripeelWarning, UsageError

pytestmark = pytest.mark.filterwarnings("error::tripeel.TripeelWarning")

GRAPH = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (3, 4), (4, 5), (3, 5)])
NAMED = nx.relabel_nodes(GRAPH, dict(enumerate(["ann", "bob", "cy", "dee", "eve", "fay"])))


def ends(graph):
    return tuple(map(list, zip(*graph.edges, strict=True)))


def frame(graph, names=("source", "target")):
    return pd.DataFrame(list(graph.edges), columns=list(names))


def weighted(graph, names):
    return frame(graph, names).assign(weight=0.5, count=7)


def polars(graph, kind):
    return pl.DataFrame(dict(zip("ab", ends(graph), strict=True))).cast(kind)


def dense(graph):
    return nx.to_numpy_array(graph, dtype=int)


ANY_IDS = {
    "two lists": ends,
    "two arrays": lambda graph: tuple(map(np.array, ends(graph))),
    "two series": lambda graph: [frame(graph).source, frame(graph).target],
    "two Polars series": lambda graph: tuple(map(pl.Series, ends(graph))),
    "two Arrow arrays": lambda graph: tuple(map(pa.array, ends(graph))),
    "unzipped": lambda graph: zip(*graph.edges, strict=True),
    "with weights": lambda graph: (*ends(graph), [0.5] * len(graph.edges)),
    "columns by name": lambda graph: frame(graph).to_dict("list"),
    "dictionary of lists": nx.to_dict_of_lists,
    "dictionary of dictionaries": nx.to_dict_of_dicts,
    "dictionary of sets": lambda graph: {node: set(graph[node]) for node in graph},
    "its items": lambda graph: nx.to_dict_of_lists(graph).items(),
    "NetworkX's adjacency": lambda graph: graph.adj,
    "keyed by edge": lambda graph: Counter(list(graph.edges)),
    "attributes by edge": lambda graph: dict(graph.edges),
    "grouped": lambda graph: frame(graph).groupby("source").target.agg(list),
    "adjacency frame": nx.to_pandas_adjacency,
    "with labels in a column": lambda graph: nx.to_pandas_adjacency(graph).reset_index(),
    "Arrow matrix": lambda graph: pa.table(
        nx.to_pandas_adjacency(graph).rename(columns=str).reset_index()
    ),
    "crosstab": lambda graph: pd.crosstab(frame(graph).source, frame(graph).target),
    "both in the index": lambda graph: weighted(graph, "xy").set_index(["x", "y"]),
    "source in the index": lambda graph: weighted(graph, "xy").set_index("x"),
    "named in the index": lambda graph: frame(graph).assign(p=1, q=2).set_index("source"),
    "repeating index": lambda graph: frame(graph, "xy").assign(z=0.5).set_index("x"),
    "stacked matrix": lambda graph: nx.to_pandas_adjacency(graph).stack(),
    "edge ids in the index": lambda graph: frame(graph, "xy").rename_axis("edge"),
    "group sizes": lambda graph: frame(graph, "xy").groupby(["x", "y"]).size(),
    "series of pairs": lambda graph: pd.Series(list(graph.edges)),
    "lazy": lambda graph: (
        pl.from_pandas(frame(graph)).lazy().with_columns(big=pl.lit(1, pl.Int128))
    ),
    "igraph": lambda graph: ig.Graph.TupleList(graph.edges),
}
INTEGER_IDS = {
    "nonzero": lambda graph: dense(graph).nonzero(),
    "find": lambda graph: sp.find(sp.csr_array(dense(graph))),
    "matrix": dense,
    "matrix as lists": lambda graph: dense(graph).tolist(),
    "matrix as a frame": lambda graph: pd.DataFrame(dense(graph)),
    "Polars matrix": lambda graph: pl.DataFrame(dense(graph)),
    "lists by position": lambda graph: [list(graph[node]) for node in sorted(graph)],
    "sets by position": lambda graph: [set(graph[node]) for node in sorted(graph)],
    "CSR": lambda graph: sp.csr_matrix(dense(graph)),
    "DOK": lambda graph: sp.dok_array(dense(graph)),
    "igraph by number": lambda graph: ig.Graph(list(graph.edges)),
    "Int128": lambda graph: polars(graph, pl.Int128),
    "filtered frame": lambda graph: pd.DataFrame([(*edge, 9) for edge in graph.edges])[::-1],
    "frame numbered from 1": lambda graph: frame(graph, (1, 2)),
}
LABEL_IDS = {
    "Categorical": lambda graph: polars(graph, pl.Categorical),
    "Enum": lambda graph: polars(graph, pl.Enum(list(graph))),
    "Categorical through Arrow": lambda graph: pa.table(polars(graph, pl.Categorical)),
}
CASES = [
    pytest.param(make, graph, id=f"{name}, {kind}")
    for kind, graph, own in (("integers", GRAPH, INTEGER_IDS), ("labels", NAMED, LABEL_IDS))
    for name, make in (ANY_IDS | own).items()
]


def edges_of(rows):
    return set(map(frozenset, rows))


@pytest.mark.parametrize(("make", "graph"), CASES)
def test_every_shape_gives_the_graph(dask_engine, make, graph):
    assert edges_of(read_quietly(dask_engine, make(graph), partitions=2)) == edges_of(graph.edges)


@pytest.mark.parametrize(
    ("source", "today", "options", "rows"),
    [
        ([[1, 2, 3], [2, 3, 1]], [(1, 2), (2, 3)], "two-rows", [(1, 2), (2, 3), (3, 1)]),
        ((np.array([1, 2]), np.array([3, 4])), [(1, 2), (3, 4)], "two-rows", [(1, 3), (2, 4)]),
        (
            [[1, 2, 3], [2, 3], [1, 3], [1, 2]],
            [(1, 2), (2, 3), (1, 3), (1, 2)],
            "adjacency",
            [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 1), (2, 3), (3, 1), (3, 2)],
        ),
        (
            [["a", "b", "c", "d"], ["b", "c", "d"], ["c", "d"]],
            [("a", "b"), ("b", "c"), ("c", "d")],
            "adjacency",
            list(itertools.combinations("abcd", 2)),
        ),
        (
            pd.DataFrame([[1, 2, 3], [2, 3, 1]]),
            [(1, 2), (2, 3)],
            "two-rows",
            [(1, 2), (2, 3), (3, 1)],
        ),
        (
            np.array([[7, 2, 0, 0], [2, 5, 3, 0], [5, 7, 0, 4], [5, 3, 0, 0]]),
            [(7, 2), (2, 5), (5, 7), (5, 3)],
            "matrix",
            [(0, 0), (0, 1), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 3), (3, 0), (3, 1)],
        ),
    ],
)
def test_a_shape_in_doubt_names_its_format(dask_engine, source, today, options, rows):
    with pytest.warns(TripeelWarning, match=f"--format {options}"):
        assert rows_of(parse(dask_engine, source)) == today
    assert read_quietly(dask_engine, source, format=options) == rows
    assert read_quietly(dask_engine, source, format="edges") == today


@pytest.mark.parametrize(
    "source",
    [
        [(1, 2, 0.5), (2, 3, 0.25)],
        [(1, 2, 5), (2, 3, 7)],
        ((1, 2), (2, 3)),
        ([1, 2], [2, 3]),
        [[1, 2], [2, 3]],
        [(1, 2, {"weight": 1}), (2, 3, {})],
        [[1, 2, 7], [2, 3]],
        np.array([[1, 2, 5], [2, 3, 7]]),
        pd.DataFrame([[1, 2], [2, 3]], index=[1, 0]),
    ],
)
def test_two_edges_stay_two_edges(dask_engine, source):
    assert read_quietly(dask_engine, source) == [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (([1, 2, 3], [2, 3, 4, 5]), "one length"),
        ({"x": [1, 2], "y": [2, 3]}, "--format edges .* --format adjacency"),
        ({1: [2, None]}, "None or NaN"),
        ({1: [(2, 0.5)], 2: [(1, 0.5)]}, "leave the weights out"),
        ({"nodes": [{"id": 1}], "links": []}, "expected vertices for 'nodes'"),
        (nx.karate_club_graph().nodes, "expected pairs"),
        (sp.csr_array(np.ones((2, 3))), "--bipartite"),
        (ig.Graph(2, vertex_attrs={"name": ["a", "a"]}), "same name"),
        (pl.DataFrame({"a": [1], "b": [[2, 3]]}), "explode"),
        (pl.DataFrame({"a": ["x", None], "b": ["y", "x"]}).cast(pl.Categorical), "row 2"),
    ],
)
def test_what_cannot_be_read_says_why(dask_engine, source, message):
    with pytest.raises(InputError, match=message):
        parse(dask_engine, source)


def test_integers_past_64_bits_stay_apart(dask_engine):
    wide = pl.DataFrame({"a": [2**100], "b": [2**100 + 1]}, dict.fromkeys("ab", pl.Int128))
    assert read_quietly(dask_engine, wide) == [(2**100, 2**100 + 1)]


def test_a_stored_zero_is_no_edge(dask_engine):
    matrix = sp.coo_array(([1.0, 0.0, np.nan], ([0, 1, 2], [1, 2, 0])), (3, 3))
    assert read_quietly(dask_engine, matrix) == [(0, 1)]


@pytest.mark.parametrize(
    "make",
    [
        nx.to_dict_of_lists,
        nx.to_scipy_sparse_array,
        nx.to_pandas_adjacency,
        nx.to_numpy_array,
        ig.Graph.from_networkx,
    ],
)
def test_listed_vertices_count_without_an_edge(make):
    graph = nx.disjoint_union(GRAPH, nx.empty_graph(2))
    result = tripeel.clustering(make(graph))
    assert result.vertices == 8
    assert result.average_clustering == pytest.approx(nx.average_clustering(graph))


def test_direction_is_kept():
    cycle = nx.DiGraph([(0, 1), (1, 2), (2, 0), (0, 3)])
    for make in (nx.to_dict_of_lists, nx.to_scipy_sparse_array, ig.Graph.from_networkx):
        assert tripeel.followers(make(cycle)).table.user.tolist() == [0, 1, 2, 3]
        assert tripeel.cycles(make(cycle)).cycles == 1
    assert tripeel.cycles(ig.Graph.Full(3)).cycles == 2


nodes = st.recursive(
    st.integers(-3, 3) | st.sampled_from(["", "1", "1 (2)", "(1,)", "\ud800", 2**70, 1.5, b"x"]),
    lambda inner: st.tuples(inner) | st.frozensets(inner, max_size=2),
    max_leaves=2,
)


@given(st.lists(st.tuples(nodes, nodes), min_size=1, max_size=8), nodes)
def test_nodes_come_back_as_they_went_in(edges, loner):
    graph = nx.Graph(edges)
    graph.add_node(loner)
    table = tripeel.clustering(graph).table
    assert dict(zip(table.vertex, table.triangles, strict=True)) == nx.triangles(graph)


def test_tuples_in_every_kind_of_result():
    graph = nx.triangular_lattice_graph(1, 2)
    assert set(tripeel.cores(graph.edges).table.vertex) == set(graph)
    with tripeel.load(graph) as loaded:
        assert set(tripeel.densest(loaded).members) == set(graph)
        assert tripeel.clustering(loaded, top=1).top[0].vertex in graph
        assert tripeel.followers(loaded, top=1).top[0].user in graph
        edges = tripeel.cores(loaded, k=2).table
        assert edges_of(zip(edges.source, edges.target, strict=True)) == edges_of(graph.edges)


@pytest.mark.parametrize(
    ("name", "kind"), [("pandas", pd.DataFrame), ("arrow", pa.Table), ("polars", pl.DataFrame)]
)
def test_the_caller_names_the_kind_of_table(name, kind):
    for source in (frame(NAMED), pl.from_pandas(frame(NAMED))):
        table = tripeel.cores(source, table=name).table
        assert type(table) is kind
        assert {row["vertex"]: row["core"] for row in pa.table(table).to_pylist()} == (
            nx.core_number(NAMED)
        )


def test_tables_by_default():
    assert type(tripeel.cores(pl.from_pandas(frame(GRAPH))).table) is pa.Table
    with pytest.raises(UsageError, match="pandas, arrow, polars"):
        tripeel.cores(GRAPH, table="excel")


def test_a_number_is_a_name_where_a_column_has_it(dask_engine):
    assert read_quietly(dask_engine, pd.DataFrame([[9, 1, 2]]), columns=(1, 2)) == [(1, 2)]
    named = pd.DataFrame([[9, 1, 2]], columns=list("abc"))
    assert read_quietly(dask_engine, named, columns=(1, 2)) == [(9, 1)]
    with pytest.warns(TripeelWarning, match="picks '1', '2'; a number is a column's name"):
        parse(dask_engine, pd.DataFrame([[9, 1, 2]]), columns=(1, 3))
