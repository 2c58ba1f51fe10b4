"""Bounds on the triangles at the heaviest edges, which a colouring may well miss.

A sample without those edges shows no sign of them in its variance. But it shows the hubs, and an
edge lies in fewer triangles than the lesser degree of its ends. Where that bound is too loose, one
pass over the graph counts the neighbours that the joined hubs share.

Both give falling bounds for the heaviest edges, of which the last holds for all the others too.
"""

from itertools import chain, islice, repeat
from math import sqrt

import numpy as np

from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.triangles.estimates.sampling import MOST_HUBS, Hubs
from tripeel.core.triangles.kernels.sampling import edges_at_hubs, shared_neighbors

_MOST_LISTED = 1024
_MOST_SPOKES = 1 << 17
"""If the hubs have more neighbours than this, a sample of them stands for all."""


def bounded_by_degree(hubs: Hubs, colors: int) -> tuple[float, ...]:
    """Bound the heaviest edges by the hubs' degrees. Hub k is the lesser end of at most k edges."""
    bounds = (repeat(_at_most(seen, colors), rank) for rank, (seen, _) in enumerate(hubs))
    return _closed(list(islice(chain.from_iterable(bounds), _MOST_LISTED)), hubs, colors)


def counted_among_hubs(graph: SimpleGraph, hubs: Hubs, colors: int, salt: int) -> tuple[float, ...]:
    """Count the triangles on the edges between hubs, by a sample if they have many neighbours."""
    codes = np.sort(np.array([code for _, code in hubs], np.uint32))
    one_in = 1 + colors * sum(seen for seen, _ in hubs) // _MOST_SPOKES
    found = graph.edge_blocks.map(_links_and_spokes, codes, one_in, salt).collect()
    links, spokes = (np.concatenate(each, axis=1) for each in zip(*found, strict=True))
    joined = np.zeros((len(codes), len(codes)), np.float32)
    joined[links[0], links[1]] = joined[links[1], links[0]] = 1
    by_rim = np.take(spokes, np.argsort(spokes[1]), axis=1)
    sampled = shared_neighbors(by_rim[0], by_rim[1], len(codes))[links[0], links[1]]
    triangles = (joined @ joined)[links[0], links[1]] + _at_most(sampled, one_in)
    return _closed(np.sort(triangles)[::-1][:_MOST_LISTED].tolist(), hubs, colors)


def _at_most(seen: int, one_in: int) -> float:
    """How many things there may be, if a sample of one in so many holds `seen` of them."""
    return one_in * seen + 2 * sqrt(one_in * (one_in - 1)) * seen**0.5


def _closed(bounds: list[float], hubs: Hubs, colors: int) -> tuple[float, ...]:
    """Adds the bound for the edges that are not listed, such as those with only one hub."""
    rest: float = colors * hubs[-1][0] if len(hubs) == MOST_HUBS else 0
    rest = max(rest, bounds[-1]) if len(bounds) == _MOST_LISTED else rest
    return (*(bound for bound in bounds if bound > rest), rest)


def _links_and_spokes(edges: Edges, hubs: Codes, one_in: int, salt: int) -> tuple[Array, Array]:
    """Columns of two hubs, and of a hub and another vertex. A hub is given by its position."""
    ends = np.stack(unpack(edges_at_hubs(edges, hubs, one_in, salt)))
    places = np.searchsorted(hubs, ends).astype(np.uint32)
    at_hub = hubs.take(places, mode="clip") == ends
    spokes = at_hub[0] != at_hub[1]
    hub, rim = np.where(at_hub[0], places[0], places[1]), np.where(at_hub[0], ends[1], ends[0])
    return places[:, at_hub.all(axis=0)], np.stack([hub[spokes], rim[spokes]])
