"""Exact triangle counts at each vertex, by any of the three methods."""

from dataclasses import replace

import numpy as np

from tripeel.core.graph.kernels.edges import distinct_codes
from tripeel.core.graph.ranking import Ranking, codes_of
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.colors import (
    ColorTask,
    merged_keys,
)
from tripeel.core.triangles.exact import CountPlan, orient_on_driver, work_ranges
from tripeel.core.triangles.ordering import orient
from tripeel.core.triangles.oriented import Oriented, Ranges
from tripeel.core.triangles.tiles import Tile, part_bytes, tiling
from tripeel.core.triangles.waves import PARTS_IN_A_TASK, added_up, color_waves, computed, room

_Ordered = tuple[Oriented, Ranking]


def triangles_at_vertices(graph: SimpleGraph, plan: CountPlan, seed: int = 0) -> Blocks[Array]:
    """Kept blocks of counts, laid out as by `sum_by_vertex`. The caller releases them."""
    engine = graph.engine

    def summed(amounts: Blocks[tuple[Codes, Array]]) -> Blocks[Array]:
        return sum_by_vertex(engine, graph.numbering, amounts)

    if plan.colors is not None:
        # A task answers with a code and a count for each vertex of its three colours, at most.
        entries = min(3 * graph.vertices // plan.colors, 6 * graph.edges // plan.colors**2)
        answer_bytes = 12 * entries * len(merged_keys(plan.colors))
        waves = color_waves(graph, plan.colors, salt_for(seed, "partition"), answer_bytes)
        return added_up(summed(tasks.map(_at_vertices_of_key, graph.span)) for tasks in waves)
    if plan.tiled and graph.edges:
        with (
            tiling(graph, part_bytes(graph, PARTS_IN_A_TASK)) as tiled,
            holding(tiled.parts.keep()) as parts,
            holding(engine.share(codes_of(tiled.ranks))) as codes,
        ):
            rounds = room(graph) // (12 * graph.vertices * len(parts))
            tiles = replace(tiled, parts=parts).waves(rounds)
            return added_up(summed(each.map(_at_vertices_of_tile, codes)) for each in tiles)
    ordered = orient_on_driver(graph)
    with holding(engine.share(ordered)) as shared:
        return computed(summed(_shares(graph, ordered[0]).map(_at_vertices_of_share, shared)))


def vertices_from_edges(graph: SimpleGraph, edges: Blocks[Columns]) -> Blocks[Array]:
    """`triangles_at_vertices` without a second count: each is on two of its vertex's edges."""
    doubled = sum_by_vertex(graph.engine, graph.numbering, edges.map(_at_both_ends, graph.span))
    return computed(doubled.map(np.floor_divide, 2))


def _shares(graph: SimpleGraph, oriented: Oriented) -> Blocks[Ranges]:
    """Ranges of ranks, dealt in turn so that errors in their estimated cost even out."""
    ranges = work_ranges(graph, oriented)
    tasks = min(len(ranges), graph.engine.slots)
    return graph.engine.load([ranges[task::tasks] for task in range(tasks)])


def _at_vertices_of_share(ranges: Ranges, ordered: _Ordered) -> tuple[Codes, Array]:
    oriented, ranking = ordered
    return ranking.nonzero_by_code(oriented.vertex_triangles(ranges))


def _at_vertices_of_key(task: ColorTask, span: int) -> tuple[Codes, Array]:
    oriented, ranking = orient(task.edges, span)
    codes, counts = ranking.nonzero_by_code(oriented.vertex_triangles())
    counts *= task.weight
    return codes, counts


def _at_vertices_of_tile(tile: Tile, codes: Codes) -> tuple[Codes, Array]:
    tallies = np.zeros(tile.sources[0].last, np.uint64)
    tile.triangles(tallies)
    ranks = np.flatnonzero(tallies != 0)
    ranks = ranks[np.argsort(codes[ranks])]
    return codes[ranks], tallies[ranks].view(np.int64)


def _at_both_ends(edges: Columns, span: int) -> tuple[Codes, Array]:
    ends, codes = [edges["source"], edges["target"]], None
    if span > 4 * len(ends[0]):
        codes = distinct_codes(np.concatenate(ends), span)
        ends = [codes.searchsorted(end) for end in ends]
    sums = np.zeros(span if codes is None else len(codes), np.int64)
    for end in ends:
        np.add.at(sums, end, edges["triangles"])
    found = np.flatnonzero(sums != 0)
    return found.astype(np.uint32) if codes is None else codes[found], sums[found]
