"""A dense set by peeling in batches (Bahmani, Kumar and Vassilvitskii, 2012; Tsourakakis, 2015).

Each round removes every vertex that is in at most 1 + ε times the average number of edges, or of
triangles. Less than 1 / (1 + ε) of the vertices can survive that, so there are O(log n / ε) rounds.
The best set is within a factor of 2(1 + ε) of the densest by edges, or 3(1 + ε) by triangles.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import floor
from typing import Protocol

import numpy as np

from tripeel.core.graph.csr import marked_codes
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.core_rounds import level_peel_peak
from tripeel.core.peeling.densest import Densest
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.neighborhoods import deal_lists, peels_on_driver
from tripeel.core.peeling.subgraphs import Subgraph, degrees_among, strengths_of
from tripeel.core.runtime.memory import warn_if_over


class Remaining(Protocol):
    """The vertices that are left, each in at least one edge or triangle among them."""

    @property
    def vertices(self) -> Codes: ...

    @property
    def counts(self) -> Array: ...

    def part(self, kept: Array) -> Remaining:
        """What is left of the marked ones."""


@dataclass(frozen=True)
class Peeled:
    """The densest set that a round started with."""

    vertices: Codes
    total: int
    """Its edges, or its triangles."""
    upper_bound: Fraction
    rounds: int


def peel_in_batches(left: Remaining, corners: int, epsilon: Fraction) -> Peeled:
    """`corners` is 2 if the counts are of edges, and 3 if they are of triangles."""
    best, best_total, bound, rounds = left.vertices[:0], 0, 0, 0
    while size := len(left.vertices):
        total = int(left.counts.sum()) // corners
        if Fraction(total, size) > Fraction(best_total, max(len(best), 1)):
            best, best_total = left.vertices, total
        kept = left.counts > min(floor((1 + epsilon) * corners * total / size), total)
        # The first vertex of a densest set to go has a count of at least that set's density.
        bound = max(bound, int(left.counts.max(where=~kept, initial=0)))
        left, rounds = left.part(kept), rounds + 1
    return Peeled(best, best_total, Fraction(bound), rounds)


@dataclass(frozen=True)
class _WithDegrees:
    vertices: Codes
    counts: Array
    code_limit: int
    degrees_among: Callable[[Array], Array]
    """From a mark for each code to the degrees among the marked."""

    @staticmethod
    def of(degrees: Array, degrees_among: Callable[[Array], Array]) -> _WithDegrees:
        vertices = marked_codes(degrees)
        return _WithDegrees(vertices, degrees[vertices], len(degrees), degrees_among)

    def part(self, kept: Array) -> _WithDegrees:
        marks = np.zeros(self.code_limit, np.bool_)
        marks[self.vertices] = kept
        return self.of(self.degrees_among(marks) if kept.any() else marks, self.degrees_among)


def batch_peel(graph: EdgeSet, epsilon: Fraction) -> tuple[Densest, int]:
    """A dense subgraph by edges or by their weights, and the number of rounds."""
    with ExitStack() as cleanup:
        # Beside the lists, a round holds about as much as two peels by level.
        peak = level_peel_peak(2 * graph.code_limit, graph.count, graph.weights is not None)
        if peels_on_driver(graph, peak):
            warn_if_over(graph.engine, peak, "peeling in batches")
            whole = graph.lists()
            left = _WithDegrees.of(strengths_of(whole), partial(degrees_among, whole))
        else:
            lists = cleanup.enter_context(deal_lists(graph))
            left = _WithDegrees.of(lists.degrees, partial(lists.round, degrees_among))
        found = peel_in_batches(left, 2, epsilon)
    return Densest(Subgraph(found.vertices, found.total), found.upper_bound), found.rounds
