"""Adjacency lists by rank, with each edge listed once, at its end of lower degree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tripeel.core.graph.kernels import orient as kernels
from tripeel.core.graph.kernels.edges import FEW, unpack
from tripeel.core.graph.kernels.radix import sort_edges
from tripeel.core.graph.ranking import Each
from tripeel.core.jit.arrays import Array, Codes, Edges

_BAND_WEIGHT = 1 << 15
"""The edges and vertices of a band whose lists are filled within the cache."""
_MOST_BANDS = 512
_SAMPLES_PER_BAND = 32


@dataclass(frozen=True)
class Lists:
    """Rank `first + k` points at the lower ranks `targets[offsets[k]:offsets[k + 1]]`."""

    offsets: Array
    targets: Codes
    first: int = 0

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def last(self) -> int:
        return self.first + self.size

    @property
    def lengths(self) -> Array:
        return np.diff(self.offsets).view(np.int64)

    def between(self, first: int, last: int) -> Lists:
        """Those of some ranks. The targets are a view."""
        offsets = self.offsets[first - self.first : last - self.first + 1]
        return Lists(offsets - offsets[0], self.targets[offsets[0] : offsets[-1]], first)

    def stretches(self, first: int, last: int, edges: int) -> list[tuple[int, int]]:
        """A range of ranks, cut into ranges of about so many edges."""
        offsets = self.offsets[first - self.first : last - self.first + 1]
        marks = np.arange(int(offsets[0]) + edges, int(offsets[-1]), edges, dtype=np.uint64)
        return list(
            pairwise(sorted({first, *(first + offsets.searchsorted(marks)).tolist(), last}))
        )

    def sorted(self, each: Each) -> Lists:
        """The same lists, each in order."""
        targets = np.empty_like(self.targets)
        stretches = self.stretches(self.first, self.last, 3 * kernels.RUN_EDGES)

        def sort(index: int) -> None:
            lists = self.between(*stretches[index])
            words = np.repeat(
                np.arange(lists.size, dtype=np.uint64) << np.uint64(31), lists.lengths
            )
            words |= lists.targets
            words <<= np.uint64(2)
            sort_edges(words)
            start = int(self.offsets[lists.first - self.first])
            targets[start : start + len(words)] = unpack(words)[1]

        each(sort, len(stretches))
        return Lists(self.offsets, targets, self.first)


@dataclass(frozen=True)
class Bands:
    """Ranges of ranks. All but the last start and end at a multiple of `1 << shift`."""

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
    def of(sample: Edges, edges: int, ranks: Codes, vertices: int, shift: int) -> Profile:
        sources = np.maximum(*(ranks[ends] for ends in unpack(sample)))
        counts = np.bincount(sources >> shift, minlength=-(-vertices >> shift))
        return Profile(counts * (edges / max(len(sample), 1)), shift, vertices)

    def cuts(self, weights: Array, first: int, last: int, count: int) -> list[int]:
        """The bounds of at most so many ranges of equal weight, given one for each step."""
        total = weights[first >> self.shift : -(-last >> self.shift)].cumsum()
        if len(total) == 0:
            return [first]
        steps = total.searchsorted(np.arange(1, count) * total[-1] / count) + 1
        return sorted({first, *np.minimum(first + (steps << self.shift), last).tolist(), last})

    def band_bounds(self, first: int, last: int, most: int) -> list[int]:
        weights = self.edges + (1 << self.shift)
        total = weights[first >> self.shift : -(-last >> self.shift)].sum()
        return self.cuts(weights, first, last, min(most, int(total // _BAND_WEIGHT) + 1))


def directed(edges: Edges, ranks: Codes, inward: bool | None) -> Edges:
    """The edges with a row towards their lower rank, or away from it, or else all."""
    return edges if inward is None else kernels.with_direction(edges, ranks, inward)


def ranked_lists(
    runs: list[Edges], ranks: Codes, vertices: int, inward: bool | None, each: Each
) -> Lists:
    """The lists of a graph in one process. Each keeps its edges in the order of the runs."""
    starts = np.cumsum([0, *map(len, runs)]).tolist()
    if starts[-1] < FEW:
        edges = np.concatenate([np.empty(0, np.uint64), *runs])
        targets, sources = np.sort(ranks[np.stack(unpack(directed(edges, ranks, inward)))], axis=0)
        offsets = np.append(0, np.bincount(sources, minlength=vertices).cumsum())
        return Lists(offsets.astype(np.uint64), targets[sources.argsort(kind="stable")])
    stride = starts[-1] // (_SAMPLES_PER_BAND * _MOST_BANDS) + 1
    sample = np.concatenate([np.empty(0, np.uint64), *(run[::stride] for run in runs)])
    profile = Profile.of(sample, starts[-1], ranks, vertices, (vertices >> 13).bit_length())
    bands = Bands.of(profile.band_bounds(0, vertices, _MOST_BANDS), profile.shift)
    arcs = np.empty(starts[-1], np.uint64)
    cuts = np.empty((len(bands) + 1, len(runs)), np.uint64)

    def deal(run: int) -> None:
        edges = directed(runs[run], ranks, inward)
        cuts[:, run] = bands.deal(edges, ranks, arcs[starts[run] :]) + np.uint64(starts[run])

    each(deal, len(runs))
    before = (cuts - cuts[0]).sum(axis=1).tolist()
    lists = Lists(np.zeros(vertices + 1, np.uint64), np.empty(before[-1], np.uint32))

    def fill(band: int) -> None:
        ranks = bands.bounds[band], bands.bounds[band + 1]
        fill_lists(lists, ranks, before[band], arcs, cuts[band], cuts[band + 1])

    each(fill, len(bands))
    return lists


def fill_lists(
    lists: Lists, ranks: tuple[int, int], at: int, arcs: Array, starts: Array, ends: Array
) -> None:
    """Fill in the lists of one band, from stretches of arcs. Their offsets must be zeros."""
    first, last = ranks
    offsets = lists.offsets[first - lists.first + 1 : last - lists.first + 1]
    kernels.fill_band(arcs, starts, ends, first, at, offsets, lists.targets)
