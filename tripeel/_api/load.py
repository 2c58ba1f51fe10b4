"""Loading a graph once, to ask it many questions, and saving it for other programs."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, Self, Unpack

from tripeel._job.checks import public
from tripeel._job.job import Job, Loaded, open_job
from tripeel._job.options import Options
from tripeel._job.results import GraphResult
from tripeel._job.tables import OutputPath, TableRequest
from tripeel.core.errors import UsageError, warn
from tripeel.core.graph.saved.manifest import SUFFIX
from tripeel.core.graph.saved.save import save_graph
from tripeel.core.runtime.stores import shown_name
from tripeel.core.write.destination import Destination
from tripeel.core.write.formats import Format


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

    @public
    def save(self, output: OutputPath, *, storage_options: Mapping[str, Any] | None = None) -> None:
        """Write the graph to a folder, `NAME.tripeel`, which every function takes as a source.

        The folder may be on a disk or in a store, and appears whole or not at all.
        `storage_options` are by default those that `load` was given.
        """
        given = self._job.storage_options if storage_options is None else storage_options
        request = _request_for(output, given)
        with open_job(self, {}, request) as job:
            _save(job, request)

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
def load(source: Any, *, output: OutputPath | None = None, **options: Unpack[Options]) -> Graph:
    """Read and clean a graph, which every function then takes in place of a source.

    With `output`, the graph is also saved there, as by `Graph.save`.

    >>> with tripeel.load("examples/karate.csv") as graph:
    ...     graph.edges, tripeel.triangles(graph).triangles
    (78, 45)
    """
    return load_and_report(source, output, options)[0]


def load_and_report(
    source: Any, output: OutputPath | None, options: Options
) -> tuple[Graph, GraphResult]:
    """`load`, and the result that `tripeel load` prints."""
    request = _request_for(output, options.get("storage_options")) if output is not None else None
    with open_job(source, options, *filter(None, [request]), leave_open=True) as job:
        job.graph  # noqa: B018 - reading happens on first use
        if request:
            _save(job, request)
        graph = Graph(job, owns_engine=not isinstance(source, Loaded))
        return graph, GraphResult(**job.report("save", uses_weights=True))


def _request_for(output: OutputPath, storage_options: Mapping[str, Any] | None) -> TableRequest:
    """Fails at once if the folder cannot be written."""
    name = os.fsdecode(output) if isinstance(output, str | os.PathLike) else repr(output)
    name = name.rstrip("/" + os.sep)
    if not name.endswith(SUFFIX):
        raise UsageError(f"output must be a path that ends in {SUFFIX}, not {shown_name(name)}")
    folder = Destination.of(f"{name}/", form=Format("graph"), storage_options=storage_options)
    return TableRequest(folder, returned=False)


def _save(job: Job, request: TableRequest) -> None:
    if objects := job.objects:
        label = next(
            label for label, vertex in objects.items() if type(vertex) is not str or vertex != label
        )
        warn(f"the vertices are Python objects, and are saved as text, such as {label!r}")
    assert request.destination is not None
    with job.watch.phase("compute"):
        save_graph(job.graph, job.origin, request.destination)
