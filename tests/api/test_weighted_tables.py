"""Weights from files and objects, and from public tables with known answers."""

import json

import networkx as nx
import pytest

import tripeel
from tests.graphs import REAL_FOLDER, needs_real_graphs
from tests.weighted import weights_in

TABLES = REAL_FOLDER and REAL_FOLDER.parent / "tables"
KNOWN = []
if TABLES and (TABLES / "expected.json").exists():
    KNOWN = [each for each in json.loads((TABLES / "expected.json").read_text()) if each["flags"]]


@needs_real_graphs
@pytest.mark.parametrize("known", KNOWN, ids=lambda known: known["file"].split("/")[-1])
def test_public_tables(cli_json, known):
    given = TABLES / known["file"], *known["flags"]
    for definition in ("onnela", "barrat"):
        found = cli_json("clustering", *given, "--definition", definition)
        assert found["average_clustering"] == pytest.approx(known[definition], abs=1e-12)
    for key in ("vertices", "edges", "total_weight"):
        assert found[key] == known[key]
    for budget in ([], ["--task-memory", "20KB"]):
        cores = cli_json("cores", *given, *budget)
        assert (cores["max_core"], cores["size"]) == (known["max_core"], known["core_size"])
    densest = cli_json("densest", *given)
    assert f"{densest['subgraph_weight']:.0f}/{densest['size']}" == known["groups"][0]
    assert densest["optimal"]


def test_a_negative_weight_is_traced_to_its_line(cli, tmp_path):
    path, saved = tmp_path / "g.csv", tmp_path / "g.tripeel"
    path.write_text("from,to,amount\n1,2,5\n2,3,-4\n3,1,2\n")
    assert cli("load", path, "--weight", "amount", "-o", saved).exit_code == 0
    for given in ([path, "--weight", "amount"], [saved]):
        result = cli("densest", *given)
        assert result.exit_code == 1
        assert all(part in result.stderr for part in ("g.csv", "line 3", "--where"))


def test_an_undirected_source_has_each_edge_once():
    graph = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 3})])
    graph.add_node("alone")
    result = tripeel.cores(graph, k=0, weight="weight")
    assert (result.vertices, weights_in(result.table)) == (4, {("a", "b"): 2, ("b", "c"): 3})


def test_summaries_say_what_was_weighed_and_rounded(cli, tmp_path):
    path = tmp_path / "g.csv"
    path.write_text("from,to,amount\n1,2,1e15\n2,3,1e-30\n3,1,2.5\n")
    given = path, "--weight", "amount"
    assert "yes, for the rounded weights" in cli("densest", *given).stdout
    assert "Rounding" in cli("cores", *given).stdout
    assert "2.5-core  3 vertices" in cli("cores", *given, "-k", "2.5").stdout
    assert "strength" in cli("clustering", *given).stdout
    assert "uses no weights" in cli("triangles", *given).stderr
    assert "uses no weights" in cli("followers", *given, "--raw-rows").stderr
    for job in ("cores", "densest", "clustering"):
        assert cli(job, *given, "--plot", tmp_path / f"{job}.svg").exit_code == 0
    assert "weight / vertices" in (tmp_path / "densest.svg").read_text()
