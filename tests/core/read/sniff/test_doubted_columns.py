"""A column that may be no id is read right, or names the flag that settles it."""

import networkx as nx
import pytest

from tests.core.read.sniff.samples import (
    ATTRIBUTES,
    FORMS,
    LARGE,
    NAMED,
    SMALL,
    as_frame,
    as_text,
    taken_or_advised,
    text,
    warning_of,
    with_column,
)
from tests.reading import parse, read_quietly, saved
from tripeel import TripeelWarning


@FORMS
@pytest.mark.parametrize("edges", [SMALL, LARGE, NAMED], ids=["small", "large", "labels"])
def test_an_attribute_first_or_between(dask_engine, tmp_path, form, edges):
    for make in ATTRIBUTES.values():
        for at, numbers, names in ((0, "2,3", "_c1,_c2"), (1, "1,3", "_c0,_c2")):
            source = form(with_column(edges, at, make), None, tmp_path)
            columns = numbers if form is as_text else names
            assert taken_or_advised(dask_engine, source) == edges
            assert read_quietly(dask_engine, source, columns=columns) == edges


@pytest.mark.parametrize("edges", [SMALL, LARGE], ids=["small", "large"])
def test_a_row_number_first(dask_engine, tmp_path, edges):
    path = saved(tmp_path, text(with_column(edges, 0, lambda row: row)))
    assert "counts the rows" in warning_of(dask_engine, path)


@pytest.mark.parametrize("form", [as_text, as_frame])
def test_later_rows_tell_a_hub_from_a_weight(dask_engine, tmp_path, form):
    edges = [(0, leaf) for leaf in range(1, 400)] + sorted(nx.gnm_random_graph(400, 3000, 2).edges)
    for at in (0, 1):
        source = form(with_column(edges, at, lambda row: row * 5 % 9 + 1), None, tmp_path)
        assert taken_or_advised(dask_engine, source) == edges
    source = form(with_column(edges, 2, lambda row: row * 7 % 400), None, tmp_path)
    assert read_quietly(dask_engine, source) == edges


def test_codes_and_numbers_of_two_things_in_turn(dask_engine, tmp_path):
    rows = [(f"X{a % 7}", 400 + a % 7, f"P{a}", 1000 + a, f"P{b}", 1000 + b) for a, b in LARGE]
    assert "--columns 3,5" in warning_of(dask_engine, saved(tmp_path, text(rows)))


def test_labels_that_never_recur_go_by_their_look(dask_engine, tmp_path):
    edges = [(f"e/{2 * row}", f"e/{2 * row + 1}") for row in range(400)]
    for at in (0, 1):
        path = saved(tmp_path, text(with_column(edges, at, ATTRIBUTES["relation"])))
        assert taken_or_advised(dask_engine, path) == edges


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


def test_a_folder_raises_a_doubt_once(dask_engine, tmp_path):
    for part in range(3):
        saved(tmp_path, text(with_column(SMALL, 0, ATTRIBUTES["time"])), f"part-{part}")
    with pytest.warns(TripeelWarning, match="looks like a time") as caught:
        parse(dask_engine, tmp_path)
    assert len(caught) == 1


def test_row_names_without_quotes_or_a_name(dask_engine, tmp_path):
    source = as_text(with_column(LARGE, 0, lambda row: 2 * row + 1), ["from", "to"], tmp_path)
    assert "--columns 2,3" in warning_of(dask_engine, source)
    assert read_quietly(dask_engine, source, columns=(2, 3)) == LARGE
    weighted = as_text(with_column(LARGE, 2, lambda row: row), ["from", "to"], tmp_path)
    assert read_quietly(dask_engine, weighted) == LARGE


@FORMS
@pytest.mark.parametrize("names", [None, ["user_id", "user_name", "peer_id", "peer_name"]])
def test_each_id_has_its_name_beside_it(dask_engine, tmp_path, form, names):
    rows = [(a, 500 + a * 7 % 151, b, 500 + b * 7 % 151) for a, b in LARGE]
    source = form(rows, names, tmp_path)
    assert taken_or_advised(dask_engine, source) in (LARGE, [r[1::2] for r in rows])
