"""A table has one answer, whatever holds it and however it is split, and advice that works."""

import json
import random
import re
from itertools import pairwise

import dask.bag as db
import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tripeel
from tests.core.read.sniff.samples import LARGE, NAMED, SMALL, taken_or_advised, text
from tests.formats import into_bytes
from tests.reading import parse, read_quietly, saved
from tests.release.tables import Table, outcome, table_of
from tripeel import InputError, TripeelWarning, UsageError

seeds = st.integers(0, 10**6)


def containers(names, rows, folder):
    """The same table in each container that can hold it."""
    frame = pd.DataFrame(rows, columns=names)
    named = frame if names else frame.set_axis([f"_c{at}" for at in frame.columns], axis=1)
    records = [dict(zip(names, row, strict=True)) if names else list(row) for row in rows]
    yield saved(folder, text([names, *rows] if names else rows), "g.csv")
    yield saved(folder, "\n".join(map(json.dumps, records)), "g.jsonl")
    yield saved(folder, into_bytes(named.to_parquet), "g.parquet")
    yield saved(folder, into_bytes(named.to_feather), "g.feather")
    yield from (records, frame, pa.table(named), pl.from_pandas(named).lazy())
    yield from (dd.from_pandas(named, 3), db.from_sequence(records, npartitions=2))
    if not names and len({type(cell) for row in rows for cell in row}) == 1:
        yield np.array(rows)
        yield saved(folder, into_bytes(lambda file: np.save(file, np.array(rows))), "g.npy")


def squares(cells):
    return st.integers(3, 9).flatmap(
        lambda size: st.lists(st.tuples(*[cells] * size), min_size=size, max_size=size)
    )


def small_table(seed, height):
    table = table_of(seed, shuffled=seed % 2)
    return table.names, table.rows[:height]


grids = squares(st.integers(0, 1)) | squares(st.integers(0, 3))
grids |= st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=3, max_size=40).map(
    lambda edges: list(zip(*edges, strict=True))
)
tables = st.builds(small_table, seeds, st.integers(3, 250)) | st.tuples(st.none(), grids)


@settings(max_examples=40)
@given(tables)
def test_one_table_gives_one_answer_in_every_container(dask_engine, tmp_path, table):
    answers = [outcome(dask_engine, source)[0] for source in containers(*table, tmp_path)]
    found = [sorted(rows) for rows in answers if rows is not None]
    assert found == found[:1] * len(found)
    assert len(found) in (0, len(answers)) or answers[0] is None  # Only text may lack a header.


def test_a_square_of_ones_is_a_matrix_in_every_container(tmp_path):
    for source in containers(None, [(1, 1, 1, 1)] * 4, tmp_path):
        assert tripeel.triangles(source).triangles == 4


@settings(max_examples=40)
@given(seeds, st.data(), st.sampled_from(["each header", "first header", "reordered", "parquet"]))
def test_any_split_into_files_gives_that_answer(dask_engine, tmp_path_factory, seed, data, form):
    names, rows = small_table(seed, 120)
    folder = tmp_path_factory.mktemp("parts")
    whole, _ = outcome(dask_engine, Table(names, rows, []).frame())
    cuts = sorted(data.draw(st.sets(st.integers(1, 5) | st.integers(1, len(rows) - 1), max_size=6)))
    for number, (start, end) in enumerate(pairwise([0, *cuts, len(rows)])):
        part = pd.DataFrame(rows[start:end], columns=names).rename(columns=str)
        if form == "reordered" and names and number:
            part = part[data.draw(st.permutations(names))]
        headed = bool(names) and (form != "first header" or number == 0)
        if form == "parquet" and names:
            part.to_parquet(folder / f"part-{number}")
        else:
            part.to_csv(folder / f"part-{number}", header=headed, index=False)
    found, said = outcome(dask_engine, folder)
    assert found == whole or (found is None and "--header" in said)


@settings(max_examples=120)
@given(seeds)
def test_among_shuffled_columns_the_ids_are_taken_or_advised(dask_engine, tmp_path, seed):
    table = table_of(seed, shuffled=True)
    source = saved(tmp_path, table.text()) if seed % 2 else table.frame()
    rows, _ = outcome(dask_engine, source)
    taken = (
        rows and {*map(type, rows[0])} == {*map(type, table.edges[0])} and table.is_read_as(rows)
    )
    assert taken or table.is_read_as(taken_or_advised(dask_engine, source))


def test_routes_with_codes_and_numbers_are_told_the_airports(dask_engine, tmp_path):
    pick = random.Random(1)
    rows = [
        (f"L{at // 90}", 100 + at // 90, f"P{a}", 7 * a, f"P{b}", 7 * b, "", 0, pick.choice("XYZ"))
        for at, (a, b) in enumerate(LARGE)
    ]
    airports = [(f"P{a}", f"P{b}") for a, b in LARGE]
    assert outcome(dask_engine, path := saved(tmp_path, text(rows)))[0] == airports
    assert taken_or_advised(dask_engine, path) == airports


@pytest.mark.parametrize("third", [lambda at: 1990 + at % 7, lambda at: ("law", "art")[at % 2]])
def test_siblings_with_unknown_names_in_another_order(dask_engine, tmp_path, third):
    rows = [(a, b, third(at)) for at, (a, b) in enumerate(NAMED)]
    saved(tmp_path, text([("mentor", "pupil", "since"), *rows[:4]]), "a.csv")
    saved(tmp_path, text([("since", "pupil", "mentor"), *(r[::-1] for r in rows[4:])]), "b.csv")
    assert read_quietly(dask_engine, tmp_path) == NAMED


@pytest.mark.parametrize("second", [("coach", "player"), ("player", "coach")])
@pytest.mark.parametrize("cut", [0, 1, 300, len(LARGE)])
def test_an_unknown_header_in_each_part_is_asked_about(dask_engine, tmp_path, second, cut):
    rows = [(f"p{a}", f"p{b}") for a, b in LARGE]
    step = 1 if second[0] == "coach" else -1
    saved(tmp_path, text([("coach", "player"), *rows[:cut]]), "part-0")
    saved(tmp_path, text([second, *(row[::step] for row in rows[cut:])]), "part-1")
    assert "--header" in outcome(dask_engine, tmp_path)[1]
    assert read_quietly(dask_engine, tmp_path, header=True) == rows


def test_a_part_that_is_only_an_unknown_header(dask_engine, tmp_path):
    saved(tmp_path, "coach,player\n", "part-0")
    pd.DataFrame(LARGE, columns=["coach", "player"]).to_parquet(tmp_path / "part-1")
    assert "--header" in outcome(dask_engine, tmp_path)[1]
    assert read_quietly(dask_engine, tmp_path, header=True) == LARGE
    assert read_quietly(dask_engine, tmp_path / "part-0") == [("coach", "player")]


def test_a_header_in_a_file_of_its_own(dask_engine, tmp_path):
    for number, rows in enumerate([[("coach", "player")], LARGE[:300], LARGE[300:]]):
        saved(tmp_path, text(rows), f"part-{number}")
    assert read_quietly(dask_engine, tmp_path) == LARGE


def test_the_short_parts_of_neighbour_lists(dask_engine, tmp_path):
    graph = nx.Graph(LARGE)
    lines = [text([(vertex, *graph[vertex])], " ") for vertex in graph]
    for number, (start, end) in enumerate(pairwise([0, 1, 3, 60, len(lines)])):
        saved(tmp_path, "".join(lines[start:end]), f"part-{number}")
    assert sorted(read_quietly(dask_engine, tmp_path)) == sorted(graph.to_directed().edges)


@pytest.mark.parametrize("form", ["gene {} gene {}", "{} x {} x 0.5", "Dr Li {} Dr Li {}"])
def test_labels_of_a_word_and_a_number_between_spaces(dask_engine, tmp_path, form):
    path = saved(tmp_path, "".join(form.format(*edge) + "\n" for edge in LARGE))
    assert taken_or_advised(dask_engine, path) == LARGE
    kinds = [(("gene", "drug")[a % 2], a // 2, ("gene", "drug")[b % 2], b // 2) for a, b in LARGE]
    with pytest.raises(InputError, match=r"hold spaces.*tabs or commas$"):
        parse(dask_engine, saved(tmp_path, text(kinds, " ")))


@pytest.mark.parametrize("header", ["source target", "from to weight", "Gene A Gene B"])
def test_labels_with_spaces_below_a_header(dask_engine, tmp_path, header):
    weight = " 3" if "weight" in header else ""
    rows = "".join(f"gene {a} gene {b}{weight}\n" for a, b in LARGE)
    assert taken_or_advised(dask_engine, saved(tmp_path, f"{header}\n{rows}")) == LARGE


def test_numbers_after_the_words_for_two_kinds(dask_engine, tmp_path):
    path = saved(tmp_path, "".join(f"user {a} item {b}\n" for a, b in LARGE))
    with pytest.warns(TripeelWarning, match="'user' and 'item' look like two kinds"):
        parse(dask_engine, path, columns=("2", "4"))


@pytest.mark.parametrize(
    "above",
    [
        ",,Looks,,\nleft one,right one,Colour,Width,Note\n",
        "Sales of the last ten years;\nA star marks a guess of the clerk;\n;\nu,v,p,q,r;\n",
        "<ZONES> 2\n<HEADER>~,tail,head\n<END>\n\n~,init_node,term_node,p,q,r\n",
    ],
)
def test_banners_and_notes_above_the_header(dask_engine, tmp_path, above):
    end = ";\n" if ";" in above else "\n"
    body = "".join(f"{a},{b},dark red,{a + b + 70},x{end}" for a, b in SMALL)
    assert read_quietly(dask_engine, saved(tmp_path, above + body)) == SMALL


def test_advice_for_a_frame_whose_columns_are_numbered_from_0(dask_engine):
    frame = pd.DataFrame([(at % 5 + 0.5, a, b) for at, (a, b) in enumerate(LARGE)])
    assert "--columns 1,2" in outcome(dask_engine, frame)[1]
    assert taken_or_advised(dask_engine, frame) == LARGE


def test_advice_for_a_matrix_that_is_not_square(tmp_path, cli, cli_json):
    path = saved(tmp_path, "1 0 0 1\n0 1 1 0\n1 1 0 0\n")
    flags = re.search(r"pass (--format matrix[^,]*),", cli("triangles", path).stderr)[1].split()
    assert cli_json("triangles", path, *flags)["edges"] == 6


def test_skipping_is_advised_only_where_few_rows_are_bad(dask_engine, tmp_path):
    good, bad = text(LARGE), "7,\n"
    for source in (saved(tmp_path, good + bad, "a"), [*LARGE, (7, None)]):
        assert "--on-bad-rows skip" in outcome(dask_engine, source)[1]
    for source in (saved(tmp_path, good + bad * 900, "b"), LARGE + [(7, None)] * 900):
        said = outcome(dask_engine, source)[1]
        assert ("most rows" in said, "--on-bad-rows" in said) == (True, False)


@pytest.mark.parametrize(
    ("content", "title", "advice"),
    [
        ("// made by hand\nstrict digraph\n{\n a -> b\n}\n", "Graphviz", "gv2gml"),
        ("nodedef>name\na\nedgedef>node1,node2\na,a\n", "GDF", "Gephi"),
        ("DL\nN=2\nFORMAT=EDGELIST1\nDATA:\n1 2\n", "UCINET", "Gephi"),
        ("dl nr=2, nc=2\ndata:\n0 1\n1 0\n", "UCINET", "Gephi"),
        ("*node data\nID\na\n*tie data\nfrom to\na a\n", "VNA", "Gephi"),
        (nx.to_graph6_bytes(nx.petersen_graph(), header=False), "graph6", "read_graph6"),
        (nx.to_sparse6_bytes(nx.petersen_graph(), header=False), "graph6", "read_sparse6"),
        ("WeightedAdjacencyGraph\n2\n1\n0\n1\n1\n5\n", "Ligra", "csr_array"),
        ("# a note\nPREFIX e: <u:>\ne:a e:to e:b .\n", "Turtle", "N-Triples"),
        ("<u:a> <u:to> <u:b>, <u:c> .\n<u:b> <u:to> <u:c>, <u:a> .\n", "Turtle", "N-Triples"),
        ('<u:a>\n <u:is> "A"@en ;\n <u:to> <u:c> .\n', "Turtle", "N-Triples"),
        ("<u:a> a <u:Town> .\n<u:a> <u:to> <u:b> .\n", "Turtle", "N-Triples"),
    ],
)
def test_a_format_that_is_not_read_is_named(dask_engine, tmp_path, content, title, advice):
    with pytest.raises(InputError, match=f"{title}.*{advice}"):
        parse(dask_engine, saved(tmp_path, content))


def test_a_converters_flags_are_not_reworded(tmp_path):
    with pytest.raises(InputError, match="rdfpipe -o nt"):
        tripeel.triangles(saved(tmp_path, "@prefix e: <u:> .\ne:a e:to e:b .\n"))


def test_many_graphs_in_one_file(dask_engine, tmp_path):
    path = saved(tmp_path, text(SMALL * 2), "edge.csv")
    saved(tmp_path, "16\n", "num-edge-list.csv")
    assert read_quietly(dask_engine, path) == SMALL * 2
    saved(tmp_path, "8\n8\n", "num-edge-list.csv")
    assert "many graphs" in outcome(dask_engine, path)[1]


def test_one_label_in_another_case(dask_engine, tmp_path):
    assert "'OAK'" in outcome(dask_engine, saved(tmp_path, text([*NAMED, ("bay", "OAK")])))[1]


def test_a_list_of_tables_is_their_union(spark):
    first = pd.DataFrame(LARGE[:300], columns=["mentor", "pupil"])
    second = pd.DataFrame(LARGE[300:], columns=["mentor", "pupil"])[["pupil", "mentor"]]
    expected = sum(nx.triangles(nx.Graph(LARGE)).values()) // 3
    cycles = tripeel.cycles(LARGE).cycles
    for make in (
        pd.DataFrame,
        pa.table,
        lambda each: dd.from_pandas(each, 2),
        spark.createDataFrame,
    ):
        tables = [make(first), make(second)]
        assert tripeel.triangles(tables).triangles == expected
        assert tripeel.cycles(tables).cycles == cycles
    assert tripeel.triangles([first.to_numpy(), pl.from_pandas(second)]).triangles == expected
    with pytest.raises(UsageError, match="only tables"):
        tripeel.triangles([first, nx.Graph(SMALL)])


def test_a_matrix_with_nan_for_no_edge_and_a_saved_cross_table(dask_engine, tmp_path):
    graph = nx.gnm_random_graph(12, 30, seed=3)
    cells = nx.to_numpy_array(graph, nonedge=np.nan)
    for source in (cells, cells.tolist(), pd.DataFrame(cells)):
        assert sorted(read_quietly(dask_engine, source)) == sorted(graph.to_directed().edges)
    frame = pd.DataFrame(list(graph.edges), columns=["a", "b"])
    path = saved(tmp_path, pd.crosstab(frame.a, frame.b).to_csv())
    assert sorted(outcome(dask_engine, path)[0]) == sorted(graph.edges)
