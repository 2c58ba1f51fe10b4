"""Each vertex's neighbours: a dictionary of lists, sets or dictionaries, or a list of lists."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence, Sized
from numbers import Integral
from typing import Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.objects.vertices import read_listed
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine

_KIND = "adjacency list"


def is_collection(thing: Any) -> bool:
    sized = (
        isinstance(thing, Sized) and isinstance(thing, Iterable) and getattr(thing, "ndim", 1) > 0
    )
    return sized and not isinstance(thing, str | bytes)


def read_neighbours(
    engine: Engine, lists: Iterable[tuple[Any, Collection[Any]]], options: ReadOptions
) -> Parsed:
    """Each neighbour is an edge from the vertex to it."""
    places: dict[Any, int] = {}
    sources, lengths, targets = [], [], []
    for vertex, neighbours in lists:
        try:
            sources.append(places.setdefault(vertex, len(places)))
            targets += [places.setdefault(each, len(places)) for each in neighbours]
        except TypeError:
            raise InputError(
                f"the {_KIND}: expected vertices for {vertex!r}, found {repr(neighbours)[:80]}"
            ) from None
        lengths.append(len(neighbours))
    if any(each is None or (isinstance(each, float) and each != each) for each in places):
        raise InputError(f"the {_KIND}: a vertex is None or NaN")
    pairs = np.column_stack([np.repeat(sources, lengths), targets]).astype(np.int64)
    if _are_weighted(places, set(sources)):
        raise InputError(f"the {_KIND} seems to hold (vertex, weight) pairs; leave the weights out")
    sides = np.array(sources, np.int64), np.empty(0, np.int64)
    return read_listed(engine, list(places), pairs, _KIND, options, sides)


def _are_weighted(places: dict[Any, int], sources: set[int]) -> bool:
    """Whether the neighbours are tuples that hold a vertex, and the vertices are no tuples."""
    tuples = [(each, at) for each, at in places.items() if isinstance(each, tuple)]
    unlisted = sources.isdisjoint(at for _, at in tuples)
    return unlisted and any(part in places for each, _ in tuples for part in each)


def can_be_numbered(lists: Sequence[Any]) -> bool:
    """Whether list k could be the neighbours of vertex k."""
    return all(
        is_collection(each)
        and all(isinstance(item, Integral) and 0 <= int(item) < len(lists) for item in each)
        for each in lists
    )


def are_mutual(lists: Sequence[Any]) -> bool:
    """Whether they are that, going by each vertex being listed by all that it lists."""
    for first in list(lists[0])[:1]:  # This settles it for nearly every list of edges.
        fits = isinstance(first, Integral) and 0 < int(first) < len(lists)
        if not (fits and is_collection(lists[int(first)]) and 0 in lists[int(first)]):
            return False
    if not can_be_numbered(lists):
        return False
    arcs = {(vertex, item) for vertex, each in enumerate(lists) for item in each}
    return len(arcs) == sum(map(len, lists)) and all(a != b and (b, a) in arcs for a, b in arcs)


def read_lists(engine: Engine, lists: Sequence[Any], options: ReadOptions) -> Parsed:
    """A list's vertex is its position or its first item, whichever alone is possible."""
    ordered = all(isinstance(each, Sequence | np.ndarray) and len(each) for each in lists)
    heads = [each[0] for each in lists] if ordered else []
    headed = ordered and not any(map(is_collection, heads)) and len(set(heads)) == len(lists)
    numbered = can_be_numbered(lists) and heads != list(range(len(lists)))
    if numbered and (not headed or are_mutual(lists)):
        return read_neighbours(engine, enumerate(lists), options)
    if headed and not numbered:
        return read_neighbours(engine, ((each[0], each[1:]) for each in lists), options)
    raise InputError(
        "it is not clear whose neighbours each list holds; pass a dictionary, such as "
        "dict(enumerate(lists)) or {row[0]: row[1:] for row in lists}"
    )
