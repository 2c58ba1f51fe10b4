"""What `cliques` and `squares` share: their progress, and the table of counts at each vertex."""

from typing import Any

from tripeel._job.clock import watcher
from tripeel._job.job import Job
from tripeel._job.tables import TableRequest
from tripeel.core.graph.root_counts import Counts, as_column
from tripeel.core.graph.tables import Columns, vertex_table
from tripeel.core.jit.arrays import Codes
from tripeel.core.runtime.engine import holding


def show_share(done: float) -> None:
    watcher.get().show(f"Computing, {int(100 * done)}% done")


def deliver_counts(job: Job, name: str, counts: Counts, request: TableRequest) -> Any:
    """Write or return the table of `vertex` and the named count."""
    if counts.at_vertices is None:
        return None
    with holding(job.engine.share(as_column(counts.at_vertices))) as column:
        columns = job.graph.vertex_blocks.map(_columns, name, column)
        tables = vertex_table(job.engine, job.graph.numbering, columns)
        return request.deliver(tables, job.table_kind)


def _columns(vertices: Codes, name: str, column: Any) -> Columns:
    return {"vertex": vertices, name: column.take(vertices)}
