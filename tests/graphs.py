"""Graphs for tests, as lists of rows, and the independent answers to compare with."""

import json
import os
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import strategies as st

KARATE = Path(__file__).parents[1] / "examples" / "karate.csv"

REAL_FOLDER = Path(os.environ["TRIPEEL_GRAPHS"]) if os.environ.get("TRIPEEL_GRAPHS") else None
EXPECTED = json.loads((REAL_FOLDER / "expected.json").read_text()) if REAL_FOLDER else {}

needs_real_graphs = pytest.mark.skipif(REAL_FOLDER is None, reason="TRIPEEL_GRAPHS is not set")


def each_real_graph(*keys, only=None):
    """Parametrizes `path` and `expected` over the real graphs that have these answers."""
    cases = [
        pytest.param(REAL_FOLDER / name, answers, id=name)
        for name, answers in EXPECTED.items()
        if answers.keys() >= set(keys) and (only is None or name in only)
    ]
    absent = pytest.param(None, None, marks=needs_real_graphs, id="real")
    return pytest.mark.parametrize(("path", "expected"), cases if REAL_FOLDER else [absent])


def parse_rows(text):
    """Rows from the shorthand "1,2 2,3"."""
    return [tuple(map(int, row.split(","))) for row in text.split()]


def write_rows(path, rows):
    path.write_text("".join(f"{source},{target}\n" for source, target in rows))
    return path


def complete(size):
    return list(combinations(range(size), 2))


def wheel(spokes, hub=0):
    rim = [vertex + (vertex >= hub) for vertex in range(spokes)]
    return [(hub, vertex) for vertex in rim] + list(zip(rim, rim[1:] + rim[:1], strict=True))


def skewed(vertices, rows, seed):
    """Random rows with hubs, self-loops, repeats and both directions."""
    random = np.random.default_rng(seed)
    ids = random.permutation(vertices)
    return [
        tuple(row) for row in ids[(vertices * random.random((rows, 2)) ** 3).astype(int)].tolist()
    ]


def small_rows(vertices=12, most=60):
    """A Hypothesis strategy for messy little graphs."""
    vertex = st.integers(0, vertices - 1)
    return st.lists(st.tuples(vertex, vertex), min_size=1, max_size=most)


def simple_graph(rows, kind=nx.Graph):
    """The rows under tripeel's rules: a vertex seen only in a self-loop stays."""
    graph = kind(list(rows))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


def triangles_of(rows):
    return sum(nx.triangles(simple_graph(rows)).values()) // 3


def packed(rows):
    """Rows of codes as the sorted edge words that kernels take."""
    from tripeel.core.graph.kernels.edges import merge_repeats, pack_rows

    return merge_repeats([pack_rows(np.array(rows, np.uint32).reshape(-1, 2))])
