"""A graph's oriented lists, built on the workers in ranges of consecutive ranks."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.orienting import (
    Bands,
    Layout,
    ListSet,
    Profile,
    directed,
    fill_lists,
    with_values,
)
from tripeel.core.graph.ranking import Ranking
from tripeel.core.graph.simple import EdgeBlock, SimpleGraph
from tripeel.core.jit.arrays import Array
from tripeel.core.jit.stopping import check_stop
from tripeel.core.runtime.engine import Blocks, Shared, check_room

_MOST_BANDS = 1024


class _Piece(NamedTuple):
    """What one block of edges sends to one CSR of one range."""

    arcs: Array
    """Words of the source's rank and the target's."""
    cuts: Array
    """Where the arcs of each band start, and where the last one's end."""
    values: Array | None


def lists_by_range(
    graph: SimpleGraph, ranking: Shared, profile: Profile, bounds: list[int], layout: Layout
) -> Blocks[ListSet]:
    """The lists of each range of ranks between the `bounds`.

    One exchange sends each edge to the range of its end of lower degree.
    """
    check_room(graph.engine, 8 * graph.edges)
    most = _MOST_BANDS // len(bounds) + 1
    bands = [profile.band_bounds(first, last, most) for first, last in pairwise(bounds)]
    pieces = graph.blocks.exchange(_route, ranking, bands, profile.shift, layout, into=len(bands))
    return pieces.map(_build, graph.engine.load(bands), layout)


def _route(
    block: EdgeBlock, ranking: Ranking, by_range: list[list[int]], shift: int, layout: Layout
) -> dict[int, list[_Piece]]:
    bands = Bands.of([0, *(bound for bounds in by_range for bound in bounds[1:])], shift)
    first_bands = np.cumsum([0, *(len(bounds) - 1 for bounds in by_range)])
    values = layout.values_of(block.edges, block.values, ranking)
    if values is not None:  # Into the order of the deal, which is a stable sort by band.
        band = bands.table[ranking.oriented(block.edges)[0] >> shift]
        values = values[np.argsort(band.astype(np.min_scalar_type(len(bands))), kind="stable")]
    pieces: dict[int, list[_Piece]] = {number: [] for number in range(len(by_range))}
    for inward in layout.directions:
        chosen = directed(block.edges, ranking.ranks, inward)
        arcs = np.empty_like(chosen)
        cuts = bands.deal(chosen, ranking.ranks, arcs)
        for number, (first, last) in enumerate(pairwise(first_bands)):
            own = slice(cuts[first], cuts[last])
            own_values = None if values is None else values[own]
            pieces[number].append(_Piece(arcs[own], cuts[first : last + 1] - own.start, own_values))
    return pieces


def _build(pieces: list[list[_Piece]], bounds: list[int], layout: Layout) -> ListSet:
    return tuple(_lists_of(each, bounds, layout) for each in zip(*pieces, strict=True))


def _lists_of(pieces: Sequence[_Piece], bounds: list[int], layout: Layout) -> CSR:
    offsets = np.zeros(bounds[-1] - bounds[0] + 1, np.uint64)
    lists = CSR(offsets, np.empty(sum(len(each.arcs) for each in pieces), np.uint32), bounds[0])
    at = 0
    for band, ranks in enumerate(pairwise(bounds)):
        check_stop()
        arcs = np.concatenate([arcs[cuts[band] : cuts[band + 1]] for arcs, cuts, _ in pieces])
        starts, ends = np.array([[0], [len(arcs)]], np.uint64)
        fill_lists(lists, ranks, at, arcs, starts, ends)
        at += len(arcs)
    if not layout.values:
        return lists.sorted(in_place=True) if layout.ordered else lists
    valued = (
        ((arcs >> np.uint64(32)).astype(np.uint32), arcs.astype(np.uint32), values)
        for arcs, _, values in pieces
    )
    return with_values(lists.sorted(in_place=True), valued)
