"""`tripeel.cycles`."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, Unpack, get_args

from tripeel._api.triangles import deliver_listing
from tripeel._job.backends import check_method
from tripeel._job.checks import check_choice, public
from tripeel._job.clock import watcher
from tripeel._job.job import Job, open_job
from tripeel._job.options import Options
from tripeel._job.results import NOT_IN_JSON, GraphResult
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel._job.vertices import Chosen, Vertices
from tripeel.core.errors import UsageError
from tripeel.core.triangles.chosen.ego_network import EgoNetwork, ego_network
from tripeel.core.triangles.cycles import CYCLES, count_cycles
from tripeel.core.triangles.joins import size_join
from tripeel.core.triangles.listing.table import list_triangles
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
    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """If it was asked for: a row for each cycle `a` → `b` → `c` → `a`, with the lowest id first."""


@public
def cycles(
    source: Any,
    *,
    method: CyclesMethod = "auto",
    explain: bool = False,
    vertices: Vertices | None = None,
    output: OutputPath | None = None,
    verbatim: bool = False,
    table: TableChoice = False,
    **options: Unpack[Options],
) -> CyclesResult:
    """Count, exactly, the directed triangles X→Y→Z→X, where the row `a,b` is an arc a→b.

    Each counts once, so three users who all follow each other make two. `auto` walks the graph
    as `triangles` does, and reads each triangle's directions. The others are the engine's own
    reduce-side (`rs-`) and replicated (`rep-`) joins (Blanas et al., 2010), on RDDs or bags
    (`-r`) and on DataFrames (`-d`). A join builds every two-step path, and raises EngineError
    before it starts if they cannot fit.

    With `vertices`, only the cycles through one of them count. `output` gets a row for each
    cycle, in bounded memory, and `table=True` returns those rows.

    >>> tripeel.cycles("examples/follows.csv").cycles
    4
    """
    check_choice("method", method, get_args(CyclesMethod))
    if vertices is not None and method != "auto":
        raise UsageError("vertices needs the method auto: the joins count the whole graph")
    chosen = Chosen.of(vertices)
    request = TableRequest.of(output, verbatim, table, options=options)
    with open_job(source, options, request) as job:
        check_method(job.backend, method)
        graph, rows = job.graph, None
        with job.watch.phase("compute"), ego_network(graph, chosen.codes(job)) as ego:
            if method == "auto":
                ran, fields = _by_kernel(job, ego, explain)
            else:
                ran, fields = method, _by_join(job, method, explain)
            if request.wanted:
                rows = _list(job, ego, fields["cycles"], request)
        return CyclesResult(**fields, table=rows, **job.report(ran, directed=True))


def _by_kernel(job: Job, ego: EgoNetwork, explain: bool) -> tuple[str, dict[str, Any]]:
    """The method that ran, and the fields of the answer."""
    plan = plan_for(ego.graph, CYCLES, seed=job.seed)
    return plan.method, {
        "cycles": ego.touching(partial(count_cycles, plan=plan)),
        "colors": plan.colors,
        "plan": _explain_kernel(job, ego, plan) if explain else None,
    }


def _explain_kernel(job: Job, ego: EgoNetwork, plan: Plan) -> str:
    """The engine's plan is that of the blocks that feed the kernel."""
    with tiles_of(ego.graph, plan, CYCLES) as tiles:
        return job.explain(tiles.operator, tiles.blocks())


def _by_join(job: Job, method: str, explain: bool) -> dict[str, Any]:
    size = size_join(job.graph)
    joins = job.backend.native("cycles")
    closed, describe = joins.count_closed_paths(job.engine, size, method)
    return {
        "cycles": closed // 3,
        "paths": size.paths,
        "plan": joins.OPERATORS[method].explain(describe()) if explain else None,
    }


def _list(job: Job, ego: EgoNetwork, count: int, request: TableRequest) -> Any:
    watcher.get().tell(f"Listing {count:,} cycle{'' if count == 1 else 's'}")
    with list_triangles(ego, "auto", None, job.seed, cycles=True) as listing:
        return deliver_listing(listing, count, request, job.table_kind)
