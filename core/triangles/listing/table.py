"""Every triangle, or every directed cycle of three, as a row of ids, in blocks of a bounded size.

A first pass counts the rows, and notes where to cut each tile's edges. A block is then one such
slice, which is listed afresh when it is needed, so no row is kept anywhere.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tripeel.core.graph.cuts import Range
from tripeel.core.graph.numbering import Numbering
from tripeel.core.graph.orienting import Layout
from tripeel.core.graph.tables import with_ids
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import Blocks, Engine, holding
from tripeel.core.triangles.chosen.ego_network import EgoNetwork
from tripeel.core.triangles.cycles import cycles_among, spell_out_cycles
from tripeel.core.triangles.kernels.batches import U, V, W
from tripeel.core.triangles.listing.kernels.readers import spell_out
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Needs, plan_for
from tripeel.core.triangles.tiles.tile import Tile

if TYPE_CHECKING:
    import pyarrow as pa

LISTING = Needs(28, 48, Layout(ordered=True), scratch_bytes=6)
CYCLE_LISTING = Needs(32, 64, Layout(values="directions"))

_COLUMNS = ("a", "b", "c")
_COPIES = 6
"""A row is held as codes, as ids and as encoded bytes, beside the task's own edges."""
_LEAST_BLOCK_BYTES = 1 << 20
_MOST_BLOCK_ROWS = 1 << 21
_USUAL_LABEL_BYTES = 64
"""Labels up to this long are all reckoned as the longest of them. Longer ones are measured."""


@dataclass(frozen=True)
class _Slice:
    """The triangles of one block: those of a tile whose first edge is in a range."""

    tile: int
    edges: Range
    rows: int


@dataclass(frozen=True)
class _IdSizes:
    """What ids take in a row, so that a few long labels do not make every block small."""

    total: int
    usual: int
    """No id takes more bytes, but for those of `long_codes`."""
    long_codes: Codes
    long_sizes: Array

    def extra_by_rank(self, codes: Codes) -> Array | None:
        """The bytes beyond `usual` of each of a tile's vertices; None if no id is long."""
        if len(self.long_codes) == 0:
            return None
        places = self.long_codes.searchsorted(codes).clip(max=len(self.long_codes) - 1)
        return np.where(self.long_codes[places] == codes, self.long_sizes[places], 0)


@dataclass(frozen=True)
class Listing:
    engine: Engine
    slices: Sequence[_Slice]
    _tables_of: Callable[[Sequence[_Slice]], Blocks[pa.Table]]

    @property
    def rows(self) -> int:
        return sum(each.rows for each in self.slices)

    def tables(self) -> Blocks[pa.Table]:
        """Columns a, b and c, with the lowest id first. A triangle's ids go on rising."""
        return self._tables_of(self.slices)

    def task_batches(self) -> Iterator[Blocks[pa.Table]]:
        """The same blocks, as many at a time as can run at once."""
        for start in range(0, len(self.slices), self.engine.slots):
            yield self._tables_of(self.slices[start : start + self.engine.slots])


@contextmanager
def list_triangles(
    ego: EgoNetwork, method: str, colors: int | None, seed: int | None, cycles: bool = False
) -> Iterator[Listing]:
    """The triangles, or the directed `cycles`, that touch the chosen vertices, each once."""
    graph, engine, numbering = ego.graph, ego.graph.engine, ego.graph.numbering
    sizes = _id_sizes(numbering)
    room = max(engine.task_memory // _COPIES, _LEAST_BLOCK_BYTES)
    needs = CYCLE_LISTING if cycles else LISTING
    plan = plan_for(graph, needs, method, colors, seed)
    with tiles_of(graph, plan, needs) as tiles, ExitStack() as cleanup:
        with holding(engine.share(sizes)) as shared:
            numbers = engine.load(range(len(tiles)))
            by_tile = tiles.blocks().map(_cut, numbers, ego.chosen, cycles, shared, room).collect()
        ids = None
        if numbering.ids is not None and sizes.total <= 2 * room:
            ids = cleanup.enter_context(holding(engine.share(_joined(numbering.ids.collect()))))

        def tables_of(slices: Sequence[_Slice]) -> Blocks[pa.Table]:
            own = tiles.blocks([each.tile for each in slices])
            tables = own.map(_as_table, engine.load(slices), ego.chosen, cycles)
            return with_ids(numbering, tables, _COLUMNS) if ids is None else tables.map(_named, ids)

        slices = [each for own in by_tile for each in own]
        nothing = _Slice(0, (0, 0), 0)  # An empty table still has columns.
        yield Listing(engine, slices or [nothing], tables_of)


def _id_sizes(numbering: Numbering) -> _IdSizes:
    if numbering.ids is None or not numbering.labelled:
        usual = 8 if numbering.ids is None else 16
        return _IdSizes(
            8 * numbering.code_limit, usual, np.empty(0, np.uint32), np.empty(0, np.int32)
        )
    blocks = numbering.ids.map(_label_sizes, numbering.ids.engine.load(numbering.ranges)).collect()
    return _IdSizes(
        sum(each.total for each in blocks),
        max(each.usual for each in blocks),
        np.concatenate([each.long_codes for each in blocks]),
        np.concatenate([each.long_sizes for each in blocks]),
    )


def _label_sizes(labels: pa.Array, codes: Range) -> _IdSizes:
    import pyarrow.compute as pc

    if str(labels.type).startswith("decimal"):
        sizes = np.full(len(labels), labels.type.byte_width, np.int32)
    else:
        sizes = pc.binary_length(labels).to_numpy().astype(np.int32)
    typical = int(np.median(sizes)) if len(sizes) else 0
    long = sizes > max(_USUAL_LABEL_BYTES, 2 * typical)
    long_codes = (np.flatnonzero(long) + codes[0]).astype(np.uint32)
    return _IdSizes(labels.nbytes, 16 + int(sizes[~long].max(initial=0)), long_codes, sizes[long])


def _joined(ids: list[pa.Array]) -> pa.Array:
    import pyarrow as pa

    return pa.concat_arrays(ids)


def _wanted(
    tile: Tile, edges: Range, chosen: Codes | None, cycles: bool, rows: int = _MOST_BLOCK_ROWS
) -> Iterator[tuple[int, Array]]:
    """A tile's batches, without the triangles that touch no chosen vertex."""
    marks = None if chosen is None else np.isin(tile.codes[: tile.ranks], chosen)
    for end, batch in tile.batches_between(edges, rows):
        if marks is not None:
            batch = batch[marks[batch[:, U]] | marks[batch[:, V]] | marks[batch[:, W]]]
        yield end, cycles_among(batch, tile) if cycles else batch


def _cut(
    tile: Tile, number: int, chosen: Codes | None, cycles: bool, sizes: _IdSizes, room: int
) -> list[_Slice]:
    """Cut a tile's triangles into slices whose ids take about `room` bytes."""
    most = min(room // (3 * sizes.usual) + 1, _MOST_BLOCK_ROWS)
    extra, slices = sizes.extra_by_rank(tile.codes[: tile.ranks]), []

    def measured(edges: Range, rows: int) -> Iterator[tuple[int, int, int]]:
        """Where each batch ends, its rows, and the bytes that they take."""
        start = edges[0]
        for end, batch in _wanted(tile, edges, chosen, cycles, rows):
            size = 3 * sizes.usual * len(batch)
            size += 0 if extra is None else int(extra[batch[:, U:]].sum())
            if size > 2 * room and rows > 1:
                yield from measured((start, end), max(1, min(rows, len(batch)) * room // size))
            else:
                yield end, len(batch), size
            start = end

    for edges in tile.edge_ranges():
        first, last, rows, held = edges[0], edges[0], 0, 0
        for end, more, size in measured(edges, most):
            if rows and (rows + more > most or held + size > room):
                slices.append(_Slice(number, (first, last), rows))
                first, rows, held = last, 0, 0
            last, rows, held = end, rows + more, held + size
        if rows:
            slices.append(_Slice(number, (first, last), rows))
    return slices


def _as_table(tile: Tile, own: _Slice, chosen: Codes | None, cycles: bool) -> pa.Table:
    import pyarrow as pa

    codes, at = np.empty((3, own.rows), np.int64), 0
    spell = spell_out_cycles if cycles else spell_out
    for _, batch in _wanted(tile, own.edges, chosen, cycles):
        at = spell(batch, tile.codes, codes, at)
    return pa.table([column[:at] for column in codes], _COLUMNS)


def _named(table: pa.Table, ids: pa.Array) -> pa.Table:
    import pyarrow as pa

    return pa.table([ids.take(column) for column in table.columns], _COLUMNS)
