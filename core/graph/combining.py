"""Making one weight for each edge from the weights of its rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.graph.kernels.edges import sort_with_values
from tripeel.core.graph.kernels.weights import (
    MOST_DIGITS,
    NOT_DECIMAL,
    RULES,
    combine_rows,
    decimal_places,
)
from tripeel.core.graph.weights import TOO_LARGE
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.read.rows import Parsed, Rows
from tripeel.core.runtime.engine import Blocks


@dataclass(frozen=True)
class Combining:
    """How the rows of one source are combined."""

    rule: str
    directed: bool
    in_steps: bool
    """Combining some of an edge's rows ahead of the others cannot change its weight."""

    def merge(
        self, pieces: Sequence[Edges], weights: Sequence[Array]
    ) -> tuple[Edges, Array, Array | None]:
        """`merge_repeats` for rows with weights: an `EdgeBlock`'s `edges`, `values`, `mutual`."""
        rows, values = sort_with_values(np.concatenate(pieces), np.concatenate(weights))
        mutual = np.empty((len(rows) // 2 if self.directed else 0, 2))
        # The kernel writes no further than it has read, so the rows' own arrays take the result.
        count, pairs = combine_rows(rows, values, RULES[self.rule], rows, values, mutual)
        if not np.isfinite(mutual[:pairs]).all():
            raise InputError(TOO_LARGE)
        by_direction = mutual[:pairs].copy() if self.directed else None
        return rows[:count].copy(), values[:count].copy(), by_direction

    def thin(self, rows: Edges, weights: Array) -> tuple[Edges, Array]:
        """One row for each direction of each edge, if that changes no weight."""
        if not self.in_steps:
            return rows, weights
        upward = rows.astype(np.uint8) & 1 == 1
        one, other = (self.merge([rows[way]], [weights[way]]) for way in (upward, ~upward))
        return np.append(one[0], other[0]), np.append(one[1], other[1])


def set_weights_aside(parsed: Parsed) -> tuple[Blocks[Array], Combining]:
    """Kept blocks with the weights of the rows, which the caller releases."""
    weights, surveys = parsed.blocks.map(_weights_of).keep_now(_places_and_size)
    places, size = max(places for places, _ in surveys), sum(size for _, size in surveys)
    # Every partial sum is then a short decimal too, and is exact.
    exact = places < NOT_DECIMAL and 2 * size * 10.0**places < MOST_DIGITS
    in_steps = parsed.combine in ("max", "min") or (exact and parsed.combine != "mean")
    return weights, Combining(parsed.combine, not parsed.symmetric, in_steps)


def _weights_of(rows: Rows) -> Array:
    if rows.weights is None:  # There are no rows, or only those that keep an isolated vertex.
        assert (rows.pairs[:, 0] == rows.pairs[:, 1]).all(), "a reader lost the rows' weights"
        return np.zeros(len(rows.pairs))
    return np.require(rows.weights, np.float64, ["C", "W"])


def _places_and_size(weights: Array) -> tuple[int, float]:
    places = decimal_places(weights)
    return places, 0.0 if places == NOT_DECIMAL else float(np.abs(weights).sum())
