"""What a picture of a subgraph needs, in a size that does not grow with the graph."""

from collections.abc import Callable, Iterable

import numpy as np

from tripeel.core.graph.csr import marked_codes
from tripeel.core.graph.tables import Columns
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.cores import Cores
from tripeel.core.peeling.smallest.find import searchable_core
from tripeel.core.peeling.subgraphs import peel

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
    edges, sizes = (
        np.append(edges[sizes], cores.weights[outer]),
        np.append(sizes, cores.sizes[outer]),
    )
    return sizes, cores.graph.units.floats(edges) / sizes


def edge_grid(edges: Callable[[], Iterable[Columns]], code_limit: int) -> tuple[Codes, Array]:
    """The vertices of some edges by falling degree, and their adjacency matrix in that order.

    For many vertices, the matrix holds the share of the pairs that are joined in each cell.
    `edges()` gives blocks of `source` and `target`, and is called twice.
    """
    degrees = np.zeros(code_limit, np.int64)
    for block in edges():
        np.add.at(degrees, block["source"], 1)
        np.add.at(degrees, block["target"], 1)
    vertices = marked_codes(degrees)
    vertices = vertices[np.argsort(-degrees[vertices], kind="stable")]
    cells = min(len(vertices), _MOST_CELLS)
    cell_of = np.zeros(code_limit, np.int32)
    cell_of[vertices] = np.arange(len(vertices)) * cells // max(len(vertices), 1)
    counts = np.zeros((cells, cells))
    for block in edges():
        places = cell_of[block["source"]] * cells + cell_of[block["target"]]
        counts += np.bincount(places, minlength=cells * cells).reshape(cells, cells)
    widths = np.bincount(cell_of[vertices])
    return vertices, (counts + counts.T) / np.outer(widths, widths)
