"""Names for the arrays that kernels and algorithms pass around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Codes: TypeAlias = NDArray[np.uint32]
"""Vertex codes: small numbers that stand for the user's ids, in the same order."""

Edges: TypeAlias = NDArray[np.uint64]
"""One word per edge, as `primitives.pack_edge` lays it out."""
