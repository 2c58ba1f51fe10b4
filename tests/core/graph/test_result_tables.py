"""From codes back to the user's ids, against plain Python."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.graphs import simple_graph, skewed, small_rows
from tripeel.core.graph.simple import clean
from tripeel.core.graph.tables import (
    edge_columns,
    edge_table,
    sum_by_vertex,
    user_ids,
    vertex_table,
)
from tripeel.core.read.rows import Extent, Parsed, Rows, integer_rows

NAMINGS = {
    "small": lambda vertex: 3 * vertex,
    "sparse": lambda vertex: (-1) ** vertex * (2**53 + vertex),
    "text": lambda vertex: f"{'aZé語'[vertex % 4]}{vertex}",
}


def graph_of(engine, rows, partitions):
    ids = [each for row in rows for each in row]
    if ids and isinstance(ids[0], str):
        encoded = pa.array(ids, pa.large_string()).dictionary_encode()
        block = Rows(
            encoded.indices.to_numpy().astype(np.uint32).reshape(-1, 2), encoded.dictionary
        )
    else:
        block = integer_rows(np.array(ids, np.int64).reshape(-1, 2), None)
    blocks = engine.load([block])
    return clean(engine, Parsed(blocks, blocks, Extent.of(block), "rows"), partitions)


def rows_of(tables):
    return [tuple(row.values()) for row in pa.concat_tables(tables.collect()).to_pylist()]


def check_tables(engine, rows, partitions):
    def with_code_sums(edges):
        columns = edge_columns(edges)
        return {**columns, "sum": columns["source"] + columns["target"]}

    def ends(edges):
        return np.unique(np.concatenate(list(edge_columns(edges).values())), return_counts=True)

    def with_degrees(codes, sums, code_range):
        return {"vertex": codes, "degree": sums[codes - np.uint32(code_range[0])]}

    graph = graph_of(engine, rows, partitions)
    numbering = graph.numbering
    expected = simple_graph(rows)
    edges = sorted(tuple(sorted(edge)) for edge in expected.edges)
    vertices = sorted(expected)
    codes = np.concatenate(graph.vertex_blocks.collect()).tolist()
    code_of = dict(zip(vertices, codes, strict=True))

    assert rows_of(edge_table(engine, numbering, graph.edge_blocks.map(edge_columns))) == edges
    assert rows_of(edge_table(engine, numbering, graph.edge_blocks.map(with_code_sums))) == [
        (source, target, code_of[source] + code_of[target]) for source, target in edges
    ]
    sums = sum_by_vertex(engine, numbering, graph.edge_blocks.map(ends))
    degrees = graph.vertex_blocks.map(with_degrees, sums, engine.load(numbering.ranges))
    counted = Counter(end for edge in edges for end in edge)
    assert rows_of(vertex_table(engine, numbering, degrees)) == [(v, counted[v]) for v in vertices]
    assert user_ids(engine, numbering, codes[::-2] + codes[:2]) == vertices[::-2] + vertices[:2]


def renamed(rows, naming):
    return [tuple(map(NAMINGS[naming], row)) for row in rows]


@settings(max_examples=30)
@given(small_rows(), st.sampled_from(list(NAMINGS)), st.integers(1, 7))
def test_any_small_graph(dask_engine, rows, naming, partitions):
    check_tables(dask_engine, renamed(rows, naming), partitions)


@pytest.mark.parametrize("naming", NAMINGS)
def test_a_graph_with_hubs(dask_engine, naming):
    check_tables(dask_engine, renamed(skewed(300, 3000, seed=1), naming), 5)


@pytest.mark.parametrize("rows", [[], [(4, 4)], [("a", "a")]])
def test_a_graph_without_edges(dask_engine, rows):
    check_tables(dask_engine, rows, 3)


def test_a_row_of_amounts_for_each_vertex(dask_engine):
    numbering = graph_of(dask_engine, [(0, 3)], 2).numbering
    blocks = [
        (np.array([0, 3], np.uint32), np.array([[1, 2**40], [2, 3]])),
        (np.array([], np.uint32), np.empty((0, 2), np.int64)),
        (np.array([0], np.uint32), np.array([[5, 2**40]])),
    ]
    sums = sum_by_vertex(dask_engine, numbering, dask_engine.load(blocks)).collect()
    assert np.concatenate(sums).tolist() == [[6, 2**41], [0, 0], [0, 0], [2, 3]]


@pytest.mark.parametrize("naming", NAMINGS)
def test_a_hub_with_the_lowest_id_makes_no_large_block(dask_engine, naming):
    hub = min(range(4000), key=NAMINGS[naming])
    rows = renamed([(hub, leaf) for leaf in range(4000)], naming)
    graph = graph_of(dask_engine, rows, 8)
    tables = edge_table(dask_engine, graph.numbering, graph.edge_blocks.map(edge_columns))
    assert rows_of(tables) == sorted(row for row in rows if row[0] != row[1])
    assert max(tables.map(len).collect()) < 1.2 * 4000 / 8
