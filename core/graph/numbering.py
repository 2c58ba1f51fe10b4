"""Giving each vertex a code: a small number, in the order of the user's ids.

Ids that are already small serve as their own codes. Sparse integers and text labels are ranked
by a distributed sort. That needs no dictionary on the driver, cannot merge two labels as a hash
could, and gives the same codes at any partition count and after a retried task.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.primitives import MAX_VERTICES
from tripeel.core.read.rows import Parsed, Rows, distinct_values, to_arrow, to_numpy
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
    indexed, samples = parsed.blocks.map(_index_by_sorted_ids).keep_now(_sample_ids)
    sample = sorted(each for block in samples for each in block)
    parsed.kept.release()
    splitters = [sample[len(sample) * k // ranges] for k in range(1, ranges)] if sample else []
    ranges = len(splitters) + 1
    ranked = indexed.exchange(_ask_owners, splitters, into=ranges).map(_rank_range).keep()
    ids, sizes = ranked.map(_range_ids).keep_now(len)
    bounds = tuple(np.cumsum([0, *sizes]).tolist())
    if bounds[-1] > MAX_VERTICES:
        raise InputError(f"the graph has {bounds[-1]:,} vertices; the limit is {MAX_VERTICES:,}")
    answers = ranked.exchange(_answer_blocks, into=len(indexed))
    numbering = Numbering(bounds, ids, parsed.extent.labelled)
    return CodedRows(indexed.map(_apply_ranks, answers, bounds), numbering, (indexed, ranked))


def _sort_dictionary(distinct: pa.Array, positions: Array) -> tuple[pa.Array, Codes]:
    """Sort distinct values, and change positions among them to match the new order."""
    import pyarrow.compute as pc

    order = pc.sort_indices(distinct)
    ranks = np.empty(len(order), np.uint32)
    ranks[to_numpy(order, np.int64)] = np.arange(len(order), dtype=np.uint32)
    return distinct.take(order), ranks[positions]


def _index_by_sorted_ids(rows: Rows) -> tuple[pa.Array, Codes]:
    if rows.labels is not None:
        return _sort_dictionary(rows.labels, rows.pairs)
    ids, positions = distinct_values([to_arrow(rows.pairs.ravel().astype(np.int64, copy=False))])
    return _sort_dictionary(ids, positions.reshape(-1, 2))


def _sample_ids(block: tuple[pa.Array, Codes]) -> list[Any]:
    ids, _ = block
    return [ids[at].as_py() for at in range(0, len(ids), len(ids) // _SAMPLES_PER_BLOCK + 1)]


def _ask_owners(block: tuple[pa.Array, Codes], splitters: list[Any]) -> dict[int, pa.Array]:
    import pyarrow as pa

    ids, _ = block
    # Python and Arrow order text alike: by code point.
    cuts = [bisect_left(ids, splitter, key=lambda each: each.as_py()) for splitter in splitters]
    # A bare slice would be pickled with its whole buffer.
    return {
        owner: pa.concat_arrays([ids[start:end]])
        for owner, (start, end) in enumerate(pairwise([0, *cuts, len(ids)]))
    }


def _rank_range(questions: list[pa.Array]) -> tuple[pa.Array, list[Array]]:
    ids, positions = _sort_dictionary(*distinct_values(questions))
    return ids, np.split(positions, np.cumsum([len(each) for each in questions])[:-1])


def _range_ids(ranked: tuple[pa.Array, list[Array]]) -> pa.Array:
    return ranked[0]


def _answer_blocks(ranked: tuple[pa.Array, list[Array]]) -> dict[int, Array]:
    return dict(enumerate(ranked[1]))


def _apply_ranks(
    block: tuple[pa.Array, Codes], answers: list[Array], bounds: tuple[int, ...]
) -> Codes:
    codes = [answer + np.uint32(start) for answer, start in zip(answers, bounds[:-1], strict=True)]
    return np.concatenate(codes)[block[1]]
