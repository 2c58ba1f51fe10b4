"""`tripeel.triangles`."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, Unpack, cast, get_args

from tripeel._job.checks import check_choice, check_integer, public, warn_unused
from tripeel._job.clock import watcher
from tripeel._job.job import open_job
from tripeel._job.options import Options
from tripeel._job.results import NOT_IN_JSON, GraphResult
from tripeel._job.tables import OutputPath, TableChoice, TableKind, TableRequest
from tripeel._job.vertices import Chosen, Vertices
from tripeel.core.errors import TripeelError
from tripeel.core.runtime.engine import Blocks
from tripeel.core.runtime.job_sequence import JobSequence
from tripeel.core.triangles.chosen.ego_network import ego_network
from tripeel.core.triangles.colors import MAX_COLORS
from tripeel.core.triangles.exact import COUNT, count_triangles
from tripeel.core.triangles.listing.table import Listing, list_triangles
from tripeel.core.triangles.tiles.plan import plan_for

CountMethod = Literal["auto", "broadcast", "tiled", "partitioned"]


@dataclass(frozen=True, kw_only=True)
class TrianglesResult(GraphResult):
    triangles: int
    colors: int | None
    """The number of colours of the partitioned method."""
    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """If it was asked for: a row `a`, `b`, `c` for each triangle, with the ids rising."""


@public
def triangles(
    source: Any,
    *,
    method: CountMethod = "auto",
    colors: int | None = None,
    vertices: Vertices | None = None,
    output: OutputPath | None = None,
    verbatim: bool = False,
    table: TableChoice = False,
    **options: Unpack[Options],
) -> TrianglesResult:
    """Count, exactly, the sets of three vertices that are all joined to each other.

    `broadcast` shares the graph, ordered by degree, with every worker (Chiba and Nishizeki,
    1985). `partitioned` gives each task the edges among three of `colors` colours, so that none
    holds the whole graph (Suri and Vassilvitskii, 2011). `tiled` orders the graph once, cuts its
    lists into parts, and gives each task two of them. `auto` takes the cheapest that fits
    `task_memory`, unless `colors` is given.

    With `vertices`, only the triangles that touch one of them count. `output` gets a row for each
    triangle, in bounded memory. `table=True` returns the rows, which may far outnumber the edges.

    >>> tripeel.triangles("examples/karate.csv").triangles
    45
    >>> tripeel.triangles("examples/karate.csv", vertices=[13], table=True).table.values.tolist()
    [[1, 4, 13]]
    """
    check_count_method(method, colors)
    chosen = Chosen.of(vertices)
    request = TableRequest.of(output, verbatim, table, options=options)
    with open_job(source, options, request) as job:
        graph, rows = job.graph, None
        with job.watch.phase("compute"), ego_network(graph, chosen.codes(job)) as ego:
            plan = plan_for(ego.graph, COUNT, method, colors, job.seed)
            count = ego.touching(partial(count_triangles, plan=plan))
            if request.wanted:
                watcher.get().tell(f"Listing {count:,} triangle{'s' * (count != 1)}")
                with list_triangles(ego, method, colors, job.seed) as listing:
                    rows = deliver_listing(listing, count, request, job.table_kind)
        return TrianglesResult(
            triangles=count, colors=plan.colors, table=rows, **job.report(plan.method)
        )


def deliver_listing(listing: Listing, count: int, request: TableRequest, kind: TableKind) -> Any:
    """Write or return the rows, once it is sure that there are as many as were counted."""
    if listing.rows != count:
        raise TripeelError(
            f"a bug in tripeel: it counted {count:,} triangles, but would list {listing.rows:,}"
        )
    if request.destination is None or request.destination.kind == "folder":
        return request.deliver(listing.tables(), kind)
    # The rows of a single file pass through the driver, which takes the blocks in order.
    return request.deliver(cast(Blocks[Any], JobSequence(listing.task_batches())), kind)


def check_count_method(method: str, colors: int | None) -> None:
    check_choice("method", method, get_args(CountMethod))
    check_integer("colors", colors, least=1, most=MAX_COLORS)
    warn_unused(
        "colors", method in ("broadcast", "tiled") and colors is not None, f"{method} uses none"
    )
