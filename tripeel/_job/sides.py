"""Telling the caller why a graph has no triangles, where the reason is that it has two sides."""

from tripeel._job.job import Job
from tripeel._job.sources import Source
from tripeel.core.errors import warn
from tripeel.core.peeling.components import is_bipartite

TWO_SIDED = "the graph is two-sided (bipartite), so it has no triangles"
_FEW_EDGES = 100
_BYTES_PER_CODE = 12


def warn_if_two_sided(job: Job) -> None:
    """Call this after a job has found no triangle. It may cost a pass over the edges."""
    graph = job.graph
    declared = isinstance(job.source, Source) and job.source.options.bipartite
    # Every path and tree has two sides too, and nobody wonders at a small one's zeros.
    worth_checking = graph.edges >= min(max(graph.vertices, 1), _FEW_EDGES)
    fits = _BYTES_PER_CODE * graph.code_limit <= graph.engine.task_memory
    if declared or (worth_checking and fits and is_bipartite(graph)):
        warn(
            f"{TWO_SIDED}: count its squares, or for its dense parts use cores, or densest or"
            " groups by edges"
        )
