"""The one place where a plan's method is looked up."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.triangles.tiles.broadcast import Broadcast
from tripeel.core.triangles.tiles.partitioned import Partitioned
from tripeel.core.triangles.tiles.plan import Needs, Plan, range_bytes
from tripeel.core.triangles.tiles.tiled import Tiled
from tripeel.core.triangles.tiles.tiles import Tiles


@contextmanager
def tiles_of(graph: SimpleGraph, plan: Plan, needs: Needs) -> Iterator[Tiles]:
    """The tiles of a plan. What they share or keep on the workers is released afterwards."""
    with ExitStack() as cleanup:
        if plan.colors is not None:
            yield Partitioned(graph, needs, plan.colors, plan.seed)
        elif plan.method == "tiled" and graph.edges:
            yield Tiled(graph, needs, range_bytes(graph, needs), cleanup)
        else:
            yield Broadcast(graph, needs, cleanup)
