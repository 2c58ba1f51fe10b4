"""From the user's ids to codes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import holding

if TYPE_CHECKING:
    import pyarrow as pa

MISSING = -1


def codes_of(graph: SimpleGraph, ids: Sequence[int | str | bytes | None]) -> Array:
    """Each id's code, or MISSING. The ids are of the graph's own kind, or None."""
    engine, numbering = graph.engine, graph.numbering
    if numbering.ids is None:
        wanted = np.array([MISSING if each is None else each for each in ids], np.int64)
        with holding(engine.share(wanted)) as shared:
            present = graph.vertex_blocks.map(_present, shared).collect()
        return np.where(np.isin(wanted, np.concatenate(present)), wanted, MISSING)
    codes = np.full(len(ids), MISSING, np.int64)
    with holding(engine.share(list(ids))) as shared:
        found = numbering.ids.map(_places, shared).collect()
    for (asked, places), start in zip(found, numbering.bounds, strict=False):
        codes[asked] = start + places
    return codes


def _present(vertices: Codes, wanted: Array) -> Array:
    if len(vertices) == 0:
        return wanted[:0]
    inside = wanted[(wanted >= vertices[0]) & (wanted <= vertices[-1])].astype(np.uint32)
    return inside[vertices[np.searchsorted(vertices, inside)] == inside]


def _places(ids: pa.Array, wanted: list[int | str | bytes | None]) -> tuple[Array, Array]:
    """Which of the wanted ids are in a range, and where."""
    import pyarrow as pa
    import pyarrow.compute as pc

    asked = pa.array(wanted, ids.type)
    places = pc.indices_nonzero(pc.is_in(ids, asked))  # Hashes the few, and not the many.
    matches = pc.index_in(asked, ids.take(places))
    found = pc.indices_nonzero(matches.is_valid()).to_numpy()
    return found, places.take(matches.drop_null()).to_numpy().astype(np.int64)
