"""Choosing how to cut a graph into tiles, and working out the memory that this will take."""

from dataclasses import dataclass, field, replace
from math import ceil, sqrt

from tripeel.core.graph.orienting import PLAIN, Layout
from tripeel.core.graph.prepared import driver_threads
from tripeel.core.graph.ranking import has_wide_gaps
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.runtime.engine import RemoteEngine
from tripeel.core.runtime.memory import Peak, fits, has_pool, warn_if_over
from tripeel.core.triangles.colors import MAX_COLORS, SMALLEST_TASK_EDGES, largest_task

# The cost model, in nanoseconds. The intersections are left out, since every method has the same.
_ORDERING = 25
"""To rank one edge and put it in a list."""
_RENUMBERING = 100
"""To give the ends of one edge new codes, in a task that has few of the vertices."""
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
    scratch_bytes: int | None = None
    """What a task takes at each rank, if its answer is not by vertex."""

    def peak(self, edges: int, code_limit: int) -> int:
        """The bytes of a task that holds so many edges, with codes below `code_limit`."""
        return self.bytes_per_edge * edges + self.bytes_per_vertex * min(code_limit, 2 * edges)

    @property
    def bytes_per_rank(self) -> int:
        """What a task takes at each rank: marks, and the answer before and after it is sorted."""
        if self.scratch_bytes is not None:
            return self.scratch_bytes
        return 4 + 2 * self.answer_bytes if self.answer_bytes else 1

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
    peak: Peak = field(default=Peak(0), compare=False)
    needs: Needs | None = field(default=None, compare=False)
    """What it was made for."""


def plan_for(
    graph: SimpleGraph,
    needs: Needs,
    method: str = "auto",
    colors: int | None = None,
    seed: int | None = None,
) -> Plan:
    """Settle `auto`: unless colours were asked for, the cheapest method that fits the budget.

    It warns if the plan will go over `--memory`.
    """
    options = {
        "broadcast": Plan("broadcast", peak=_broadcast_peak(graph, needs)),
        "tiled": Plan("tiled", peak=_tiled_peak(graph, needs)),
        "partitioned": _partitioned(graph, needs, colors, seed or 0),
    }
    if method == "auto" and colors is None:
        whole = fits(graph.engine, options["broadcast"].peak)
        plans = [options["broadcast" if whole else "partitioned"]]
        if tiles_fit(graph, needs):
            plans.append(options["tiled"])
        plan = min(plans, key=lambda plan: _overhead(graph, needs, plan))
    else:
        plan = options["partitioned" if method == "auto" else method]
    warn_if_over(graph.engine, plan.peak, f"the {plan.method} method")
    return replace(plan, needs=needs)


def list_bytes(graph: SimpleGraph) -> int:
    """What all of a graph's oriented lists take in the tasks of the tiled method."""
    return LIST_BYTES_PER_EDGE * graph.edges + LIST_BYTES_PER_VERTEX * graph.vertices


def range_bytes(graph: SimpleGraph, needs: Needs) -> int:
    """The size of a range of ranks that fits the budget, and leaves every slot several tiles."""
    for_slots = list_bytes(graph) / sqrt(2 * _TILES_PER_SLOT * graph.engine.slots)
    budget = min(graph.engine.task_memory, _MOST_TASK_BYTES)
    return max(SMALLEST_RANGE, min(budget // needs.ranges_in_a_task, ceil(for_slots)))


def _broadcast_peak(graph: SimpleGraph, needs: Needs) -> Peak:
    """The peak of building the lists covers the answer of one task. The others come on top."""
    whole, per_task = (
        needs.peak(graph.edges, graph.code_limit),
        needs.bytes_per_rank * graph.vertices,
    )
    per_task = min(per_task, whole // 2)
    return Peak(whole - per_task, per_task)


def _tiled_peak(graph: SimpleGraph, needs: Needs) -> Peak:
    """First the driver ranks the vertices. Then it shares the ranks, and maybe their codes."""
    ranking = 8 * (graph.code_limit + graph.vertices)
    codes = 4 * graph.vertices if needs.answer_bytes else 0
    at_ranks = needs.bytes_per_rank * graph.vertices
    if not has_pool(graph.engine):  # A task's ranges are sized to leave room for these.
        return Peak(max(ranking, codes + at_ranks))
    # A tile takes less than the building of a range, for which the ranges are sized.
    per_task = at_ranks + needs.ranges_in_a_task * range_bytes(graph, needs) * 5 // 8
    return Peak(
        max(4 * graph.code_limit + codes, ranking - graph.engine.slots * per_task), per_task
    )


def tiles_fit(graph: SimpleGraph, needs: Needs) -> bool:
    """Whether the tiled method keeps within the budget."""
    return fits(graph.engine, _tiled_peak(graph, needs))


def _partitioned(graph: SimpleGraph, needs: Needs, asked: int | None, seed: int) -> Plan:
    """Unless they are asked for, the fewest colours at which the largest task fits the budget."""
    for colors in [asked] if asked else range(1, MAX_COLORS + 1):
        edges = largest_task(graph.edges, colors)
        peak = needs.peak(edges, graph.code_limit)
        if peak <= graph.engine.task_memory or (colors > 2 and edges <= SMALLEST_TASK_EDGES):
            break
    return Plan("partitioned", colors, seed, Peak(0, peak))


def _overhead(graph: SimpleGraph, needs: Needs, plan: Plan) -> float:
    edges, slots = graph.edges, graph.engine.slots
    if plan.method == "tiled":
        ranges = ceil(list_bytes(graph) / range_bytes(graph, needs))
        sent, tasks = 8 * edges + ranges * list_bytes(graph), ranges * (ranges + 1) // 2
        return (_ORDERING * edges + _SENDING * sent + _TASK * tasks) / slots + _TWO_MORE_ROUNDS
    if plan.colors is None:
        far = isinstance(graph.engine, RemoteEngine) and graph.engine.spares_client
        ordering = (_ORDERING + 8 * _SENDING) / driver_threads(graph)
        return (ordering + far * _TO_CLIENT_AND_BACK) * edges
    tasks = plan.colors * (plan.colors**2 + 5) // 6
    sparse = has_wide_gaps(largest_task(edges, plan.colors), graph.code_limit)
    per_copy = _ORDERING + 8 * _SENDING + (_RENUMBERING if sparse else 0)
    return (per_copy * edges * plan.colors + _TASK * tasks) / slots
