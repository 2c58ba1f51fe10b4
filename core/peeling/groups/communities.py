"""Truss communities: the sets of a k-truss's edges that its triangles join (Huang et al., 2014).

One pass over the triangles joins the edges of each triangle's lowest level, and marks them if the
triangle has a deeper edge too. The unmarked sets are then the communities that hold no deeper one.
An edge's level is its truss number less 2.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from tripeel.core.errors import warn
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.prepared import driver_threads
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.peeling.groups.group import Group
from tripeel.core.peeling.groups.kernels.nesting import mark_beside_deeper
from tripeel.core.peeling.truss.find import find_trusses
from tripeel.core.peeling.truss.kernels.chains import join_in_triangles, spread
from tripeel.core.peeling.truss.levels import Levels
from tripeel.core.runtime.memory import Peak, driver_memory, warn_if_over
from tripeel.core.triangles.listing.lists import number_edges

_BYTES_PER_EDGE = 96
_LEAST_ROOM = 1 << 18
"""So many edges take less memory than Python itself, so no budget is held against them."""
_FIRST_EDGES = 1 << 16
_GROWTH = 8


def innermost_communities(graph: SimpleGraph) -> Generator[Group]:
    """The communities that hold no deeper one, by falling truss number and then size.

    It looks at the deepest edges first, and takes in more only while the caller asks for more.
    """
    with find_trusses(graph) as found:
        done, most = found.max_truss - 1, _FIRST_EDGES
        lowest = _lowest_that_fits(graph, found, 1)
        while done > lowest:
            level = max(lowest, min(done - 1, int(np.argmax(found.edges_from <= most))))
            edges, levels = _fetch(found, level)
            roots, nested = _join(graph, edges, levels)
            new = ~nested & (levels < done)
            yield from _ranked(edges[new], levels[new], roots[new], optimal=True)
            done, most = level, _GROWTH * max(most, len(edges))
        if lowest > 1:
            _warn_of_pruning(lowest, "no shallower group was looked for")


def communities_of_truss(graph: SimpleGraph, k: int | None, vertex: int | None) -> Generator[Group]:
    """The communities of the k-truss. Without `k`, it is the deepest truss that has the vertex."""
    with find_trusses(graph, k) as found:
        wanted = k - 2 if k is not None else max(found.scan(_level_at, vertex))
        if not 0 < wanted <= found.max_truss - 2:
            return
        level = _lowest_that_fits(graph, found, wanted)
        if level > wanted:
            _warn_of_pruning(level, "its communities stand in for those asked for")
        edges, levels = _fetch(found, level)
    roots, _ = _join(graph, edges, np.full_like(levels, level))
    if vertex is not None:
        held = np.isin(roots, roots[_has_end(edges, vertex)])
        edges, levels, roots = edges[held], levels[held], roots[held]
    yield from _ranked(edges, levels, roots, optimal=level == wanted)


def _lowest_that_fits(graph: SimpleGraph, found: Levels, level: int) -> int:
    """The first level from this one up whose truss fits the driver, or else the deepest."""
    room = max(driver_memory(graph.engine) // _BYTES_PER_EDGE, _LEAST_ROOM)
    return max(level, min(int(np.argmax(found.edges_from <= room)), found.max_truss - 2))


def _warn_of_pruning(level: int, outcome: str) -> None:
    warn(f"only the {level + 2}-truss fits in memory, so {outcome}: raise --task-memory")


def _fetch(found: Levels, level: int) -> tuple[Edges, Array]:
    """The edges of this level or more, and their levels."""
    peak = Peak(_BYTES_PER_EDGE * int(found.edges_from[level]))
    warn_if_over(found.blocks.engine, peak, "finding the truss communities")
    edges, levels = zip(*found.scan(_from_level, level), strict=True)
    return np.concatenate(edges), np.concatenate(levels, dtype=np.int32)


def _join(graph: SimpleGraph, edges: Edges, levels: Array) -> tuple[Array, Array]:
    """For each edge: a number that its community shares, and whether that holds a deeper one."""
    lists, numbers = number_edges([edges], graph.code_limit, driver_threads(graph))[:2]
    by_number = np.empty_like(levels)
    by_number[numbers] = levels
    parents = np.arange(len(edges), dtype=np.uint32)
    every, nested = np.ones(len(edges), np.bool_), np.zeros(len(edges), np.bool_)
    for batch in lists.batches():
        join_in_triangles(batch, by_number, every, parents)
        mark_beside_deeper(batch, by_number, nested)
    spread(parents, nested)
    return parents[numbers], nested[numbers]


def _ranked(edges: Edges, levels: Array, roots: Array, optimal: bool) -> Iterator[Group]:
    """The edges of each root as a group: by truss number, by size, and then by lowest edge."""
    if len(edges) == 0:
        return
    order = np.lexsort((edges, roots))
    edges, levels = edges[order], levels[order]
    _, starts, places = np.unique(roots[order], return_index=True, return_inverse=True)
    members = np.unique(np.concatenate([places << 32 | ends for ends in unpack(edges)]))
    sizes, depths = np.bincount(members >> 32), np.minimum.reduceat(levels, starts)
    edge_cuts, member_cuts = np.append(starts, len(edges)), np.append(0, sizes.cumsum())
    for at in np.lexsort((edges[starts], -sizes, -depths)).tolist():
        vertices = members[member_cuts[at] : member_cuts[at + 1]].astype(np.uint32)
        own = edges[edge_cuts[at] : edge_cuts[at + 1]].copy()
        yield Group(vertices, optimal, truss=int(depths[at]) + 2, edges=own)


def _from_level(edges: Edges, levels: Array, level: int) -> tuple[Edges, Array]:
    return edges[levels >= level], levels[levels >= level]


def _has_end(edges: Edges, vertex: int) -> Array:
    low, high = unpack(edges)
    return (low == vertex) | (high == vertex)


def _level_at(edges: Edges, levels: Array, vertex: int) -> int:
    return int(levels[_has_end(edges, vertex)].max(initial=0))
