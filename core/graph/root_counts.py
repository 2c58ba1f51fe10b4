"""Counting small subgraphs, each from one of its vertices, in a graph that every worker holds.

That vertex is the subgraph's root. Tasks take different roots, so their counts add up.

A count may pass 64 bits, so it is a row of `int64` digits in base 2**32, the lowest first. The last
digit takes all that is left, and most often it is the only one. Rows are added without carrying.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from math import gcd
from time import perf_counter
from typing import Any, Protocol, TypeAlias

import numpy as np

from tripeel.core.graph.csr import marked_codes
from tripeel.core.graph.cuts import Range
from tripeel.core.graph.ranking import nonzero_by_code
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import Blocks, Engine, holding

Progress: TypeAlias = Callable[[float], None]
"""Is told which share of the work is done."""

_ROUND_SECONDS = 5
_FIRST_ROUND, _LONG_ROUND = 1 / 64, 1 / 10
_GOLDEN_RATIO = 0.618034


class RootCounter(Protocol):
    """The lists of a graph by rank, and the way to count in them."""

    @property
    def codes(self) -> Codes:
        """The vertex behind each rank."""

    def count(self, roots: Codes, at_vertices: bool) -> Array:
        """The subgraphs of some roots: a row of digits for each rank, or one row for all."""


@dataclass(frozen=True)
class Counts:
    total: int
    at_vertices: Array | None
    """A row of digits for each code, if that was asked for."""


def count_from_roots(
    graph: SimpleGraph, counter: RootCounter, size: int, at_vertices: bool, progress: Progress
) -> Counts:
    """Share the counter, and add up what it finds. Each subgraph has `size` vertices."""
    engine = graph.engine
    if len(counter.codes) == 0:
        return Counts(0, np.zeros((graph.code_limit, 1), np.int64) if at_vertices else None)
    with holding(engine.share(counter)) as shared:
        rounds = _rounds(engine, len(counter.codes), progress)
        if not at_vertices:
            return Counts(sum(sum(each.map(_total, shared).collect()) for each in rounds), None)
        answers = (each.map(_by_code, shared) for each in rounds)
        sums = (sum_by_vertex(engine, graph.numbering, each) for each in answers)
        digits: Any = sum(np.concatenate(each.collect()) for each in sums)
    return Counts(_as_integer(digits.sum(axis=0)) // size, digits)


def digits_for(bound: int) -> int:
    """How many digits a count needs, if it is at most this bound."""
    return 1 + max(0, -(-(bound.bit_length() - 62) // 32))


def as_column(digits: Array) -> Any:
    """Counts for a table: `int64` if they all fit, else decimals, and past 37 digits text.

    Decimals of 38 digits are a type of id, which no other column may have.
    """
    import pyarrow as pa

    if digits.shape[1] == 1:
        return pa.array(digits[:, 0])
    counts = [_as_integer(row) for row in digits]
    if max(counts) >= 10**37:
        return pa.array(map(str, counts), pa.string())
    return pa.array(counts, pa.int64() if max(counts) < 2**63 else pa.decimal128(37))


def _as_integer(digits: Array) -> int:
    return sum(digit << 32 * place for place, digit in enumerate(digits.tolist()))


def _rounds(engine: Engine, roots: int, progress: Progress) -> Iterator[Blocks[Range]]:
    """A range of turns for each slot, round after round, with a report of progress between.

    The first round is small, and its time says how large the next can be. A round grows to a
    tenth of the roots however long it takes, since part of that time is the engine's own.
    """
    done, size = 0, max(4.0 * engine.slots, _FIRST_ROUND * roots)
    while done < roots:
        end, began = min(roots, done + int(size)), perf_counter()
        cuts = {done + (end - done) * slot // engine.slots for slot in range(engine.slots + 1)}
        yield engine.load(list(pairwise(sorted(cuts))))
        in_time = size * _ROUND_SECONDS / (perf_counter() - began)
        done, size = end, max(in_time, size, min(2 * size, _LONG_ROUND * roots))
        progress(done / roots)


def _roots_of(turns: Range, roots: int) -> Codes:
    """Steps of the golden ratio spread any range of turns evenly over cheap and costly roots."""
    step = next(each for each in count(int(roots * _GOLDEN_RATIO)) if gcd(each, roots) == 1)
    taken = np.zeros(roots, np.bool_)
    taken[np.arange(*turns, dtype=np.int64) * step % roots] = True
    return marked_codes(taken)


def _total(turns: Range, counter: RootCounter) -> int:
    return _as_integer(counter.count(_roots_of(turns, len(counter.codes)), False)[0])


def _by_code(turns: Range, counter: RootCounter) -> tuple[Codes, Array]:
    return nonzero_by_code(counter.count(_roots_of(turns, len(counter.codes)), True), counter.codes)
