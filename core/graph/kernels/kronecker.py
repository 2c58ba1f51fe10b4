"""Graph500's Kronecker generator, as a pure function of the seed and the row's number."""

import numpy as np

from tripeel.core.jit.arrays import Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, mix, u64

# The quadrants have probabilities .57, .19, .19 and .05, here as running sums out of 2**32.
_A, _AB, _ABC = (u64(share * 2**32) for share in (0.57, 0.76, 0.95))


@inline
def _permute(vertex: np.uint64, scale: int, key: np.uint64) -> np.uint64:
    """A keyed bijection on `scale` bits, so that no table of ids is needed."""
    mask = (ONE << u64(scale)) - ONE
    for _ in range(4):
        key = mix(key)
        vertex = (vertex * (key | ONE) + (key >> u64(32))) & mask
        vertex ^= vertex >> u64(scale // 2 + 1)
    return vertex


@kernel
def kronecker_rows(scale: int, salt: np.uint64, first: int, last: int) -> Codes:
    """Rows `first` to `last` of the graph, self-loops and repeats included."""
    pairs = np.empty((last - first, 2), np.uint32)
    for row in range(last - first):
        stream = mix(salt ^ u64(first + row))
        source = target = ZERO
        for level in range(scale):
            draw = mix(stream + u64(level)) >> u64(32)
            source = (source << ONE) | u64(draw >= _AB)
            target = (target << ONE) | u64((draw >= _A) ^ (draw >= _AB) ^ (draw >= _ABC))
        pairs[row, 0] = _permute(source, scale, salt)
        pairs[row, 1] = _permute(target, scale, salt)
    return pairs
