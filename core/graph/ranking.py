"""Ranking a graph's vertices by degree, and listing each edge at its end of lower degree."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from tripeel.core.graph.kernels import orient as kernels
from tripeel.core.graph.kernels.edges import compact
from tripeel.core.jit.arrays import Array, Codes, Edges

_BANDS = 256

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
        codes = np.empty_like(self.ranks)
        indices = np.arange(len(codes), dtype=np.uint32)
        codes[self.ranks] = indices if self.codes is None else self.codes
        return codes

    def nonzero_by_code(self, by_rank: Array) -> tuple[Codes, Array]:
        """The sorted codes whose amount is not zero, and their amounts."""
        nonzero = np.zeros(len(self.ranks), np.bool_)
        nonzero[: len(by_rank)] = by_rank
        indices = np.flatnonzero(nonzero[self.ranks])
        amounts = by_rank[self.ranks[indices]]
        return (indices.astype(np.uint32) if self.codes is None else self.codes[indices]), amounts


def degrees_in(edges: Edges, span: int) -> tuple[Codes, Array]:
    """The sorted codes that some edges touch, and how many of the edges touch each."""
    (edges,), span, codes = without_gaps([edges], span)
    degrees = np.zeros(span, np.uint32)
    kernels.add_degrees(edges, degrees)
    if codes is not None:
        return codes, degrees
    touched = np.flatnonzero(degrees)
    return touched.astype(np.uint32), degrees[touched]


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


@contextmanager
def on_threads(threads: int, runs: list[Edges]) -> Iterator[Each]:
    threads = max(1, min(threads, len(runs) // 2))
    with ThreadPoolExecutor(threads) as pool:

        def each(step: Callable[[int], Any], count: int) -> None:
            list((pool.map if threads > 1 else map)(step, range(count)))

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


def ranked_lists(
    runs: list[Edges], ranks: Codes, vertices: int, to_lower_rank: bool | None, each: Each
) -> tuple[Array, Codes]:
    starts = np.cumsum([0, *map(len, runs)]).tolist()
    shift = max(10, (vertices // _BANDS).bit_length())
    bands = (vertices + (1 << shift) - 1) >> shift
    arcs = np.empty(starts[-1], np.uint64)
    cuts = np.empty((len(runs), bands + 1), np.uint64)

    def band_run(run: int) -> None:
        edges = runs[run]
        if to_lower_rank is not None:
            edges = kernels.with_direction(edges, ranks, to_lower_rank)
        kernels.band_arcs(edges, ranks, shift, starts[run], arcs, cuts[run])

    each(band_run, len(runs))
    before = (cuts - cuts[:, :1]).sum(axis=0).tolist()
    offsets = np.empty(vertices + 1, np.uint64)
    offsets[-1] = before[-1]
    targets = np.empty(before[-1], np.uint32)
    each(
        lambda band: kernels.fill_band(arcs, cuts, band, shift, before[band], offsets, targets),
        bands,
    )
    return offsets, targets
