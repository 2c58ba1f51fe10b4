"""`tripeel.triangles`."""

from dataclasses import dataclass
from typing import Any, Literal, Unpack, get_args

from tripeel._job.checks import check_choice, check_integer, public, warn_unused
from tripeel._job.job import open_job
from tripeel._job.options import Options
from tripeel._job.results import GraphResult
from tripeel.core.triangles.colors import MAX_COLORS
from tripeel.core.triangles.exact import count_triangles, plan_count

CountMethod = Literal["auto", "broadcast", "tiled", "partitioned"]


@dataclass(frozen=True, kw_only=True)
class TrianglesResult(GraphResult):
    triangles: int
    colors: int | None
    """The number of colours of the partitioned method."""


@public
def triangles(
    source: Any,
    *,
    method: CountMethod = "auto",
    colors: int | None = None,
    **options: Unpack[Options],
) -> TrianglesResult:
    """Count, exactly, the sets of three vertices that are all joined to each other.

    `broadcast` shares the graph, ordered by degree, with every worker (Chiba and Nishizeki,
    1985). `partitioned` gives each task the edges among three of `colors` colours, so that none
    holds the whole graph (Suri and Vassilvitskii, 2011). `tiled` orders the graph once, cuts its
    lists into parts, and gives each task two of them. `auto` broadcasts a graph that fits
    `task_memory`, and otherwise takes the cheaper of the other two, unless `colors` is given.

    >>> tripeel.triangles("examples/karate.csv").triangles
    45
    """
    check_count_method(method, colors)
    with open_job(source, options) as job:
        graph = job.graph
        with job.watch.phase("compute"):
            plan = plan_count(graph, method, colors)
            count = count_triangles(graph, plan, job.seed or 0)
        return TrianglesResult(triangles=count, colors=plan.colors, **job.report(plan.method))


def check_count_method(method: str, colors: int | None) -> None:
    check_choice("method", method, get_args(CountMethod))
    check_integer("colors", colors, least=1, most=MAX_COLORS)
    warn_unused(
        "colors", method in ("broadcast", "tiled") and colors is not None, f"{method} uses none"
    )
