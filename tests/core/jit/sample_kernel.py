"""A kernel that is quick to compile."""

from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ZERO, low_end


@kernel
def low_sum(edges):
    total = ZERO
    for edge in edges:
        total += low_end(edge)
    return total
