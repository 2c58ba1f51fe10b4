"""Keeping two kinds of vertex apart, by putting the kind's name before each id."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.rows import Extent, Parsed, Rows, distinct_values, to_arrow

if TYPE_CHECKING:
    import pyarrow as pa

SIDES = ("left", "right")


def as_bipartite(parsed: Parsed) -> Parsed:
    """Sources become `left:ID`, and targets `right:ID`."""
    if parsed.symmetric:
        raise InputError(
            "the input is symmetric, so its rows do not say which side a vertex is on; "
            "leave out --bipartite"
        )
    return replace(
        parsed,
        blocks=parsed.blocks.map(with_sides, SIDES),
        extent=Extent(parsed.extent.rows, labelled=True),
        detected=re.sub("(?=; not used)|$", ", bipartite", parsed.detected, count=1),
    )


def with_sides(rows: Rows, sides: tuple[str, ...]) -> Rows:
    ends = []
    for side, column in zip(sides, rows.pairs.T, strict=True):
        used, positions = distinct_values([to_arrow(column)])
        ends.append(
            (_marked(side, used if rows.labels is None else rows.labels.take(used)), positions)
        )
    (sources, source_positions), (targets, target_positions) = ends
    labels, moves = distinct_values([sources, targets])  # The two sides may have one name.
    pairs = np.column_stack([moves[source_positions], moves[len(sources) :][target_positions]])
    return Rows(pairs, labels, weights=rows.weights)


def sided_vertices(left: Array | pa.Array, right: Array | pa.Array) -> Rows:
    """The vertices that a bipartite source declares, in the form of `Parsed.isolated`."""
    ids = [to_arrow(each) if isinstance(each, np.ndarray) else each for each in (left, right)]
    labels, positions = distinct_values(list(map(_marked, SIDES, ids)))
    return Rows(positions.repeat(2).reshape(-1, 2), labels)


def _marked(side: str, ids: pa.Array) -> pa.Array:
    import pyarrow.compute as pc

    return pc.utf8_replace_slice(ids.cast("large_string"), 0, 0, f"{side}:")
