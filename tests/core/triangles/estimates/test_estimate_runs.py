"""Single runs against NetworkX on the same samples, and the parts of an interval."""

from dataclasses import replace
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gamma

import tripeel
from tests.books import book
from tests.graphs import packed, simple_graph, skewed, small_rows, triangles_of, write_rows
from tripeel.core.graph.kernels.edges import deal_by_edge, unpack
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.estimates import sampling as estimate_sampling
from tripeel.core.triangles.estimates.course_hash import CourseHash
from tripeel.core.triangles.estimates.heavy_edges import bounded_by_degree, counted_among_hubs
from tripeel.core.triangles.estimates.intervals import Estimate, lower_limit, upper_limit
from tripeel.core.triangles.estimates.sampling import Design, RunCount, sample
from tripeel.core.triangles.kernels.sampling import same_color_edges

ROWS = skewed(200, 3000, seed=4)


def rows_of(edges):
    return np.column_stack(unpack(edges)).tolist()


def tally_of(rows, with_hubs):
    graph = simple_graph(rows)
    pairs = sum(comb(len(list(nx.common_neighbors(graph, *edge))), 2) for edge in graph.edges)
    hubs = sorted(((degree, vertex) for vertex, degree in graph.degree if degree), reverse=True)
    return RunCount(triangles_of(rows), pairs, tuple(hubs[:256]) if with_hubs else ())


def run(path, design, seed, **options):
    with tripeel.load(path, **options) as graph:
        return sample(graph._job.graph, design, seed)


@given(rows=small_rows(), colors=st.integers(2, 4), partitions=st.integers(1, 3))
def test_each_run_counts_its_own_sample(tmp_path, rows, colors, partitions):
    path, edges = write_rows(tmp_path / "g.csv", rows), packed(rows)
    samples = [same_color_edges(edges, colors, salt_for(9, "colors", run))[0] for run in range(3)]
    expected = [tally_of(rows_of(each), each is samples[0]) for each in samples]
    assert run(path, Design("colors", colors, 3), 9, partitions=partitions) == expected

    deals = [deal_by_edge(edges, colors, salt_for(9, "partitions", run)) for run in range(3)]
    expected = [RunCount(sum(triangles_of(rows_of(part)) for part in parts)) for parts in deals]
    assert run(path, Design("partitions", colors, 3), 9, partitions=partitions) == expected


@pytest.mark.parametrize(
    "id_of",
    [
        pytest.param(lambda vertex: 101 * vertex, id="ids are codes"),
        pytest.param(lambda vertex: vertex - 100, id="negative"),
        pytest.param(lambda vertex: 2**63 - 1 - 10**15 * vertex, id="wide"),
    ],
)
def test_the_course_hash_is_the_formula_on_the_users_ids(tmp_path, id_of):
    rows = [(id_of(one), id_of(other)) for one, other in ROWS]
    path = write_rows(tmp_path / "g.csv", rows)
    for number, found in enumerate(run(path, Design("colors", 3, 4, "course"), 5, partitions=3)):
        drawn = CourseHash.draw(3, 5, number)
        color = {each: (drawn.a * each + drawn.b) % 8191 % 3 for row in rows for each in row}
        kept = [row for row in rows if color[row[0]] == color[row[1]]]
        assert replace(found, hubs=()) == tally_of(kept, with_hubs=False)


def test_the_course_hash_takes_the_rank_of_a_label(tmp_path):
    ranks = {vertex: rank for rank, vertex in enumerate(sorted(simple_graph(ROWS)))}
    numbered = write_rows(tmp_path / "n.csv", [(ranks[a], ranks[b]) for a, b in ROWS])
    labelled = write_rows(tmp_path / "l.csv", [(f"v{a:03}", f"v{b:03}") for a, b in ROWS])
    design = Design("colors", 3, 4, "course")
    assert run(labelled, design, 5, header=False) == run(numbered, design, 5)


def test_the_course_hash_draws_over_its_whole_range():
    draws = [CourseHash.draw(2, 0, number) for number in range(60_000)]
    a, b = [each.a for each in draws], [each.b for each in draws]
    assert (min(a), max(a), min(b), max(b)) == (1, 8190, 0, 8190)


@pytest.mark.parametrize("method", ["colors", "partitions"])
def test_a_c_of_our_choice_keeps_each_subset_within_the_budget(tmp_path, monkeypatch, method):
    sizes, count = [], estimate_sampling._count_subset

    def measured(pieces, *arguments):
        sizes.append(sum(map(len, pieces)))
        return count(pieces, *arguments)

    monkeypatch.setattr(estimate_sampling, "_count_subset", measured)
    path = write_rows(tmp_path / "g.csv", skewed(20_000, 250_000, seed=1))
    result = tripeel.estimate(path, method=method, task_memory=500_000, seed=1)
    assert result.colors > 4
    assert 0 < max(sizes) * estimate_sampling._BYTES_PER_EDGE < 1.2 * 500_000


@pytest.mark.parametrize("count", [1, 2.5, 10, 1e6])
@pytest.mark.parametrize("confidence", [0.8, 0.95, 0.99])
def test_poisson_limits_are_near_the_exact_ones(count, confidence):
    exact = gamma.ppf((1 - confidence) / 2, count), gamma.ppf((1 + confidence) / 2, count + 1)
    high = upper_limit(count, 1, Design("partitions", 2), (0,), confidence)
    assert (lower_limit(count, 1, confidence), high) == pytest.approx(exact, rel=0.01, abs=0.05)


def test_one_heavy_edge_widens_the_interval_by_its_triangles():
    plain = Estimate(Design("colors", 10), [RunCount(10**4)])
    low, high = plain.interval(0.95)
    assert replace(plain, heaviest=(50_000, 3)).interval(0.95) == (low, high + 50_000)


@pytest.mark.parametrize("vertices", [40, 1500])
def test_no_edge_is_heavier_than_its_bound(tmp_path, vertices):
    rows = skewed(vertices, 8 * vertices, seed=2)
    peer = simple_graph(rows)
    true = sorted(len(list(nx.common_neighbors(peer, *edge))) for edge in peer.edges)[::-1]
    with tripeel.load(write_rows(tmp_path / "g.csv", rows), partitions=3) as loaded:
        graph = loaded._job.graph
        hubs = sample(graph, Design("colors", 2), 1)[0].hubs
        *counted, rest = counted_among_hubs(graph, hubs, 2, salt=1)
    assert counted[:50] == true[:50]
    assert true[len(counted)] <= 1.2 * rest
    assert all(
        bound >= each for bound, each in zip(bounded_by_degree(hubs, 2), true[:20], strict=False)
    )


def test_a_sample_of_the_neighbours_bounds_a_very_heavy_edge(tmp_path):
    rows = book(150_000) + [(2**16, leaf) for leaf in range(200_000, 300_000)]
    with tripeel.load(write_rows(tmp_path / "g.csv", rows)) as loaded:
        graph = loaded._job.graph
        hubs = sample(graph, Design("colors", 8), 1)[0].hubs
        heaviest, *others = counted_among_hubs(graph, hubs, 8, salt=1)
    assert 150_000 <= heaviest < 155_000
    assert max(others) < 100


def test_a_large_sample_gets_the_normal_interval():
    # T = 10⁸ and K = 10¹⁰ at C = 10: the variance is 99 T + 18 K.
    low, high = Estimate(Design("colors", 10), [RunCount(10**6, 10**7)]).interval(0.95)
    margin = 1.96 * (99 * 10**8 + 18 * 10**10) ** 0.5
    assert (10**8 - low, high - 10**8) == pytest.approx((margin, margin), rel=0.01)


def test_an_empty_sample_is_not_certainty():
    once = Estimate(Design("colors", 10), [RunCount(0)]).interval(0.95)
    often = Estimate(Design("colors", 10, 9), [RunCount(0)] * 9).interval(0.95)
    assert (once, often) == ((0, 364), (0, 41))


def test_the_interval_never_denies_triangles_that_were_seen():
    assert Estimate(Design("colors", 50), [RunCount(3, 3)]).interval(0.999)[0] >= 3


def test_wild_runs_widen_the_interval_of_the_course_hash():
    tallies = [RunCount(1000), RunCount(1000), RunCount(9000)]
    strong, course = (
        Estimate(Design("colors", 4, 3, name), tallies).interval(0.95)
        for name in ("strong", "course")
    )
    assert course[0] < 16_000 < strong[0] < strong[1] < course[1]
