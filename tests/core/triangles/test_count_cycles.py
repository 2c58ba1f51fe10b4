"""Directed triangles by the kernel, on the broadcast and the partitioned path."""

from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.graphs import each_real_graph, parse_rows, skewed, small_rows, write_rows
from tripeel.core.triangles.cycles import count_cycles
from tripeel.core.triangles.tiles.plan import Plan


def naive_cycles(rows):
    follows = {}
    for source, target in rows:
        follows.setdefault(source, set()).update({target} - {source})
    paths = ((x, z) for x in follows for y in follows[x] for z in follows.get(y, ()))
    return sum(x in follows.get(z, ()) for x, z in paths) // 3


def counts(path, colors, seed=0, **options):
    with tripeel.load(path, **options) as loaded:
        plans = [Plan("partitioned", each, seed) if each else Plan("broadcast") for each in colors]
        return {count_cycles(loaded._job.graph, plan) for plan in plans}


@pytest.mark.parametrize(
    ("rows", "cycles"),
    [
        (list(permutations((1, 2, 3), 2)), 2),
        (parse_rows("1,2 2,3 1,3"), 0),
        (parse_rows("1,2 2,3 3,1 2,2 1,2"), 1),
        (parse_rows("2,1 3,2 1,3"), 1),
        ([(0, 0)], 0),
    ],
)
def test_small_cases(tmp_path, rows, cycles):
    assert counts(write_rows(tmp_path / "g.csv", rows), (None, 1, 2, 3)) == {cycles}


@given(small_rows(), st.integers(1, 4), st.integers(0, 9))
def test_any_small_graph(tmp_path, rows, colors, seed):
    path = write_rows(tmp_path / "g.csv", rows)
    assert counts(path, (None, colors), seed) == {naive_cycles(rows)}


def test_a_graph_with_hubs(backend, tmp_path):
    rows = skewed(1500, 30_000, seed=4)
    path = write_rows(tmp_path / "g.csv", rows)
    assert counts(path, (None, 4), backend=backend, partitions=3) == {naive_cycles(rows)} != {0}


@each_real_graph("cycles")
def test_real_graphs(path, expected):
    assert counts(path, (None, 5)) == {expected["cycles"]}
