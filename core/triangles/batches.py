"""The triangles of oriented lists, in batches that a kernel or NumPy can read."""

from collections.abc import Iterator

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.cuts import Range
from tripeel.core.jit.arrays import Array
from tripeel.core.jit.stopping import check_stop
from tripeel.core.triangles.intersections import longest_list
from tripeel.core.triangles.kernels.batches import fill_batch

BATCH_ROWS = 1 << 13
"""A batch of this size is still in the cache when it is read."""


def list_batches(
    sources: CSR,
    middles: CSR,
    edges: Range | None = None,
    rows: int = BATCH_ROWS,
    two_of: Array | None = None,
) -> Iterator[tuple[int, Array]]:
    """The triangles u -> v -> w with u's list in `sources` and v's in `middles`.

    A batch has a `uint32` row (uv, uw, vw, u, v, w) for each triangle: the places of uv and uw in
    `sources`, that of vw in `middles`, and the ranks. The next batch overwrites it. It has at most
    `rows` rows, and those of one edge more, and comes with the place at which the next one starts.

    `edges` limits the places of uv. With `two_of`, it may leave out the triangles that have fewer
    than two of these marked ranks.
    """
    first, last = edges or (0, len(sources.neighbors))
    most = min(rows, BATCH_ROWS)
    batch = np.empty((most + longest_list(middles), 6), np.uint32)
    two_of = np.empty(0, np.bool_) if two_of is None else two_of
    scratch = np.zeros(sources.last, np.uint8), np.empty(sources.last, np.uint32)
    own, onward = ((each.offsets, each.neighbors, each.first) for each in (sources, middles))
    while first < last:
        check_stop()
        first, rows = map(int, fill_batch(own, onward, first, last, most, two_of, scratch, batch))
        yield first, batch[:rows]
