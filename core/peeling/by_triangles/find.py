"""The set with the most triangles per vertex: prune, iterate, and prove it by a flow.

Every vertex of a densest set is in at least as many of its triangles as the set has per vertex.
So a vertex with fewer than the best density yet can go. And whatever is removed, the first vertex
of a densest set to go has a count that bounds the optimum.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil

import numpy as np

from tripeel.core.errors import TripeelError
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.peeling.batch_peel import peel_in_batches
from tripeel.core.peeling.by_triangles.regions import Region, TriangleSet, triangles_among
from tripeel.core.peeling.by_triangles.solve import flow_fits, iterate, min_cut_side
from tripeel.core.runtime.memory import driver_memory

_FIRST_EPSILON = Fraction(1, 10)
_SMALL_SHARE = 0.05
_SMALL_PRUNINGS = 2
"""Each step of a cascade costs a count, so only so many may remove a small share."""
_CUT_AT_ONCE = 0.25
_PASSES_BEFORE_FLOW = 4
_PASSES_WITHOUT_FLOW = 64
_MOST_VISITS = 1 << 30


@dataclass(frozen=True)
class DensestByTriangles:
    """The best set found, and a density that no set exceeds."""

    best: TriangleSet
    upper_bound: Fraction
    rounds: int | None = None


def batch_peel_by_triangles(graph: SimpleGraph, epsilon: Fraction) -> DensestByTriangles:
    """Within a factor of 3(1 + ε), in O(log n / ε) counts (Tsourakakis, 2015)."""
    return _verified(graph, _batch_peel(Region.of(graph), epsilon))


def exact_by_triangles(graph: SimpleGraph, region: Region | None = None) -> DensestByTriangles:
    """The largest densest set or, where its triangles fit no task, the best that was found.

    It looks within the region, if one is given.
    """
    region, memory = region or Region.of(graph), driver_memory(graph.engine)
    peeled = _batch_peel(region, _FIRST_EPSILON)
    best, bound, removed = peeled.best, peeled.upper_bound, Fraction(0)
    region = _pruned(region, best.density)
    while region.edges is None and not _is_even(region):  # Cut deeper than is safe, to fit a task.
        best, bound = _denser(best, region), min(bound, max(removed, region.bound))
        cut = int(np.quantile(region.counts, _CUT_AT_ONCE, method="lower"))
        region, removed = region.part(region.counts > cut), max(removed, Fraction(cut))
    best, inner = _solve(region, best, memory)
    bound = max(min(bound, max(removed, inner)), best.density)
    return _verified(graph, DensestByTriangles(best, bound))


def _solve(region: Region, best: TriangleSet, memory: int) -> tuple[TriangleSet, Fraction]:
    """The best set now, and a bound on any in the region that is denser."""
    bound = region.bound
    for passes in (_PASSES_BEFORE_FLOW, _PASSES_WITHOUT_FLOW):
        if _is_even(region):
            break
        found, heaviest = iterate(region, min(passes, _MOST_VISITS // region.triangles))
        best, bound = _denser(best, found), min(bound, heaviest)
        region = _pruned(region, best.density)
        if flow_fits(region, memory):
            break
    best = _denser(best, region)
    while not _is_even(region):
        if not flow_fits(region, memory):
            return best, bound
        # The sets shrink as the density rises, so each check needs only the last one's set.
        density = best.density
        region = region.part(min_cut_side(region, density))
        best = _denser(best, region)
        if best.density == density:
            break
    return best, best.density


def _batch_peel(region: Region, epsilon: Fraction) -> DensestByTriangles:
    found = peel_in_batches(region, 3, epsilon)
    best = TriangleSet(found.vertices, found.total)
    return DensestByTriangles(best, found.upper_bound, found.rounds)


def _pruned(region: Region, density: Fraction) -> Region:
    patience = _SMALL_PRUNINGS
    while patience and not (kept := region.counts >= ceil(max(density, region.density))).all():
        patience -= bool(kept.mean() > 1 - _SMALL_SHARE)
        region = region.part(kept)
    return region


def _is_even(region: Region) -> bool:
    """With as many triangles at every vertex, as in a clique, no part is denser than the whole."""
    return bool((region.counts == region.counts[:1]).all())


def _denser(one: TriangleSet, other: TriangleSet) -> TriangleSet:
    """Or of two that are equally dense, the larger."""
    chosen = max(one, other, key=lambda each: (each.density, len(each.vertices)))
    return TriangleSet(chosen.vertices, chosen.triangles)  # A region would keep its edges.


def _verified(graph: SimpleGraph, found: DensestByTriangles) -> DensestByTriangles:
    counted = triangles_among(graph, found.best.vertices)
    if counted != found.best.triangles:
        raise TripeelError(
            f"a bug in tripeel: it found {found.best.triangles:,} triangles among"
            f" {len(found.best.vertices):,} vertices, but the input has {counted:,}"
        )
    return found
