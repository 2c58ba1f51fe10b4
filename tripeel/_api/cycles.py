"""`tripeel.cycles`."""

from dataclasses import dataclass, field
from typing import Any, Literal, Unpack, get_args

from tripeel._job.backends import check_method
from tripeel._job.checks import check_choice, public
from tripeel._job.job import Job, open_job
from tripeel._job.options import Options
from tripeel._job.results import GraphResult
from tripeel.core.triangles.cycles import CYCLES, count_cycles
from tripeel.core.triangles.joins import size_join
from tripeel.core.triangles.tiles.methods import tiles_of
from tripeel.core.triangles.tiles.plan import Plan, plan_for

CyclesMethod = Literal["auto", "rs-r", "rs-d", "rep-r", "rep-d"]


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
    with job.watch.phase("compute"):
        plan = plan_for(job.graph, CYCLES, seed=job.seed)
        count = count_cycles(job.graph, plan)
    return CyclesResult(
        cycles=count,
        colors=plan.colors,
        plan=_explain_kernel(job, plan) if explain else None,
        **job.report(plan.method, directed=True),
    )


def _explain_kernel(job: Job, plan: Plan) -> str:
    """The engine's plan is that of the blocks that feed the kernel."""
    with tiles_of(job.graph, plan, CYCLES) as tiles:
        return job.explain(tiles.operator, tiles.blocks())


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
