"""`cycles` with a table, against a search of every path."""

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tripeel
from tests.graphs import simple_graph, skewed, small_rows, write_rows

pytestmark = pytest.mark.filterwarnings("ignore::tripeel.TripeelWarning")


def cycles_of(rows, through=None):
    graph = simple_graph(rows, nx.DiGraph)
    found = [(a, b, c) for a, b in graph.edges for c in graph[b] if a < min(b, c) and a in graph[c]]
    return sorted(each for each in found if through is None or set(each) & set(through))


def rows_in(table):
    assert list(table.columns) == ["a", "b", "c"]
    return sorted(table.itertuples(index=False, name=None))


@settings(max_examples=30)
@given(small_rows(7), st.booleans())
def test_each_cycle_is_listed_once_from_its_lowest_id(rows, choose):
    chosen = list(rows[0]) if choose else None
    result = tripeel.cycles(nx.DiGraph(rows), vertices=chosen, table=True)
    assert rows_in(result.table) == cycles_of(rows, chosen)
    assert result.cycles == len(result.table)


@pytest.mark.parametrize("options", [{}, {"task_memory": "20KB"}, {"method": "rs-d"}], ids=str)
def test_a_file_of_cycles_with_labels(tmp_path, options):
    rows = [(f"u{a}", f"u{b}") for a, b in skewed(300, 6000, seed=2)]
    path, output = write_rows(tmp_path / "g.csv", rows), tmp_path / "cycles.csv"
    tripeel.cycles(path, header=False, output=output, partitions=3, **options)
    assert rows_in(pd.read_csv(output)) == cycles_of(rows)


def test_the_command_takes_vertices_but_a_join_does_not(cli, tmp_path):
    path = write_rows(tmp_path / "g.csv", [(1, 3), (3, 2), (2, 1), (4, 5), (5, 6), (6, 4)])
    cli("cycles", path, "--vertices", 2, "-o", tmp_path / "out.tsv")
    assert (tmp_path / "out.tsv").read_text() == "a\tb\tc\n1\t3\t2\n"
    assert cli("cycles", path, "--vertices", 2, "--method", "rs-r").exit_code == 2
