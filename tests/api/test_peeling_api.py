"""`cores`, `densest` and `smallest_dense` as a Python caller sees them."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import tripeel
from tests.dense_sets import BICLIQUE_AND_CLIQUE, check_members
from tests.graphs import (
    KARATE,
    complete,
    each_real_graph,
    packed,
    parse_rows,
    simple_graph,
    skewed,
    write_rows,
)
from tripeel.core.graph.kernels.edges import deal_by_edge, unpack
from tripeel.core.peeling.smallest import find as smallest
from tripeel.core.runtime.seeds import salt_for


def core_numbers(result):
    return dict(zip(result.table["vertex"], result.table["core"], strict=True))


@pytest.mark.filterwarnings("ignore:.*has no edges")
@pytest.mark.parametrize("task_memory", [None, 100])
@pytest.mark.parametrize(
    ("rows", "numbers", "density"),
    [
        ("1,2 2,1 2,3 3,2 1,3 3,1", {1: 2, 2: 2, 3: 2}, 1),
        ("1,2 2,3 3,1 3,4", {1: 2, 2: 2, 3: 2, 4: 1}, 1),
        ("1,2 2,3 3,1 2,2 7,7", {1: 2, 2: 2, 3: 2, 7: 0}, 1),
        ("0,0", {0: 0}, 0),
        ("", {}, 0),
    ],
)
def test_small_cases(tmp_path, rows, numbers, density, task_memory):
    path = write_rows(tmp_path / "g.csv", parse_rows(rows))
    with tripeel.load(path, task_memory=task_memory) as graph:
        assert core_numbers(tripeel.cores(graph)) == numbers
        assert tripeel.cores(graph, k=0).size == len(numbers)
        assert {tripeel.densest(graph, method=m).density for m in ("exact", "peel")} == {density}
        assert tripeel.smallest_dense(graph, 1).size == 3 * density
        assert tripeel.smallest_dense(graph, 1, method="three-round").size == 3 * density


def test_a_loaded_graph_is_peeled_once(monkeypatch):
    with tripeel.load(KARATE) as graph:
        first = tripeel.cores(graph)
        monkeypatch.delattr("tripeel.core.peeling.cores._peel")
        assert core_numbers(tripeel.cores(graph)) == core_numbers(first)
        assert (tripeel.densest(graph).size, tripeel.smallest_dense(graph, 2).size) == (16, 5)


def test_an_empty_graph_gives_a_plain_answer(tmp_path):
    path = write_rows(tmp_path / "g.csv", [(0, 0)])
    best = tripeel.densest(path, output=tmp_path / "edges.csv", plot=tmp_path / "empty.svg")
    assert (best.members, best.density, best.upper_bound, best.optimal) == ([], 0, 0, True)
    assert (tmp_path / "edges.csv").read_text() == "source,target\n"
    none = tripeel.smallest_dense(path, 1)
    assert (none.found, none.optimal, none.impossible) == (False, False, True)
    assert none.highest_density == 0


@pytest.mark.parametrize("k", [0, 5, 999])
def test_the_edges_of_a_core(tmp_path, k):
    rows = skewed(200, 1500, seed=1)
    result = tripeel.cores(write_rows(tmp_path / "g.csv", rows), k=k, partitions=3)
    core = nx.k_core(simple_graph(rows), k)
    assert result.table.to_numpy().tolist() == sorted(map(sorted, core.edges))
    assert (result.k, result.size, result.subgraph_edges) == (k, len(core), len(core.edges))


@pytest.mark.parametrize(
    ("rho", "size"),
    [
        (1.5, 4),
        (np.float32(1.55), 9),
        (Decimal("1.55"), 9),
        ("14/9", 9),
        (Fraction(14, 9), 9),
        (14 / 9, 0),  # 1.5555555555555556, which is more than 14/9.
        ("1.5000000000000000000000001", 9),
        (0.8, 3),
        (1e-30, 2),
        (1e30, 0),
    ],
)
def test_rho_is_compared_exactly(tmp_path, rho, size):
    result = tripeel.smallest_dense(write_rows(tmp_path / "g.csv", BICLIQUE_AND_CLIQUE), rho)
    assert (result.size, result.found, result.impossible) == (size, size > 0, size == 0)
    assert result.highest_density == (None if size else 14 / 9)
    check_members(result, simple_graph(BICLIQUE_AND_CLIQUE))


def test_a_float_stands_for_its_shortest_decimal(tmp_path):
    assert Fraction(0.9) > Fraction(9, 10)
    path = write_rows(tmp_path / "g.csv", nx.path_graph(10).edges)
    assert tripeel.smallest_dense(path, 0.9).size == 10


@pytest.mark.parametrize(
    "rho", [None, 0, -1, "0/3", "-1/2", "1/0", "", "two", float("nan"), "inf", "1e999999999", True]
)
def test_a_bad_rho_is_refused_before_anything_is_read(rho):
    with pytest.raises(tripeel.UsageError, match="rho must be a positive number"):
        tripeel.smallest_dense("missing.csv", rho)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        ("cores", {"k": -1}),
        ("densest", {"method": "search"}),
        ("densest", {"epsilon": 0}),
        ("densest", {"plot": "picture.gif"}),
        ("smallest_dense", {"rho": 1, "effort": 0}),
        ("smallest_dense", {"rho": 1, "method": "exact"}),
    ],
)
def test_other_bad_arguments(function, arguments):
    with pytest.raises(tripeel.UsageError, match=list(arguments)[-1]):
        getattr(tripeel, function)("missing.csv", **arguments)


def test_a_core_over_the_budget_is_not_called_optimal():
    result = tripeel.densest(KARATE, task_memory="1kB")
    assert result.density < 42 / 16 < result.upper_bound
    assert not result.optimal


def test_no_proof_is_claimed_without_room_for_one(monkeypatch):
    monkeypatch.setattr(smallest, "_LEAST_MEMORY", 0)
    with pytest.warns(tripeel.TripeelWarning, match="between 2.5 and 4"):
        result = tripeel.smallest_dense(KARATE, 2.6, task_memory=100)
    assert (result.found, result.impossible, result.highest_density) == (False, False, None)


def test_three_rounds_against_a_plain_version(tmp_path):
    rows = skewed(300, 3000, seed=6)
    graph = simple_graph(rows)
    parts = round(len(graph.edges) / len(graph))
    kept = nx.Graph()
    for part in deal_by_edge(packed(rows), parts, salt_for(5, "three-round")):
        pairs = np.column_stack(unpack(part)).tolist()
        degrees = Counter(end for pair in pairs for end in pair)
        kept.add_edges_from(pair for pair in pairs if min(map(degrees.get, pair)) > parts)
    path = write_rows(tmp_path / "g.csv", rows)
    result = tripeel.smallest_dense(path, 2, method="three-round", seed=5, partitions=3)
    assert result.to_dict()["rounds"] == {
        "parts": parts,
        "kept_vertices": len(kept),
        "kept_edges": len(kept.edges),
        "peeled_edges": len(kept.subgraph(result.members).edges),
    }
    assert result.subgraph_edges >= result.rounds.peeled_edges >= 2 * result.size > 0
    check_members(result, graph)


def test_three_rounds_may_lose_an_answer_and_claim_no_proof(tmp_path):
    result = tripeel.smallest_dense(
        write_rows(tmp_path / "g.csv", complete(21)), 10, method="three-round"
    )
    assert (result.found, result.impossible, result.rounds.kept_edges) == (False, False, 0)


@pytest.mark.parametrize(("size", "magic"), [(4, b"%PDF"), (200, b"\x89PNG")])
def test_a_plot_is_written_whole(tmp_path, size, magic):
    plot = tmp_path / f"plot.{magic[1:].decode()}"
    tripeel.densest(write_rows(tmp_path / "g.csv", complete(size)), method="peel", plot=plot)
    assert plot.read_bytes().startswith(magic)
    assert {path.name for path in tmp_path.iterdir()} == {"g.csv", plot.name}


def test_labels_stay_text_in_a_plot(tmp_path):
    names = ["$\\nonsense{$", "<script>", "x\x1by"]
    path = write_rows(tmp_path / "g.csv", [(names[k - 1], names[k]) for k in range(3)])
    result = tripeel.smallest_dense(path, 1, plot=tmp_path / "plot.svg", header=False)
    assert result.members == sorted(names)
    drawing = (tmp_path / "plot.svg").read_text()
    assert "&lt;script&gt;" in drawing
    assert "<script>" not in drawing


@each_real_graph("max_core")
def test_real_graphs(path, expected):
    with tripeel.load(path) as graph:
        assert tripeel.cores(graph, table=False).max_core == expected["max_core"]
        best = tripeel.densest(graph)
        assert best.optimal
        if "densest" in expected:
            assert Fraction(best.subgraph_edges, best.size) == Fraction(expected["densest"])
        for rho, known in expected.get("smallest_dense_known", {}).items():
            result = tripeel.smallest_dense(graph, rho)
            assert result.lower_bound <= result.size <= known
