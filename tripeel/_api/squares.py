"""`tripeel.squares`."""

from dataclasses import dataclass, field
from typing import Any, Unpack

from tripeel._job.checks import public
from tripeel._job.counts import deliver_counts, show_share
from tripeel._job.job import open_job
from tripeel._job.options import Options
from tripeel._job.results import NOT_IN_JSON, GraphResult
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel.core.squares.count import count_squares


@dataclass(frozen=True, kw_only=True)
class SquaresResult(GraphResult):
    squares: int
    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """Columns `vertex` and `squares`."""


@public
def squares(
    source: Any,
    *,
    output: OutputPath | None = None,
    verbatim: bool = False,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> SquaresResult:
    """Count, exactly, the cycles of four vertices, in all and at each vertex.

    A square may have a chord. With `bipartite=True` the squares are the butterflies: two users
    who share two items. They are counted by wedges, in order of degree (Chiba and Nishizeki,
    1985). If the graph's 2-core does not fit `task_memory`, an EngineError says what would do.

    The table is written to `output` if that is given. With `table=False` the count is quicker.

    >>> result = tripeel.squares("examples/karate.csv")
    >>> result.squares, list(result.table.columns)
    (154, ['vertex', 'squares'])
    """
    request = TableRequest.of(output, verbatim, table, options=options)
    with open_job(source, options, request) as job:
        graph = job.graph
        with job.watch.phase("compute"):
            counts = count_squares(graph, request.wanted, show_share)
            rows = deliver_counts(job, "squares", counts, request)
        return SquaresResult(squares=counts.total, table=rows, **job.report("wedges"))
