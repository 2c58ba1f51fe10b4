"""Building adjacency lists, and cutting subgraphs out of edges and lists."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, high_end, low_end, pack_edge, prefetch, u64

_AHEAD = 24


@kernel
def fill_lists(edges: Edges, cursors: Array, neighbors: Codes) -> None:
    """Write each end of each edge at the other end's cursor, and advance it."""
    for index in range(len(edges)):
        prefetch(neighbors, cursors[high_end(edges[min(index + _AHEAD, len(edges) - 1)])])
        low, high = low_end(edges[index]), high_end(edges[index])
        neighbors[cursors[low]] = high
        neighbors[cursors[high]] = low
        cursors[low] += ONE
        cursors[high] += ONE


@kernel
def fill_weighted_lists(
    edges: Edges, weights: Array, cursors: Array, neighbors: Codes, values: Array
) -> None:
    """`fill_lists`, with each edge's weight beside it in `values`."""
    for index in range(len(edges)):
        coming = cursors[high_end(edges[min(index + _AHEAD, len(edges) - 1)])]
        prefetch(neighbors, coming)
        prefetch(values, coming)
        low, high = low_end(edges[index]), high_end(edges[index])
        neighbors[cursors[low]], values[cursors[low]] = high, weights[index]
        neighbors[cursors[high]], values[cursors[high]] = low, weights[index]
        cursors[low] += ONE
        cursors[high] += ONE


def renumber(edges: Edges, numbers: Array) -> Edges:
    """Give the ends their new `int32` numbers, and drop the edges with a negative one."""
    renumbered = np.empty_like(edges)
    return renumbered[: _renumber(edges, numbers, renumbered)].copy()


@kernel
def _renumber(edges: Edges, numbers: Array, renumbered: Edges) -> int:
    count = 0
    for edge in edges:
        one, other = numbers[low_end(edge)], numbers[high_end(edge)]
        renumbered[count] = pack_edge(min(one, other), max(one, other), 0)
        count += min(one, other) >= 0
    return count


@kernel
def mark_within(edges: Edges, marks: Array, ends: int, within: Array) -> None:
    """Mark the edges that have at least so many marked ends."""
    for index, edge in enumerate(edges):
        within[index] = int(marks[low_end(edge)]) + int(marks[high_end(edge)]) >= ends


@kernel
def count_by_level(edges: Edges, levels: Array, counts: Array) -> None:
    """Count each edge at the lower of its ends' levels."""
    for edge in edges:
        counts[u64(min(levels[low_end(edge)], levels[high_end(edge)]))] += 1


@kernel
def weigh_by_level(edges: Edges, weights: Array, levels: Array, sums: Array) -> None:
    """Add each edge's weight at the lower of its ends' levels."""
    for index, edge in enumerate(edges):
        sums[u64(min(levels[low_end(edge)], levels[high_end(edge)]))] += weights[index]


@kernel
def count_marked_neighbors(offsets: Array, neighbors: Codes, rows: Array, marks: Array) -> Array:
    """For each list that `rows` marks, how many of its vertices are marked; 0 for the others."""
    counts = np.zeros(len(rows), np.int32)
    for row in range(len(rows)):
        if rows[row]:
            count = 0
            for at in range(offsets[row], offsets[row + 1]):
                count += marks[neighbors[at]]
            counts[row] = count
    return counts


@kernel
def edges_among(
    offsets: Array, neighbors: Codes, vertices: Codes, zeros: Array
) -> tuple[Edges, int]:
    """The edges among sorted vertices, numbered by position, and how many list items it read.

    The lists must be sorted: only each vertex's lower neighbours are read. `zeros` is scratch
    space with an item for every vertex, and is left as it was found.
    """
    room = 0
    for position in range(len(vertices)):
        vertex = vertices[position]
        zeros[vertex] = position + 1
        room += min(position, int(np.int64(offsets[vertex + 1] - offsets[vertex])))
    edges = np.empty(room + 1, np.uint64)
    count = read = 0
    for position in range(len(vertices)):
        vertex = vertices[position]
        for at in range(offsets[vertex], offsets[vertex + 1]):
            if neighbors[at] > vertex:
                break
            other = zeros[neighbors[at]]
            edges[count] = pack_edge(other - 1, position, 0)
            count += other > 0
            read += 1
    for vertex in vertices:
        zeros[vertex] = 0
    return edges[:count], read


@kernel
def find_places(
    offsets: Array, neighbors: Codes, first: int, owners: Codes, wanted: Codes, places: Array
) -> None:
    """Search each owner's sorted list for the neighbour that is wanted of it."""
    for index in range(len(owners)):
        prefetch(offsets, u64(owners[min(index + 2 * _AHEAD, len(owners) - 1)]) - u64(first))
        coming = u64(owners[min(index + _AHEAD, len(owners) - 1)]) - u64(first)
        prefetch(neighbors, (offsets[coming] + offsets[coming + ONE]) >> ONE)
        row = u64(owners[index]) - u64(first)
        low, length = offsets[row], offsets[row + ONE] - offsets[row]
        while length > ONE:  # A product in place of a branch, which would be a coin toss.
            half = length >> ONE
            low += half * u64(neighbors[low + half] <= wanted[index])
            length -= half
        places[index] = low
