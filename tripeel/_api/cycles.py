"""`tripeel.cycles`."""

from dataclasses import dataclass, field
from typing import Any, Literal, Unpack, get_args

from tripeel._job.backends import check_method
from tripeel._job.checks import check_choice, public
from tripeel._job.job import Job, open_job
from tripeel._job.options import Options
from tripeel._job.results import GraphResult
from tripeel.core.runtime.operators import Operator
from tripeel.core.triangles.colors import color_tasks
from tripeel.core.triangles.cycles import count_cycles
from tripeel.core.triangles.exact import CountPlan, plan_count
from tripeel.core.triangles.joins import size_join
from tripeel.core.triangles.tiles import part_bytes, tiling

CyclesMethod = Literal["auto", "rs-r", "rs-d", "rep-r", "rep-d"]

_BROADCAST = Operator(
    "a numba kernel on ranges of the graph, which the driver gathers and orders by degree",
    "none: each worker gets the ordered graph once",
    "yes, each task returns one count",
)
_TILED = Operator(
    "a numba kernel on each pair of parts of the graph's lists",
    "two exchanges of arrays: each edge to its part, and each part to its tasks",
    "no",
)
_PARTITIONED = Operator(
    "a numba kernel on the subgraph of each three colours",
    "one exchange of arrays, which sends each edge to the tasks of its two colours",
    "no",
)


@dataclass(frozen=True, kw_only=True)
class CyclesResult(GraphResult):
    """`edges` and `duplicates` are directed: `a,b` and `b,a` are two edges."""

    cycles: int
    paths: int | None = None
    """The two-step paths that a join built. `auto` builds none."""
    colors: int | None = None
    """The number of colours, if `auto` chose the partitioned method."""
    plan: str | None = field(repr=False)
    """With `explain`, where the shuffle is, and the engine's own plan."""


@public
def cycles(
    source: Any, *, method: CyclesMethod = "auto", explain: bool = False, **options: Unpack[Options]
) -> CyclesResult:
    """Count, exactly, the directed triangles X→Y→Z→X, where the row `a,b` is an arc a→b.

    Each counts once, so three users who all follow each other make two. `auto` walks the graph
    as `triangles` does, and reads each triangle's directions. The others are the engine's own
    reduce-side (`rs-`) and replicated (`rep-`) joins (Blanas et al., 2010), on RDDs or bags
    (`-r`) and on DataFrames (`-d`). A join builds every two-step path, and raises EngineError
    before it starts if they cannot fit.

    >>> tripeel.cycles("examples/follows.csv").cycles
    4
    """
    check_choice("method", method, get_args(CyclesMethod))
    with open_job(source, options) as job:
        check_method(job.backend, method)
        job.graph  # noqa: B018 - reading is a phase of its own
        return _by_kernel(job, explain) if method == "auto" else _by_join(job, method, explain)


def _by_kernel(job: Job, explain: bool) -> CyclesResult:
    graph, seed = job.graph, job.seed or 0
    with job.watch.phase("compute"):
        plan = plan_count(graph)
        count = count_cycles(graph, plan, seed)
    return CyclesResult(
        cycles=count,
        colors=plan.colors,
        plan=_explain_kernel(job, plan) if explain else None,
        **job.report(plan.method, directed=True),
    )


def _explain_kernel(job: Job, plan: CountPlan) -> str:
    """The engine's plan is that of the blocks that feed the kernel."""
    graph = job.graph
    if plan.colors is not None:
        return job.explain(_PARTITIONED, color_tasks(graph, plan.colors, salt=0))
    if plan.tiled and graph.edges:
        with tiling(graph, part_bytes(graph), (True, False)) as tiled:
            return job.explain(_TILED, tiled.tiles())
    return job.explain(_BROADCAST, graph.edge_blocks)


def _by_join(job: Job, method: str, explain: bool) -> CyclesResult:
    with job.watch.phase("compute"):
        size = size_join(job.graph)
        joins = job.backend.native("cycles")
        closed, describe = joins.count_closed_paths(job.engine, size, method)
    return CyclesResult(
        cycles=closed // 3,
        paths=size.paths,
        plan=joins.OPERATORS[method].explain(describe()) if explain else None,
        **job.report(method, directed=True),
    )
