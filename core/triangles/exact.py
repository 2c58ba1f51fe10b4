"""Exact triangle counts: with the whole graph on each worker, or with a part in each task."""

from dataclasses import dataclass

from tripeel.core.graph.ranking import Ranking
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Edges
from tripeel.core.runtime.engine import block_count, holding
from tripeel.core.runtime.machine import core_count
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.colors import ColorTask, color_tasks, colors_that_fit
from tripeel.core.triangles.ordering import MemoryBound, orient, working_bytes
from tripeel.core.triangles.oriented import Oriented


@dataclass(frozen=True)
class CountPlan:
    """How an exact count will run."""

    colors: int | None
    """None to broadcast the graph."""

    @property
    def method(self) -> str:
        return "broadcast" if self.colors is None else "partitioned"


def plan_count(
    graph: SimpleGraph,
    method: str = "auto",
    colors: int | None = None,
    memory: MemoryBound = working_bytes,
) -> CountPlan:
    """Settle `auto`: broadcast if the graph fits a task and no colours were asked for."""
    fits = memory(graph.edges, graph.span) <= graph.engine.task_memory
    if method == "broadcast" or (method == "auto" and colors is None and fits):
        return CountPlan(None)
    return CountPlan(colors or colors_that_fit(graph, memory))


def count_triangles(graph: SimpleGraph, plan: CountPlan, seed: int = 0) -> int:
    """The number of triangles. The seed moves work between tasks and never changes the count."""
    if plan.colors is not None:
        tasks = color_tasks(graph, plan.colors, salt_for(seed, "partition"))
        return sum(tasks.map(count_key, graph.span).collect())
    oriented, _ = orient_on_driver(graph)
    ranges = graph.engine.load(work_ranges(graph, oriented))
    with holding(graph.engine.share(oriented)) as shared:
        return sum(ranges.map(_count_range, shared).collect())


def orient_on_driver(graph: SimpleGraph) -> tuple[Oriented, Ranking]:
    """Order a graph that fits a task. The driver's cores do it faster than a shuffle could."""
    return orient(graph.edge_blocks.collect(), graph.span, driver_threads(graph))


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
