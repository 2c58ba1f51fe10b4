"""Sources that are read right, and raise no doubt."""

import json
import random
from contextlib import ExitStack

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.core.read.sniff.samples import (
    ATTRIBUTES,
    FORMS,
    LARGE,
    NAMED,
    SMALL,
    WORDS,
    text,
)
from tests.graphs import REAL_FOLDER, needs_real_graphs
from tests.reading import parse, read_quietly, saved
from tripeel import InputError, TripeelWarning
from tripeel.core.read.opening import open_files
from tripeel.core.read.rows import ReadOptions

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


def test_a_tree_keeps_its_ids_beside_a_pair_of_attributes(dask_engine, tmp_path):
    draw = random.Random(1).randrange
    rows = [(at, draw(at), draw(18, 80), draw(18, 80)) for at in range(1, 500)]
    assert read_quietly(dask_engine, saved(tmp_path, text(rows, ","))) == [row[:2] for row in rows]


def test_a_header_is_sought_above_ids_that_were_moved(dask_engine, tmp_path):
    edges = nx.gnm_random_graph(30, 150, seed=1).edges
    rows = [("coach", "tag", "athlete"), *((f"u{a}", "xy"[b % 2], f"u{b}") for a, b in edges)]
    with pytest.warns(TripeelWarning, match="1,3"), pytest.raises(InputError, match="a header"):
        parse(dask_engine, saved(tmp_path, text(rows, ",")))


def test_a_few_rows_have_no_rival_by_chance(dask_engine, tmp_path):
    path = saved(tmp_path, "1 2 30 31\n1 3 31 32\n2 9 32 30\n")
    assert read_quietly(dask_engine, path) == [(1, 2), (1, 3), (2, 9)]


@needs_real_graphs
@pytest.mark.filterwarnings("error::tripeel.TripeelWarning")
def test_public_graphs_raise_no_doubt():
    for name in json.loads((REAL_FOLDER / "expected.json").read_text()):
        with ExitStack() as copies:
            (file,), _ = open_files([str(REAL_FOLDER / name)], ReadOptions(), copies)
        assert file.layout.columns == (0, 1)


@pytest.mark.parametrize("names", [["source", "target"], ["from", "to", "weight"]])
def test_a_printed_frame_has_no_name_above_its_index(dask_engine, tmp_path, names):
    frame = pd.DataFrame([(*edge, 5)[: len(names)] for edge in LARGE], columns=names)
    for each in (frame, frame.sort_values(names[1]).iloc[::2]):
        expected = [tuple(row[:2]) for row in each.to_numpy().tolist()]
        assert read_quietly(dask_engine, saved(tmp_path, each.to_string())) == expected


def test_double_colons_separate_numbers(dask_engine, tmp_path):
    rows = [(*edge, 4.5, 978_300_760) for edge in LARGE]
    assert read_quietly(dask_engine, saved(tmp_path, text(rows, "::"))) == LARGE
    addresses = [("2001::1", "2001::2"), ("2001::2", "2001::3"), ("2001::3", "2001::1")]
    assert read_quietly(dask_engine, saved(tmp_path, text(addresses))) == addresses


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
