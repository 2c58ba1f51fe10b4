"""Exact triangle counts at each edge, by any of the three methods."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import cast

import numpy as np

from tripeel.core.graph.kernels.edges import deal_by_color_pair
from tripeel.core.graph.lists import Lists
from tripeel.core.graph.parts import Part
from tripeel.core.graph.ranking import codes_of, in_turn, on_threads
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, edge_columns
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.runtime.engine import Blocks, block_count, holding
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.colors import (
    ColorTask,
)
from tripeel.core.triangles.exact import CountPlan, driver_threads
from tripeel.core.triangles.intersections import add_at_edges
from tripeel.core.triangles.ordering import edge_triangles_in, order_lists
from tripeel.core.triangles.oriented import Ranges
from tripeel.core.triangles.tiles import Tile, part_bytes, tiling
from tripeel.core.triangles.waves import PARTS_IN_A_TASK, added_up, color_waves, computed

_Reply = tuple[int, list[tuple[int, Array]]]
"""What a task tells one block: its weight, and the counts for each pair of colours."""

_EDGE_COST = 40
"""Reaching a list takes about as long as scanning this many of its items."""


def triangles_at_edges(graph: SimpleGraph, plan: CountPlan, seed: int = 0) -> Blocks[Columns]:
    """Kept blocks with each edge's `source`, `target` and `triangles`, in no order."""
    if plan.colors is not None:
        return _at_edges_by_colors(graph, plan.colors, salt_for(seed, "partition"))
    return _at_edges_by_tiles(graph) if plan.tiled and graph.edges else _at_edges_shared(graph)


def _at_edges_shared(graph: SimpleGraph) -> Blocks[Columns]:
    engine, blocks, threads = graph.engine, len(graph.edge_blocks), driver_threads(graph)
    lists, ranking = order_lists(graph.collect_edges(), graph.span, threads)
    with on_threads(threads, graph.edges) as each:
        lists = lists.sorted(each)
    even = np.arange(blocks + 1, dtype=np.uint64) * len(lists.targets) // blocks
    cuts = np.searchsorted(lists.offsets, even).tolist()
    ranges = _middle_ranges(lists, 2 * block_count(engine, graph.edges, 1 << 17, graph.edges, None))
    # Paired from the two ends, since the estimate errs most in how it weighs hubs against the rest.
    shares = [sorted({ranges[at], ranges[-1 - at]}) for at in range(-(-len(ranges) // 2))]
    with holding(engine.share((lists, ranking.codes_by_rank()))) as shared:
        slices = engine.load(shares).exchange(_at_edges_of_share, shared, cuts, into=blocks)
        return computed(slices.map(_name_slice, engine.load([*pairwise(cuts)]), shared))


def _at_edges_by_tiles(graph: SimpleGraph) -> Blocks[Columns]:
    size = part_bytes(graph, PARTS_IN_A_TASK)
    with (
        tiling(graph, size, rows=False) as tiled,
        holding(tiled.parts.map(_sorted).keep()) as parts,
        holding(graph.engine.share(codes_of(tiled.ranks))) as codes,
    ):
        replies = (
            tiles.exchange(_at_edges_of_tile, tiled.bounds, into=len(parts))
            for tiles in replace(tiled, parts=parts).waves(graph.engine.task_memory // (4 * size))
        )
        with holding(added_up(each.map(_add_counts, parts) for each in replies)) as counts:
            return computed(counts.map(_name_part, parts, codes))


def _at_edges_by_colors(graph: SimpleGraph, colors: int, salt: int) -> Blocks[Columns]:
    """A task's pieces come from the graph's own blocks, so the counts go back without the edges."""
    blocks = len(graph.edge_blocks)
    replies = (
        tasks.exchange(_at_edges_of_key, graph.span, blocks, into=blocks)
        for tasks in color_waves(graph, colors, salt, 4 * graph.edges * colors)
    )
    sums = (each.map(_add_replies, graph.edge_blocks, colors, salt) for each in replies)
    with holding(added_up(sums)) as counts:
        return computed(counts.map(_name_dealt, graph.edge_blocks, colors, salt))


def _middle_ranges(lists: Lists, count: int) -> list[tuple[int, int]]:
    """Ranges of targets whose edges take about equally long in `add_at_edges`, by a sample."""
    stride = len(lists.targets) // (512 * count) + 1
    edges = np.arange(0, len(lists.targets), stride, dtype=np.uint64)
    if len(edges) == 0:
        return [(0, lists.size)]
    edges = edges[np.argsort(lists.targets[edges])]
    scanned = edges - lists.offsets[np.searchsorted(lists.offsets, edges, "right") - 1]
    work = np.cumsum(scanned + _EDGE_COST)
    cuts = lists.targets[edges[np.searchsorted(work, np.arange(1, count) * work[-1] / count)]]
    return list(pairwise(sorted({0, *cuts.tolist(), lists.size})))


def _at_edges_of_share(
    ranges: Ranges, graph: tuple[Lists, Codes], cuts: list[int]
) -> dict[int, Array]:
    lists, _ = graph
    counts = np.zeros(len(lists.targets), np.uint32)
    for ranks in ranges:
        add_at_edges(lists, counts, lists, counts, ranks)
    return dict(enumerate(np.split(counts, lists.offsets[cuts[1:-1]])))


def _name_slice(counts: list[Array], ranks: tuple[int, int], graph: tuple[Lists, Codes]) -> Columns:
    part = (graph[0].between(*ranks),)
    return _name_part(_add_counts(counts, part), part, graph[1])


def _sorted(part: Part) -> Part:
    return (part[0].sorted(in_turn),)


def _at_edges_of_tile(tile: Tile, bounds: list[int]) -> dict[int, Array]:
    sources, targets = tile.sources[0], cast(Lists, tile.targets[0])
    counts = {each.first: np.zeros(len(each.targets), np.uint32) for each in (sources, targets)}
    ranks = targets.first, targets.last
    add_at_edges(sources, counts[sources.first], targets, counts[targets.first], ranks)
    return {bounds.index(first): _narrowed(each) for first, each in counts.items()}


def _add_counts(replies: list[Array], part: Part) -> Array:
    total = np.zeros(len(part[0].targets), np.uint32)
    for counts in replies:
        total += counts
    return total


def _name_part(counts: Array, part: Part, codes: Codes) -> Columns:
    (lists,) = part
    one, other = np.repeat(codes[lists.first : lists.last], lists.lengths), codes[lists.targets]
    source = np.minimum(one, other)
    return {
        "source": source,
        "target": np.maximum(one, other, out=other),
        "triangles": counts.astype(np.int64),
    }


def _narrowed(counts: Array) -> Array:
    return counts.astype(np.min_scalar_type(counts.max(initial=0)), copy=False)


def _at_edges_of_key(task: ColorTask, span: int, blocks: int) -> dict[int, _Reply]:
    replies = defaultdict(list)
    for index, counts in enumerate(edge_triangles_in(task.edges, span)):
        replies[index % blocks].append((task.pairs[index], _narrowed(counts)))
    return {block: (task.weight, reply) for block, reply in replies.items()}


def _add_replies(replies: list[_Reply], edges: Edges, colors: int, salt: int) -> Array:
    """A count for each edge of a block, in the order of the deal."""
    starts = np.cumsum([0, *map(len, deal_by_color_pair(edges, colors, salt))])
    sums = np.zeros(len(edges), np.int64)
    for weight, reply in replies:
        for pair, counts in reply:
            sums[starts[pair] : starts[pair + 1]] += np.int64(weight) * counts
    return sums


def _name_dealt(counts: Array, edges: Edges, colors: int, salt: int) -> Columns:
    dealt = np.concatenate(deal_by_color_pair(edges, colors, salt))
    return {**edge_columns(dealt), "triangles": counts}
