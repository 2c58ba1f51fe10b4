"""`tripeel.cycles` on Dask. The parity tests take it to Spark."""

from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tripeel
from tests.follows import JOINS, naive_cycles, two_step_paths
from tests.graphs import KARATE, complete, parse_rows, small_rows, write_rows
from tripeel.core.triangles.tiles.plan import Plan


@settings(max_examples=8)
@given(small_rows(8), st.integers(1, 4))
def test_every_method_matches_a_naive_count(tmp_path, rows, partitions):
    with tripeel.load(write_rows(tmp_path / "g.csv", rows), partitions=partitions) as graph:
        assert tripeel.cycles(graph).cycles == naive_cycles(rows)
        for method in JOINS:
            result = tripeel.cycles(graph, method=method)
            assert (result.cycles, result.paths) == (naive_cycles(rows), len(two_step_paths(rows)))


@pytest.mark.parametrize(
    ("rows", "cycles"),
    [("1,2 2,1 2,3 3,2 1,3 3,1", 2), ("1,2 2,3 1,3", 0), ("1,2 2,3 3,1 2,2", 1)],
    ids=["mutual", "no cycle", "self-loop"],
)
def test_small_cases(tmp_path, rows, cycles):
    with tripeel.load(write_rows(tmp_path / "g.csv", parse_rows(rows))) as graph:
        assert {tripeel.cycles(graph, method=each).cycles for each in ["auto", *JOINS]} == {cycles}


def test_a_total_beyond_32_bits():
    everyone = np.argwhere(np.ones((2400, 2400), bool))
    assert tripeel.cycles(everyone).cycles == 2 * comb(2400, 3) > 2**32


def test_a_tight_budget_cuts_the_paths_into_more_partitions(tmp_path):
    rows = complete(30) + [(b, a) for a, b in complete(30)]
    path = write_rows(tmp_path / "g.csv", rows)
    with tripeel.load(path, workers=2, task_memory="120kB") as graph:
        results = {each: tripeel.cycles(graph, method=each, explain=True) for each in JOINS}
    assert {each.cycles for each in results.values()} == {naive_cycles(rows)}
    assert "BlockwiseMerge x14" in results["rs-d"].plan


def test_the_paths_of_one_hub_must_fit_the_task_that_merges_them(tmp_path):
    rows = [(0, fan) for fan in range(1, 101)] + [(fan, 0) for fan in range(1, 101)]
    with tripeel.load(write_rows(tmp_path / "g.csv", rows), task_memory="100kB") as graph:
        with pytest.raises(tripeel.EngineError, match=r"10,100 two-step.* 10,000 through one user"):
            tripeel.cycles(graph, method="rs-d")
        assert tripeel.cycles(graph, method="rep-d").cycles == 0


@pytest.mark.parametrize("method", ["rep-r", "rep-d"])
def test_the_edges_to_broadcast_must_fit_a_task(tmp_path, method):
    path = write_rows(tmp_path / "g.csv", [(fan, 0) for fan in range(1, 5001)])
    with pytest.raises(tripeel.EngineError, match="5,000 edges to broadcast"):
        tripeel.cycles(path, method=method, task_memory="100kB")


def test_an_unknown_method():
    with pytest.raises(tripeel.UsageError, match="auto, rs-r, rs-d, rep-r, rep-d"):
        tripeel.cycles(KARATE, method="dset")


def test_a_tiled_count_is_explained_as_one(monkeypatch):
    monkeypatch.setattr("tripeel._api.cycles.plan_for", lambda *_, seed: Plan("tiled"))
    result = tripeel.cycles([(1, 2), (2, 3), (3, 1)], explain=True)
    assert (result.method, result.cycles) == ("tiled", 1)
    assert "each pair of parts" in result.plan
