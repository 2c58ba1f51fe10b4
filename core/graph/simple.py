"""Cleaning rows into a simple graph, once, so that every kernel can trust it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tripeel.core.graph.kernels.arcs import tally
from tripeel.core.graph.kernels.edges import (
    count_arcs,
    deal_by_edge,
    merge_repeats,
    pack_rows,
)
from tripeel.core.graph.numbering import CodedRows, Numbering, number_vertices
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.primitives import DOWNWARD, UPWARD
from tripeel.core.read.rows import Extent, Parsed, Rows, join_rows
from tripeel.core.runtime.engine import Blocks, Engine, block_count, check_room

_CLEANING_SALT = 0x636C65616E
_CLEANING_BYTES_PER_ROW = 64
_MOST_BLOCK_ROWS = 1 << 25
"""Well within Spark's 2 GiB for one record."""
_MOST_MENTIONS = (1 << 16) - 1
"""In one block. Hubs beyond it tie, which changes no answer."""

_Piece = tuple[Edges, Codes, Array]


@dataclass(frozen=True)
class _Part:
    edges: Edges
    vertices: Codes
    mentions: Array
    """About how many rows name each vertex, which is nearly its degree."""
    rows: int
    """How many rows the edges were merged from."""


@dataclass(frozen=True)
class SimpleGraph:
    """A graph without self-loops or repeats, kept on the workers."""

    engine: Engine
    numbering: Numbering
    parts: Blocks[_Part]
    vertices: int
    edges: int
    arcs: int
    """Distinct directed rows: a mutual pair is one edge and two arcs."""
    self_loops: int
    duplicates: int
    directed_duplicates: int
    known: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """What one question worked out and the next can use, such as the core numbers."""

    @property
    def span(self) -> int:
        """Every vertex code is below this."""
        return self.numbering.span

    @property
    def edge_blocks(self) -> Blocks[Edges]:
        """Each edge once, in a block chosen by its hash. Each block is sorted."""
        return self.parts.map(_edges_of)

    @property
    def vertex_blocks(self) -> Blocks[Codes]:
        """The sorted codes in each of the numbering's ranges, those of degree 0 included."""
        return self.parts.map(_vertices_of)

    def collect_edges(self) -> list[Edges]:
        """`edge_blocks` on the driver. Kept blocks come as they are, with no task in between."""
        return [part.edges for part in self.parts.collect()]

    def collect_with_degrees(self) -> tuple[list[Edges], Array | None]:
        """Also the rough degrees of `outline`, unless they would outweigh the edges."""
        parts = self.parts.collect()
        mentions = ((part.vertices, part.mentions) for part in parts)
        degrees = self._rough_degrees(mentions) if self.span <= self.edges else None
        return [part.edges for part in parts], degrees

    def outline(self, sample_size: int) -> tuple[Array, Edges]:
        """About the degree of each code, never less than 1 for a vertex; and a sample of edges."""
        blocks = self.parts.map(_outline, self.edges // sample_size + 1).collect()
        degrees = self._rough_degrees(block[:2] for block in blocks)
        return degrees, np.concatenate([sample for _, _, sample in blocks])

    def _rough_degrees(self, blocks: Iterable[tuple[Codes, Array]]) -> Array:
        degrees = np.zeros(self.span, np.uint32)
        for codes, mentions in blocks:
            degrees[codes] = mentions
        return degrees


def code_rows(engine: Engine, parsed: Parsed, partitions: int | None) -> CodedRows:
    """The rows with codes for ids, and a numbering with as many ranges as `clean` makes blocks."""
    return number_vertices(parsed, cleaning_blocks(engine, parsed.extent.rows, partitions))


def cleaning_blocks(engine: Engine, rows: int, partitions: int | None) -> int:
    """How many blocks a graph of so many rows is kept in."""
    # Small blocks reuse memory, but an exchange costs the square of their number.
    most = min(max(1 << 21, rows >> 8), most_block_rows(engine))
    return block_count(engine, rows, 1 << 17, most, partitions)


def most_block_rows(engine: Engine) -> int:
    return min(_MOST_BLOCK_ROWS, engine.task_memory // _CLEANING_BYTES_PER_ROW)


def clean(engine: Engine, parsed: Parsed, partitions: int | None = None) -> SimpleGraph:
    """Drop and count self-loops and repeats, in one exchange that also finds the vertices."""
    check_room(engine, 8 * parsed.extent.rows)
    coded = code_rows(engine, _with_isolated(engine, parsed), partitions)
    bounds = coded.numbering.bounds
    pieces = coded.blocks.exchange(_route, bounds, parsed.symmetric, into=len(bounds) - 1)
    parts, tallies = pieces.map(_merge).keep_now(_tally)
    vertices, edges, arcs, rows = map(sum, zip(*tallies, strict=True))
    coded.release()
    return SimpleGraph(
        engine,
        coded.numbering,
        parts,
        vertices=vertices,
        edges=edges,
        arcs=arcs,
        self_loops=parsed.extent.rows - rows,
        duplicates=rows - edges,
        directed_duplicates=rows - (edges if parsed.symmetric else arcs),
    )


def _with_isolated(engine: Engine, parsed: Parsed) -> Parsed:
    """A vertex without edges comes in as a self-loop, which keeps it and is not counted."""
    if parsed.isolated is None:
        return parsed
    additions = engine.load([[parsed.isolated]] + [[]] * (len(parsed.blocks) - 1))
    extent = parsed.extent + Extent.of(parsed.isolated)
    return replace(parsed, blocks=parsed.blocks.map(_add_rows, additions), extent=extent)


def _add_rows(rows: Rows, more: list[Rows]) -> Rows:
    return join_rows([rows, *more])


def _route(pairs: Codes, bounds: tuple[int, ...], symmetric: bool) -> dict[int, _Piece]:
    edges = pack_rows(pairs)
    if symmetric:
        edges |= UPWARD | DOWNWARD
    codes, counts = tally(pairs.ravel(), bounds[-1])
    mentions = np.minimum(counts, _MOST_MENTIONS, out=counts).astype(np.uint16)
    cuts = np.searchsorted(codes, np.array(bounds[1:-1], np.uint32))
    by_hash = deal_by_edge(edges, len(cuts) + 1, _CLEANING_SALT)
    return dict(
        enumerate(zip(by_hash, np.split(codes, cuts), np.split(mentions, cuts), strict=True))
    )


def _merge(pieces: list[_Piece]) -> _Part:
    edges, codes, counts = zip(*pieces, strict=True)
    return _Part(merge_repeats(list(edges)), *_add_mentions(codes, counts), sum(map(len, edges)))


def _add_mentions(pieces: Sequence[Codes], counts: Sequence[Array]) -> tuple[Codes, Array]:
    codes = np.concatenate(pieces)
    lowest = codes.min(initial=codes.max(initial=0))
    codes -= lowest
    mentions = np.zeros(int(codes.max(initial=0)) + 1, np.uint32)
    np.add.at(mentions, codes, np.concatenate(counts, dtype=np.uint32))
    present = np.flatnonzero(mentions != 0)
    return present.astype(np.uint32) + lowest, mentions[present]


def _outline(part: _Part, stride: int) -> tuple[Codes, Array, Edges]:
    return part.vertices, part.mentions, part.edges[::stride].copy()


def _tally(part: _Part) -> tuple[int, int, int, int]:
    return len(part.vertices), len(part.edges), count_arcs(part.edges), part.rows


def _edges_of(part: _Part) -> Edges:
    return part.edges


def _vertices_of(part: _Part) -> Codes:
    return part.vertices
