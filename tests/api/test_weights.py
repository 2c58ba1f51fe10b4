"""How rows become weighted edges, and how jobs, loaded graphs and saved graphs pass them on."""

import math
import random
import warnings
from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tripeel
from tests.weighted import KINDS, exact, frame_of, random_graph, total_weight, weights_in
from tripeel.core.graph.kernels.edges import pack_rows, sort_with_values
from tripeel.core.graph.sums import exact_sum

RULES = {"sum": sum, "max": max, "min": min, "mean": lambda all: sum(all) / len(all), "count": len}


def edges_of(rows, **options):
    options = options if options.get("combine") == "count" else {"weight": "weight", **options}
    return tripeel.cores(frame_of(rows), k=0, **options)


def random_rows(kind, count=300, ids=range(9)):
    rng = random.Random(1)
    return [(rng.choice(ids), rng.choice(ids), KINDS[kind](rng)) for _ in range(count)]


@pytest.mark.parametrize("combine", RULES)
@pytest.mark.parametrize("kind", ["money", "zeros", "floats", "mixed"])
def test_an_edge_combines_its_rows_in_both_directions(kind, combine):
    rows, by_edge = random_rows(kind), defaultdict(list)
    for u, v, weight in rows:
        if u != v:
            by_edge[min(u, v), max(u, v)].append(exact(weight))
    expected = {edge: float(RULES[combine](each)) for edge, each in by_edge.items()}
    result = edges_of(rows, combine=combine, partitions=1)
    found = weights_in(result.table)
    tolerance = 0 if kind in ("money", "zeros") else 1e-15
    assert found == pytest.approx(expected, rel=tolerance, abs=0)
    assert result.total_weight == pytest.approx(math.fsum(expected.values()), rel=1e-15)
    again = edges_of(rows[::-1], combine=combine, partitions=5)
    assert (weights_in(again.table), again.total_weight) == (found, result.total_weight)


@pytest.mark.parametrize("combine", RULES)
@pytest.mark.parametrize("kind", ["money", "floats"])
def test_an_edge_with_most_of_the_rows(kind, combine):
    """Where it is exact, such an edge's rows are combined before they are sent."""
    frame = frame_of(random_rows(kind, 2000) + random_rows(kind, 400_000, [1, 2]))
    options = {"combine": combine} | ({} if combine == "count" else {"weight": "weight"})
    one, several = (
        tripeel.clustering(frame, directed=True, partitions=count, **options) for count in (1, 4)
    )
    assert one.table.equals(several.table)
    assert (one.total_weight, one.duplicates) == (several.total_weight, several.duplicates)


def test_money_is_exact():
    result = edges_of([(1, 2, 0.1), (2, 1, 0.2), (2, 3, 0.6), (3, 3, 9)])
    assert (weights_in(result.table), result.total_weight) == ({(1, 2): 0.3, (2, 3): 0.6}, 0.9)


def test_small_rows_outlive_large_ones_that_cancel():
    rows = [(1, 2, 1e20), (1, 2, 1 / 3), (2, 1, -1e20)]
    assert weights_in(edges_of(rows).table) == {(1, 2): 1 / 3}


@pytest.mark.parametrize("second", [(1, 2), (2, 3)])
def test_a_sum_beyond_the_floats_is_an_error(second):
    with pytest.raises(tripeel.InputError, match="largest float"):
        edges_of([(1, 2, 1e308), (*second, 1e308)])


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False)))
def test_exact_sums(values):
    assert exact_sum(np.array(values)) == sum(map(Fraction, values))


@pytest.mark.parametrize("codes", [300, 2**31])
def test_values_are_sorted_with_their_edges(codes):
    edges = pack_rows(np.random.default_rng(0).integers(0, codes, (20_000, 2), np.uint32))
    found, places = sort_with_values(edges, np.arange(len(edges)))
    assert (found >> 2).tolist() == sorted((edges >> 2).tolist())
    assert (edges[places] == found).all()
    assert len(set(places.tolist())) == len(edges)


def test_edges_listed_both_ways_get_a_warning():
    rows = [(1, 2, 3), (2, 1, 3), (2, 3, 5), (3, 2, 5)]
    with pytest.warns(tripeel.TripeelWarning, match="both directions.*max"):
        assert edges_of(rows).total_weight == 16
    with warnings.catch_warnings():
        warnings.simplefilter("error", tripeel.TripeelWarning)
        assert edges_of(rows, combine="max").total_weight == 8
        assert edges_of([*rows[:3], (3, 2, 6)]).total_weight == 17
        assert edges_of(rows[:3]).total_weight == 11


@pytest.mark.parametrize(
    ("job", "options"),
    [
        (tripeel.truss, {}),
        (tripeel.truss, {"k": 3}),
        (tripeel.densest, {"by": "triangles"}),
        (tripeel.smallest_dense, {"rho": 2}),
    ],
)
def test_a_job_that_uses_no_weights_says_so_and_passes_them_on(job, options):
    graph = random_graph(lambda rng: rng.randint(-500, 500) / 100)
    with pytest.warns(tripeel.TripeelWarning, match="uses no weights"):
        result = job(frame_of(graph), weight="weight", partitions=3, **options)
    assert result.table.drop(columns="weight").equals(job(frame_of(graph), **options).table)
    assert result.total_weight == float(total_weight(graph))
    edges = result.to_networkx().edges(data="weight")
    assert len(edges) > 5
    assert all(graph[u][v]["weight"] == weight for u, v, weight in edges)


def answers(source, **options):
    results = [
        tripeel.clustering(source, directed=True, **options),
        tripeel.clustering(source, per_edge=True, **options),
        tripeel.cores(source, **options),
        tripeel.densest(source, **options),
    ]
    how = dict.fromkeys(("seconds", "detected"))
    return [(each.to_dict() | how, each.table.to_dict("list")) for each in results]


def test_loaded_and_saved_graphs_keep_their_weights(tmp_path):
    frame, saved = frame_of(random_rows("money", 200, range(20))), tmp_path / "g.tripeel"
    weighted, plain = answers(frame, weight="weight"), answers(frame)
    assert weighted != plain
    with tripeel.load(frame, weight="weight", partitions=2, output=saved) as graph:
        for _ in range(2):  # What one question remembers must not mislead the other.
            assert answers(graph) == weighted
            assert answers(graph, weight=False) == plain
    assert answers(saved) == answers(saved, partitions=5) == weighted
    assert answers(saved, weight=False) == plain
    tripeel.load(saved, weight=False, output=tmp_path / "plain.tripeel").close()
    assert answers(tmp_path / "plain.tripeel") == plain
