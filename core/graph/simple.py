"""Cleaning rows into a simple graph, once, so that every kernel can trust it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from tripeel.core.errors import warn
from tripeel.core.graph.combining import Combining, set_weights_aside
from tripeel.core.graph.gaps import close_gaps, is_wasteful
from tripeel.core.graph.kernels.arcs import value_counts
from tripeel.core.graph.kernels.edges import (
    FEW,
    count_arcs,
    deal_by_edge,
    deal_with_values,
    merge_repeats,
    pack_rows,
)
from tripeel.core.graph.known import Known
from tripeel.core.graph.numbering import CodedRows, Numbering, number_vertices
from tripeel.core.graph.weights import Weights
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.primitives import DOWNWARD, UPWARD
from tripeel.core.read.rows import Extent, Parsed, Rows, join_rows
from tripeel.core.runtime.engine import Blocks, Engine, block_count, check_room, holding
from tripeel.core.runtime.memory import Peak, warn_if_over

_CLEANING_SALT = 0x636C65616E
_CLEANING_BYTES_PER_ROW = 64
_WEIGHTED_ROW = 2
"""A row with a weight takes the room of so many without."""
_MOST_BLOCK_ROWS = 1 << 25
"""Well within Spark's 2 GiB for one record."""
_MOST_APPROX_DEGREE = 1 << 22
"""Hubs beyond it tie, which changes no answer."""

T = TypeVar("T")


class _Piece(NamedTuple):
    """What one block of rows sends to one `EdgeBlock`."""

    edges: Edges
    rows: int
    vertices: Codes
    counts: Array
    """How many of the rows name each of `vertices`."""
    weights: Array | None = None


@dataclass(frozen=True)
class EdgeBlock:
    """The edges that hash to one block, and the vertices in that block's range of codes."""

    edges: Edges
    vertices: Codes
    approx_degrees: Array
    """How many rows name each vertex, which without many repeats is nearly its degree."""
    rows: int
    """How many rows the edges were merged from."""
    values: Array | None = None
    """One item beside each edge, such as its weight."""
    mutual: Array | None = None
    """With weights, a row for each edge that has both directions: its weight up, and down.

    It is None if the source is undirected, so that each direction has the edge's own weight.
    """

    def arc_weights(self) -> Array:
        """For each edge, its weight from the lower code to the higher, and back; or else NaN."""
        assert self.values is not None
        present = (self.edges[:, None] & np.array([UPWARD, DOWNWARD])) != 0
        weights = np.where(present, self.values[:, None], np.nan)
        if self.mutual is not None:
            weights[present.all(axis=1)] = self.mutual
        return weights

    def values_of(self, some: Edges) -> Array | None:
        """The values of some of this block's edges."""
        return None if self.values is None else self.values[self.edges.searchsorted(some)]


@dataclass(frozen=True)
class SimpleGraph:
    """A graph without self-loops or repeats, kept on the workers.

    It remembers what questions work out about it: see `prepared.py`.
    """

    engine: Engine
    numbering: Numbering
    blocks: Blocks[EdgeBlock]
    vertices: int
    edges: int
    arcs: int
    """Distinct directed rows: a mutual pair is one edge and two arcs."""
    self_loops: int
    duplicates: int
    directed_duplicates: int
    known: Known = field(default_factory=Known, repr=False, compare=False)
    """What one question worked out and the next can use, such as the core numbers."""
    weights: Weights | None = None
    """A summary of the weights, which are the blocks' `values`. None if the graph has none."""

    @property
    def code_limit(self) -> int:
        """Every vertex code is below this."""
        return self.numbering.code_limit

    @property
    def edge_blocks(self) -> Blocks[Edges]:
        """Each edge once, in a block chosen by its hash. Each block is sorted."""
        return self.blocks.map(_edges_of)

    @property
    def vertex_blocks(self) -> Blocks[Codes]:
        """The sorted codes in each of the numbering's ranges, those of degree 0 included."""
        return self.blocks.map(_vertices_of)

    def collect_edges(self) -> list[Edges]:
        """`edge_blocks` on the driver. Kept blocks come as they are, with no task in between."""
        return [block.edges for block in self.blocks.collect()]

    def remember(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """What an earlier question left under this key, or else `work_out()`, kept for the next."""
        return self.known.remember(key, work_out, self.engine.task_memory)


def code_rows(engine: Engine, parsed: Parsed, partitions: int | None) -> CodedRows:
    """The rows with codes for ids, and a numbering with as many ranges as `clean` makes blocks."""
    blocks = cleaning_blocks(engine, parsed.extent.rows, partitions, parsed.weighted)
    return number_vertices(parsed, blocks)


def cleaning_blocks(
    engine: Engine, rows: int, partitions: int | None, weighted: bool = False
) -> int:
    """How many blocks a graph of so many rows is kept in."""
    # Small blocks reuse memory, but an exchange costs the square of their number.
    most = min(max(1 << 21, rows >> 8), most_block_rows(engine, weighted))
    return block_count(engine, rows, 1 << 17, most, partitions)


def most_block_rows(engine: Engine, weighted: bool = False) -> int:
    rows = min(_MOST_BLOCK_ROWS, engine.task_memory // _CLEANING_BYTES_PER_ROW)
    return rows // _WEIGHTED_ROW if weighted else rows


def clean(engine: Engine, parsed: Parsed, partitions: int | None = None) -> SimpleGraph:
    """Drop and count self-loops and repeats, in one exchange that also finds the vertices."""
    check_room(engine, (16 if parsed.weighted else 8) * parsed.extent.rows)
    whole = _with_isolated(engine, parsed)
    # Numbering may release the rows, so their weights are set aside first.
    weights, combining = set_weights_aside(whole) if parsed.weighted else (None, None)
    coded = code_rows(engine, whole, partitions)
    bounds = coded.numbering.bounds
    setting = weights, combining, bounds, parsed.symmetric
    pieces = coded.blocks.exchange(_route, *setting, into=len(bounds) - 1)
    blocks, sizes = pieces.map(_merge, combining).keep_now(_sizes)
    vertices, edges, arcs, rows = map(sum, zip(*sizes, strict=True))
    coded.release()
    if weights is not None:
        weights.release()
        if combining is not None and not combining.in_steps:
            fullest = _CLEANING_BYTES_PER_ROW * max(block_rows for *_, block_rows in sizes)
            warn_if_over(engine, Peak(fullest), "combining the rows of a few edges")
        if parsed.combine == "sum" and not parsed.symmetric and arcs == 2 * edges > 0:
            _warn_if_doubled(blocks)
    numbering = coded.numbering
    if is_wasteful(numbering, vertices, edges):
        numbering, blocks = _without_gaps(numbering, blocks)
    return SimpleGraph(
        engine,
        numbering,
        blocks,
        vertices=vertices,
        edges=edges,
        arcs=arcs,
        self_loops=parsed.extent.rows - rows,
        duplicates=rows - edges,
        directed_duplicates=rows - (edges if parsed.symmetric else arcs),
        weights=weights_of(blocks) if parsed.weighted else None,
    )


def weights_of(blocks: Blocks[EdgeBlock]) -> Weights:
    """The summary of the blocks' values."""
    return Weights.joined(blocks.map(_block_weights).collect())


def _block_weights(block: EdgeBlock) -> Weights:
    assert block.values is not None
    return Weights.of(block.values)


def _warn_if_doubled(blocks: Blocks[EdgeBlock]) -> None:
    if all(blocks.map(_is_mirrored).collect()):
        warn(
            "every edge is listed in both directions with equal weights, and their sum is twice"
            " that weight: to take it once, pass --combine max"
        )


def _is_mirrored(block: EdgeBlock) -> bool:
    return block.mutual is not None and bool((block.mutual[:, 0] == block.mutual[:, 1]).all())


def _with_isolated(engine: Engine, parsed: Parsed) -> Parsed:
    """A vertex without edges comes in as a self-loop, which keeps it and is not counted."""
    if parsed.isolated is None:
        return parsed
    additions = engine.load([[parsed.isolated]] + [[]] * (len(parsed.blocks) - 1))
    extent = parsed.extent + Extent.of(parsed.isolated)
    return replace(parsed, blocks=parsed.blocks.map(_add_rows, additions), extent=extent)


def _add_rows(rows: Rows, more: list[Rows]) -> Rows:
    return join_rows([rows, *more])


def _route(
    pairs: Codes,
    weights: Array | None,
    combining: Combining | None,
    bounds: tuple[int, ...],
    symmetric: bool,
) -> dict[int, _Piece]:
    edges = pack_rows(pairs)
    if symmetric:
        edges |= UPWARD | DOWNWARD
    codes, counts = value_counts(pairs.ravel(), bounds[-1])
    counts = counts.astype(np.min_scalar_type(counts.max(initial=0)))
    cuts = np.searchsorted(codes, np.array(bounds[1:-1], np.uint32))
    by_range = zip(np.split(codes, cuts), np.split(counts, cuts), strict=True)
    by_hash: list[tuple[Edges, Any]]
    if weights is None:
        by_hash = [(own, None) for own in deal_by_edge(edges, len(cuts) + 1, _CLEANING_SALT)]
    else:
        weights = weights[pairs[:, 0] != pairs[:, 1]]
        by_hash = deal_with_values(edges, weights, len(cuts) + 1, _CLEANING_SALT)
    # All the rows of an edge go to one block, so a piece that its repeats swell is merged here.
    swollen = 2 * len(edges) // len(by_hash) + FEW
    pieces = {}
    for block, ((own, values), vertices) in enumerate(zip(by_hash, by_range, strict=True)):
        rows = len(own)
        if rows > swollen:
            own, values = combining.thin(own, values) if combining else (merge_repeats([own]), None)
        pieces[block] = _Piece(own, rows, *vertices, values)
    return pieces


def _merge(pieces: list[_Piece], combining: Combining | None) -> EdgeBlock:
    rows, count = [piece.edges for piece in pieces], sum(piece.rows for piece in pieces)
    if combining is None:
        return EdgeBlock(merge_repeats(rows), *_add_degrees(pieces), count)
    weights = [piece.weights for piece in pieces if piece.weights is not None]
    edges, values, mutual = combining.merge(rows, weights)
    return EdgeBlock(edges, *_add_degrees(pieces), count, values, mutual)


def _add_degrees(pieces: list[_Piece]) -> tuple[Codes, Array]:
    """The vertices that any of the pieces name, and how many rows name each."""
    pieces = [piece for piece in pieces if len(piece.vertices)]
    lowest = np.uint32(min((piece.vertices[0] for piece in pieces), default=0))
    highest = max((piece.vertices[-1] for piece in pieces), default=0)
    rows = sum(int(piece.counts.sum(dtype=np.uint64)) for piece in pieces)
    sums = np.zeros(int(highest - lowest) + 1, np.uint32 if rows < 1 << 32 else np.uint64)
    for piece in pieces:
        np.add.at(sums, piece.vertices - lowest, piece.counts.astype(sums.dtype))
    present = np.flatnonzero(sums != 0)
    degrees = np.minimum(sums[present], _MOST_APPROX_DEGREE).astype(np.uint32, copy=False)
    return present.astype(np.uint32) + lowest, degrees


def _without_gaps(
    numbering: Numbering, blocks: Blocks[EdgeBlock]
) -> tuple[Numbering, Blocks[EdgeBlock]]:
    with holding(blocks):
        numbering, *parts = close_gaps(numbering, blocks.map(_vertices_of), blocks.map(_edges_of))
        return numbering, blocks.map(_recoded, *parts).keep_now(_sizes)[0]


def _recoded(block: EdgeBlock, vertices: Codes, edges: Edges) -> EdgeBlock:
    return replace(block, edges=edges, vertices=vertices)


def _sizes(block: EdgeBlock) -> tuple[int, int, int, int]:
    return len(block.vertices), len(block.edges), count_arcs(block.edges), block.rows


def _edges_of(block: EdgeBlock) -> Edges:
    return block.edges


def _vertices_of(block: EdgeBlock) -> Codes:
    return block.vertices
