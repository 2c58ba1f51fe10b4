"""`tripeel.triads`."""

from dataclasses import dataclass
from typing import Any, Unpack

from tripeel._job.checks import public
from tripeel._job.job import open_job
from tripeel._job.options import Options
from tripeel._job.results import GraphResult
from tripeel.core.triads.census import TRIADS, triad_census
from tripeel.core.triangles.tiles.plan import plan_for


@dataclass(frozen=True, kw_only=True)
class TriadsResult(GraphResult):
    """`edges` and `duplicates` are directed: `a,b` and `b,a` are two edges."""

    census: dict[str, int]
    """The count of each class, under NetworkX's 16 names, from `003` to `300`."""


@public
def triads(source: Any, **options: Unpack[Options]) -> TriadsResult:
    """Count the sets of three vertices in each of the 16 classes of the triad census.

    The row `a,b` is an arc a→b. A class is named for its numbers of mutual, one-way and unjoined
    pairs (Holland and Leinhardt, 1970). The counts are exact, and the graph need not fit in memory.

    >>> census = tripeel.triads("examples/karate.csv").census
    >>> census["030T"], census["003"]
    (45, 3971)
    """
    with open_job(source, options) as job:
        graph = job.graph
        with job.watch.phase("compute"):
            plan = plan_for(graph, TRIADS, seed=job.seed)
            census = triad_census(graph, plan)
        return TriadsResult(census=census, **job.report(plan.method, directed=True))
