"""The hashes that choose the samples of an estimate."""

import numpy as np

from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import bucket_of, high_end, low_end, mix, u64

_RUN_EDGES = u64(1024)


def same_color_edges(edges: Edges, colors: int, salt: int) -> tuple[Edges, Array]:
    """The edges whose ends hash to one colour, in their order, and that colour of each."""
    # Pages that are never written cost nothing, so this takes the memory of what is kept.
    kept = np.empty(len(edges), np.uint64)
    kept_colors = _keep_same_color(edges, u64(colors), u64(salt), kept)
    return kept[: len(kept_colors)], kept_colors


@kernel
def _keep_same_color(edges: Edges, colors: np.uint64, salt: np.uint64, kept: Edges) -> Array:
    # Hashing has a loop of its own, because a loop that also filters is not vectorised.
    same = np.empty(_RUN_EDGES, np.uint64)
    count = u64(0)
    for start in range(u64(0), u64(len(edges)), _RUN_EDGES):
        run = edges[start : start + _RUN_EDGES]
        for at in range(len(run)):
            color = bucket_of(low_end(run[at]), salt, colors)
            same[at] = color == bucket_of(high_end(run[at]), salt, colors)
        for at in range(len(run)):
            kept[count] = run[at]
            count += same[at]
    kept_colors = np.empty(count, np.uint32)
    for at in range(len(kept_colors)):
        kept_colors[at] = bucket_of(low_end(kept[at]), salt, colors)
    return kept_colors


def parts_of_pairs(pairs: Array, parts: int, salt: int) -> Array:
    """A part for each row of two `int64` ids, the same whichever way the row points."""
    keys = np.empty(len(pairs), np.uint32)
    _pair_keys(pairs, u64(parts), u64(salt), keys)
    return keys


@kernel
def _pair_keys(pairs: Array, parts: np.uint64, salt: np.uint64, keys: Array) -> None:
    for row in range(len(pairs)):
        one, other = pairs[row, 0], pairs[row, 1]
        keys[row] = bucket_of(mix(min(one, other)) + u64(max(one, other)), salt, parts)
