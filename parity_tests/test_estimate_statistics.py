"""The estimators keep their promises. Every test is seeded, so none can fail by chance."""

from dataclasses import dataclass
from math import comb

import networkx as nx
import numpy as np
import pytest
from scipy.stats import ks_2samp

import tripeel
from tests.books import book, joined_hubs, shelf
from tests.graphs import complete, simple_graph, skewed, triangles_of, write_rows
from tripeel.core.triangles.estimates.intervals import Estimate
from tripeel.core.triangles.estimates.sampling import Design, RunCount

SEEDS = 300
METHODS = ["colors", "partitions"]
ROWS = {
    "even": list(nx.gnp_random_graph(150, 0.25, seed=1).edges),
    "skewed": skewed(600, 9000, seed=1),
}


@dataclass(frozen=True)
class Known:
    rows: list
    path: object
    graph: tripeel.Graph
    triangles: int
    pairs: int

    def variance(self, method, colors):
        shared = 2 * self.pairs * (colors - 1) if method == "colors" else 0
        return self.triangles * (colors**2 - 1) + shared

    def results(self, **design):
        return [tripeel.estimate(self.graph, seed=seed, **design) for seed in range(SEEDS)]


@pytest.fixture(scope="module", params=ROWS)
def known(request, tmp_path_factory):
    rows = ROWS[request.param]
    path, graph = write_rows(tmp_path_factory.mktemp("known") / "g.csv", rows), simple_graph(rows)
    pairs = sum(comb(len(set(graph[one]) & set(graph[other])), 2) for one, other in graph.edges)
    with tripeel.load(path, workers=1) as loaded:
        yield Known(rows, path, loaded, triangles_of(rows), pairs)


def is_centered(runs, truth):
    return abs(np.mean(runs) - truth) <= 4 * np.std(runs, ddof=1) / len(runs) ** 0.5


def has_variance(runs, variance):
    """Within four standard errors, which for a variance depend on the tails."""
    squares = (np.array(runs) - np.mean(runs)) ** 2
    return is_centered(squares, variance) and 0.7 < squares.mean() / variance < 1.4


def coverage(intervals, truth):
    return np.mean([low <= truth <= high for low, high in intervals])


def are_alike(runs, others):
    return ks_2samp(runs, others).pvalue > 0.01


@pytest.mark.parametrize(
    ("method", "colors", "repeats"),
    [("colors", 4, 1), ("colors", 16, 3), ("partitions", 4, 1), ("partitions", 3, 2)],
)
@pytest.mark.slow
def test_mean_variance_and_coverage(known, method, colors, repeats):
    results = known.results(method=method, colors=colors, repeats=repeats)
    estimates = [result.estimate for result in results]
    assert is_centered(estimates, known.triangles)
    assert has_variance(estimates, known.variance(method, colors) / repeats)
    assert 0.92 <= coverage([result.interval for result in results], known.triangles) <= 0.99


@pytest.mark.slow
def test_coverage_follows_the_confidence(known):
    results = known.results(colors=4, confidence=0.5)
    assert 0.42 <= coverage([result.interval for result in results], known.triangles) <= 0.6


@pytest.mark.slow
def test_coverage_holds_when_few_triangles_are_sampled(known):
    results = known.results(colors=100)
    assert np.mean([result.estimate == 0 for result in results]) > 0.15
    assert coverage([result.interval for result in results], known.triangles) >= 0.92


def coverage_beside(tmp_path, background, heavy, triangles, **design):
    truth = triangles_of(background) + triangles
    with tripeel.load(write_rows(tmp_path / "g.csv", background + heavy), workers=1) as graph:
        results = [tripeel.estimate(graph, seed=seed, **design) for seed in range(SEEDS)]
    return coverage([result.interval for result in results], truth)


@pytest.mark.parametrize(
    ("heavy", "triangles"),
    [
        pytest.param(book(5000, 150), 5000, id="book", marks=pytest.mark.slow),
        pytest.param(joined_hubs(6000, 3000, 150), 3000, id="joined hubs"),
        pytest.param(shelf(20, 700, 150), 14_000, id="20 books"),
        pytest.param(shelf(3, 4000, 150), 12_000, id="3 books", marks=pytest.mark.slow),
        pytest.param(shelf(60, 400, 150), 24_000, id="60 books", marks=pytest.mark.slow),
    ],
)
def test_coverage_holds_where_a_few_edges_are_heavy(tmp_path, heavy, triangles):
    assert coverage_beside(tmp_path, ROWS["even"], heavy, triangles, colors=8) >= 0.92


@pytest.mark.slow
def test_coverage_holds_where_an_error_is_reached_beside_a_book(tmp_path):
    cliques = [(one + at, other + at) for at in range(0, 9000, 30) for one, other in complete(30)]
    assert coverage_beside(tmp_path, cliques, book(90_000, 9000), 90_000, error=0.25) >= 0.92


def test_hubs_that_share_no_neighbours_widen_no_interval(tmp_path):
    rows = ROWS["even"] + joined_hubs(6000, 0, 150)
    found = tripeel.estimate(write_rows(tmp_path / "g.csv", rows), colors=4, seed=1)
    plain = tripeel.estimate(write_rows(tmp_path / "p.csv", ROWS["even"]), colors=4, seed=1)
    assert found.interval == plain.interval


@pytest.mark.parametrize("method", METHODS)
def test_the_engines_draw_from_one_distribution(spark, known, method):
    design = {"method": method, "colors": 4, "repeats": SEEDS}
    on_dask = tripeel.estimate(known.graph, seed=1, **design).runs
    on_spark = tripeel.estimate(known.path, backend="spark", seed=2, **design).runs
    assert on_dask != on_spark
    assert are_alike(on_dask, on_spark)
    assert is_centered(on_spark, known.triangles)
    assert has_variance(on_spark, known.variance(method, 4))


def test_a_biased_estimator_fails_every_check(known):
    """Its deal is not random: a third of the edges go where their lower end sends them."""
    edges = np.sort(list(simple_graph(known.rows).edges), axis=1)
    size, random, tallies = edges.max() + 1, np.random.default_rng(0), []
    for _ in range(100):
        by_vertex = random.integers(4, size=size)[edges[:, 0]]
        by_chance = random.integers(4, size=len(edges))
        parts = np.where(random.random(len(edges)) < 1 / 3, by_vertex, by_chance)
        tallies.append(RunCount(sum(by_matrix(edges[parts == part], size) for part in range(4))))
    biased = [Estimate(Design("partitions", 4), [tally]) for tally in tallies]
    runs = [each.mean for each in biased]
    fair = tripeel.estimate(known.graph, method="partitions", colors=4, repeats=SEEDS, seed=1)
    assert not is_centered(runs, known.triangles)
    assert not has_variance(runs, known.variance("partitions", 4))
    assert coverage([each.interval(0.95) for each in biased], known.triangles) < 0.92
    assert not are_alike(runs, fair.runs)


def by_matrix(edges, size):
    from scipy.sparse import csr_array

    upper = csr_array((np.ones(len(edges), int), edges.T), shape=(size, size))
    return int(((upper @ upper) * upper).sum())


def test_the_variance_check_sees_a_formula_without_shared_edges(known):
    runs = tripeel.estimate(known.graph, colors=4, repeats=SEEDS, seed=1).runs
    assert not has_variance(runs, known.variance("partitions", 4))
