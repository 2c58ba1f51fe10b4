"""Exact triangle counts: with the whole graph on each worker, or with a share in each task."""

from dataclasses import dataclass
from math import ceil

from tripeel.core.graph.ranking import Ranking
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Edges
from tripeel.core.runtime.engine import Distant, block_count, holding
from tripeel.core.runtime.machine import core_count
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.colors import ColorTask, color_tasks, colors_that_fit
from tripeel.core.triangles.ordering import MemoryBound, order_lists, orient, working_bytes
from tripeel.core.triangles.oriented import Oriented, with_hubs
from tripeel.core.triangles.tiles import Tile, list_bytes, part_bytes, ranks_fit, tiling

# The cost model, in nanoseconds. The intersections are left out, since every method has the same.
_ORDERING = 25
"""To rank one edge and put it in a list."""
_SENDING = 1
"""To move one byte to a task, and to pass over it there."""
_TO_CLIENT_AND_BACK = 100
"""To fetch an edge and upload it in a list: 12 bytes, at a gigabit a second."""
_TASK = 1e6
_TWO_MORE_ROUNDS = 5e7

_FEWEST_EDGES_FOR_ROWS = 1 << 18
"""Below this, the hubs' rows save less time than their kernels take to load."""


@dataclass(frozen=True)
class CountPlan:
    """How an exact count will run."""

    colors: int | None
    """None unless the graph is partitioned."""
    tiled: bool = False

    @property
    def method(self) -> str:
        return "tiled" if self.tiled else "broadcast" if self.colors is None else "partitioned"


def plan_count(
    graph: SimpleGraph,
    method: str = "auto",
    colors: int | None = None,
    memory: MemoryBound = working_bytes,
) -> CountPlan:
    """Settle `auto`: unless colours were asked for, the cheapest method that fits the budget."""
    if method in ("broadcast", "tiled"):
        return CountPlan(None, method == "tiled")
    partitioned = CountPlan(colors or colors_that_fit(graph, memory))
    if method == "partitioned" or colors is not None:
        return partitioned
    fits = memory(graph.edges, graph.span) <= graph.engine.task_memory
    plans = [CountPlan(None) if fits else partitioned]
    if ranks_fit(graph):
        plans.append(CountPlan(None, tiled=True))
    return min(plans, key=lambda plan: _overhead(graph, plan))


def _overhead(graph: SimpleGraph, plan: CountPlan) -> float:
    edges, slots = graph.edges, graph.engine.slots
    if plan.tiled:
        parts = ceil(list_bytes(graph) / part_bytes(graph))
        sent, tasks = 8 * edges + parts * list_bytes(graph), parts * (parts + 1) // 2
        return (_ORDERING * edges + _SENDING * sent + _TASK * tasks) / slots + _TWO_MORE_ROUNDS
    if plan.colors is None:
        far = isinstance(graph.engine, Distant) and graph.engine.spares_client
        ordering = (_ORDERING + 8 * _SENDING) / driver_threads(graph)
        return (ordering + far * _TO_CLIENT_AND_BACK) * edges
    tasks = plan.colors * (plan.colors**2 + 5) // 6
    return ((_ORDERING + 8 * _SENDING) * edges * plan.colors + _TASK * tasks) / slots


def count_triangles(graph: SimpleGraph, plan: CountPlan, seed: int = 0) -> int:
    """The number of triangles. The seed moves work between tasks and never changes the count."""
    if plan.colors is not None:
        tasks = color_tasks(graph, plan.colors, salt_for(seed, "partition"))
        return sum(tasks.map(count_key, graph.span).collect())
    if plan.tiled and graph.edges:
        with tiling(graph, part_bytes(graph)) as tiled:
            return sum(tiled.tiles().map(Tile.triangles).collect())
    if graph.edges < _FEWEST_EDGES_FOR_ROWS:
        lists, _ = order_lists(graph.collect_edges(), graph.span)
        oriented = with_hubs(lists.offsets, lists.targets, 0)
    else:
        oriented = orient_for_count(graph)
    ranges = graph.engine.load(work_ranges(graph, oriented))
    with holding(graph.engine.share(oriented)) as shared:
        return sum(ranges.map(_count_range, shared).collect())


def orient_on_driver(graph: SimpleGraph) -> tuple[Oriented, Ranking]:
    """Order a graph that fits a task. The driver's cores do it faster than a shuffle could."""
    return orient(graph.collect_edges(), graph.span, driver_threads(graph))


def orient_for_count(graph: SimpleGraph) -> Oriented:
    """The same by rough degrees, which save a pass where no caller needs the true ones."""
    edges, degrees = graph.collect_with_degrees()
    return orient(edges, graph.span, driver_threads(graph), degrees)[0]


def driver_threads(graph: SimpleGraph) -> int:
    return min(graph.engine.slots, core_count())


def work_ranges(graph: SimpleGraph, oriented: Oriented) -> list[tuple[int, int]]:
    """Ranges of ranks, one for each task of a broadcast count."""
    count = block_count(graph.engine, graph.edges, 1 << 17, 1 << 21, None)
    return oriented.equal_work_ranges(count)


def triangles_in(pieces: list[Edges], span: int) -> int:
    """Count the triangles of some edges within one task."""
    return orient(pieces, span)[0].triangles() if any(map(len, pieces)) else 0


def _count_range(ranks: tuple[int, int], oriented: Oriented) -> int:
    return oriented.triangles(*ranks)


def count_key(task: ColorTask, span: int) -> int:
    """One task's share of the total."""
    return task.weight * triangles_in(task.edges, span)
