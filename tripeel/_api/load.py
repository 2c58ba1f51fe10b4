"""Loading a graph once, to ask it many questions."""

from __future__ import annotations

from typing import Any, Self, Unpack

from tripeel._job.checks import public
from tripeel._job.job import Loaded, open_job
from tripeel._job.options import Options


class Graph(Loaded):
    """A cleaned graph that stays on the engine until it is closed. `load` makes one."""

    @property
    def vertices(self) -> int:
        return self._job.graph.vertices

    @property
    def edges(self) -> int:
        return self._job.graph.edges

    @property
    def self_loops(self) -> int:
        return self._job.graph.self_loops

    @property
    def duplicates(self) -> int:
        return self._job.graph.duplicates

    def close(self) -> None:
        """Free the graph, and stop the engine if tripeel started it."""
        if not self._closed and self._owns_engine:
            self._job.engine.close()
        self._closed = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<tripeel.Graph: {self.vertices:,} vertices, {self.edges:,} edges>"


@public
def load(source: Any, **options: Unpack[Options]) -> Graph:
    """Read and clean a graph, which every function then takes in place of a source.

    >>> with tripeel.load("examples/karate.csv") as graph:
    ...     graph.edges, tripeel.triangles(graph).triangles
    (78, 45)
    """
    with open_job(source, options, leave_open=True) as job:
        job.graph  # noqa: B018 - reading happens on first use
        return Graph(job, owns_engine=not isinstance(source, Loaded))
