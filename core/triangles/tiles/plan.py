"""Choosing how to cut a graph into tiles, and working out the memory that this will take."""

from dataclasses import dataclass
from math import ceil, sqrt

from tripeel.core.graph.orienting import PLAIN, Layout
from tripeel.core.graph.prepared import driver_threads
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.runtime.engine import Distant
from tripeel.core.triangles.colors import MAX_COLORS, SMALLEST_TASK_EDGES, largest_task

# The cost model, in nanoseconds. The intersections are left out, since every method has the same.
_ORDERING = 25
"""To rank one edge and put it in a list."""
_SENDING = 1
"""To move one byte to a task, and to pass over it there."""
_TO_CLIENT_AND_BACK = 100
"""To fetch an edge and upload it in a list: 12 bytes, at a gigabit a second."""
_TASK = 1e6
_TWO_MORE_ROUNDS = 5e7

LIST_BYTES_PER_EDGE, LIST_BYTES_PER_VERTEX = 4, 16
SMALLEST_RANGE = 1 << 17
"""Ranges of fewer bytes buy nothing but tasks."""
_MOST_TASK_BYTES = 3600 * 10**6
"""Two ranges, or one's named counts, must stay within Spark's 2 GiB for one record."""
_TILES_PER_SLOT = 4


@dataclass(frozen=True)
class Needs:
    """What a question asks of its tiles."""

    bytes_per_edge: int = 32
    bytes_per_vertex: int = 48
    """With `bytes_per_edge`, the peak of a task that builds lists from edges and answers."""
    layout: Layout = PLAIN
    hub_rows: bool = False
    """Hubs become rows of bits, which are quicker to count. Such tiles give no batches."""
    answer_bytes: int = 8
    """What a tile's answer takes at each vertex. With 0, it is a total, and tiles have no codes."""

    def peak(self, edges: int, span: int) -> int:
        """The bytes of a task that holds so many edges, with codes below `span`."""
        return self.bytes_per_edge * edges + self.bytes_per_vertex * min(span, 2 * edges)

    @property
    def ranges_in_a_task(self) -> int:
        """How many times the lists of one range of ranks a task of the tiled method holds.

        A count takes two ranges and the edges between them by target, and building one takes
        three. Counters take as much again, and so do stored values.
        """
        return 4 * (1 + bool(self.answer_bytes) + (self.layout.values == "stored"))


@dataclass(frozen=True)
class Plan:
    """How a question will run."""

    method: str = "broadcast"
    """One of `broadcast`, `tiled` and `partitioned`."""
    colors: int | None = None
    """None unless the graph is partitioned."""
    seed: int = 0
    """It moves work between tasks, and never changes an answer."""


def plan_for(
    graph: SimpleGraph,
    needs: Needs,
    method: str = "auto",
    colors: int | None = None,
    seed: int | None = None,
) -> Plan:
    """Settle `auto`: unless colours were asked for, the cheapest method that fits the budget."""
    if method in ("broadcast", "tiled"):
        return Plan(method)
    partitioned = Plan("partitioned", colors or _colors_that_fit(graph, needs), seed or 0)
    if method == "partitioned" or colors is not None:
        return partitioned
    fits = needs.peak(graph.edges, graph.span) <= graph.engine.task_memory
    plans = [Plan("broadcast") if fits else partitioned]
    if (8 * graph.span + max(8, needs.answer_bytes) * graph.vertices) <= graph.engine.task_memory:
        plans.append(Plan("tiled"))
    return min(plans, key=lambda plan: _overhead(graph, needs, plan))


def list_bytes(graph: SimpleGraph) -> int:
    """What all of a graph's oriented lists take in the tasks of the tiled method."""
    return LIST_BYTES_PER_EDGE * graph.edges + LIST_BYTES_PER_VERTEX * graph.vertices


def range_bytes(graph: SimpleGraph, needs: Needs) -> int:
    """The size of a range of ranks that fits the budget, and leaves every slot several tiles."""
    for_slots = list_bytes(graph) / sqrt(2 * _TILES_PER_SLOT * graph.engine.slots)
    budget = min(graph.engine.task_memory, _MOST_TASK_BYTES)
    return max(SMALLEST_RANGE, min(budget // needs.ranges_in_a_task, ceil(for_slots)))


def _colors_that_fit(graph: SimpleGraph, needs: Needs) -> int:
    """The fewest colours at which the largest task fits the budget."""
    for colors in range(1, MAX_COLORS):
        edges = largest_task(graph.edges, colors)
        if needs.peak(edges, graph.span) <= graph.engine.task_memory:
            return colors
        if colors > 2 and edges <= SMALLEST_TASK_EDGES:
            return colors
    return MAX_COLORS


def _overhead(graph: SimpleGraph, needs: Needs, plan: Plan) -> float:
    edges, slots = graph.edges, graph.engine.slots
    if plan.method == "tiled":
        ranges = ceil(list_bytes(graph) / range_bytes(graph, needs))
        sent, tasks = 8 * edges + ranges * list_bytes(graph), ranges * (ranges + 1) // 2
        return (_ORDERING * edges + _SENDING * sent + _TASK * tasks) / slots + _TWO_MORE_ROUNDS
    if plan.colors is None:
        far = isinstance(graph.engine, Distant) and graph.engine.spares_client
        ordering = (_ORDERING + 8 * _SENDING) / driver_threads(graph)
        return (ordering + far * _TO_CLIENT_AND_BACK) * edges
    tasks = plan.colors * (plan.colors**2 + 5) // 6
    return ((_ORDERING + 8 * _SENDING) * edges * plan.colors + _TASK * tasks) / slots
