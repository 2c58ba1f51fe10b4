"""Sources in memory, on Dask."""

import warnings
from collections import namedtuple
from decimal import Decimal
from itertools import combinations

import dask.bag as db
import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import tripeel
from tests.graphs import KARATE
from tests.reading import kind_of, parse, read_quietly, rows_of
from tripeel import InputError, TripeelWarning, UsageError

WIDE = [(-5, 2**53), (2**53, 2**53 + 1), (2**53 + 1, -5)]
TRIANGLE = [(1, 2), (2, 3), (3, 1)]
NAMED = [("ann", "bob"), ("bob", "cy"), ("cy", "ann")]
Edge = namedtuple("Edge", "weight dst src")


def frame(rows):
    return pd.DataFrame([Edge(0.5, b, a) for a, b in rows], dtype=object)


def typed_frame(rows):
    return pa.table(frame(rows)).to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)


SOURCES = {
    "list": (list, "pandas"),
    "iterator": (iter, "pandas"),
    "named tuples": (lambda rows: [Edge(0.5, b, a) for a, b in rows], "pandas"),
    "dictionaries": (lambda rows: [{"to": b, "from": a} for a, b in rows], "pandas"),
    "array": (np.array, "pandas"),
    "objects": (frame, "pandas"),
    "pandas": (lambda rows: typed_frame(rows), "pandas"),
    "arrow": (lambda rows: pa.table(frame(rows)), "arrow"),
    "bag": (lambda rows: db.from_sequence(rows, npartitions=2), "dask-bag"),
    "dask": (lambda rows: dd.from_pandas(typed_frame(rows), 2), "dask-dataframe"),
}


@pytest.mark.parametrize(("make", "kind"), SOURCES.values(), ids=SOURCES)
def test_every_source_keeps_its_ids_and_refuses_nulls(dask_engine, make, kind):
    assert kind_of(make(NAMED)) == kind
    for rows in (WIDE, NAMED):
        assert read_quietly(dask_engine, make(rows), partitions=2) == rows
        with pytest.raises(InputError, match=r"row \d: an id is null"):
            parse(dask_engine, make([*rows, (rows[0][0], None)]))
        with pytest.warns(TripeelWarning, match="skipped a bad row"):
            parsed = parse(dask_engine, make([(None, None), *rows]), on_bad_rows="skip")
        assert (rows_of(parsed), parsed.skipped_rows) == (rows, 1)


@pytest.mark.parametrize(
    ("source", "options", "rows"),
    [
        (np.array(TRIANGLE, np.float32), {}, TRIANGLE),
        (np.asfortranarray(TRIANGLE, np.uint8), {"max_id": 3}, [(1, 2)]),
        (np.array([[9, 1, 2]]), {"columns": (2, 3)}, [(1, 2)]),
        (np.array([(2, 1)], [("to", "i4"), ("from", "i4")]), {}, [(1, 2)]),
        (np.array([[1, 2**63]], np.uint64), {}, [(1, 2**63)]),
        (pd.DataFrame([[9, 1, 2]]), {"columns": (1, 2)}, [(1, 2)]),
        (pd.DataFrame(TRIANGLE, columns=["a", "b"]).reset_index(), {}, TRIANGLE),
        (pd.DataFrame(NAMED, dtype="category"), {}, NAMED),
        (pa.table({"a": [Decimal(1)], "b": pa.array([2], pa.int8())}), {}, [(1, 2)]),
        (pa.table({"a": [b"\xff"], "b": [b"x"]}), {}, [(b"\xff", b"x")]),
        (pa.table({"a": [1], "b": [2]}).to_reader(), {}, [(1, 2)]),
        (
            [(1, 2), (2, "x"), (2**70, 1)],
            {"partitions": 3},
            [("1", "2"), ("2", "x"), (str(2**70), "1")],
        ),
        ([(2**53 + 1, 1), (2.0, 1)], {}, [(2**53 + 1, 1), (2, 1)]),
        (nx.path_graph(2).edges, {}, [(0, 1)]),
    ],
)
def test_types_of_ids(dask_engine, source, options, rows):
    assert read_quietly(dask_engine, source, **options) == rows


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.array([[1, 2], [1, np.nan]]), "row 2: an id is null"),
        (np.ma.masked_equal([[1, 2], [1, 0]], 0), "row 2: an id is null"),
        (np.array([[1, 2.5]]), "not a whole number"),
        (np.array(WIDE, float), "too large to be exact"),
        (np.arange(4), "shape"),
        (pd.DataFrame({"a": [1]}), "two columns"),
        (pd.DataFrame({"a": pd.to_datetime([0]), "b": [1]}), "not timestamp"),
        ([(1, 2), (3,)], "row 2"),
        ([1, 2], "expected pairs"),
        (db.from_sequence(["1,2"]), "pass the file's path"),
    ],
)
def test_what_is_no_edge_list(dask_engine, source, message):
    with pytest.raises(InputError, match=message):
        parse(dask_engine, source)


@pytest.mark.parametrize(
    "source", [[], np.empty((0, 2)), pd.DataFrame(columns=["a", "b"]), db.from_sequence([])]
)
def test_an_empty_source_is_an_empty_graph(source):
    with pytest.warns(TripeelWarning, match="no edges"):
        result = tripeel.triangles(source)
    assert (result.vertices, result.triangles) == (0, 0)


@pytest.mark.parametrize("loners", [[0, 9], [-1, 2**40], ["x", (1, 2)]])
def test_networkx_keeps_isolated_vertices(loners):
    graph = nx.MultiGraph([*TRIANGLE, (1, 2), (3, 3)])
    graph.add_nodes_from(loners)
    result = tripeel.triangles(graph, partitions=2)
    assert (result.vertices, result.edges, result.triangles) == (5, 3, 1)
    assert (result.self_loops, result.duplicates) == (1, 1)


@pytest.mark.parametrize(("kind", "cycles"), [(nx.Graph, 2), (nx.DiGraph, 1)])
def test_an_undirected_edge_is_both_directions(kind, cycles):
    assert tripeel.cycles(kind(TRIANGLE)).cycles == cycles


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (7, {}),
        ({1: 2}, {}),
        (KARATE, {"columns": "a"}),
        (KARATE, {"columns": (1, 1)}),
        (KARATE, {"delimiter": "ab"}),
        (KARATE, {"encoding": "hex"}),
        (KARATE, {"header": "yes"}),
    ],
)
def test_wrong_arguments(source, options):
    with pytest.raises(UsageError):
        tripeel.triangles(source, **options)


@pytest.fixture(params=["bag", "rdd"])
def spread(request):
    """Records in an engine's own collection."""
    if request.param == "bag":
        return lambda records: db.from_sequence(records, npartitions=3)
    return lambda records: request.getfixturevalue("spark").sparkContext.parallelize(records, 3)


def test_the_records_of_a_collection_are_doubted(spread):
    edges = [*combinations(range(6), 2)]
    timed = spread([(1_600_000_000 + 20 * row, *edge) for row, edge in enumerate(edges)])
    with pytest.warns(TripeelWarning, match="column 1 looks like a time"):
        assert tripeel.triangles(timed).triangles == 20
    ratings = spread([{"userId": one, "movieId": other} for one, other in edges])
    with pytest.warns(TripeelWarning, match="two kinds of vertex"):
        assert tripeel.triangles(ratings).triangles == 20
    named = spread([{"amount": 0.5, "payer_a": one, "payer_b": other} for one, other in edges])
    with warnings.catch_warnings(action="error", category=TripeelWarning):
        assert tripeel.triangles(timed, columns=(2, 3)).triangles == 20
        assert tripeel.triangles(named).triangles == 20
