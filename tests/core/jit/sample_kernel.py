"""Kernels that are quick to compile."""

import numpy as np

from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ZERO, low_end


@kernel
def low_sum(edges):
    total = ZERO
    for edge in edges:
        total += low_end(edge)
    return total


@kernel
def echo(salt, word: np.uint64):
    return salt, word


@kernel
def echo_twice(salt):
    return echo(salt, salt)
