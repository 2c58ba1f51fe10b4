"""`tripeel triads`, `tripeel cliques` and `tripeel squares`."""

from math import comb

import pytest

from tests.graphs import KARATE, complete, write_rows
from tripeel._compare.tables import value_text


def test_the_json_has_exact_counts(cli_json, tmp_path):
    path = write_rows(tmp_path / "edges.csv", complete(90))
    assert cli_json("cliques", path, "-k", 45)["cliques"] == comb(90, 45)
    assert cli_json("squares", path)["squares"] == 3 * comb(90, 4)
    assert cli_json("triads", path)["census"]["030T"] == comb(90, 3)
    found = cli_json("cliques", path, "--largest")
    assert (found["size"], found["members"], found["optimal"]) == (90, list(range(90)), True)


@pytest.mark.parametrize(("words", "each"), [(["squares"], 12), (["cliques", "-k", 4], 4)])
def test_a_table_has_every_vertex(cli_json, tmp_path, words, each):
    path = write_rows(tmp_path / "edges.csv", [*complete(5), (4, 5)])
    cli_json(*words, path, "-o", tmp_path / "out.csv")
    rows = [f"vertex,{words[0]}", *(f"{vertex},{each}" for vertex in range(5)), "5,0"]
    assert (tmp_path / "out.csv").read_text().split() == rows


@pytest.mark.parametrize("flags", [[], ["-k", 4, "--largest"]])
def test_cliques_needs_one_question(cli, flags):
    result = cli("cliques", KARATE, *flags)
    assert (result.exit_code, "either -k K" in result.stderr) == (2, True)


def test_a_comparison_shows_a_census_by_class():
    assert value_text({"003": 3971, "030T": 45}) == "003=3971, 030T=45"
