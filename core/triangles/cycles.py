"""Counting directed triangles X -> Y -> Z -> X, without listing the two-step paths.

Rank the vertices by degree. On three ranks w < v < u, a cycle is u -> v -> w -> u or its
reverse. The first is a path of two inward rows, which lead to a lower rank, closed by an outward
row; the second swaps the two kinds. So the triangle kernel counts both, with one kind of row for
its paths and the other for its closing edges.
"""

from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Edges
from tripeel.core.runtime.engine import holding
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.colors import ColorTask, color_tasks
from tripeel.core.triangles.exact import CountPlan, driver_threads, work_ranges
from tripeel.core.triangles.ordering import orient_directed
from tripeel.core.triangles.oriented import Oriented
from tripeel.core.triangles.tiles import Tile, part_bytes, tiling


def count_cycles(graph: SimpleGraph, plan: CountPlan, seed: int = 0) -> int:
    """Each cycle counts once, so three mutual pairs make two. The seed never changes the count."""
    if plan.colors is not None:
        tasks = color_tasks(graph, plan.colors, salt_for(seed, "partition"))
        return sum(tasks.map(_count_key, graph.span).collect())
    if plan.tiled and graph.edges:
        with tiling(graph, part_bytes(graph), (True, False)) as tiled:
            return sum(tiled.tiles().map(Tile.cycles).collect())
    both = orient_directed(graph.collect_edges(), graph.span, driver_threads(graph))
    larger = max(both, key=lambda oriented: len(oriented.targets))
    ranges = graph.engine.load(work_ranges(graph, larger))
    with holding(graph.engine.share(both)) as shared:
        return sum(ranges.map(_count_range, shared).collect())


def cycles_in(pieces: list[Edges], span: int) -> int:
    """Count the cycles of some edges within one task."""
    both = orient_directed(pieces, span)
    return _count_range((0, both[0].vertices), both)


def _count_range(ranks: tuple[int, int], both: tuple[Oriented, Oriented]) -> int:
    inward, outward = both
    return inward.paths_closed_by(outward, *ranks) + outward.paths_closed_by(inward, *ranks)


def _count_key(task: ColorTask, span: int) -> int:
    return task.weight * cycles_in(task.edges, span)
