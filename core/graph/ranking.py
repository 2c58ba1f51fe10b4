"""Ranking a graph's vertices by degree."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from tripeel.core.graph.kernels import orient as kernels
from tripeel.core.graph.kernels.arcs import value_counts
from tripeel.core.graph.kernels.edges import FEW, compact, unpack
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.stopping import check_stop, stopping_pool

Each: TypeAlias = Callable[[Callable[[int], Any], int], None]
"""`each(step, count)` runs steps that write to separate parts of an array, maybe on threads."""


@dataclass(frozen=True)
class Ranking:
    """The vertices in order of degree. Rank 0 has the highest."""

    ranks: Codes
    vertices: int
    """The ranks from this one on have no edge."""
    codes: Codes | None = None
    """The code that each of `ranks` belongs to; None if it is the index."""

    @staticmethod
    def of(degrees: Array, codes: Codes | None = None) -> Ranking:
        return Ranking(*rank_by_degree(degrees), codes)

    def of_all(self, code_limit: int) -> Ranking:
        """The same ranking with a rank for each code below the limit. Unused codes come last."""
        if self.codes is None:
            return self
        unused = np.ones(code_limit, np.bool_)
        unused[self.codes] = False
        ranks = np.empty(code_limit, np.uint32)
        ranks[self.codes], ranks[unused] = self.ranks, np.arange(len(self.codes), code_limit)
        return Ranking(ranks, self.vertices)

    def codes_by_rank(self) -> Codes:
        """The code behind each rank that has an edge."""
        by_rank = np.empty_like(self.ranks)
        codes = np.arange(len(by_rank), dtype=np.uint32) if self.codes is None else self.codes
        by_rank[self.ranks] = codes
        return by_rank[: self.vertices]

    def of_ends(self, edges: Edges) -> tuple[Codes, Codes]:
        """The ranks of each edge's lower code, and of its higher code."""
        low, high = unpack(edges)
        if self.codes is None:
            return self.ranks[low], self.ranks[high]
        return self.ranks[self.codes.searchsorted(low)], self.ranks[self.codes.searchsorted(high)]

    def oriented(self, edges: Edges) -> tuple[Codes, Codes]:
        """Each edge's higher rank, in whose oriented list it is, and its lower rank."""
        one, other = self.of_ends(edges)
        return np.maximum(one, other), np.minimum(one, other, out=one)


def nonzero_by_code(by_rank: Array, codes: Codes) -> tuple[Codes, Array]:
    """The sorted codes whose amount, or row of amounts, is not zero; and those amounts."""
    ranks = np.flatnonzero(by_rank != 0 if by_rank.ndim == 1 else by_rank.any(axis=1))
    words = codes[ranks].astype(np.int64)
    words <<= 32
    words |= ranks
    del ranks
    words.sort()
    return (words >> 32).astype(np.uint32), by_rank[words.astype(np.uint32)]


def rank_edges(pieces: Sequence[Edges], code_limit: int, threads: int = 1) -> Ranking:
    """Rank the ends of some edges, in memory proportional to their number."""
    pieces, code_limit, codes = without_gaps(pieces, code_limit)
    return Ranking.of(count_degrees(cut_into_runs(pieces), code_limit, threads), codes)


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


def degrees_in(edges: Edges, code_limit: int) -> tuple[Codes, Array]:
    """The sorted codes that some edges touch, and how many of the edges touch each."""
    codes, degrees = value_counts(np.concatenate(unpack(edges)), code_limit)
    return codes, degrees.astype(np.uint32)


def has_wide_gaps(edges: int, code_limit: int) -> bool:
    """Whether an array over all the codes would outweigh the edges."""
    return code_limit > 4 * edges


def without_gaps(
    pieces: Sequence[Edges], code_limit: int
) -> tuple[Sequence[Edges], int, Codes | None]:
    """If the codes have wide gaps, the edges renumbered, their new limit and the old codes."""
    if not has_wide_gaps(sum(map(len, pieces)), code_limit):
        return pieces, code_limit, None
    pieces, codes = compact(list(pieces), code_limit)
    return pieces, len(codes), codes


def cut_into_runs(pieces: Sequence[Array]) -> list[Array]:
    """Cut the pieces into views that are short enough to stay in the cache."""
    return [
        piece[start : start + kernels.RUN_EDGES]
        for piece in pieces
        for start in range(0, len(piece), kernels.RUN_EDGES)
    ]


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


def count_degrees(runs: list[Edges], code_limit: int, threads: int) -> Array:
    # Each thread needs its own counters, which must not outgrow the edges.
    threads = max(1, min(threads, len(runs) // 2, sum(map(len, runs)) // max(code_limit, 1)))
    counters = np.zeros((threads, code_limit), np.uint32)

    def add_share(thread: int) -> None:
        for run in runs[thread::threads]:
            kernels.add_degrees(run, counters[thread])

    with on_threads(threads, sum(map(len, runs))) as each:
        each(add_share, threads)
    return counters.sum(axis=0, dtype=np.uint32)
