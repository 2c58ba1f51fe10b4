"""Ranking a graph's vertices by degree."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from tripeel.core.graph.kernels import orient as kernels
from tripeel.core.graph.kernels.arcs import tally
from tripeel.core.graph.kernels.edges import FEW, compact, unpack
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.stopping import check_stop, stopping_pool

Each: TypeAlias = Callable[[Callable[[int], Any], int], None]
"""`each(step, count)` runs steps that write to separate parts of an array, maybe on threads."""


@dataclass(frozen=True)
class Ranking:
    """Which vertex stands behind each rank."""

    ranks: Codes
    degrees: Array
    codes: Codes | None
    """The code that each entry of `ranks` and `degrees` belongs to; None if it is the index."""

    def codes_by_rank(self) -> Codes:
        return codes_of(self.ranks, self.codes)

    def nonzero_by_code(self, by_rank: Array) -> tuple[Codes, Array]:
        """The sorted codes whose amount is not zero, and their amounts."""
        nonzero = np.zeros(len(self.ranks), np.bool_)
        nonzero[: len(by_rank)] = by_rank
        indices = np.flatnonzero(nonzero[self.ranks])
        amounts = by_rank[self.ranks[indices]]
        return (indices.astype(np.uint32) if self.codes is None else self.codes[indices]), amounts


def codes_of(ranks: Codes, codes: Codes | None = None) -> Codes:
    """The code behind each rank, given the rank of each of some codes, or of all."""
    by_rank = np.empty_like(ranks)
    by_rank[ranks] = np.arange(len(ranks), dtype=np.uint32) if codes is None else codes
    return by_rank


def rank_by_degree(degrees: Array) -> tuple[Codes, int]:
    """Each code's rank, from 0 for the highest degree, and how many codes have an edge.

    Ties keep their order, which also keeps the locality of a mesh.
    """
    if len(degrees) < FEW:
        ranks = np.empty(len(degrees), np.uint32)
        ranks[np.argsort(~degrees, kind="stable")] = np.arange(len(degrees))
        return ranks, int(np.count_nonzero(degrees))
    next_rank = np.zeros(int(degrees.max(initial=0)) + 1, np.uint32)
    kernels.count_values(degrees, next_rank)
    np.subtract(np.uint32(len(degrees)), next_rank.cumsum(out=next_rank), out=next_rank)
    connected, ranks = int(next_rank[0]), np.empty(len(degrees), np.uint32)
    kernels.deal_ranks(degrees, next_rank, ranks)
    return ranks, connected


def degrees_in(edges: Edges, span: int) -> tuple[Codes, Array]:
    """The sorted codes that some edges touch, and how many of the edges touch each."""
    codes, degrees = tally(np.concatenate(unpack(edges)), span)
    return codes, degrees.astype(np.uint32)


def without_gaps(pieces: Sequence[Edges], span: int) -> tuple[Sequence[Edges], int, Codes | None]:
    """Renumbered, with the old codes, if an array over the span would outweigh the edges."""
    if span <= 4 * sum(map(len, pieces)):
        return pieces, span, None
    pieces, codes = compact(list(pieces), span)
    return pieces, len(codes), codes


def cut_into_runs(pieces: Sequence[Edges], span: int) -> tuple[list[Edges], int, Codes | None]:
    pieces, span, codes = without_gaps(pieces, span)
    runs = [
        piece[start : start + kernels.RUN_EDGES]
        for piece in pieces
        for start in range(0, len(piece), kernels.RUN_EDGES)
    ]
    return runs, span, codes


def in_turn(step: Callable[[int], Any], count: int) -> None:
    for index in range(count):
        check_stop()
        step(index)


@contextmanager
def on_threads(threads: int, edges: int) -> Iterator[Each]:
    threads = min(threads, edges // (2 * kernels.RUN_EDGES))
    if threads < 2:
        yield in_turn
        return
    with stopping_pool(threads) as pool:

        def each(step: Callable[[int], Any], count: int) -> None:
            # A future for each step would have the threads queue for the GIL.
            indices = iter(range(count))

            def work() -> None:
                for index in indices:
                    check_stop()
                    step(index)

            for future in [pool.submit(work) for _ in range(threads)]:
                future.result()

        yield each


def count_degrees(runs: list[Edges], span: int, threads: int, each: Each) -> Array:
    # Each thread needs its own counters, which must not outgrow the edges.
    threads = max(1, min(threads, len(runs) // 2, sum(map(len, runs)) // max(span, 1)))
    counters = np.zeros((threads, span), np.uint32)

    def add_share(thread: int) -> None:
        for run in runs[thread::threads]:
            kernels.add_degrees(run, counters[thread])

    each(add_share, threads)
    return counters.sum(axis=0, dtype=np.uint32)
