"""What is done with a batch of triangles, each a row of its edges uv, uw, vw and ranks u, v, w."""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import popcount, u64


@kernel
def spell_out(batch: Array, codes: Codes, out: Array, at: int) -> int:
    """Write each triangle's codes, rising, to a column of `out`. Returns the next column."""
    for row in range(min(len(batch), out.shape[1] - at)):
        u, v, w = codes[batch[row, 3]], codes[batch[row, 4]], codes[batch[row, 5]]
        low, high = min(u, v), max(u, v)
        out[0, at] = min(low, w)
        out[1, at] = min(max(low, w), high)
        out[2, at] = max(high, w)
        at += 1
    return at


@kernel
def add_directed(batch: Array, at_sources: Array, at_middles: Array, counts: Array) -> None:
    """For each rank: its directed triangles, and the arcs among the vertices that it points at.

    `at_sources` has the direction bits of the edges uv and uw, and `at_middles` those of vw.
    """
    for row in range(len(batch)):
        uv, uw, vw = at_sources[batch[row, 0]], at_sources[batch[row, 1]], at_middles[batch[row, 2]]
        u, v, w = batch[row, 3], batch[row, 4], batch[row, 5]
        arcs_uv, arcs_uw, arcs_vw = popcount(u64(uv)), popcount(u64(uw)), popcount(u64(vw))
        ways = np.int64(arcs_uv * arcs_uw * arcs_vw)
        counts[u, 0] += ways
        counts[v, 0] += ways
        counts[w, 0] += ways
        counts[u, 1] += np.int64(uv & uw & 1) * np.int64(arcs_vw)
        counts[v, 1] += np.int64((uv >> 1) & vw & 1) * np.int64(arcs_uw)
        counts[w, 1] += np.int64((uw & vw) >> 1) * np.int64(arcs_uv)
