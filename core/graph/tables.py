"""Per-vertex and per-edge results on the workers, and the way back from codes to the user's ids."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from tripeel.core.graph.cuts import even_cuts
from tripeel.core.graph.kernels.edges import distinct_codes, unpack
from tripeel.core.graph.numbering import Numbering
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.runtime.engine import Blocks, Engine, holding

if TYPE_CHECKING:
    import pyarrow as pa

Columns: TypeAlias = dict[str, Array]
"""One block of a result: arrays of one length, some of which hold vertex codes."""

_SAMPLES_PER_BLOCK = 256


def sum_by_vertex(
    engine: Engine, numbering: Numbering, amounts: Blocks[tuple[Codes, Array]]
) -> Blocks[Array]:
    """Add up blocks of (sorted distinct codes, `int64` amounts with one item or row for each).

    Block k of the result is indexed by code less the start of the numbering's range k.
    """
    pieces = amounts.exchange(_route_amounts, numbering.bounds, into=len(numbering.ranges))
    return pieces.map(_add_amounts, engine.load(numbering.ranges))


def _route_amounts(
    block: tuple[Codes, Array], bounds: tuple[int, ...]
) -> dict[int, tuple[Codes, Array]]:
    codes, amounts = block
    cuts = pairwise(np.searchsorted(codes, bounds).tolist())
    return {
        owner: (codes[start:end], amounts[start:end]) for owner, (start, end) in enumerate(cuts)
    }


def _add_amounts(pieces: list[tuple[Codes, Array]], code_range: tuple[int, int]) -> Array:
    start, end = code_range
    sums = np.zeros((end - start, *pieces[0][1].shape[1:]), np.int64)
    for codes, amounts in pieces:
        sums[codes - np.uint32(start)] += amounts
    return sums


def vertex_table(
    engine: Engine, numbering: Numbering, blocks: Blocks[Columns], vertex: str = "vertex"
) -> Blocks[pa.Table]:
    """Turn blocks of a result into tables, with the user's ids in the `vertex` column.

    Block k must hold codes of range k only.
    """
    tables = blocks.map(_as_table)
    if numbering.ids is None:
        return tables.map(_widen, vertex)
    return tables.map(_look_up, vertex, numbering.ids, engine.load(numbering.ranges))


def edge_table(engine: Engine, numbering: Numbering, blocks: Blocks[Columns]) -> Blocks[pa.Table]:
    """Turn blocks of edges into tables of about one size, sorted by `source` and `target` ids.

    A sample says where to cut, so `blocks` are computed twice unless they are kept.
    """
    splitters = _splitters(blocks, len(numbering.ranges))
    joined = blocks.exchange(_route_edges, splitters, into=len(splitters) + 1).map(_join)
    return with_ids(numbering, joined.map(_sort_edges), ("source", "target"), joined)


def with_ids(
    numbering: Numbering,
    tables: Blocks[pa.Table],
    names: Sequence[str],
    same_codes: Blocks[Any] | None = None,
) -> Blocks[pa.Table]:
    """The tables with the user's ids in the named columns, which may hold codes of any range.

    The tables are computed twice, unless `same_codes` has the columns more cheaply.
    """
    if numbering.ids is None:
        return tables.map(_widen, *names)
    # Each block asks the owners of its codes for their ids, so that a hub's name travels once.
    engine, asking = tables.engine, tables if same_codes is None else same_codes
    numbers, ranges = engine.load(range(len(tables))), engine.load(numbering.ranges)
    questions = asking.exchange(_ask_ids, names, numbers, numbering.bounds, into=len(ranges))
    answers = questions.exchange(_tell_ids, numbering.ids, ranges, into=len(tables))
    return tables.map(_name_columns, names, answers)


def edge_columns(edges: Edges) -> Columns:
    """Edges as a block for `edge_table`, each with its lower id first."""
    return dict(zip(("source", "target"), unpack(edges), strict=True))


def user_ids(engine: Engine, numbering: Numbering, codes: Sequence[int] | Array) -> list[Any]:
    """The ids behind a few codes, in the order given."""
    wanted = np.asarray(codes, np.int64)
    if numbering.ids is None or len(wanted) == 0:
        return wanted.tolist()
    distinct, positions = np.unique(wanted, return_inverse=True)
    with holding(engine.share(distinct)) as shared:
        blocks = numbering.ids.map(_pick_ids, engine.load(numbering.ranges), shared).collect()
    found = [each for block in blocks for each in block]
    return [found[position] for position in positions]


def _pick_ids(ids: pa.Array, code_range: tuple[int, int], codes: Array) -> list[Any]:
    start, end = np.searchsorted(codes, code_range)
    return ids.take(codes[start:end] - code_range[0]).to_pylist()


def _as_table(columns: Columns) -> pa.Table:
    import pyarrow as pa

    return pa.table(columns)


def _widen(table: pa.Table, *names: str) -> pa.Table:
    for name in names:
        table = table.set_column(table.column_names.index(name), name, table[name].cast("int64"))
    return table


def _look_up(table: pa.Table, name: str, ids: pa.Array, code_range: tuple[int, int]) -> pa.Table:
    named = ids.take(table[name].to_numpy().astype(np.int64) - code_range[0])
    return table.set_column(table.column_names.index(name), name, named)


def _keys(columns: Columns) -> Array:
    """One word for each edge that sorts as its ids do, since codes are in the order of the ids."""
    keys = columns["source"].astype(np.uint64) << np.uint64(32)
    keys |= columns["target"].astype(np.uint32, copy=False)
    return keys


def _splitters(blocks: Blocks[Columns], count: int) -> Array:
    if count == 1:
        return np.empty(0, np.uint64)
    samples = blocks.map(_sample_keys).collect()
    keys = np.concatenate([keys for keys, _ in samples])
    rows = np.concatenate([np.full(len(keys), stride) for keys, stride in samples])
    return even_cuts(keys, rows, count)


def _sample_keys(columns: Columns) -> tuple[Array, int]:
    stride = len(columns["source"]) // _SAMPLES_PER_BLOCK + 1
    return _keys({name: column[stride // 2 :: stride] for name, column in columns.items()}), stride


def _route_edges(columns: Columns, splitters: Array) -> dict[int, Columns]:
    keys = _keys(columns)
    if (keys[:-1] <= keys[1:]).all():  # As in a graph's own blocks.
        cuts = keys.searchsorted(splitters)
    else:
        owners = splitters.searchsorted(keys, "right").astype(np.min_scalar_type(len(splitters)))
        order = np.argsort(owners, kind="stable")  # For numbers this small, a radix sort.
        columns = {name: column[order] for name, column in columns.items()}
        cuts = np.bincount(owners, minlength=len(splitters) + 1).cumsum()[:-1]
    return {
        owner: {name: column[start:end] for name, column in columns.items()}
        for owner, (start, end) in enumerate(pairwise([0, *cuts.tolist(), len(keys)]))
    }


def _join(pieces: list[Columns]) -> Columns:
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def _sort_edges(columns: Columns) -> pa.Table:
    keys = _keys(columns)
    if list(columns) == ["source", "target"]:
        keys.sort(kind="stable")  # The pieces are most often sorted, and this merges them.
        sources = (keys >> np.uint64(32)).astype(np.uint32)
        return _as_table({"source": sources, "target": keys.astype(np.uint32)})
    order = np.argsort(keys, kind="stable")
    return _as_table({name: column[order] for name, column in columns.items()})


def _ask_ids(
    columns: Columns | pa.Table, names: Sequence[str], number: int, bounds: tuple[int, ...]
) -> dict[int, tuple[int, Codes]]:
    ends = np.concatenate([np.asarray(columns[name], np.uint32) for name in names])
    codes = distinct_codes(ends, bounds[-1])
    shares = np.split(codes, codes.searchsorted(np.array(bounds[1:-1], np.uint32)))
    return {owner: (number, share) for owner, share in enumerate(shares)}


def _tell_ids(
    questions: list[tuple[int, Codes]], ids: pa.Array, code_range: tuple[int, int]
) -> dict[int, tuple[Codes, pa.Array]]:
    return {
        asker: (codes, ids.take(codes - np.uint32(code_range[0]))) for asker, codes in questions
    }


def _name_columns(
    table: pa.Table, names: Sequence[str], answers: list[tuple[Codes, pa.Array]]
) -> pa.Table:
    import pyarrow as pa
    import pyarrow.compute as pc

    codes = pa.array(np.concatenate([codes for codes, _ in answers]))
    ids = pa.concat_arrays([ids for _, ids in answers])
    for name in names:
        named = ids.take(pc.index_in(table[name].cast("uint32"), codes))
        table = table.set_column(table.column_names.index(name), name, named)
    return table
