"""The oriented lists of a saved graph, which spare each later count about a third of its work.

They are an extra: they are written and read only where the driver has the memory for them.
"""

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.kernels.verify import lists_point_down
from tripeel.core.graph.orienting import PLAIN
from tripeel.core.graph.prepared import lists_of, remember_lists
from tripeel.core.graph.ranking import Ranking, has_wide_gaps
from tripeel.core.graph.saved.files import File, Folder
from tripeel.core.graph.saved.manifest import Manifest, damaged
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.engine import RemoteEngine

_TYPES = {"ranks": "<u4", "offsets": "<u8", "neighbors": "<u4"}
_FEWEST_EDGES = 1 << 18
"""A smaller graph is ordered in no time."""
_BYTES_PER_ITEM = 24
"""For each edge and each code, while the lists are built or their triangles are counted."""


def list_arrays(graph: SimpleGraph) -> dict[str, Array]:
    """The arrays to save, by name. There are none if the lists are not worth saving."""
    if (
        graph.edges < _FEWEST_EDGES
        or has_wide_gaps(graph.edges, graph.code_limit)
        or not _fit(graph)
    ):
        return {}
    (lists,), ranking = lists_of(graph, PLAIN)
    arrays = {"ranks": ranking.ranks, "offsets": lists.offsets, "neighbors": lists.neighbors}
    return {name: values.astype(_TYPES[name], copy=False) for name, values in arrays.items()}


def restore_lists(graph: SimpleGraph, folder: Folder, manifest: Manifest) -> None:
    """Give the graph its saved lists, if it has any and the driver can hold them."""
    if not (
        all(manifest.arrays.get(name) for name in _TYPES) and _fit(graph) and folder.is_in_sight()
    ):
        return
    ranks, offsets, neighbors = (
        File(folder, manifest.arrays[name][0]).numbers(dtype, mapped=True)
        for name, dtype in _TYPES.items()
    )
    sizes_agree = len(neighbors) == graph.edges and 0 < len(offsets) <= graph.code_limit + 1
    ranked = _is_permutation(ranks, graph.code_limit)
    if not (sizes_agree and ranked and lists_point_down(offsets, neighbors)):
        raise damaged(folder.name, "its oriented lists are malformed")
    remember_lists(graph, PLAIN, (CSR(offsets, neighbors),), Ranking(ranks, len(offsets) - 1))


def _fit(graph: SimpleGraph) -> bool:
    engine = graph.engine
    if isinstance(engine, RemoteEngine) and engine.spares_client:
        return False
    return _BYTES_PER_ITEM * (graph.edges + graph.code_limit) <= engine.task_memory


def _is_permutation(ranks: Array, size: int) -> bool:
    if len(ranks) != size or ranks.max(initial=0) >= size:
        return False
    taken = np.zeros(size, np.bool_)
    taken[ranks] = True
    return bool(taken.all())
