"""Exact triangle counts at each vertex and at each edge, broadcast or partitioned.

Unlike a total, these answers are as large as their tasks. So a broadcast runs one task for each
slot, and the partitioned tasks run in waves whose answers fit the blocks that add them up.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sized
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

import numpy as np

from tripeel.core.graph.kernels.edges import deal_by_color_pair
from tripeel.core.graph.ranking import Ranking
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, edge_columns, sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.colors import (
    SMALLEST_TASK_EDGES,
    ColorTask,
    merged_keys,
    tasks_of_deal,
)
from tripeel.core.triangles.exact import CountPlan, orient_on_driver, work_ranges
from tripeel.core.triangles.ordering import edge_triangles_in, orient
from tripeel.core.triangles.oriented import Oriented, Ranges

Block = TypeVar("Block", bound=Sized)
_Ordered = tuple[Oriented, Ranking]
_Reply = tuple[int, list[tuple[int, Array]]]
"""What a task tells one block: its weight, and the counts for each pair of colours."""


def triangles_at_vertices(graph: SimpleGraph, plan: CountPlan, seed: int = 0) -> Blocks[Array]:
    """Kept blocks of counts, laid out as by `sum_by_vertex`. The caller releases them."""

    def summed(amounts: Blocks[tuple[Codes, Array]]) -> Blocks[Array]:
        return sum_by_vertex(graph.engine, graph.numbering, amounts)

    if plan.colors is None:
        ordered = orient_on_driver(graph)
        with holding(graph.engine.share(ordered)) as shared:
            return _computed(summed(_shares(graph, ordered[0]).map(_at_vertices_of_share, shared)))
    # A task answers with a code and a count for each vertex of its three colours, at most.
    entries = min(3 * graph.vertices // plan.colors, 6 * graph.edges // plan.colors**2)
    answer_bytes = 12 * entries * len(merged_keys(plan.colors))
    waves = _waves(graph, plan.colors, salt_for(seed, "partition"), answer_bytes)
    return _added_up(summed(tasks.map(_at_vertices_of_key, graph.span)) for tasks in waves)


def triangles_at_edges(graph: SimpleGraph, plan: CountPlan, seed: int = 0) -> Blocks[Columns]:
    """Kept blocks with each edge's `source`, `target` and `triangles`, in no order."""
    blocks = len(graph.edge_blocks)
    if plan.colors is None:
        oriented, ranking = orient_on_driver(graph)
        oriented = replace(oriented, incoming=None)  # This count goes by the sources alone.
        even = np.arange(blocks + 1, dtype=np.uint64) * len(oriented.targets) // blocks
        cuts = np.searchsorted(oriented.offsets, even).tolist()
        with holding(graph.engine.share((oriented, ranking.codes_by_rank()))) as shared:
            slices = _shares(graph, oriented).exchange(
                _at_edges_of_share, shared, cuts, into=blocks
            )
            return _computed(slices.map(_name_slice, graph.engine.load([*pairwise(cuts)]), shared))
    # A task's pieces come from the graph's own blocks, so the counts go back without the edges.
    salt = salt_for(seed, "partition")
    replies = (
        tasks.exchange(_at_edges_of_key, graph.span, blocks, into=blocks)
        for tasks in _waves(graph, plan.colors, salt, 4 * graph.edges * plan.colors)
    )
    sums = (each.map(_add_replies, graph.edge_blocks, plan.colors, salt) for each in replies)
    with holding(_added_up(sums)) as counts:
        return _computed(counts.map(_name_dealt, graph.edge_blocks, plan.colors, salt))


def _shares(graph: SimpleGraph, oriented: Oriented) -> Blocks[Ranges]:
    """Ranges of ranks, dealt in turn so that errors in their estimated cost even out."""
    ranges = work_ranges(graph, oriented)
    tasks = min(len(ranges), graph.engine.slots)
    return graph.engine.load([ranges[task::tasks] for task in range(tasks)])


def _waves(
    graph: SimpleGraph, colors: int, salt: int, answer_bytes: int
) -> Iterator[Blocks[ColorTask]]:
    keys = merged_keys(colors)
    room = max(graph.engine.task_memory // 4, 12 * SMALLEST_TASK_EDGES) * len(graph.edge_blocks)
    per_wave = max(graph.engine.slots, -(-len(keys) // (answer_bytes // room + 1)))
    for start in range(0, len(keys), per_wave):
        wave = keys[start : start + per_wave]
        yield tasks_of_deal(graph, colors, deal_by_color_pair, salt, keys=wave)


def _added_up(waves: Iterable[Blocks[Array]]) -> Blocks[Array]:
    first, *others = waves
    total = _computed(first)
    for wave in others:
        with holding(total):
            total = _computed(wave.map(np.add, total))
    return total


def _computed(blocks: Blocks[Block]) -> Blocks[Block]:
    """Kept, and finished, so that what they were made from can go."""
    kept = blocks.keep()
    kept.map(len).collect()
    return kept


def _at_vertices_of_share(ranges: Ranges, ordered: _Ordered) -> tuple[Codes, Array]:
    oriented, ranking = ordered
    return ranking.nonzero_by_code(oriented.vertex_triangles(ranges))


def _at_vertices_of_key(task: ColorTask, span: int) -> tuple[Codes, Array]:
    oriented, ranking = orient(task.edges, span)
    codes, counts = ranking.nonzero_by_code(oriented.vertex_triangles())
    counts *= task.weight
    return codes, counts


def _at_edges_of_share(
    ranges: Ranges, graph: tuple[Oriented, Codes], cuts: list[int]
) -> dict[int, Array]:
    oriented, _ = graph
    return dict(enumerate(np.split(oriented.edge_triangles(ranges), oriented.offsets[cuts[1:-1]])))


def _name_slice(
    counts: list[Array], ranks: tuple[int, int], graph: tuple[Oriented, Codes]
) -> Columns:
    (first, last), (oriented, codes) = ranks, graph
    offsets = oriented.offsets[first : last + 1].astype(np.int64)
    one = np.repeat(codes[first:last], np.diff(offsets))
    other = codes[oriented.targets[offsets[0] : offsets[-1]]]
    return {
        "source": np.minimum(one, other),
        "target": np.maximum(one, other),
        "triangles": sum(counts, np.zeros(len(one), np.int64)),
    }


def _at_edges_of_key(task: ColorTask, span: int, blocks: int) -> dict[int, _Reply]:
    replies = defaultdict(list)
    for index, counts in enumerate(edge_triangles_in(task.edges, span)):
        narrow = counts.astype(np.min_scalar_type(counts.max(initial=0)), copy=False)
        replies[index % blocks].append((task.pairs[index], narrow))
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
