"""Giving each vertex a code: a small number, in the order of the user's ids.

Ids that are already small serve as their own codes. Sparse integers and text labels are ranked:
each block sends its distinct ids to the owners of their ranges, and an owner drops the repeats by
hashing and sorts what is left. So each id is sorted once, and the driver needs no dictionary. Two
labels are never merged, and the codes are the same at any partition count and after a retried task.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.graph.kernels.edges import group_by_key
from tripeel.core.jit.arrays import Codes
from tripeel.core.jit.primitives import MAX_VERTICES
from tripeel.core.read.buffers import to_arrow
from tripeel.core.read.dictionary import distinct_values, ranges_of, recoded, sorted_order
from tripeel.core.read.rows import Parsed, Rows, Spelling
from tripeel.core.runtime.engine import Blocks

if TYPE_CHECKING:
    import pyarrow as pa

_SAMPLES_PER_BLOCK = 256


@dataclass(frozen=True)
class Numbering:
    """The codes in use, cut into ranges. Block k of any per-vertex data covers range k."""

    bounds: tuple[int, ...]
    ids: Blocks[pa.Array] | None = None
    """Each range's ids, by code. None if the codes are the ids; some may then be unused."""
    labelled: bool = False

    @property
    def code_limit(self) -> int:
        """Every code is below this."""
        return self.bounds[-1]

    @property
    def ranges(self) -> list[tuple[int, int]]:
        return list(pairwise(self.bounds))


@dataclass(frozen=True)
class CodedRows:
    """The rows as they stand, self-loops and repeats included, as pairs of codes."""

    blocks: Blocks[Codes]
    numbering: Numbering
    scaffolding: tuple[Blocks[Any], ...]
    """What is kept for `blocks` alone."""

    def release(self) -> None:
        for kept in self.scaffolding:
            kept.release()


class _Encoded(NamedTuple):
    """A block of rows as its distinct ids, in any order, and pairs of positions among those."""

    ids: pa.Array
    pairs: Codes


class _Question(NamedTuple):
    """Those of a block's ids that lie in one range, and their places among all its ids."""

    ids: pa.Array
    places: Codes


class _Answer(NamedTuple):
    """The ranks of a question's ids within their range."""

    ranks: Codes
    places: Codes


def number_vertices(parsed: Parsed, ranges: int) -> CodedRows:
    """Replace the ids in the rows by codes, and cut the codes into so many ranges."""
    extent = parsed.extent
    # Unused codes cost memory, so the ids must be dense enough. `gaps.py` closes what is left.
    dense_below = min(MAX_VERTICES, 4 * extent.rows + (1 << 16))
    if extent.labelled or extent.lowest < 0 or extent.highest >= dense_below:
        return _rank_ids(parsed, ranges)
    bounds = tuple((extent.highest + 1) * index // ranges for index in range(ranges + 1))
    return CodedRows(parsed.blocks.map(_own_codes), Numbering(bounds), (parsed.kept,))


def _own_codes(rows: Rows) -> Codes:
    return rows.pairs.astype(np.uint32, copy=False)


def _rank_ids(parsed: Parsed, ranges: int) -> CodedRows:
    encoded, samples = parsed.blocks.map(_encode).keep_now(_sample_ids)
    parsed.kept.release()
    splitters = _splitters(samples, ranges)
    ranked = encoded.exchange(_ask_owners, splitters, into=len(splitters) + 1).map(_rank).keep()
    ids, sizes = ranked.map(_range_ids, parsed.spell).keep_now(len)
    bounds = tuple(np.cumsum([0, *sizes]).tolist())
    if bounds[-1] > MAX_VERTICES:
        raise InputError(f"the graph has {bounds[-1]:,} vertices; the limit is {MAX_VERTICES:,}")
    answers = ranked.exchange(_answer_blocks, into=len(encoded))
    numbering = Numbering(bounds, ids, parsed.extent.labelled)
    return CodedRows(encoded.map(_apply_ranks, answers, bounds), numbering, (encoded, ranked))


def _encode(rows: Rows) -> _Encoded:
    if rows.labels is not None:
        return _Encoded(rows.labels, rows.pairs)
    ids, positions = distinct_values([to_arrow(rows.pairs.ravel())])
    return _Encoded(ids.cast("int64"), positions.reshape(-1, 2))


def _sample_ids(block: _Encoded) -> pa.Array:
    count = len(block.ids)
    return block.ids.take(to_arrow(np.arange(0, count, count // _SAMPLES_PER_BLOCK + 1)))


def _splitters(samples: list[pa.Array], ranges: int) -> pa.Array:
    """The ids at which the second and later ranges start."""
    import pyarrow as pa

    sample = pa.concat_arrays(samples).sort()
    return sample.take(to_arrow(len(sample) * np.arange(1, ranges if len(sample) else 1) // ranges))


def _ask_owners(block: _Encoded, splitters: pa.Array) -> dict[int, _Question]:
    places = np.arange(len(block.ids), dtype=np.uint64)
    by_owner = group_by_key(places, ranges_of(block.ids, splitters), len(splitters) + 1)
    return {
        owner: _Question(block.ids.take(to_arrow(own)), own.astype(np.uint32))
        for owner, own in enumerate(by_owner)
    }


def _rank(questions: list[_Question]) -> tuple[pa.Array, list[_Answer]]:
    """The distinct ids of one range, sorted, and an answer for each block that asked."""
    distinct, positions = distinct_values([each.ids for each in questions])
    order = sorted_order(distinct)
    ranks = np.empty(len(order), np.uint32)
    ranks[order] = np.arange(len(order), dtype=np.uint32)
    cuts = np.cumsum([len(each.places) for each in questions])[:-1]
    by_block = zip(np.split(recoded(positions, ranks), cuts), questions, strict=True)
    return distinct.take(to_arrow(order)), [
        _Answer(own, question.places) for own, question in by_block
    ]


def _range_ids(ranked: tuple[pa.Array, list[_Answer]], spell: Spelling | None) -> pa.Array:
    return ranked[0] if spell is None else spell(ranked[0])


def _answer_blocks(ranked: tuple[pa.Array, list[_Answer]]) -> dict[int, _Answer]:
    return dict(enumerate(ranked[1]))


def _apply_ranks(block: _Encoded, answers: list[_Answer], bounds: tuple[int, ...]) -> Codes:
    codes = np.empty(len(block.ids), np.uint32)
    for answer, start in zip(answers, bounds[:-1], strict=True):
        codes[answer.places] = answer.ranks + np.uint32(start)
    return recoded(block.pairs, codes)
