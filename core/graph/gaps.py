"""Closing the gaps in a numbering, where the ids served as codes and most turned out unused."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tripeel.core.graph.kernels.edges import distinct_codes, renumbered, unpack
from tripeel.core.graph.numbering import Numbering
from tripeel.core.jit.arrays import Codes, Edges
from tripeel.core.read.buffers import to_arrow
from tripeel.core.runtime.engine import Blocks

if TYPE_CHECKING:
    import pyarrow as pa

_MOST_CODES_PER_VERTEX = 3
_FEW_CODES = 1 << 16


def is_wasteful(numbering: Numbering, vertices: int, edges: int) -> bool:
    """Whether an array over the codes would be mostly unused, and would outweigh the edges."""
    return numbering.code_limit > max(_MOST_CODES_PER_VERTEX * vertices + _FEW_CODES, edges)


def close_gaps(
    numbering: Numbering, vertices: Blocks[Codes], edges: Blocks[Edges]
) -> tuple[Numbering, Blocks[Codes], Blocks[Edges]]:
    """A numbering of the vertices alone, and both kinds of block in its codes.

    The order of the codes, and so of the edges in each block, stays as it was. Each block of edges
    asks the owners of its ends for their new codes, so no process needs them all.
    """
    engine = edges.engine
    old_codes, sizes = vertices.keep_now(len)
    closed = Numbering(tuple(np.cumsum([0, *sizes]).tolist()), old_codes.map(_as_ids))
    questions = edges.exchange(_ask, numbering.bounds, into=len(sizes))
    answers = questions.exchange(_answer, old_codes, engine.load(closed.ranges), into=len(edges))
    return closed, engine.load(closed.ranges).map(_all_codes), edges.map(_apply, answers)


def _as_ids(codes: Codes) -> pa.Array:
    return to_arrow(codes.astype(np.int64))


def _all_codes(codes: tuple[int, int]) -> Codes:
    return np.arange(*codes, dtype=np.uint32)


def _ask(edges: Edges, bounds: tuple[int, ...]) -> dict[int, Codes]:
    codes = distinct_codes(np.concatenate(unpack(edges)), bounds[-1])
    return dict(enumerate(np.split(codes, codes.searchsorted(np.array(bounds[1:-1], np.uint32)))))


def _answer(
    questions: list[Codes], old: Codes, new: tuple[int, int]
) -> dict[int, tuple[Codes, Codes]]:
    return {
        asker: (codes, (new[0] + old.searchsorted(codes)).astype(np.uint32))
        for asker, codes in enumerate(questions)
    }


def _apply(edges: Edges, answers: list[tuple[Codes, Codes]]) -> Edges:
    old, new = map(np.concatenate, zip(*answers, strict=True))
    return renumbered([edges], old, new)[0]
