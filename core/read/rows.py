"""What every reader produces: blocks of rows with the user's own ids, not yet cleaned."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from tripeel.core.id_types import NATURAL, SIGNED, TEXT, IdTypes, common_type, from_labels
from tripeel.core.jit.arrays import Array
from tripeel.core.read.buffers import label_buffers, to_arrow
from tripeel.core.read.conditions import Condition
from tripeel.core.read.dictionary import distinct_values, recoded
from tripeel.core.read.words import SHAPES
from tripeel.core.runtime.engine import Blocks

if TYPE_CHECKING:
    import pyarrow as pa

Spelling: TypeAlias = Callable[["pa.Array"], "pa.Array"]

_ODD_SPACE = re.compile("\xa0|\u200b|\u202f|\u3000|\ufeff".encode())


@dataclass(frozen=True)
class ReadOptions:
    """How to read a source. None means "find out from the content"."""

    columns: tuple[str, str] | None = None
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    on_bad_rows: Literal["error", "skip"] = "error"
    max_id: int | None = None
    partitions: int | None = None
    format: str | None = None
    """A name from the list of formats."""
    bipartite: bool | None = None
    """Sources and targets are numbered apart, so equal ids in the two columns are two vertices."""
    storage_options: Mapping[str, Any] | None = field(default=None, repr=False)
    weight: str | None = None
    """The column of weights, by name or by number from 1."""
    combine: str | None = None
    """How the rows of one edge make its weight. None without weights."""
    where: tuple[Condition, ...] = ()

    @property
    def further_columns(self) -> tuple[str, ...]:
        """Those that are read beside the ids: the weight's, and then each condition's."""
        weight = () if self.weight is None else (self.weight,)
        return (*weight, *(each.column for each in self.where))

    @property
    def for_ids(self) -> ReadOptions:
        """The options for a list of vertices, which has no further columns."""
        return replace(self, weight=None, where=())

    def with_further_columns(self, names: Sequence[str]) -> ReadOptions:
        """The same, with those columns called by other names."""
        weight, rest = (None, names) if self.weight is None else (names[0], names[1:])
        where = (each._replace(column=name) for each, name in zip(self.where, rest, strict=True))
        return replace(self, weight=weight, where=tuple(where))

    @property
    def shape(self) -> str | None:
        """The format, where it says how a table holds its graph and not what holds the table."""
        return self.format if self.format in SHAPES else None


@dataclass(frozen=True)
class Rows:
    """One block of (source, target) rows."""

    pairs: Array
    """C-ordered, of shape (rows, 2): `uint32` where every value fits it, otherwise `int64`."""
    labels: pa.Array | None = None
    """With text ids, the block's distinct labels as `large_string`; `pairs` indexes them."""
    id_types: IdTypes = field(default=frozenset(), kw_only=True)
    """The types of the ids that the labels spell. Empty for plain text."""
    weights: Array | None = field(default=None, kw_only=True)
    """A finite `float64` for each row, if weights were asked for."""


@dataclass(frozen=True)
class Extent:
    """How many rows there are, and the range of their ids."""

    rows: int = 0
    lowest: int = 0
    highest: int = -1
    labelled: bool = False
    padded: bool = False
    """A label has a space at one end or one that is hard to see, or ends in ".0"."""
    id_types: IdTypes = field(default=frozenset(), compare=False)

    @staticmethod
    def of(block: Rows) -> Extent:
        pairs = block.pairs
        if block.labels is not None:
            padded = _has_padding(block.labels)
            return Extent(len(pairs), labelled=True, padded=padded, id_types=block.id_types)
        if len(pairs) == 0:
            return Extent()
        lowest = 0 if pairs.dtype == np.uint32 else min(0, int(pairs.min()))
        return Extent(len(pairs), lowest, int(pairs.max()))

    def __add__(self, other: Extent) -> Extent:
        return Extent(
            self.rows + other.rows,
            min(self.lowest, other.lowest),
            max(self.highest, other.highest),
            self.labelled or other.labelled,
            self.padded or other.padded,
            self.all_types | other.all_types,
        )

    @property
    def all_types(self) -> IdTypes:
        if self.labelled:
            return self.id_types or TEXT
        return SIGNED if self.lowest < 0 else NATURAL if self.rows else frozenset()


def _has_padding(labels: pa.Array) -> bool:
    ends, text = label_buffers(labels)
    if len(text) == 0:
        return False
    outer = text.take(np.concatenate([ends[:-1], ends[1:] - 1]), mode="clip")
    after_zeros = ends[1:][outer[len(labels) :] == ord("0")]
    if (text.take(after_zeros - 2, mode="clip") == ord(".")).any():
        return True
    return bool(outer.min() <= ord(" ") or (text.max() > 127 and _ODD_SPACE.search(text.data)))


@dataclass(frozen=True)
class Parsed:
    """A source, read and checked. Either every block has labels or none has."""

    blocks: Blocks[Rows]
    kept: Blocks[Any]
    """What `blocks` is derived from, to be released once they have been used."""
    extent: Extent
    detected: str
    """The format in a few words, for the summary."""
    skipped_rows: int = 0
    symmetric: bool = False
    """The source declares that each row stands for both directions."""
    isolated: Rows | None = None
    """The vertices that the source lists apart from its rows, each paired with itself."""
    objects: Mapping[str, Any] | None = field(default=None, repr=False)
    """The caller's own vertex for each label, where those are not all text."""
    id_type: pa.DataType | None = None
    """The source's type of id, if the labels are no text but that type's `working_type`."""
    weighted: bool = False
    combine: str = "sum"
    """How the rows of one edge make its weight."""
    negative: str | None = None
    """Where the first negative weight is, and how to leave such rows out."""
    filtered_rows: int = 0
    spell: Spelling | None = None
    """If the blocks' labels are only keys that sort as the ids do: the ids behind some keys."""

    @property
    def rows_seen(self) -> int:
        return self.extent.rows + self.skipped_rows + self.filtered_rows


def with_typed_ids(parsed: Parsed) -> Parsed:
    """Turn labels back into the wide integers or the bytes that they spell, if all do."""
    kind = common_type(parsed.extent.id_types)
    if kind is None:
        return parsed
    return replace(
        parsed,
        blocks=parsed.blocks.map(_typed_rows, kind),
        detected=parsed.detected.replace("text labels", f"ids of type {kind}"),
        isolated=parsed.isolated and _typed_rows(parsed.isolated, kind),
        id_type=kind,
    )


def _typed_rows(rows: Rows, kind: pa.DataType) -> Rows:
    return replace(rows, labels=from_labels(rows.labels, kind))


def integer_rows(pairs: Array, max_id: int | None, weights: Array | None = None) -> Rows:
    """A copy of `int64` rows, without those cut by `max_id`."""
    if max_id is not None:
        below = (pairs[:, 0] < max_id) & (pairs[:, 1] < max_id)
        pairs, weights = pairs[below], None if weights is None else weights[below]
    # As unsigned numbers, negative ids are large too.
    narrow = len(pairs) == 0 or pairs.view(np.uint64).max() < 2**32
    return Rows(pairs.astype(np.uint32 if narrow else np.int64, order="C"), weights=weights)


def as_labels(rows: Rows) -> Rows:
    """The same rows, with integer ids written out as text."""
    if rows.labels is not None:
        return rows
    ids, positions = distinct_values([to_arrow(rows.pairs.ravel())])
    return replace(rows, pairs=positions.reshape(-1, 2), labels=ids.cast("large_string"))


def join_rows(parts: list[Rows]) -> Rows:
    """One block from several, with labels if any has them."""
    if len(parts) == 1:
        return parts[0]
    weights = None
    if any(part.weights is not None for part in parts):
        # The rows without any are those that keep a vertex which has no edge.
        own = (
            np.zeros(len(each.pairs)) if each.weights is None else each.weights for each in parts
        )
        weights = np.concatenate(list(own))
    if all(part.labels is None for part in parts):
        ids = np.concatenate([np.empty((0, 2), np.uint32), *(part.pairs for part in parts)])
        return Rows(ids, weights=weights)
    typed = any(part.id_types for part in parts)
    id_types = sum(map(Extent.of, parts), Extent()).id_types if typed else frozenset()
    parts = [as_labels(part) for part in parts]
    own_labels: list[pa.Array] = [part.labels for part in parts]
    labels, positions = distinct_values(own_labels)
    moves = np.split(positions, np.cumsum([len(each) for each in own_labels])[:-1])
    pairs = [recoded(part.pairs, move) for move, part in zip(moves, parts, strict=True)]
    return Rows(np.concatenate(pairs), labels, id_types=id_types, weights=weights)
