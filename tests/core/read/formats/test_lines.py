"""The formats with a record on each line."""

import gzip
import json
from contextlib import closing

import networkx as nx
import pytest

import tripeel
from tests.formats import WRITERS, graph_of
from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning
from tripeel._job.engines import start_engine
from tripeel.core.read.formats.lines import base

TRIANGLE = [(1, 2), (1, 3), (2, 3)]
BOTH_WAYS = [(1, 2), (1, 3), (2, 1), (2, 3), (3, 1), (3, 2)]


def short(value):
    """A case's name, the same in every process: sets have no order, and archives hold the time."""
    return ascii(value[:36]) if isinstance(value, str) else type(value).__name__


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("c a\nc\n\np col 3 3\nn 1 7\ne 1 2\nc b\ne 1 3\ne  2\t3 \n", TRIANGLE),
        ("c a long preamble\n" * 5000 + "p tw 3 3\n1 2\n1 3\n2 3\n", TRIANGLE),
        ("p max 3 3\nn 1 s\nn 3 t\na 1 2 5\na 1 3 0\na 2 3 -1\n", TRIANGLE),
        ("3 3 1\n2 7 3 8\n% note\n1 7 3 9\n1 8 2 9\n", BOTH_WAYS),
        ("3 3 111 2\n9 8 7 2 5 3 5\n9 8 7 1 5 3 5\n9 8 7 1 5 2 5\n", BOTH_WAYS),
        ("4 1\n\n4\n\n2\n\n\n", [(2, 4), (4, 2)]),
        ("1: 2, 3\n2: 3\n3:\n", TRIANGLE),
        ("1:2,3\n2:3\n", TRIANGLE),
        ("1 -> [2, 3]\n2 -> [3]\n3 -> []\n", TRIANGLE),
        ("1\t2,3\n2\t3\n3\t\n", TRIANGLE),
        ("1\t2 3\n2\t3\n", TRIANGLE),
        ("1,2,3\n2,3,\n3,,\n", TRIANGLE),
        ("#prog.py\n# GMT\n#\n1 2 3\n2 3\n3\n", TRIANGLE),
        ("A Li: B Ng, Cy\nB Ng: Cy\nCy:\n", [("A Li", "B Ng"), ("A Li", "Cy"), ("B Ng", "Cy")]),
        ('"a b" c d\nc d\nd\n', [("a b", "c"), ("a b", "d"), ("c", "d")]),
        ("1 pp 2 3\n2 pd 3\n", TRIANGLE),
        (
            "_:a <u:p> <u:\\u00e9> <u:g> . # note\n# note\n_:a<u:p>_:b.\n",
            [("_:a", "u:é"), ("_:a", "_:b")],
        ),
        ('{"t":{"a":[]},"dst":2,"src":1}\n\n{"src":1,"dst":3.0}\n{"dst":3,"src":2}', TRIANGLE),
        ("[1, 2]\n[1, 3]\n[2, 3]\n", TRIANGLE),
        ('{"a":"2020-01-01","b":"007"}\n', [("2020-01-01", "007")]),
        ('{"a":9007199254740993,"b":1}\n{"a":1,"b":2.0}\n', [(2**53 + 1, 1), (1, 2)]),
    ],
    ids=short,
)
def test_forms(dask_engine, tmp_path, content, rows):
    assert read_quietly(dask_engine, saved(tmp_path, content)) == rows


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("dimacs", "p edge 3 2\ne 1 2\ne 2\n", "line 3: expected an edge"),
        ("dimacs", "p edge 3 1\ne 1 2\np edge 3 1\n", "line 3: expected an edge"),
        ("dimacs", "1 2\n", "starts with a line such as"),
        ("metis", "2 1\n2\n1 3\n", "line 3: expected neighbours from 1 to 2"),
        ("metis", "2 1\n2\n1\n1\n", "line 4: the file declares only 2"),
        ("metis", "2 1 1\n2 5\n1\n", "line 3: .*each with a weight"),
        ("adjacency", "1 2 3\n2 3\r3 4\n", "line 2: a control character"),
        ("adjacency", "1 2\n2 {}\n", "line 2: expected a vertex and its neighbours"),
        ("sif", "a pp b\nb pp\n", "line 2: expected a vertex, an interaction"),
        ("n-triples", "<a> <b> <c> .\n<a> <b> <c\n", "line 2: expected a subject"),
        ("jsonl", '{"a":1,"b":2}\n{"a":1}\n', "line 2: an id is null"),
        ("jsonl", '{"a":1,"b":2}\n{"a":1,"b":true}\n', "line 2: an id is null"),
        ("jsonl", '{"a":1,"b":2}\n{"a":1,"b":2.5}\n', "line 2: an id is not a whole number"),
        ("jsonl", '{"a":1,"b":2}\n{"a":1,"b"\n', "line 2: expected a JSON object"),
    ],
    ids=short,
)
def test_faults(dask_engine, tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"edges.*{message}"):
        parse(dask_engine, saved(tmp_path, content), format=name)


@pytest.mark.parametrize(
    ("content", "message", "vertices"),
    [
        ("p edge 4 3\ne 1 2\n", "declares 3 entries but has 1", {1, 2, 3, 4}),
        ('{"a":1,"b":2}\n{"a":"NA","b":1}\n', "line 2: the ids mix numbers", {"1", "2", "NA"}),
        ('{"nodes":[{"id":1}],"links":[[1,2]]}', "'2' .* not among the nodes", {1, 2}),
        ("p edge 3 1\ne 1 9\n", "beyond the 3 vertices", {1, 9}),
        (f"p edge {10**15} 1\ne 1 9\n", "so many without an edge", {1, 9}),
        ('<a> <p> <b> .\n<c> <p> "x \\" y"@en .\n', "line 2: .*literal", {"a", "b", "c"}),
    ],
    ids=short,
)
def test_doubts(dask_engine, tmp_path, content, message, vertices):
    with pytest.warns(TripeelWarning, match=message):
        assert graph_of(dask_engine, saved(tmp_path, content))[0] == vertices


def test_declared_vertices_from_zero_and_under_max_id(dask_engine, tmp_path):
    assert graph_of(dask_engine, saved(tmp_path, "p edge 3 1\ne 0 1\n"))[0] == {0, 1, 2}
    path = saved(tmp_path, "p edge 9 2\ne 1 2\ne 3 8\n")
    assert graph_of(dask_engine, path, max_id=5) == ({1, 2, 3, 4}, {(1, 2), (2, 1)})


def test_a_lone_label_makes_all_ids_text(dask_engine, tmp_path):
    path = saved(tmp_path, "1 pp 2\nx\n", "g.sif")
    assert graph_of(dask_engine, path) == ({"1", "2", "x"}, {("1", "2")})


def test_naming_columns_keeps_a_file_an_edge_list(dask_engine, tmp_path):
    path = saved(tmp_path, "1 2 3\n2 3\n3 1 2 4\n4 1\n", "g.adjlist")
    assert len(rows_of(parse(dask_engine, path))) == 7
    for options in ({"columns": "1,2"}, {"format": "edges"}):
        assert rows_of(parse(dask_engine, path, **options)) == [(1, 2), (2, 3), (3, 1), (4, 1)]


@pytest.mark.parametrize("file", ["g.col", "g.graph", "g.adjlist", "g.jsonl"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_pieces_meet_without_gap_or_overlap(tmp_path, monkeypatch, file, pack):
    graph = nx.convert_node_labels_to_integers(nx.wheel_graph(700), 1)
    writer = next(each for each in WRITERS if each.file == file)
    path = saved(tmp_path, pack(writer.content(graph)), file)
    monkeypatch.setattr(base, "WINDOW", 2000)  # The hub's line is longer.
    with closing(start_engine({"task_memory": 1 << 14})) as engine:
        parsed = parse(engine, path, partitions=7)
        assert len(parsed.blocks) > 1
        edges = [tuple(sorted(row)) for row in rows_of(parsed)]
    assert sorted(edges) == sorted(list(graph.edges) * (2 if file == "g.graph" else 1))


def test_a_hub_may_have_a_line_of_megabytes(tmp_path):
    leaves = " ".join(map(str, range(1, 200_000)))
    result = tripeel.triangles(saved(tmp_path, f"0 {leaves}\n1 2\n", "g.adjlist"))
    assert (result.vertices, result.triangles) == (200_000, 1)


def test_bad_records_can_be_skipped(dask_engine, tmp_path):
    lines = [json.dumps({"u": n, "v": n + 1}) for n in range(50)]
    lines[7], lines[40] = "{oops}", '{"u": null, "v": 1}'
    with pytest.warns(TripeelWarning, match="skipped 2 bad rows, the first at .*line 8"):
        parsed = parse(dask_engine, saved(tmp_path, "\n".join(lines)), on_bad_rows="skip")
    assert rows_of(parsed) == [(n, n + 1) for n in range(50) if n not in (7, 40)]


def test_json_lines_that_tripeel_wrote(tmp_path):
    tripeel.generate(tmp_path / "g.jsonl.gz", scale=6)
    tripeel.generate(tmp_path / "g.tsv", scale=6)
    ours, plain = (tripeel.triangles(tmp_path / name) for name in ("g.jsonl.gz", "g.tsv"))
    assert (ours.edges, ours.triangles) == (plain.edges, plain.triangles)


def test_a_blank_node_belongs_to_its_file(dask_engine, tmp_path):
    saved(tmp_path, "<a> <p> _:x .\n", "1.nt")
    saved(tmp_path, "<a> <p> _:x .\n_:x <p> <b> .\n", "2.nt")
    with pytest.warns(TripeelWarning, match="2.nt, line 1: a blank node is not the one"):
        _, arcs = graph_of(dask_engine, tmp_path)
    assert arcs == {("a", "_:x"), ("a", "_:x (file 2)"), ("_:x (file 2)", "b")}
