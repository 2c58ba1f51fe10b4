"""Joining the edges that stand or fall together, in a union-find forest.

An edge is tight if its bound has no triangle to spare. Two tight edges with one bound, in a
triangle that supports them, need each other. On a mesh such pairs chain across the whole graph.
"""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel


@inline
def _root(parents: Array, edge: np.uint32) -> np.uint32:
    while parents[edge] != edge:
        parents[edge] = parents[parents[edge]]
        edge = parents[edge]
    return edge


@inline
def _join(parents: Array, one: np.uint32, other: np.uint32) -> None:
    one, other = _root(parents, one), _root(parents, other)
    parents[max(one, other)] = min(one, other)


@kernel
def join_in_triangles(batch: Array, bounds: Array, tight: Array, parents: Array) -> None:
    for row in range(len(batch)):
        level = min(bounds[batch[row, 0]], bounds[batch[row, 1]], bounds[batch[row, 2]])
        for corner in range(3):
            one, other = batch[row, corner], batch[row, (corner + 1) % 3]
            if tight[one] and tight[other] and bounds[one] == bounds[other] == level:
                _join(parents, one, other)


@kernel
def join_pairs(ones: Array, others: Array, parents: Array) -> None:
    for index in range(len(ones)):
        _join(parents, ones[index], others[index])


@kernel
def spread(parents: Array, marks: Array) -> None:
    """Mark every edge whose tree has a marked one."""
    for edge in range(len(parents)):  # A parent comes before its children.
        parents[edge] = parents[parents[edge]]
        marks[parents[edge]] |= marks[edge]
    for edge in range(len(parents)):
        marks[edge] = marks[parents[edge]]
