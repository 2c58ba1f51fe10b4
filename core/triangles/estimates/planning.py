"""Choosing the method, C and R that reach a relative error at the least cost.

The choice rests on the graph and the seed. It never looks at the clock or the number of workers,
and `task_memory` matters only when it is too small for a subset of `_SUBSET_EDGES`.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil

from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.estimates.heavy_edges import bounded_by_degree, counted_among_hubs
from tripeel.core.triangles.estimates.intervals import (
    Estimate,
    dispersion,
    normal_score,
    upper_limit,
)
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
_TOLERATED_WIDENING = 0.05
"""The share by which the hubs' degrees may widen an interval before their edges are counted."""


def default_colors(graph: SimpleGraph, method: Method) -> int:
    """The number of colours for a user who named neither that nor an error."""
    return max(_DEFAULT_COLORS, _fewest_colors(graph, method))


def estimate_by(
    graph: SimpleGraph, design: Design, confidence: float, seed: int, first_run: int = 0
) -> Estimate:
    """The runs of a design, with what their interval must know of the edges that they missed."""
    plain = Estimate(design, sample(graph, design, seed, first_run))
    if not (hubs := plain.run_counts[0].hubs):
        return plain
    bounded = replace(plain, heaviest=bounded_by_degree(hubs, design.colors))
    low, high = plain.interval(confidence)
    if bounded.interval(confidence)[1] - high <= _TOLERATED_WIDENING * (high - low):
        return bounded
    salt = salt_for(seed, "hubs", first_run)
    return replace(plain, heaviest=counted_among_hubs(graph, hubs, design.colors, salt))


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
        found = estimate_by(graph, design, confidence, seed, runs_used)
        if _is_within(found, error, confidence):
            return found
        runs_used += design.repeats
        designs = _sufficient_designs(graph, found, error, confidence, method)
        design = _cheapest([EXACT, *designs], graph.edges, found.mean)
        if design.method == "partitions":
            method = "partitions"  # Its runs say nothing of K, which a plan for `colors` needs.
    return Estimate(EXACT, sample(graph, EXACT, seed))


def _is_within(found: Estimate, error: float, confidence: float) -> bool:
    low, high = found.interval(confidence)
    return max(found.mean - low, high - found.mean) <= error * low


def _sufficient_designs(
    graph: SimpleGraph, pilot: Estimate, error: float, confidence: float, only: Method | None
) -> Iterator[Design]:
    """For each method and a ladder of C, the fewest repeats that should reach the error."""
    triangles = pilot.interval(confidence)[0]
    aim = _HEADROOM * error
    allowed_dispersion = triangles * (aim / (1 + aim) / normal_score(confidence)) ** 2
    if allowed_dispersion < 1:
        return
    methods: list[Method] = [only] if only else ["colors", "partitions"]
    for method in methods:
        colors = max(2, _fewest_colors(graph, method))
        while colors <= MAX_SUBSETS:
            once = Design(method, colors)
            repeats = ceil(dispersion(once, pilot.pairs_per_triangle) / allowed_dispersion)
            design = replace(once, repeats=repeats)
            clump = dispersion(design, pilot.pairs_per_triangle)
            high = upper_limit(triangles, clump, design, pilot.heaviest, confidence)
            if high - triangles <= triangles * error / (1 + error):
                yield design
            colors += 1 + colors // 4


def _cheapest(designs: list[Design], edges: int, triangles: float) -> Design:
    """The quickest design, by rough nanoseconds that were measured on Kronecker graphs."""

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
