"""The directed triangles at each vertex, as Fagiolo (2007) counts them.

Three joined vertices make one directed triangle for each way to pick one arc from each pair. So a
mutual pair doubles the count, and three of them make it 8.
"""

from functools import partial

import numpy as np

from tripeel.core.graph.kernels.arcs import arcs_of, tally
from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.jit.primitives import DOWNWARD, UPWARD
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.colors import ColorTask, merged_keys
from tripeel.core.triangles.exact import CountPlan
from tripeel.core.triangles.listing.kernels.readers import fill_directions, tally_directed
from tripeel.core.triangles.listing.lists import EdgeLists, number_edges
from tripeel.core.triangles.waves import added_up, color_waves, computed

_Directed = tuple[EdgeLists, Array]
_Amounts = tuple[Codes, Array]
_ANSWER_BYTES_PER_VERTEX = 20


def directed_degrees(graph: SimpleGraph) -> Blocks[Array]:
    """Laid out as by `sum_by_vertex`: the arcs that leave, those that enter, and mutual pairs."""
    return sum_by_vertex(graph.engine, graph.numbering, graph.edge_blocks.map(_degrees, graph.span))


def directed_triangles(graph: SimpleGraph, plan: CountPlan, seed: int = 0) -> Blocks[Array]:
    """Kept blocks, laid out as by `sum_by_vertex`, of two counts. The caller releases them.

    The first is of the vertex's directed triangles. The second is of the arcs between two
    vertices that it points at.
    """
    engine = graph.engine
    summed = partial(sum_by_vertex, engine, graph.numbering)
    if plan.colors is None:
        directed = _with_directions(graph.collect_edges(), graph.span)
        ranges = directed[0].equal_work_ranges(min(engine.slots, graph.edges // (1 << 17) + 1))
        with holding(engine.share(directed)) as shared:
            return computed(summed(engine.load(ranges).map(_of_range, shared)))
    answer = _ANSWER_BYTES_PER_VERTEX * 3 * graph.vertices // plan.colors + 1
    answers = answer * len(merged_keys(plan.colors))
    waves = color_waves(graph, plan.colors, salt_for(seed, "partition"), answers)
    return added_up(summed(tasks.map(_of_key, graph.span)) for tasks in waves)


def count_directed(graph: SimpleGraph, plan: CountPlan, seed: int = 0) -> int:
    with holding(directed_triangles(graph, plan, seed)) as counts:
        return sum(counts.map(_corners).collect()) // 3


def _corners(counts: Array) -> int:
    return int(counts[:, 0].sum())


def _degrees(edges: Edges, span: int) -> _Amounts:
    mutual = edges[edges & (UPWARD | DOWNWARD) == UPWARD | DOWNWARD]
    tallies = [tally(ends, span) for ends in (*arcs_of(edges), np.concatenate(unpack(mutual)))]
    codes = tally(np.concatenate([tallies[0][0], tallies[1][0]]), span)[0]
    degrees = np.zeros((len(codes), 3), np.int64)
    for column, (some, counts) in enumerate(tallies):
        degrees[np.searchsorted(codes, some), column] = counts
    return codes, degrees


def _with_directions(pieces: list[Edges], span: int) -> _Directed:
    edges = np.concatenate(pieces)
    lists, numbers, _ = number_edges([edges], span)
    directions = np.empty(len(edges), np.uint8)
    fill_directions(edges, numbers, lists.sources, lists.codes, directions)
    return lists, directions


def _of_range(edges: tuple[int, int], directed: _Directed) -> _Amounts:
    lists, directions = directed
    tallies = np.zeros((len(lists.codes), 2), np.int64)
    for _, batch in lists.batches(*edges):
        tally_directed(batch, lists.sources, lists.targets, directions, tallies)
    ranks = np.flatnonzero(tallies[:, 0])
    ranks = ranks[np.argsort(lists.codes[ranks])]
    return lists.codes[ranks], tallies[ranks]


def _of_key(task: ColorTask, span: int) -> _Amounts:
    directed = _with_directions(task.edges, span)
    codes, counts = _of_range((0, len(directed[1])), directed)
    return codes, counts * task.weight
