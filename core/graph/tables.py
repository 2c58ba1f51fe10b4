"""Per-vertex and per-edge results on the workers, and the way back from codes to the user's ids."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.numbering import Numbering
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.runtime.engine import Blocks, Engine, holding

if TYPE_CHECKING:
    import pyarrow as pa

Columns: TypeAlias = dict[str, Array]
"""One block of a result: arrays of one length, some of which hold vertex codes."""

_TARGET_CODES = "target codes"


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


def _add_amounts(pieces: list[tuple[Codes, Array]], span: tuple[int, int]) -> Array:
    start, end = span
    sums = np.zeros((end - start, *pieces[0][1].shape[1:]), np.int64)
    for codes, amounts in pieces:
        sums[codes - np.uint32(start)] += amounts
    return sums


def vertex_table(
    engine: Engine, numbering: Numbering, blocks: Blocks[Columns], vertex: str = "vertex"
) -> Blocks[pa.Table]:
    """With the user's ids in the `vertex` column. Block k must hold codes of range k only."""
    return _name_column(engine, numbering, blocks.map(_as_table), vertex)


def edge_table(engine: Engine, numbering: Numbering, blocks: Blocks[Columns]) -> Blocks[pa.Table]:
    """With the user's ids in `source` and `target`, and sorted by them across the blocks."""
    tables = blocks.map(_as_table)
    if numbering.ids is not None:
        tables = _to_owners(numbering, tables.map(_copy_target_codes), "target")
        tables = _name_column(engine, numbering, tables, "target")
    tables = _to_owners(numbering, tables, "source").map(_sort_edges)
    if numbering.ids is None:
        tables = tables.map(_widen, "target")
    return _name_column(engine, numbering, tables, "source")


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


def _pick_ids(ids: pa.Array, span: tuple[int, int], codes: Array) -> list[Any]:
    start, end = np.searchsorted(codes, span)
    return ids.take(codes[start:end] - span[0]).to_pylist()


def _as_table(columns: Columns) -> pa.Table:
    import pyarrow as pa

    return pa.table(columns)


def _name_column(
    engine: Engine, numbering: Numbering, tables: Blocks[pa.Table], name: str
) -> Blocks[pa.Table]:
    if numbering.ids is None:
        return tables.map(_widen, name)
    return tables.map(_look_up, name, numbering.ids, engine.load(numbering.ranges))


def _widen(table: pa.Table, name: str) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, table[name].cast("int64"))


def _look_up(table: pa.Table, name: str, ids: pa.Array, span: tuple[int, int]) -> pa.Table:
    named = ids.take(table[name].to_numpy().astype(np.int64) - span[0])
    return table.set_column(table.column_names.index(name), name, named)


def _to_owners(numbering: Numbering, tables: Blocks[pa.Table], name: str) -> Blocks[pa.Table]:
    pieces = tables.exchange(_route_rows, name, numbering.bounds, into=len(numbering.ranges))
    return pieces.map(_join)


def _route_rows(table: pa.Table, name: str, bounds: tuple[int, ...]) -> dict[int, pa.Table]:
    codes, splitters = table[name].to_numpy(), np.array(bounds[1:-1], np.uint32)
    if (codes[:-1] <= codes[1:]).all():  # As in a graph's own blocks.
        order = np.arange(len(codes))
    else:
        owners = np.searchsorted(splitters, codes, "right").astype(np.min_scalar_type(len(bounds)))
        order = np.argsort(owners, kind="stable")  # For numbers this small, a radix sort.
        codes = codes[order]
    # Not slices: each would be pickled with the whole block.
    shares = np.split(order, np.searchsorted(codes, splitters))
    return {owner: table.take(rows) for owner, rows in enumerate(shares)}


def _join(pieces: list[pa.Table]) -> pa.Table:
    import pyarrow as pa

    return pa.concat_tables(pieces)


def _copy_target_codes(table: pa.Table) -> pa.Table:
    return table.append_column(_TARGET_CODES, table["target"])


def _sort_edges(table: pa.Table) -> pa.Table:
    """By codes, which are in the order of the ids and far quicker to compare."""
    named = _TARGET_CODES in table.column_names
    keys = table["source"].to_numpy().astype(np.uint64) << np.uint64(32)
    keys |= table[_TARGET_CODES if named else "target"].to_numpy().astype(np.uint32, copy=False)
    if table.column_names == ["source", "target"]:
        keys.sort(kind="stable")  # The pieces are most often sorted, and this merges them.
        sources = (keys >> np.uint64(32)).astype(np.uint32)
        return _as_table({"source": sources, "target": keys.astype(np.uint32)})
    order = np.argsort(keys, kind="stable")
    return table.drop_columns([_TARGET_CODES] if named else []).take(order)
