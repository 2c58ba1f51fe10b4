"""The classic MapReduce pipeline for a small dense subgraph. Its second round loses edges."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor

import numpy as np

from tripeel.core.graph.kernels.edges import deal_by_edge
from tripeel.core.graph.kernels.orient import add_degrees
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Edges
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.edge_set import EdgeSet, inside
from tripeel.core.peeling.smallest.find import searchable_core, smallest_dense_core
from tripeel.core.peeling.subgraphs import Subgraph, peel
from tripeel.core.runtime.engine import holding
from tripeel.core.runtime.seeds import salt_for


@dataclass(frozen=True)
class Rounds:
    """What each round of `three-round` kept."""

    parts: int
    """Round 1: the graph's density, rounded, and at least 1."""
    kept_vertices: int
    kept_edges: int
    """Round 2: the edges whose ends both have a degree above `parts` in the edge's part."""
    peeled_edges: int
    """Round 3: the kept edges among the answer's vertices. The input may have more."""


def three_rounds(graph: SimpleGraph, rho: Fraction, seed: int) -> tuple[Subgraph, Rounds]:
    """The smallest dense graph met while peeling the kept edges, or nothing."""
    parts = max(1, floor(Fraction(graph.edges, max(graph.vertices, 1)) + Fraction(1, 2)))
    salt = salt_for(seed, "three-round")
    tasks = min(parts, len(graph.blocks))
    dealt = graph.edge_blocks.exchange(_deal, parts, salt, tasks, into=tasks)
    blocks, sizes = dealt.map(_filter_parts, parts, graph.code_limit).keep_now(len)
    with holding(blocks):
        kept = EdgeSet(graph.engine, blocks, sum(sizes), graph.code_limit)
        # A peel by least degree passes through every core, so it may start at one.
        cores = find_cores(kept)
        codes = searchable_core(cores, floor(rho) + 1)
        found = peel(kept.induced(codes)).smallest(rho).named(codes)
        found = found if found.size else smallest_dense_core(cores, rho)
    return found, Rounds(parts, int(np.count_nonzero(cores.degrees)), kept.count, found.edges)


def _deal(edges: Edges, parts: int, salt: int, tasks: int) -> dict[int, list[Edges]]:
    dealt = deal_by_edge(edges, parts, salt)
    return {task: [part.copy() for part in dealt[task::tasks]] for task in range(tasks)}


def _filter_parts(parcels: list[list[Edges]], parts: int, code_limit: int) -> Edges:
    kept = []
    for pieces in zip(*parcels, strict=True):
        degrees = np.zeros(code_limit, np.uint32)
        for piece in pieces:
            add_degrees(piece, degrees)
        busy = degrees > parts
        kept += [inside(piece, busy) for piece in pieces]
    edges = np.concatenate(kept)
    sort_edges(edges)
    return edges
