"""Sources that are no list of edges, row by row."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tripeel
from tests.core.read.sniff.samples import (
    LARGE,
    NAMED,
    SMALL,
    text,
    warning_of,
)
from tests.reading import parse, read_quietly, saved
from tripeel import InputError


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        ("1 2 3 4 5\n2 6 7 8 3\n", "--format two-rows"),
        ("oak;elm;fir;yew\nelm;fir\nelm;yew\nfir;yew\n", "--format adjacency"),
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


def test_the_dictionary_of_a_frame(dask_engine):
    known, other = (pd.DataFrame(SMALL, columns=each) for each in (["src", "dst"], ["p", "k"]))
    assert read_quietly(dask_engine, known.to_dict()) == SMALL
    with pytest.raises(InputError, match="may hold columns"):
        parse(dask_engine, other.to_dict())
    assert read_quietly(dask_engine, other.to_dict(), format="edges") == SMALL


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


def test_the_rows_and_the_groups_of_a_frame(dask_engine):
    frame = pd.DataFrame(SMALL, columns=["src", "dst"])
    assert read_quietly(dask_engine, frame[["dst", "src"]].iterrows()) == SMALL
    assert sorted(read_quietly(dask_engine, list(frame.groupby("src")["dst"]))) == sorted(SMALL)
