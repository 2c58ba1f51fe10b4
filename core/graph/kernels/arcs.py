"""Edges as arcs: the directed rows, follower to followed, that their direction bits stand for."""

import numpy as np

from tripeel.core.graph.kernels.edges import count_arcs
from tripeel.core.graph.kernels.orient import count_values
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import DOWNWARD, UPWARD, ZERO, high_end, low_end, u64


def arcs_of(edges: Edges) -> tuple[Codes, Codes]:
    """The source and the target of each arc. A mutual pair gives two arcs."""
    count = count_arcs(edges)
    sources, targets = np.empty((2, count + 1), np.uint32)
    _spell_out(edges, sources, targets)
    return sources[:count], targets[:count]


@kernel
def _spell_out(edges: Edges, sources: Codes, targets: Codes) -> None:
    # Directions are too random to branch on: write both, and step past those that exist.
    at = ZERO
    for edge in edges:
        sources[at], targets[at] = low_end(edge), high_end(edge)
        at += u64((edge & UPWARD) != ZERO)
        sources[at], targets[at] = high_end(edge), low_end(edge)
        at += u64((edge & DOWNWARD) != ZERO)


def value_counts(codes: Codes, code_limit: int) -> tuple[Codes, Array]:
    """The distinct codes, sorted, and how often each occurs, in memory proportional to theirs."""
    if code_limit > 4 * len(codes):
        distinct, counts = np.unique(codes, return_counts=True)
        return distinct, counts.astype(np.int64, copy=False)
    counters = np.zeros(code_limit, np.uint32)
    count_values(codes, counters)
    seen = np.flatnonzero(counters != 0)
    return seen.astype(np.uint32), counters[seen].astype(np.int64)
