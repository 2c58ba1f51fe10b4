"""One number for a block of rows, whatever their order."""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ZERO, mix, u64


@kernel
def sum_of_hashes(words: Array) -> np.uint64:
    total = ZERO
    for at in range(len(words)):
        total += mix(words[at])
    return total


@kernel
def sum_of_pair_hashes(pairs: Array) -> np.uint64:
    total = ZERO
    for row in range(len(pairs)):
        total += mix(mix(pairs[row, 0]) ^ u64(pairs[row, 1]))
    return total
