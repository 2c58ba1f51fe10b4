"""A random graph comes back from each format, and a damaged file gives a graph or an InputError."""

import gzip
import warnings
from functools import cache

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats import WRITERS, graph_of
from tests.reading import saved
from tripeel import InputError, TripeelWarning
from tripeel.core.read.formats.known import format_names

each_format = pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.file)

PLAIN = st.text("abcXY_é中", min_size=1, max_size=4)
AWKWARD = st.text("ab &<'\",é中", max_size=4).map("x{}y".format)


@st.composite
def graphs(draw, writer):
    size = draw(st.integers(3, 12))
    if writer.first is not None:
        ids = list(range(writer.first, writer.first + size))
    else:
        labels = PLAIN if writer.plain or writer.format == "n-triples" else AWKWARD
        numbers = st.nothing() if writer.format == "n-triples" else st.integers(-9, 10**14)
        ids = draw(
            st.one_of(
                st.lists(each, min_size=size, max_size=size, unique=True)
                for each in (labels, numbers)
                if not each.is_empty
            )
        )
    directed = draw(st.booleans()) if writer.directed is None else writer.directed
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(ids if writer.declares else [])
    pairs = st.tuples(st.sampled_from(ids), st.sampled_from(ids))
    graph.add_edges_from(draw(st.lists(pairs.filter(lambda pair: pair[0] != pair[1]), min_size=1)))
    return graph


def expected(graph):
    return set(graph), set(graph.to_directed().edges)


def test_every_format_has_a_writer():
    assert {writer.format for writer in WRITERS} == set(format_names())


@each_format
@settings(max_examples=12)
@given(data=st.data())
def test_a_graph_comes_back(dask_engine, tmp_path, writer, data):
    graph = data.draw(graphs(writer))
    path = saved(tmp_path, writer.content(graph), writer.file)
    named = writer.guessed or data.draw(st.booleans())
    options = {
        "format": writer.format if named else None,
        "partitions": data.draw(st.integers(1, 5)),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("error", TripeelWarning)
        assert graph_of(dask_engine, path, **options) == expected(graph)


def club(writer):
    graph = nx.Graph(nx.karate_club_graph().edges)
    graph.add_nodes_from([34, 35] if writer.declares else [])
    graph = graph.to_directed() if writer.directed else graph
    name = "v{}".format if writer.first is None else writer.first.__add__
    return nx.relabel_nodes(graph, name)


@each_format
def test_the_content_tells_the_format(dask_engine, tmp_path, writer):
    graph = club(writer)
    content = writer.content(graph)
    forms = [content]
    if writer.format not in ("npz", "excel", "zip", "parquet"):
        forms.append(gzip.compress(content))
    if b"\0" not in content:
        text = content.decode()
        forms += [text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16")]
        forms += [text.replace("\n", "\r").encode(), content.rstrip(b"\n")]
    for form in forms:
        with warnings.catch_warnings():
            warnings.simplefilter("error", TripeelWarning)
            assert graph_of(dask_engine, saved(tmp_path, form), partitions=3) == expected(graph)


def damage(content):
    """Cuts, changed bytes, and runs that are left out or repeated."""
    place = st.integers(0, len(content) - 1)
    noise = st.binary(max_size=4) | st.sampled_from(
        [b"9" * 12, b"\n", b'"', b"-", b"[", b"\xff" * 4, b" "]
    )
    return st.one_of(
        place.map(lambda at: content[:at]),
        st.builds(lambda at, new: content[:at] + new + content[at + len(new) :], place, noise),
        st.builds(lambda at, new: content[:at] + new + content[at:], place, noise),
        st.builds(lambda start, end: content[:start] + content[end:], place, place),
    )


@cache
def sound_file(writer):
    """Written once, since a workbook holds the time."""
    graph = club(writer)
    return writer.content(graph.subgraph(list(graph)[:8]))


def check_damage(engine, folder, writer, data):
    path = saved(folder, data.draw(damage(sound_file(writer))), writer.file)
    options = data.draw(st.sampled_from([{}, {"format": writer.format}, {"on_bad_rows": "skip"}]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TripeelWarning)
        try:
            vertices, _ = graph_of(engine, path, **options)
        except InputError as error:
            if "index is out of bounds" in str(error):  # A failed bounds check is no bad input.
                raise
        else:
            assert len({type(vertex) for vertex in vertices}) <= 1


@pytest.mark.damage
@each_format
@settings(max_examples=15)
@given(data=st.data())
def test_damage_gives_a_graph_or_an_input_error(dask_engine, tmp_path, writer, data):
    check_damage(dask_engine, tmp_path, writer, data)


@pytest.mark.damage
@pytest.mark.slow
@each_format
@settings(max_examples=250)
@given(data=st.data())
def test_much_more_damage(dask_engine, tmp_path, writer, data):
    check_damage(dask_engine, tmp_path, writer, data)
