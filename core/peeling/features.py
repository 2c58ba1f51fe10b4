"""One row of numbers for each vertex: its degrees, triangles, core number and truss number."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from tripeel.core.graph.csr import marked_codes
from tripeel.core.graph.cuts import Range
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, user_ids
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.truss.find import find_trusses
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.triangles.chosen.ego_network import ego_network
from tripeel.core.triangles.exact import AT_VERTICES, triangles_at_vertices
from tripeel.core.triangles.listing.directed import directed_degrees
from tripeel.core.triangles.tiles.plan import plan_for
from tripeel.core.triangles.weighted import Weighing

if TYPE_CHECKING:
    import pyarrow as pa

FEATURES = ("degree", "in_degree", "out_degree", "triangles", "clustering", "core", "truss")
WEIGHTED_FEATURES = (*FEATURES, "strength")

_ODD = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Features:
    columns: Blocks[Columns]
    """Blocks of `vertex` and the features, laid out as `SimpleGraph.vertex_blocks`."""
    rows: int
    highest: dict[str, float]
    checksum: int


@contextmanager
def vertex_features(
    graph: SimpleGraph, names: Sequence[str], chosen: Codes | None, seed: int | None
) -> Iterator[Features]:
    """The named features of the chosen vertices, or of all. Nothing else is worked out."""
    engine, wanted = graph.engine, set(names)
    ranges = engine.load(graph.numbering.ranges)
    with ExitStack() as held:
        ego = held.enter_context(ego_network(graph, chosen))
        blocks = ego.vertex_blocks().map(_only_vertices)
        if wanted & {"degree", "in_degree", "out_degree", "clustering"}:
            blocks = blocks.map(_with_degrees, ranges, directed_degrees(ego.graph))
        if wanted & {"triangles", "clustering"}:
            plan = plan_for(ego.graph, AT_VERTICES, seed=seed)
            counts = held.enter_context(holding(triangles_at_vertices(ego.graph, plan)))
            blocks = blocks.map(_with_triangles, ranges, counts)
        for name, numbers_of in (("core", _core_numbers), ("truss", _truss_numbers)):
            if name in wanted:
                numbers = held.enter_context(holding(engine.share(numbers_of(graph))))
                blocks = blocks.map(_with_numbers, name, numbers)
        if "strength" in wanted:
            assert graph.weights is not None
            weighing = Weighing("barrat", False, graph.weights)  # Any definition has strengths.
            strengths = weighing.strength_sums(ego.graph).map(weighing.strengths)
            blocks = blocks.map(_with_strengths, ranges, strengths)
        kept, summaries = blocks.map(_in_order, names).keep_now(_summary)
        with holding(kept):
            rows, highest, checksums = zip(*summaries, strict=True)
            by_name = {
                name: max((own[name] for own in highest if own), default=0) for name in names
            }
            yield Features(kept, sum(rows), by_name, sum(checksums) % 2**64)


def with_zero_rows(
    graph: SimpleGraph, tables: Blocks[pa.Table], ids: Sequence[Any]
) -> Blocks[pa.Table]:
    """A vertex table with a row of zeros, in its place, for each of some sorted further ids."""
    numbering = graph.numbering
    filled = [at for at, (start, end) in enumerate(numbering.ranges) if start < end] or [0]
    firsts = user_ids(graph.engine, numbering, [numbering.bounds[at] for at in filled[1:]])
    cuts = [0, *(bisect_left(ids, first) for first in firsts), len(ids)]
    shares = {at: ids[start:end] for at, (start, end) in zip(filled, pairwise(cuts), strict=True)}
    by_block = [shares.get(at, []) for at in range(len(tables))]
    return tables.map(_add_zero_rows, graph.engine.load(by_block))


def _add_zero_rows(table: pa.Table, ids: list[Any]) -> pa.Table:
    import pyarrow as pa

    zeros = [np.zeros(len(ids), np.int64)] * (table.num_columns - 1)
    more = pa.table([pa.array(ids, table["vertex"].type), *zeros], table.column_names)
    return pa.concat_tables([table, more.cast(table.schema)]).sort_by("vertex")


def _core_numbers(graph: SimpleGraph) -> Array:
    return find_cores(EdgeSet.of(graph)).numbers


def _truss_numbers(graph: SimpleGraph) -> Array:
    """For each code, the highest truss number of its edges, or 0 if it has none."""
    numbers = np.zeros(graph.code_limit, np.int32)
    with find_trusses(graph) as found:
        for codes, highest in found.scan(_trusses_at_ends, graph.code_limit):
            numbers[codes] = np.maximum(numbers[codes], highest)
    return numbers


def _trusses_at_ends(edges: Edges, levels: Array, code_limit: int) -> tuple[Codes, Array]:
    numbers, highest = levels.astype(np.int32) + 2, np.zeros(code_limit, np.int32)
    for ends in unpack(edges):
        np.maximum.at(highest, ends, numbers)
    codes = marked_codes(highest)
    return codes, highest[codes]


def _only_vertices(codes: Codes) -> Columns:
    return {"vertex": codes}


def _with_degrees(columns: Columns, codes: Range, degrees: Array) -> Columns:
    leaving, entering, mutual = degrees[columns["vertex"] - np.uint32(codes[0])].T
    degree = leaving + entering - mutual
    return {**columns, "degree": degree, "in_degree": entering, "out_degree": leaving}


def _with_triangles(columns: Columns, codes: Range, counts: Array) -> Columns:
    columns = {**columns, "triangles": counts[columns["vertex"] - np.uint32(codes[0])]}
    if "degree" in columns:
        pairs = columns["degree"] * (columns["degree"] - 1) // 2
        columns["clustering"] = columns["triangles"] / np.maximum(pairs, 1)
    return columns


def _with_strengths(columns: Columns, codes: Range, strengths: Array) -> Columns:
    return {**columns, "strength": strengths[columns["vertex"] - np.uint32(codes[0])]}


def _with_numbers(columns: Columns, name: str, numbers: Array) -> Columns:
    return {**columns, name: numbers[columns["vertex"]].astype(np.int64)}


def _in_order(columns: Columns, names: Sequence[str]) -> Columns:
    return {name: np.ascontiguousarray(columns[name]) for name in ("vertex", *names)}


def _summary(columns: Columns) -> tuple[int, dict[str, float], int]:
    """A block's rows, its highest values, and the sum of a hash of each row."""
    features = {name: column for name, column in columns.items() if name != "vertex"}
    hashes = columns["vertex"].astype(np.uint64)
    for column in features.values():
        hashes = _mixed(_mixed(hashes) + column.view(np.uint64))
    highest = {name: column.max().item() for name, column in features.items() if len(column)}
    return len(hashes), highest, int(hashes.sum())


def _mixed(words: Array) -> Array:
    words = words * _ODD
    return words ^ words >> np.uint64(29)
