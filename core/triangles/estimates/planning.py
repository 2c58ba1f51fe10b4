"""Choosing the method, C and R that reach a relative error at the least cost.

The choice rests on the graph and the seed. It never looks at the clock or the number of workers,
and `task_memory` matters only when it is too small for a subset of `_SUBSET_EDGES`.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, repeat
from math import ceil, log, sqrt

from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.triangles.estimates.intervals import Estimate, dispersion, normal_score
from tripeel.core.triangles.estimates.sampling import (
    MAX_SUBSETS,
    Design,
    Method,
    edges_that_fit,
    fewest_colors,
    sample,
)

EXACT = Design("colors", 1)

_SUBSET_EDGES = 1 << 18
_FEWEST_EDGES_TO_SAMPLE = 1 << 17
"""Below this, an exact count takes a few milliseconds."""
_FIRST_COLORS = 16
"""A first sample of this kind costs about a tenth of an exact count, and is often enough."""
_DEFAULT_COLORS = 4
_ATTEMPTS = 3
_HEADROOM = 0.8
"""A plan aims at this share of the error, since it rests on an estimate itself."""


def default_colors(graph: SimpleGraph, method: Method) -> int:
    """C for a user who named neither it nor an error."""
    return max(_DEFAULT_COLORS, _fewest_colors(graph, method))


def estimate_within(
    graph: SimpleGraph, error: float, confidence: float, seed: int, method: Method | None = None
) -> Estimate:
    """An estimate whose whole interval is within `error` of it, or else the exact count.

    The first sample is the answer if it is good enough. Otherwise it tells what a better one
    would cost, and is dropped.
    """
    design = EXACT
    if graph.edges >= _FEWEST_EDGES_TO_SAMPLE:
        first = method or "colors"
        design = Design(first, max(_FIRST_COLORS, _fewest_colors(graph, first)))
    runs_used = 0
    for _ in range(_ATTEMPTS):
        if design == EXACT:
            break
        found = Estimate(design, sample(graph, design, seed, runs_used))
        if _is_within(found, error, confidence):
            return found
        runs_used += design.repeats
        designs = _sufficient_designs(graph, found, _HEADROOM * error, confidence, method)
        design = _cheapest([EXACT, *designs], graph.edges, found.mean)
        if design.method == "partitions":
            method = "partitions"  # Its runs say nothing of K, which a plan for `colors` needs.
    return Estimate(EXACT, sample(graph, EXACT, seed))


def _is_within(found: Estimate, error: float, confidence: float) -> bool:
    low, high = found.interval(confidence)
    allowed = error * low
    hidden = _hidden_triangles(found, found.design, confidence)
    return max(found.mean - low, high - found.mean, hidden) <= allowed


def _sufficient_designs(
    graph: SimpleGraph, pilot: Estimate, error: float, confidence: float, only: Method | None
) -> Iterator[Design]:
    """For each method and a ladder of C, the fewest repeats that should reach the error."""
    triangles = pilot.interval(confidence)[0]
    allowed_dispersion = triangles * (error / (1 + error) / normal_score(confidence)) ** 2
    if allowed_dispersion < 1:
        return
    methods: list[Method] = [only] if only else ["colors", "partitions"]
    for method in methods:
        colors = max(2, _fewest_colors(graph, method))
        while colors <= MAX_SUBSETS:
            once = Design(method, colors)
            repeats = ceil(dispersion(once, pilot.pairs_per_triangle) / allowed_dispersion)
            design = replace(once, repeats=repeats)
            if _hidden_triangles(pilot, design, confidence) <= error * triangles:
                yield design
            colors += 1 + colors // 4


def _hidden_triangles(pilot: Estimate, design: Design, confidence: float) -> float:
    """A bound on the triangles at a few heavy edges, all of which a design could well miss.

    A sample without those edges shows no sign of them in its variance. But it shows the hubs,
    and an edge lies in fewer triangles than the lesser degree of its ends.
    """
    if design.method == "partitions":
        return 0
    missed_edges = int(-log(1 - confidence) * design.colors / design.repeats)
    degrees = [
        pilot.design.colors * (seen + 2 * sqrt(seen)) for seen in pilot.tallies[0].top_degrees
    ]
    # The hub of rank k is the lesser end of at most k edges.
    bounds = chain.from_iterable(repeat(degree, rank) for rank, degree in enumerate(degrees))
    listed = list(islice(bounds, missed_edges))
    return sum(listed) + (missed_edges - len(listed)) * min(degrees, default=0)


def _cheapest(designs: list[Design], edges: int, triangles: float) -> Design:
    """By rough nanoseconds for each edge and triangle, taken from Kronecker graphs."""

    def cost(design: Design) -> float:
        if design == EXACT:
            return 30 * edges + 1.5 * triangles
        found = triangles / design.colors**2
        if design.method == "colors":
            return design.repeats * (2 * edges + 40 * design.edges_kept(edges) + 30 * found)
        return design.repeats * (80 * edges + 10 * found + 300_000 * design.colors)

    return min(designs, key=cost)


def _fewest_colors(graph: SimpleGraph, method: Method) -> int:
    return fewest_colors(method, graph.edges, min(_SUBSET_EDGES, edges_that_fit(graph)))
