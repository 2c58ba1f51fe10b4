"""The course's colouring of integer ids: ((a * u + b) mod 8191) mod C."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.runtime.engine import Shared, holding
from tripeel.core.runtime.seeds import salt_for

if TYPE_CHECKING:
    import pyarrow as pa

PRIME = 8191


@dataclass(frozen=True)
class CourseHash:
    a: int
    b: int
    colors: int

    @staticmethod
    def draw(colors: int, seed: int, run: int = 0) -> CourseHash:
        """A hash with a in [1, 8190] and b in [0, 8190]."""
        rest, b = divmod(salt_for(seed, "course", run), PRIME)
        return CourseHash(1 + rest % (PRIME - 1), b, colors)

    def of_ids(self, ids: Array) -> Array:
        """The colour of each id, as `uint32`."""
        # Reducing the ids first keeps the product within 64 bits.
        by_residue = (self.a * np.arange(PRIME) + self.b) % PRIME % self.colors
        return by_residue.astype(np.uint32)[ids % PRIME]

    def of_ends(self, edges: Edges, residues: Array | None) -> tuple[Array, Array]:
        """The colours of the lower and of the higher ends, given `shared_residues`."""
        low, high = (
            self.of_ids(codes if residues is None else residues[codes]) for codes in unpack(edges)
        )
        return low, high


@contextmanager
def shared_residues(graph: SimpleGraph) -> Iterator[Shared | None]:
    """Each code's id mod 8191, or None where the codes are hashed as they are.

    That is where the codes are the ids, and where the ids are text, which the course's formula
    does not cover.
    """
    ids = graph.numbering.ids
    if ids is None or graph.numbering.labelled:
        yield None
        return
    with holding(graph.engine.share(np.concatenate(ids.map(_residues).collect()))) as residues:
        yield residues


def _residues(ids: pa.Array) -> Array:
    return (ids.to_numpy() % PRIME).astype(np.uint16)
