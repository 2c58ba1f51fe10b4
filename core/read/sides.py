"""Keeping two kinds of vertex apart, by putting the kind's name before each id."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.buffers import to_arrow, to_numpy
from tripeel.core.read.dictionary import distinct_values
from tripeel.core.read.rows import Extent, Parsed, Rows

if TYPE_CHECKING:
    import pyarrow as pa

SIDES = ("left", "right")
_DIGITS = 17
"""The most in an id that a key can hold."""
_POWERS = 10 ** np.arange(_DIGITS + 1)
_LENGTH_BITS, _SIDE_BIT = 5, 62


def as_bipartite(parsed: Parsed) -> Parsed:
    """Sources become `left:ID`, and targets `right:ID`."""
    if parsed.symmetric:
        raise InputError(
            "the input is symmetric, so its rows do not say which side a vertex is on; "
            "leave out --bipartite"
        )
    extent = parsed.extent
    fit_keys = not extent.labelled and extent.lowest >= 0 and extent.highest < 10**_DIGITS
    keyed = fit_keys and parsed.isolated is None
    return replace(
        parsed,
        blocks=parsed.blocks.map(_with_keys) if keyed else parsed.blocks.map(with_sides, SIDES),
        spell=_spell_keys if keyed else None,
        extent=Extent(parsed.extent.rows, labelled=True),
        detected=re.sub("(?=; not used)|$", ", bipartite", parsed.detected, count=1),
    )


def _with_keys(rows: Rows) -> Rows:
    """Integers stay integers until they are ranked, so only each distinct vertex becomes text.

    A key sorts as the text will. It holds the side, the id's digits padded with zeros at their
    end, and the number of those digits.
    """
    sided = rows.pairs.astype(np.int64)
    sided[:, 1] |= 1 << _SIDE_BIT
    distinct, positions = distinct_values([to_arrow(sided.ravel())])
    side, ids = np.divmod(to_numpy(distinct, np.int64), 1 << _SIDE_BIT)
    lengths = _POWERS[1:].searchsorted(ids, "right") + 1
    keys = side << _SIDE_BIT | (ids * _POWERS[_DIGITS - lengths]) << _LENGTH_BITS | lengths
    return Rows(positions.reshape(-1, 2), to_arrow(keys), weights=rows.weights)


def _spell_keys(keys: pa.Array) -> pa.Array:
    """The labels behind sorted keys."""
    import pyarrow as pa

    side, rest = np.divmod(to_numpy(keys, np.int64), 1 << _SIDE_BIT)
    padded, lengths = np.divmod(rest, 1 << _LENGTH_BITS)
    ids = padded // _POWERS[_DIGITS - lengths]
    return pa.concat_arrays(
        [_marked(name, to_arrow(ids[side == at])) for at, name in enumerate(SIDES)]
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
