"""The densest subgraph within a factor of 2(1 + ε), after Bahmani, Kumar and Vassilvitskii (2012).

Each round removes every vertex whose degree is at most 1 + ε times the average. Less than
1 / (1 + ε) of the vertices can survive that, so there are O(log n / ε) rounds.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import floor

import numpy as np

from tripeel.core.graph.csr import CSR, marked_codes, symmetric_csr
from tripeel.core.graph.kernels.adjacency import count_marked_neighbors
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.densest import Densest
from tripeel.core.peeling.edge_set import PEELING_BYTES_PER_EDGE, EdgeSet
from tripeel.core.peeling.neighborhoods import deal_lists
from tripeel.core.peeling.subgraphs import NOTHING, Subgraph

_Round = tuple[Subgraph, int]
"""The graph that a round starts with, and the highest degree among those that it removes."""


def batch_peel(graph: EdgeSet, epsilon: Fraction) -> tuple[Densest, int]:
    """The densest graph that a round starts with, and the number of rounds."""
    best, bound, rounds = NOTHING, 0, 0
    for subgraph, removed_degree in _rounds(graph, epsilon):
        best = subgraph if subgraph.density > best.density else best
        # The first vertex of a densest subgraph to go has a degree of at least its density.
        bound = max(bound, removed_degree)
        rounds += 1
    return Densest(best, Fraction(bound)), rounds


def _rounds(graph: EdgeSet, epsilon: Fraction) -> Iterator[_Round]:
    if graph.in_memory is not None:
        whole = symmetric_csr(graph.in_memory, graph.span, 1)
        yield from _rounds_in_memory(whole, np.arange(graph.span, dtype=np.uint32), epsilon)
        return
    with deal_lists(graph) as lists:
        degrees = lists.degrees
        while PEELING_BYTES_PER_EDGE * (int(degrees.sum()) // 2) > graph.engine.task_memory:
            this_round, survivors = _one_round(degrees, epsilon)
            yield this_round
            degrees = lists.round(_degrees_among, survivors) if survivors.any() else survivors
    if len(rest := marked_codes(degrees)):
        yield from _rounds_in_memory(graph.induced(rest), rest, epsilon)


def _rounds_in_memory(graph: CSR, codes: Codes, epsilon: Fraction) -> Iterator[_Round]:
    degrees = graph.degrees
    while degrees.any():
        (subgraph, removed_degree), survivors = _one_round(degrees, epsilon)
        yield subgraph.named(codes), removed_degree
        degrees = _degrees_among(graph, survivors)


def _one_round(degrees: Array, epsilon: Fraction) -> tuple[_Round, Array]:
    """Also marks the survivors. A vertex with no edge left is already gone."""
    subgraph = Subgraph(marked_codes(degrees), int(degrees.sum()) // 2)
    survivors = degrees > min(floor(2 * (1 + epsilon) * subgraph.density), subgraph.size)
    return (subgraph, int(degrees.max(where=~survivors, initial=0))), survivors


def _degrees_among(lists: CSR, marks: Array) -> Array:
    return count_marked_neighbors(lists.offsets, lists.neighbors, lists.own(marks), marks)
