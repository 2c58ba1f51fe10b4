"""Building oriented lists: by rank, with each edge listed once, at its end of lower degree."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.cuts import Range, even_cuts
from tripeel.core.graph.kernels import orient as kernels
from tripeel.core.graph.kernels.edges import FEW
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.graph.ranking import (
    Each,
    Ranking,
    count_degrees,
    cut_into_runs,
    on_threads,
    without_gaps,
)
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.primitives import MAX_VERTICES

_BAND_ITEMS = 1 << 15
"""The edges and vertices of a band whose lists are filled within the cache."""
_MOST_BANDS = 512
_SAMPLES_PER_BAND = 32


ListSet: TypeAlias = tuple[CSR, ...]
"""The lists of some ranks: one CSR, or two if their `Layout` is by direction."""


@dataclass(frozen=True)
class Layout:
    """How oriented lists are built."""

    by_direction: bool = False
    """Two CSRs: of the edges with a row towards their lower rank, and with one away from it."""
    ordered: bool = False
    """Each list is sorted, and so does not depend on how the graph was cut into blocks."""
    values: Literal["directions", "stored"] | None = None
    """What lies beside each edge. Lists with values are always sorted.

    "stored" is the graph's own value. "directions" is a `uint8`: 1 if a row leads from the list's
    owner to the neighbour, plus 2 if one leads back.
    """

    @property
    def directions(self) -> tuple[bool | None, ...]:
        """For each CSR, the argument of `directed` that picks its edges."""
        return (True, False) if self.by_direction else (None,)

    def values_of(self, edges: Edges, stored: Array | None, ranking: Ranking) -> Array | None:
        """The value that this layout puts beside each of some edges, or None."""
        if self.values != "directions":
            return stored if self.values else None
        return _directions(edges, *ranking.of_ends(edges))

    def __post_init__(self) -> None:
        if self.by_direction and self.values:
            raise ValueError("lists by direction cannot have values")


PLAIN = Layout()


@dataclass(frozen=True)
class Bands:
    """Ranges of ranks whose lists are filled together.

    All but the last start and end at a multiple of `1 << shift`.
    """

    bounds: list[int]
    shift: int
    table: Array
    """The band of each `rank >> shift`."""

    @staticmethod
    def of(bounds: Sequence[int], shift: int) -> Bands:
        steps = np.diff(-(-np.array(bounds) >> shift))
        return Bands(list(bounds), shift, np.repeat(np.arange(len(steps), dtype=np.uint32), steps))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def deal(self, edges: Edges, ranks: Codes, arcs: Array) -> Array:
        """Write the edges to the start of `arcs`, band by band. Returns the cuts between bands."""
        cuts, spare = np.zeros(len(self) + 1, np.uint64), np.empty_like(edges)
        kernels.band_arcs(edges, ranks, self.table, self.shift, spare, arcs, cuts)
        return cuts


@dataclass(frozen=True)
class Profile:
    """About how many edges the lists of each `1 << shift` ranks hold, by a sample."""

    edges: Array
    shift: int
    vertices: int

    @staticmethod
    def of(sample: Edges, edges: int, ranking: Ranking, shift: int) -> Profile:
        sources, _ = ranking.oriented(sample)
        counts = np.bincount(sources >> shift, minlength=-(-ranking.vertices >> shift))
        return Profile(counts * (edges / max(len(sample), 1)), shift, ranking.vertices)

    def cuts(self, costs: Array, first: int, last: int, count: int) -> list[int]:
        """The bounds of at most so many ranges of equal cost, given a cost for each step."""
        costs = costs[first >> self.shift : -(-last >> self.shift)]
        steps = even_cuts(np.arange(1, len(costs) + 1), costs, count)
        return sorted({first, *np.minimum(first + (steps << self.shift), last).tolist(), last})

    def band_bounds(self, first: int, last: int, most: int) -> list[int]:
        """The bounds of at most so many bands, each small enough for the cache if it can be."""
        costs = self.edges + (1 << self.shift)
        total = costs[first >> self.shift : -(-last >> self.shift)].sum()
        return self.cuts(costs, first, last, min(most, int(total // _BAND_ITEMS) + 1))


def directed(edges: Edges, ranks: Codes, inward: bool | None) -> Edges:
    """Keep the edges with a row towards their lower rank (True), away from it (False), or all."""
    return edges if inward is None else kernels.with_direction(edges, ranks, inward)


def oriented_csr(
    pieces: Sequence[Edges],
    code_limit: int,
    layout: Layout = PLAIN,
    threads: int = 1,
    ranking: Ranking | None = None,
    stored: Sequence[Array | None] | None = None,
) -> tuple[ListSet, Ranking]:
    """The oriented lists of a simple graph, given in pieces with codes below `code_limit`.

    The vertices are ranked by degree, unless a `ranking` is given. `stored` has the values of each
    piece. Memory is proportional to the edges, however large the codes are.
    """
    codes = None
    if ranking is None or ranking.codes is not None:
        pieces, code_limit, codes = without_gaps(pieces, code_limit)
    runs = cut_into_runs(pieces)
    ranking = ranking or Ranking.of(count_degrees(runs, code_limit, threads), codes)
    renumbered = replace(ranking, codes=None)
    with on_threads(threads, sum(map(len, runs))) as each:
        if layout.values == "directions":
            return (_with_directions(runs, renumbered, each),), ranking
        lists = tuple(ranked_lists(runs, renumbered, way, each) for way in layout.directions)
        if layout.ordered or layout.values:
            lists = tuple(one.sorted(each, in_place=True) for one in lists)
    if layout.values:
        runs = runs or [pieces[0]]  # Even empty lists have values, of the right type.
        own = [each for each in stored or [] if each is not None]
        by_run = (cut_into_runs(own) or own[:1]) if own else [None] * len(runs)
        valued = (
            (*renumbered.oriented(run), layout.values_of(run, values, renumbered))
            for run, values in zip(runs, by_run, strict=True)
        )
        lists = (with_values(lists[0], valued),)
    return lists, ranking


def _directions(edges: Edges, low: Codes, high: Codes) -> Array:
    """As `Layout.values` has them, given the ranks of each edge's lower and higher code."""
    bits = edges.astype(np.uint8) & 3  # From the lower code to the higher, and back.
    return np.where(low > high, bits, bits >> 1 | (bits & 1) << 1)


def _with_directions(runs: list[Edges], ranking: Ranking, each: Each) -> CSR:
    """Directions fit in an edge's word, so one sort places them. Other values need a search."""
    starts = np.cumsum([0, *map(len, runs)]).tolist()
    words = np.empty(starts[-1], np.uint64)

    def pack(run: int) -> None:
        low, high = ranking.of_ends(runs[run])
        owners, neighbors = np.maximum(low, high, dtype=np.uint64), np.minimum(low, high)
        ends = owners << np.uint64(31) | neighbors
        words[starts[run] : starts[run + 1]] = ends << 2 | _directions(runs[run], low, high)

    each(pack, len(runs))
    sort_edges(words)
    offsets = words.searchsorted(np.arange(ranking.vertices + 1, dtype=np.uint64) << np.uint64(33))
    directions = words.astype(np.uint8) & 3
    words >>= np.uint64(2)
    words &= np.uint64(MAX_VERTICES - 1)
    return CSR(offsets.astype(np.uint64), words.astype(np.uint32), values=directions)


def with_values(lists: CSR, pieces: Iterable[tuple[Codes, Codes, Array | None]]) -> CSR:
    """Sorted lists with their values, from pieces of owners, neighbours and values."""
    placed = None
    for owners, neighbors, values in pieces:
        if values is None:
            raise ValueError("the graph has no values beside its edges")
        if placed is None:
            placed = np.empty((len(lists.neighbors), *values.shape[1:]), values.dtype)
        placed[lists.places_of(owners, neighbors)] = values
    return replace(lists, values=placed)


def ranked_lists(runs: list[Edges], ranking: Ranking, inward: bool | None, each: Each) -> CSR:
    """One CSR of `oriented_csr`. Each list keeps its edges in the order of the runs."""
    ranks, vertices = ranking.ranks, ranking.vertices
    starts = np.cumsum([0, *map(len, runs)]).tolist()
    if starts[-1] < FEW:
        edges = np.concatenate([np.empty(0, np.uint64), *runs])
        sources, targets = ranking.oriented(directed(edges, ranks, inward))
        offsets = np.append(0, np.bincount(sources, minlength=vertices).cumsum())
        return CSR(offsets.astype(np.uint64), targets[sources.argsort(kind="stable")])
    stride = starts[-1] // (_SAMPLES_PER_BAND * _MOST_BANDS) + 1
    sample = np.concatenate([np.empty(0, np.uint64), *(run[::stride] for run in runs)])
    profile = Profile.of(sample, starts[-1], ranking, (vertices >> 13).bit_length())
    bands = Bands.of(profile.band_bounds(0, vertices, _MOST_BANDS), profile.shift)
    arcs = np.empty(starts[-1], np.uint64)
    cuts = np.empty((len(bands) + 1, len(runs)), np.uint64)

    def deal(run: int) -> None:
        edges = directed(runs[run], ranks, inward)
        cuts[:, run] = bands.deal(edges, ranks, arcs[starts[run] :]) + np.uint64(starts[run])

    each(deal, len(runs))
    before = (cuts - cuts[0]).sum(axis=1).tolist()
    lists = CSR(np.zeros(vertices + 1, np.uint64), np.empty(before[-1], np.uint32))

    def fill(band: int) -> None:
        ranks = bands.bounds[band], bands.bounds[band + 1]
        fill_lists(lists, ranks, before[band], arcs, cuts[band], cuts[band + 1])

    each(fill, len(bands))
    return lists


def fill_lists(lists: CSR, ranks: Range, at: int, arcs: Array, starts: Array, ends: Array) -> None:
    """Fill in the lists of one band, from stretches of arcs. Their offsets must be zeros."""
    first, last = ranks
    offsets = lists.offsets[first - lists.first + 1 : last - lists.first + 1]
    kernels.fill_band(arcs, starts, ends, first, at, offsets, lists.neighbors)
