"""A misleading source is read right or names the flag that settles it. A plain one is quiet."""

import json
import random
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.graphs import REAL_FOLDER, needs_real_graphs
from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning
from tripeel.core.read.formats.text import TextFile
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions

SMALL = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (4, 5), (3, 5), (5, 6)]
LARGE = list(nx.gnm_random_graph(150, 700, seed=1).edges)
random.Random(1).shuffle(LARGE)
WORDS = dict(enumerate(["", "oak", "elm", "fir", "yew", "box", "bay"]))
NAMED = [(WORDS[a], WORDS[b]) for a, b in SMALL]

ATTRIBUTES = {
    "time": lambda row: 1_600_000_000 + 20 * row,
    "date": lambda row: f"2023-05-{row % 28 + 1:02}",
    "amount": lambda row: row * 7 % 31 + 0.25,
    "relation": lambda row: ("likes", "knows")[row % 2],
    "serial": lambda row: 70_000 + 3 * row,
}


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def with_column(edges, at, make):
    return [(*edge[:at], make(row), *edge[at:]) for row, edge in enumerate(edges)]


def as_text(rows, names, folder):
    return saved(folder, text([names, *rows] if names else rows, "\t"))


def as_frame(rows, names, folder):
    return pd.DataFrame(rows, columns=names or [f"_c{at}" for at in range(len(rows[0]))])


def as_parquet(rows, names, folder):
    as_frame(rows, names, folder).to_parquet(folder / "edges")
    return folder / "edges"


FORMS = pytest.mark.parametrize("form", [as_text, as_frame, as_parquet])


def warning_of(engine, source, **options):
    with pytest.warns(TripeelWarning) as caught:
        parse(engine, source, on_bad_rows="skip", **options)
    return str(caught[0].message)


@FORMS
@pytest.mark.parametrize("edges", [SMALL, LARGE, NAMED], ids=["small", "large", "labels"])
def test_an_attribute_first_or_between(dask_engine, tmp_path, form, edges):
    for make in ATTRIBUTES.values():
        for at, numbers, names in ((0, "2,3", "_c1,_c2"), (1, "1,3", "_c0,_c2")):
            source = form(with_column(edges, at, make), None, tmp_path)
            columns = numbers if form is as_text else names
            assert f"for others, pass --columns {columns}," in warning_of(dask_engine, source)
            assert read_quietly(dask_engine, source, columns=columns) == edges


@pytest.mark.parametrize("edges", [SMALL, LARGE], ids=["small", "large"])
def test_a_row_number_first(dask_engine, tmp_path, edges):
    path = saved(tmp_path, text(with_column(edges, 0, lambda row: row)))
    assert "counts the rows" in warning_of(dask_engine, path)


@pytest.mark.parametrize("form", [as_text, as_frame])
def test_later_rows_tell_a_hub_from_a_weight(dask_engine, tmp_path, form):
    edges = [(0, leaf) for leaf in range(1, 400)] + sorted(nx.gnm_random_graph(400, 3000, 2).edges)
    for at, numbers in ((0, "2,3|_c1,_c2"), (1, "1,3|_c0,_c2")):
        source = form(with_column(edges, at, lambda row: row * 5 % 9 + 1), None, tmp_path)
        assert re.search(f"for others, pass --columns ({numbers})", warning_of(dask_engine, source))
    source = form(with_column(edges, 2, lambda row: row * 7 % 400), None, tmp_path)
    assert read_quietly(dask_engine, source) == edges


def test_codes_and_numbers_of_two_things_in_turn(dask_engine, tmp_path):
    rows = [(f"X{a % 7}", 400 + a % 7, f"P{a}", 1000 + a, f"P{b}", 1000 + b) for a, b in LARGE]
    assert "--columns 3,5" in warning_of(dask_engine, saved(tmp_path, text(rows)))


def test_labels_that_never_recur_go_by_their_look(dask_engine, tmp_path):
    edges = [(f"e/{2 * row}", f"e/{2 * row + 1}") for row in range(400)]
    for at in (0, 1):
        path = saved(tmp_path, text(with_column(edges, at, ATTRIBUTES["relation"])))
        assert "handful of values" in warning_of(dask_engine, path)


@FORMS
@pytest.mark.parametrize(
    ("names", "at", "attribute"),
    [
        (["way", "u", "v"], 0, "serial"),
        (["date", "payer", "payee"], 0, "date"),
        (["time", "src_ip", "dst_ip"], 0, "time"),
        (["step", "nameOrig", "nameDest"], 0, "serial"),
        (["Edge ID", "Protein A", "Protein B"], 0, "serial"),
        (["head", "relation", "tail"], 1, "relation"),
    ],
)
def test_names_that_settle_it(dask_engine, tmp_path, form, names, at, attribute):
    for edges in (SMALL, NAMED):
        source = form(with_column(edges, at, ATTRIBUTES[attribute]), names, tmp_path)
        assert read_quietly(dask_engine, source) == edges


@FORMS
@pytest.mark.parametrize(
    ("names", "flag"),
    [
        (["src_a", "src_b", "dst_a", "dst_b"], "--columns src_b,dst_b"),
        (["source", "target", "from", "to"], "--columns from,to"),
    ],
)
def test_names_that_fit_two_pairs(dask_engine, tmp_path, form, names, flag):
    source = form([(*edge, *edge[::-1]) for edge in SMALL], names, tmp_path)
    assert flag in warning_of(dask_engine, source)


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        (text(zip(*SMALL, strict=True), " "), "--format two-rows"),
        (text(zip(*NAMED, strict=True)), "--format two-rows"),
        ("1,2,3\n2,3,1\n", "--format two-rows"),
        ("1 0 0 1\n0 1 1 0\n1 1 0 0\n", "--format matrix"),
        ("1 2 3 4\n2 1 3 5\n3 1 2 4\n4 5 1 3\n5 2 4 1\n", "--format adjacency"),
        (text([(6, 8), *SMALL], " "), "--header"),
        (text([(6, 8), *((*edge, 1) for edge in SMALL)], " "), "--header"),
        (text([(150, 700), *LARGE], " "), "--header"),
    ],
    ids=lambda value: value[:20],
)
def test_another_shape(dask_engine, tmp_path, content, flag):
    assert flag in warning_of(dask_engine, saved(tmp_path, content))


@pytest.mark.parametrize(("counts", "edges"), [((6, 8), SMALL), ((150, 700), LARGE)])
def test_either_flag_settles_a_line_of_counts(dask_engine, tmp_path, counts, edges):
    path = saved(tmp_path, text([counts, *edges], " "))
    assert read_quietly(dask_engine, path, header=True) == edges
    assert read_quietly(dask_engine, path, header=False) == [counts, *edges]


def test_a_folder_raises_a_doubt_once(dask_engine, tmp_path):
    for part in range(3):
        saved(tmp_path, text(with_column(SMALL, 0, ATTRIBUTES["time"])), f"part-{part}")
    with pytest.warns(TripeelWarning, match="looks like a time") as caught:
        parse(dask_engine, tmp_path)
    assert len(caught) == 1


graphs = st.sampled_from(
    [nx.path_graph, nx.cycle_graph, nx.star_graph, nx.wheel_graph, nx.complete_graph]
).flatmap(lambda make: st.sampled_from([5, 12, 40]).map(make)) | st.builds(
    nx.barabasi_albert_graph, st.sampled_from([8, 400]), st.just(2), st.integers(0, 99)
)


@given(
    graphs,
    st.lists(st.sampled_from([*ATTRIBUTES.values(), lambda row: row * 5 % 9 + 1]), max_size=3),
    st.sampled_from(["{}", "1{:03}", "v{}"]),
    st.sampled_from(", \t"),
)
def test_a_plain_edge_list_is_quiet(dask_engine, tmp_path, graph, attributes, spelling, delimiter):
    edges = [tuple(map(spelling.format, edge)) for edge in graph.edges]
    rows = [(*edge, *(make(row) for make in attributes)) for row, edge in enumerate(edges)]
    found = read_quietly(dask_engine, saved(tmp_path, text(rows, delimiter)))
    assert [tuple(map(str, row)) for row in found] == edges


@FORMS
@pytest.mark.parametrize(
    "names",
    [
        ["user_id", "friend_id", "since"],
        ["employee_id", "manager_id", "rating"],
        ["user_id", "rated_id", "rating"],
        ["source", "target", "source_type", "target_type"],
        ["source_type", "target_type", "count"],
        ["gene1", "gene2", "x1", "x2"],
        ["p", "q", "score1", "score2"],
        ["s", "t", "w"],
        ["_c0", "_c1", "_c2"],
    ],
    ids="-".join,
)
def test_plain_names_are_quiet(dask_engine, tmp_path, form, names):
    rows = [(*edge, 3, 4)[: len(names)] for edge in SMALL]
    assert read_quietly(dask_engine, form(rows, names, tmp_path)) == SMALL


@needs_real_graphs
@pytest.mark.filterwarnings("error::tripeel.TripeelWarning")
def test_public_graphs_raise_no_doubt():
    for name in json.loads((REAL_FOLDER / "expected.json").read_text()):
        path = REAL_FOLDER / name
        file = TextFile.inspect(Input(name, str(path), path.stat().st_size), ReadOptions(), [])
        assert file.layout.columns == (0, 1)


@FORMS
@pytest.mark.parametrize(
    "names", [["userId", "movieId"], ["author", "paper"], ["customer_id", "product_id"]]
)
def test_two_kinds_of_vertex(dask_engine, tmp_path, form, names):
    source = form(SMALL, names, tmp_path)
    assert "--bipartite" in warning_of(dask_engine, source)
    assert read_quietly(dask_engine, source, bipartite=False) == SMALL
    sided = [(f"left:{a}", f"right:{b}") for a, b in SMALL]
    assert read_quietly(dask_engine, source, bipartite=True) == sided
    apart = [(a, b + 100) for a, b in SMALL]
    assert read_quietly(dask_engine, form(apart, names, tmp_path)) == apart


@pytest.mark.parametrize("arrange", [list, sorted])
@pytest.mark.parametrize(("users", "items"), [(943, 1682), (604, 390), (900, 900)])
def test_ratings_without_names(dask_engine, tmp_path, arrange, users, items):
    pick = random.Random(2).randint
    rows = arrange(
        (pick(1, users), pick(1, items), pick(1, 5), pick(88 * 10**7, 89 * 10**7))
        for _ in range(20_000)
    )
    source = as_text(rows, None, tmp_path)
    if users != items:
        assert "--bipartite" in warning_of(dask_engine, source)
    settled = {"bipartite": False} if users != items else {}
    assert read_quietly(dask_engine, source, **settled) == [row[:2] for row in rows]


@pytest.mark.parametrize("edges", [LARGE, NAMED], ids=["integers", "labels"])
def test_results_say_which_side_a_vertex_is_on(edges):
    graph = nx.Graph((f"left:{a}", f"right:{b}") for a, b in edges)
    result = tripeel.cores(edges, bipartite=True, partitions=3)
    assert dict(zip(result.table.vertex, result.table.core, strict=True)) == nx.core_number(graph)


def test_the_sides_of_a_matrix_and_of_a_symmetric_source(tmp_path):
    result = tripeel.cores([[1, 0, 0], [1, 1, 0]], format="matrix", bipartite=True)
    assert result.table.vertex.tolist() == ["left:0", "left:1", "right:0", "right:1", "right:2"]
    with pytest.raises(InputError, match="which side"):
        tripeel.triangles(nx.Graph(SMALL), bipartite=True)


def test_id_spaces_in_a_header(dask_engine, tmp_path):
    likes = saved(tmp_path, ":START_ID(User),:END_ID(Post)\n1,1\n1,2\n", "likes.csv")
    assert read_quietly(dask_engine, likes) == [("User:1", "Post:1"), ("User:1", "Post:2")]
    assert read_quietly(dask_engine, likes, bipartite=False) == [(1, 1), (1, 2)]
    knows = saved(tmp_path, ":START_ID(User),:END_ID(User)\n1,2\n", "knows.csv")
    assert read_quietly(dask_engine, knows) == [(1, 2)]


@pytest.mark.parametrize("odd", ["ann ", "\tann", "ann\xa0", "\u200bann"])
def test_labels_that_differ_only_by_spaces(dask_engine, tmp_path, odd):
    rows = [("ann", "bob"), ("bob", "cy"), ("cy", odd)]
    for form in (as_frame, as_parquet):
        with pytest.warns(TripeelWarning, match="'ann'.*differ only by spaces"):
            parsed = parse(dask_engine, form(rows, ["a", "b"], tmp_path), partitions=3)
        assert rows_of(parsed) == rows
    assert read_quietly(dask_engine, rows[1:]) == rows[1:]


def test_a_bare_null_among_quoted_labels_is_missing(dask_engine, tmp_path):
    rows = [(f'"v{a}"', f'"v{b}"') for a, b in LARGE]
    path = saved(tmp_path, text([*rows, ('"NA"', '"v1"'), ('"v1"', "NA"), ("NA", '"v2"')]))
    with pytest.raises(InputError, match="line 702: an id is missing"):
        parse(dask_engine, path)
    with pytest.warns(TripeelWarning, match="skipped 2 bad rows"):
        assert rows_of(parse(dask_engine, path, on_bad_rows="skip"))[700:] == [("NA", "v1")]


@pytest.mark.parametrize("null", ["NA", "\\N", "NULL", "nan", "#N/A"])
def test_a_null_among_bare_labels_is_doubted(dask_engine, tmp_path, null):
    path = saved(tmp_path, text([*NAMED, ("oak", null), ("elm", null)]))
    with pytest.warns(TripeelWarning, match="line 9: .*missing value.*--on-bad-rows skip.* 1 more"):
        assert rows_of(parse(dask_engine, path))[-1] == ("elm", null)
    with pytest.warns(TripeelWarning, match="skipped 2 bad rows"):
        assert rows_of(parse(dask_engine, path, on_bad_rows="skip")) == NAMED


def test_namibia_is_a_country(dask_engine, tmp_path):
    rows = [("NA", "ZA"), ("ZA", "BW"), ("BW", "NA")]
    assert read_quietly(dask_engine, saved(tmp_path, text(rows)), on_bad_rows="skip") == rows


def test_id_spaces_hold_across_files(dask_engine, tmp_path):
    saved(tmp_path, ":START_ID(User),:END_ID(User)\n1,2\n", "a.csv")
    saved(tmp_path, ":START_ID(Post),:END_ID(Post)\n1,2\n", "b.csv")
    with pytest.warns(TripeelWarning, match="different names"):
        rows = rows_of(parse(dask_engine, tmp_path))
    assert rows == [("User:1", "User:2"), ("Post:1", "Post:2")]


@pytest.mark.parametrize("names", [["source", "target"], ["from", "to", "weight"]])
def test_a_printed_frame_has_no_name_above_its_index(dask_engine, tmp_path, names):
    frame = pd.DataFrame([(*edge, 5)[: len(names)] for edge in LARGE], columns=names)
    for each in (frame, frame.sort_values(names[1]).iloc[::2]):
        expected = [tuple(row[:2]) for row in each.to_numpy().tolist()]
        assert read_quietly(dask_engine, saved(tmp_path, each.to_string())) == expected


def test_row_names_without_quotes_or_a_name(dask_engine, tmp_path):
    source = as_text(with_column(LARGE, 0, lambda row: 2 * row + 1), ["from", "to"], tmp_path)
    assert "--columns 2,3" in warning_of(dask_engine, source)
    assert read_quietly(dask_engine, source, columns=(2, 3)) == LARGE
    weighted = as_text(with_column(LARGE, 2, lambda row: row), ["from", "to"], tmp_path)
    assert read_quietly(dask_engine, weighted) == LARGE


def test_zeros_pad_only_one_column(dask_engine, tmp_path):
    one = saved(tmp_path, text((f"{a:04}", b) for a, b in LARGE))
    assert "are read as two vertices" in warning_of(dask_engine, one)
    both = [(f"{a:04}", f"{b:04}") for a, b in LARGE]
    assert read_quietly(dask_engine, saved(tmp_path, text(both))) == both


def test_double_colons_separate_numbers(dask_engine, tmp_path):
    rows = [(*edge, 4.5, 978_300_760) for edge in LARGE]
    assert read_quietly(dask_engine, saved(tmp_path, text(rows, "::"))) == LARGE
    addresses = [("2001::1", "2001::2"), ("2001::2", "2001::3"), ("2001::3", "2001::1")]
    assert read_quietly(dask_engine, saved(tmp_path, text(addresses))) == addresses


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.tgf", "1 oak\n2 elm\n#\n1 2\n"),
        ("g.gdf", "nodedef>name,label\n1,oak\n2,elm\nedgedef>node1,node2\n1,2\n"),
        ("g.g6", ">>graph6<<E|fG\n"),
        ("g.lgl", "# oak\nelm 1.0\nfir 2.0\n# elm\nfir 1.0\n"),
        ("g.graph", "t 2 1\nv 0 4 1\nv 1 3 1\ne 0 1\n"),
    ],
)
def test_a_format_that_is_not_read_does_not_pass_for_edges(tmp_path, name, content):
    with pytest.raises(InputError, match=r"TGF|GDF|graph6|LGL|t, v and e"):
        tripeel.triangles(saved(tmp_path, content, name))


def test_columns_that_lie_as_rows(dask_engine, tmp_path):
    rows = np.array([(*edge, 3) for edge in LARGE]).T
    for source in (rows, saved(tmp_path, text(rows.tolist()))):
        assert "transpose" in warning_of(dask_engine, source)
        assert len(read_quietly(dask_engine, source, format="edges")) == 3


def test_a_matrix_with_its_labels_last(dask_engine, tmp_path):
    matrix = nx.to_pandas_adjacency(nx.Graph(NAMED), dtype=int)
    source = saved(tmp_path, matrix.assign(name=matrix.index).to_csv(index=False))
    assert "adjacency matrix" in warning_of(dask_engine, source)


def test_minus_one_for_no_neighbour(dask_engine, tmp_path):
    padded = [(a, -1 if row > 600 else b) for row, (a, b) in enumerate(LARGE)]
    for source in (np.array(padded), saved(tmp_path, text(padded))):
        assert "missing id" in warning_of(dask_engine, source)
        assert read_quietly(dask_engine, source, columns=(1, 2)) == padded
    shifted = [(a - 3, b - 3) for a, b in LARGE]
    assert read_quietly(dask_engine, np.array(shifted)) == shifted


def test_the_dictionary_of_a_frame(dask_engine):
    known, other = (pd.DataFrame(SMALL, columns=each) for each in (["src", "dst"], ["p", "k"]))
    assert read_quietly(dask_engine, known.to_dict()) == SMALL
    with pytest.raises(InputError, match="may hold columns"):
        parse(dask_engine, other.to_dict())
    assert read_quietly(dask_engine, other.to_dict(), format="edges") == SMALL


@FORMS
@pytest.mark.parametrize("names", [None, ["user_id", "user_name", "peer_id", "peer_name"]])
def test_each_id_has_its_name_beside_it(dask_engine, tmp_path, form, names):
    rows = [(a, 500 + a * 7 % 151, b, 500 + b * 7 % 151) for a, b in LARGE]
    source = form(rows, names, tmp_path)
    columns = re.search(r"for others, pass --columns (\S+),", warning_of(dask_engine, source))[1]
    assert read_quietly(dask_engine, source, columns=columns) in (LARGE, [r[1::2] for r in rows])


@pytest.mark.parametrize("edges", [LARGE, NAMED], ids=["large", "labels"])
def test_a_matrix_in_long_form(dask_engine, tmp_path, edges):
    matrix = nx.to_pandas_adjacency(nx.DiGraph(edges))
    cells = matrix.stack().reset_index()
    melted = matrix.rename_axis("a").reset_index().melt("a")
    for source in (cells, melted, saved(tmp_path, cells.to_csv())):
        assert "cells of a matrix" in warning_of(dask_engine, source)
    nonzero = cells[cells[0] > 0].rename(columns={0: "x"})
    for source in (nonzero, saved(tmp_path, nonzero.to_csv())):
        assert sorted(read_quietly(dask_engine, source)) == sorted(edges)


@pytest.mark.parametrize("spell", [str, "v{}".format])
@pytest.mark.parametrize("join", [" ".join, lambda each: f'"{each}"'])
def test_neighbours_in_one_field(dask_engine, tmp_path, spell, join):
    graph = nx.relabel_nodes(nx.Graph(LARGE), spell)
    path = saved(tmp_path, text([("id", "name"), *((v, join(list(graph[v]))) for v in graph)]))
    assert "list of neighbours" in warning_of(dask_engine, path, header=True)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (repr(LARGE), "the only row has 700 values"),
        (" ".join(f"{a} {b}" for a, b in SMALL), "the only row has 16 values"),
        (text([(edge, 1.0) for edge in SMALL], "\t"), r"'\(1, 2\)' may be an edge"),
        (text([("from", "to"), ("----", "--"), *NAMED]), "row of '----' below the header"),
        (text((a, b.upper()) for a, b in NAMED), "'box' and 'BOX' are read as two"),
        (text((a, f"@{b}") for a, b in NAMED), "'@elm' are read with their punctuation"),
    ],
    ids=["list", "flat", "scipy", "rule", "case", "at"],
)
def test_text_that_was_printed_for_people(dask_engine, tmp_path, content, doubt):
    path = saved(tmp_path, content)
    assert re.search(doubt, warning_of(dask_engine, path))
    assert read_quietly(dask_engine, path, columns=(1, 2))


def test_labels_from_a_column_that_held_floats(dask_engine):
    frame = pd.DataFrame(SMALL, columns=["src", "dst"]).astype({"dst": float}).astype(str)
    assert "'2' and '2.0' differ only by" in warning_of(dask_engine, frame)
    versions = [("v1", "v1.0"), ("2.0", "3.0"), ("10.0.0.0", "10.0.0")]
    assert read_quietly(dask_engine, versions) == versions


def test_the_rows_and_the_groups_of_a_frame(dask_engine):
    frame = pd.DataFrame(SMALL, columns=["src", "dst"])
    assert read_quietly(dask_engine, frame[["dst", "src"]].iterrows()) == SMALL
    assert sorted(read_quietly(dask_engine, list(frame.groupby("src")["dst"]))) == sorted(SMALL)


@pytest.mark.parametrize("delimiter", ",;|")
def test_names_of_several_words_whose_first_ones_recur(dask_engine, tmp_path, delimiter):
    def name(vertex):
        return " ".join(
            [WORDS[vertex // 6**at % 6 + 1] for at in range(vertex % 2 + 2)] + ["x" * vertex]
        )

    edges = [(name(2 * row + 1), name(2 * row + 2)) for row in range(120)]
    path = saved(tmp_path, text([("person", "friend"), *edges], delimiter))
    assert read_quietly(dask_engine, path) == edges


@pytest.mark.parametrize("rest", ["0,5 2021", "red,green", "{'w': 1, 'by': 'a b'}"])
def test_a_comma_in_an_attribute_is_no_delimiter(dask_engine, tmp_path, rest):
    path = saved(tmp_path, text([(*edge, rest) for edge in NAMED], " "))
    assert read_quietly(dask_engine, path) == NAMED
