"""The estimators keep their promises. Every test is seeded, so none can fail by chance."""

from dataclasses import dataclass
from math import comb

import networkx as nx
import numpy as np
import pytest
from scipy.stats import ks_2samp

import tripeel
from tests.graphs import simple_graph, skewed, triangles_of, write_rows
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
def test_mean_variance_and_coverage(known, method, colors, repeats):
    results = known.results(method=method, colors=colors, repeats=repeats)
    estimates = [result.estimate for result in results]
    assert is_centered(estimates, known.triangles)
    assert has_variance(estimates, known.variance(method, colors) / repeats)
    assert 0.92 <= coverage([result.interval for result in results], known.triangles) <= 0.99


def test_coverage_follows_the_confidence(known):
    results = known.results(colors=4, confidence=0.5)
    assert 0.42 <= coverage([result.interval for result in results], known.triangles) <= 0.6


def test_coverage_holds_when_few_triangles_are_sampled(known):
    results = known.results(colors=100)
    assert np.mean([result.estimate == 0 for result in results]) > 0.15
    assert coverage([result.interval for result in results], known.triangles) >= 0.92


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
