"""What a picture of a subgraph needs, in a size that does not grow with the graph."""

import numpy as np

from tripeel.core.graph.kernels.adjacency import renumber
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.peeling.cores import Cores
from tripeel.core.peeling.smallest.find import searchable_core
from tripeel.core.peeling.subgraphs import Subgraph, peel, positions

_MOST_CELLS = 400
_MOST_POINTS = 2000


def peeling_curve(cores: Cores) -> tuple[Array, Array]:
    """The sizes and densities of graphs met while peeling, by rising size.

    Beyond the part that fits a task, only the k-cores are known.
    """
    codes = searchable_core(cores, 1)
    edges = peel(cores.graph.induced(codes)).edges
    spread = np.geomspace(1, max(len(codes), 1), _MOST_POINTS).round().astype(np.int64)
    sizes = np.unique(spread[spread <= len(codes)])
    outer = 1 + np.flatnonzero(cores.sizes[1:] > len(codes))[::-1]
    edges, sizes = np.append(edges[sizes], cores.edges[outer]), np.append(sizes, cores.sizes[outer])
    return sizes, edges / sizes


def edge_grid(cores: Cores, subgraph: Subgraph) -> Array:
    """The adjacency matrix or, for many vertices, the share of the pairs joined in each cell.

    A whole matrix has the vertices in order; a coarse one has the deepest first.
    """
    vertices, cells = subgraph.vertices, min(subgraph.size, _MOST_CELLS)
    if cells == 0:
        return np.zeros((0, 0))
    if cells < subgraph.size:
        vertices = vertices[np.lexsort((-cores.degrees[vertices], -cores.numbers[vertices]))]
    cell_of = positions(vertices, cores.graph.span)
    cell_of[vertices] = np.arange(subgraph.size) * cells // subgraph.size
    counts = sum(cores.graph.scan(_count_cells, cell_of, cells), np.zeros((cells, cells)))
    widths = np.bincount(cell_of[vertices])
    return (counts + counts.T) / np.outer(widths, widths)


def _count_cells(edges: Edges, cell_of: Array, cells: int) -> Array:
    rows, columns = unpack(renumber(edges, cell_of))
    counts = np.bincount(rows * cells + columns, minlength=cells * cells)
    return counts.astype(np.uint32).reshape(cells, cells)
