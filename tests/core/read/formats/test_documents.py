"""The formats that the driver parses whole."""

import gzip
import json

import numpy as np
import pyarrow as pa
import pytest
from scipy import sparse

from tests.formats import graph_of, into_bytes
from tests.reading import parse, saved
from tripeel import InputError
from tripeel.core.read.formats.documents.gml import Gml

pytestmark = pytest.mark.filterwarnings("error::tripeel.TripeelWarning")

NAMED = {"a", "b", "c"}, {("a", "b"), ("b", "c")}
MIXED = {"a", "b", "c"}, {("a", "b"), ("b", "c"), ("c", "b")}
FROM_ZERO = {0, 1, 2}, {(0, 1), (1, 2)}
FROM_ONE = {1, 2, 3}, {(1, 2), (2, 3)}
PATH = np.array([[0, 1, 0], [0, 0, 1], [0, 0, 0]])


def short(value):
    """A case's name, the same in every process: sets have no order, and archives hold the time."""
    return ascii(value[:36]) if isinstance(value, str) else type(value).__name__


def npy(array):
    return into_bytes(lambda file: np.save(file, array))


def npz(**arrays):
    return into_bytes(lambda file: np.savez_compressed(file, **arrays))


def sparse_npz(matrix):
    return into_bytes(lambda file: sparse.save_npz(file, matrix))


def arrow_stream(file):
    table = pa.table({"to": pa.array(["b", "c"]).dictionary_encode(), "from": ["a", "b"]})
    with pa.ipc.new_stream(file, table.schema) as stream:
        stream.write_table(table, max_chunksize=1)


def links(*pairs):
    return [{"source": a, "target": b} for a, b in pairs]


ELEMENTS = [{"data": each} for each in [{"id": "a"}, *links("ab", "bc"), {"id": "b"}, {"id": "c"}]]


@pytest.mark.parametrize(
    ("content", "graph"),
    [
        (
            'Creator "x"\n# note\ngraph\n[ directed 1 edge [ source 7 target 8 graphics [ id 1 ] ]'
            'node [ id 7 label "é &amp; ]" ] node [ id 8 label "b" ] edge [ source 7 target 8 ] ]',
            ({"é & ]", "b"}, {("é & ]", "b")}),
        ),
        (
            'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] edge [ source 1 target 2 ] ]',
            ({1, 2}, {(1, 2), (2, 1)}),
        ),
        ('*Network n\n*Vertices 3\n1 "a" 0 0\n2 b\n3 c\n*Arcs\n1 2 9\n*Edges\n2 3\n', MIXED),
        ("% note\n*Vertices 4\n*Arcslist\n1 2 3\n4\n", ({1, 2, 3, 4}, {(1, 2), (1, 3)})),
        (
            "*Vertices 3\n*Matrix\n0 1 0\n0 0 2.5\n0 0 0\n*Partition p\n*Vertices 3\n1\n1\n2\n",
            FROM_ONE,
        ),
        ("*Vertices 3 1\n*Matrix\n0 1\n", ({1, 2, 3}, {(1, 3)})),
        ('*Vertices 3\n1 "x y"\n2 "x y"\n3 z\n*Arcs :1 "r"\n1 2\n2: 2 3\n', FROM_ONE),
        (
            '<?xml version="1.0"?><g:graphml xmlns:g="u"><g:graph edgedefault="directed">'
            '<g:node id="a"><g:data><node id="no"/></g:data><g:graph edgedefault="undirected">'
            '<g:node id="b"/><g:node id="c"/>'
            '<g:edge source="b" target="c"/></g:graph></g:node><g:edge source="a" target="b"/>'
            "</g:graph></g:graphml>",
            MIXED,
        ),
        (
            '<gexf><graph><edges><edge source="a" target="b" type="directed"/>'
            '<edge source="b" target="c"/></edges></graph></gexf>',
            MIXED,
        ),
        (
            json.dumps({"nodes": [{"name": n} for n in "abc"], "links": links((0, 1), (1, 2))}),
            NAMED,
        ),
        (json.dumps({"nodes": [{"id": n} for n in "abc"], "links": links((0, 1), (1, 2))}), NAMED),
        (
            json.dumps(
                {"nodes": [{"id": n} for n in (2, 0, 1)], "edges": links((0, 1), (1, 2))}, indent=1
            ),
            FROM_ZERO,
        ),
        (
            json.dumps({"elements": {"edges": [{"data": each} for each in links("ab", "bc")]}}),
            NAMED,
        ),
        (json.dumps(links("ab", "bc")), NAMED),
        (json.dumps({"elements": ELEMENTS}), NAMED),
        (json.dumps(ELEMENTS), NAMED),
        (json.dumps({"edges": [*links("ab"), links("bc")[0] | {"undirected": True}]}), MIXED),
        (json.dumps({"edges": [*links("ab"), links("bc")[0] | {"directed": False}]}), MIXED),
        (
            'graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]'
            " edge [ source 1 target 2 directed 1 ] edge [ source 2 target 3 ] ]",
            MIXED,
        ),
        ("/* two\nlines */\n% a\n/* b */\n*Vertices 3\n*Arcs\n1 2\n/* c */\n2 3\n", FROM_ONE),
        ("p arc 3 2\nc note\na 1 2 9\na 2 3 9\n", FROM_ONE),
        (json.dumps([[0, 1], [1, 2]], indent=1), FROM_ZERO),
        (json.dumps({"0": [1], "1": [2], "2": []}), FROM_ZERO),
        ("0,1,0\n0,0,1\n0,0,0\n", FROM_ZERO),
        ("0,1,2\n0,1,0\n0,0,1\n0,0,0\n", FROM_ZERO),
        (",1,2,3\n1,0,1,0\n2,0,0,1\n3,0,0,0\n", FROM_ONE),
        ("a,b,c\n0,1,0\n0,0,1\n0,0,0\n", NAMED),
        ("a 0 1 0\nb 0 0 1\nc 0 0 0\n", NAMED),
        ('"a" "b" "c"\n"a" 0 1 0\n"b" 0 0 1\n"c" 0 0 0\n', NAMED),
        ("name;c;b;a\na;;0,5;\nb;1;;\nc;;;\n", NAMED),
        (
            "\ta\tb\tc\na\tFALSE\tTRUE\tFALSE\nb\tFALSE\tFALSE\tTRUE\nc\tFALSE\tFALSE\tFALSE\n",
            NAMED,
        ),
        ("Our club,,,\n\n,A,B,C\na,NA,1,0\nb,0,nan,1\nc,0,0,-\n", NAMED),
        ('"","X1","X2","X3"\n"1",0,1,0\n"2",0,0,1\n"3",0,0,0\n', FROM_ONE),
        ("3\n0 1 0\n0 0 1\n0 0 0\n", FROM_ZERO),
        ("dst,b,c\nsrc,a,b\n", NAMED),
        (npy(PATH.astype(bool)), FROM_ZERO),
        (npy(np.array([[0, 1], [1, 2]], ">u2", order="F")), FROM_ZERO),
        (npy(np.array([("b", "a"), ("c", "b")], [("dst", "U1"), ("src", "S1")])), NAMED),
        (
            npz(x=np.zeros(3), edge_index=[[0, 1], [1, 2]], num_nodes=4),
            ({0, 1, 2, 3}, FROM_ZERO[1]),
        ),
        (npz(dst=[1, 2], src=[0, 1], weight=[5, 5]), FROM_ZERO),
        (sparse_npz(sparse.coo_array(([1, 1, 0], ([0, 1, 2], [1, 2, 0])), (3, 3))), FROM_ZERO),
        (sparse_npz(sparse.csc_matrix(PATH)), FROM_ZERO),
        (into_bytes(arrow_stream), NAMED),
    ],
    ids=short,
)
def test_forms(dask_engine, tmp_path, content, graph):
    assert graph_of(dask_engine, saved(tmp_path, content)) == graph


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", "line 3: an edge's source"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]", "line 3: a node needs an id of its own"),
        ("graph [ node [ id 1 ]", "truncated"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: expected a vertex number from 1 to 2"),
        ("*Vertices 2\n*Matrix\n0 1\n", "cut short"),
        ('<graphml><graph>\n<node id="a"/>', "line 2: the XML is truncated"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', "entities are not expanded"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "other.txt">]><gexf>&a;</gexf>', "entities are not"),
        ('{"name": {"a": 1}, "items": 3}', 'no "links" or "edges"'),
        ('{"links": [{"source": 1, "target": 2}, {"source": 1}]}', "edge 2: an id is null"),
        ('{"nodes": [],\n"links": [', "line 2: the JSON is truncated"),
        ('// note\n{"links": []}', "line 1: the JSON is"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\nSum,2,2,2\n", "'Sum' has a row or a column"),
        ("[" * 100_000, "nested too deeply"),
        (npy(np.array([[print, print]])), "pickled objects"),
        (npz(edges=np.array([[print, print]])), "pickled objects"),
        (npy(np.arange(6)), "no graph"),
        (npy(PATH)[:-1], "truncated"),
        (sparse_npz(sparse.csr_array(PATH[:2])), "--bipartite"),
        (npz(format="csr", shape=[2, 2], data=[1], indices=[0], indptr=[0, 9**9, 1]), "damaged"),
        (into_bytes(arrow_stream)[:-8], "truncated"),
    ],
    ids=short,
)
def test_faults(dask_engine, tmp_path, content, message):
    with pytest.raises(InputError, match=f"edges.*{message}"):
        parse(dask_engine, saved(tmp_path, content))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("matrix", "0 1 0\n0 1\n0 0 0\n", "line 2: expected 3 numbers"),
        ("matrix", "0 1\n0 x\n", "line 2: expected 2 numbers"),
        ("matrix", "0 1 0\n0 1 1\n", "2 rows and 3 columns"),
        ("two-rows", "1 2 3\n4 5\n", "they have 3 and 2 ids"),
        ("two-rows", "1 2\n4 5\n6 7\n", "there are 3"),
    ],
)
def test_text_that_is_not_what_was_asked_for(dask_engine, tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        parse(dask_engine, saved(tmp_path, content), format=name)


def test_wide_files_from_savetxt(dask_engine, tmp_path):
    """Their first line is longer than the look at a file's start."""
    ring = np.array([np.arange(3000), np.roll(np.arange(3000), 1)])
    np.savetxt(tmp_path / "rows", ring)
    assert graph_of(dask_engine, tmp_path / "rows")[1] == set(zip(*ring.tolist(), strict=True))
    np.savetxt(tmp_path / "matrix", np.eye(200, k=1))
    assert graph_of(dask_engine, tmp_path / "matrix")[1] == {(n, n + 1) for n in range(199)}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_past_the_limit_nothing_is_parsed(dask_engine, tmp_path, monkeypatch, pack):
    monkeypatch.setattr(Gml, "limit", 1 << 20)
    with pytest.raises(InputError, match="GML is parsed by one process, up to 1 MiB"):
        parse(dask_engine, saved(tmp_path, pack(b"graph [ ] ]" + b" " * 2**20)))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("0 1 0\n0 0 0\n", "matrix"),
        (",0,1,2\n0,0,1,0\n1,0,0,0\n", "matrix"),
        (sparse_npz(sparse.csr_array([[0, 1, 0], [0, 0, 0]])), None),
    ],
    ids=short,
)
def test_each_side_of_a_matrix_keeps_its_vertices(dask_engine, tmp_path, content, name):
    vertices, arcs = graph_of(dask_engine, saved(tmp_path, content), format=name, bipartite=True)
    assert vertices == {"left:0", "left:1", "right:0", "right:1", "right:2"}
    assert arcs == {("left:0", "right:1")}
