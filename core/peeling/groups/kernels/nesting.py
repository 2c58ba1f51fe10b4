"""Finding the truss communities that hold a deeper one."""

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import kernel


@kernel
def mark_beside_deeper(batch: Array, levels: Array, marks: Array) -> None:
    """Mark the lowest edges of each triangle that also has an edge of a higher level."""
    for row in range(len(batch)):
        uv, uw, vw = levels[batch[row, 0]], levels[batch[row, 1]], levels[batch[row, 2]]
        lowest = min(uv, uw, vw)
        if max(uv, uw, vw) > lowest:
            marks[batch[row, 0]] |= uv == lowest
            marks[batch[row, 1]] |= uw == lowest
            marks[batch[row, 2]] |= vw == lowest
