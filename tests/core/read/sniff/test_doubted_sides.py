"""Sources whose two columns may hold two kinds of vertex."""

import random

import networkx as nx
import pytest

import tripeel
from tests.core.read.sniff.samples import (
    FORMS,
    LARGE,
    NAMED,
    SMALL,
    as_text,
    warning_of,
)
from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning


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


def test_id_spaces_hold_across_files(dask_engine, tmp_path):
    saved(tmp_path, ":START_ID(User),:END_ID(User)\n1,2\n", "a.csv")
    saved(tmp_path, ":START_ID(Post),:END_ID(Post)\n1,2\n", "b.csv")
    with pytest.warns(TripeelWarning, match="different names"):
        rows = rows_of(parse(dask_engine, tmp_path))
    assert rows == [("User:1", "User:2"), ("Post:1", "Post:2")]
