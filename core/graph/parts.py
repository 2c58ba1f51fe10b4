"""A graph's lists, built on the workers and cut into parts of consecutive ranks."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from tripeel.core.graph.lists import Bands, Lists, Profile, directed, fill_lists
from tripeel.core.graph.ranking import rank_by_degree
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.stopping import check_stop
from tripeel.core.runtime.engine import Blocks, Shared, check_room

_SAMPLE_EDGES = 1 << 17
_MOST_BANDS = 1024
_WIDEST_SHIFT = 9

Directions: TypeAlias = tuple[bool | None, ...]
"""For each set of lists, which edges it has, as in `directed`."""
Part: TypeAlias = tuple[Lists, ...]
"""The lists of some ranks, for each of the directions."""
_Piece: TypeAlias = list[tuple[Array, Array]]
"""For each of the directions, one block's arcs for a part, and the cuts between their bands."""


def rank_graph(graph: SimpleGraph) -> tuple[Codes, Profile]:
    """Each code's rank, and how the lists will be spread over the ranks.

    The degrees are rough ones, from the cleaning pass. Any order gives the right counts.
    """
    degrees, sample = graph.outline(_SAMPLE_EDGES)
    ranks, vertices = rank_by_degree(degrees)
    shift = min(_WIDEST_SHIFT, (vertices >> 16).bit_length())
    return ranks, Profile.of(sample, graph.edges, ranks, vertices, shift)


def cut_into_parts(
    graph: SimpleGraph, ranks: Shared, profile: Profile, bounds: list[int], directions: Directions
) -> Blocks[Part]:
    """One exchange sends each edge to the part of its end of lower degree."""
    check_room(graph.engine, 8 * graph.edges)
    most = _MOST_BANDS // len(bounds) + 1
    by_part = [profile.band_bounds(first, last, most) for first, last in pairwise(bounds)]
    pieces = graph.edge_blocks.exchange(
        _route, ranks, by_part, profile.shift, directions, into=len(by_part)
    )
    return pieces.map(_build, graph.engine.load(by_part))


def _route(
    edges: Edges, ranks: Codes, by_part: list[list[int]], shift: int, directions: Directions
) -> dict[int, _Piece]:
    bands = Bands.of([0, *(bound for bounds in by_part for bound in bounds[1:])], shift)
    first_bands = np.cumsum([0, *(len(bounds) - 1 for bounds in by_part)])
    pieces: dict[int, _Piece] = {part: [] for part in range(len(by_part))}
    for inward in directions:
        chosen = directed(edges, ranks, inward)
        arcs = np.empty_like(chosen)
        cuts = bands.deal(chosen, ranks, arcs)
        for part, (first, last) in enumerate(pairwise(first_bands)):
            own = cuts[first : last + 1]
            pieces[part].append((arcs[own[0] : own[-1]], own - own[0]))
    return pieces


def _build(pieces: list[_Piece], bounds: list[int]) -> Part:
    return tuple(_lists_of(each, bounds) for each in zip(*pieces, strict=True))


def _lists_of(pieces: Sequence[tuple[Array, Array]], bounds: list[int]) -> Lists:
    offsets = np.zeros(bounds[-1] - bounds[0] + 1, np.uint64)
    lists = Lists(offsets, np.empty(sum(len(arcs) for arcs, _ in pieces), np.uint32), bounds[0])
    at = 0
    for band, ranks in enumerate(pairwise(bounds)):
        check_stop()
        arcs = np.concatenate([arcs[cuts[band] : cuts[band + 1]] for arcs, cuts in pieces])
        starts, ends = np.array([[0], [len(arcs)]], np.uint64)
        fill_lists(lists, ranks, at, arcs, starts, ends)
        at += len(arcs)
    return lists
