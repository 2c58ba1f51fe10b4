"""`tripeel.cliques`."""

from dataclasses import dataclass, field
from typing import Any, Unpack

from tripeel._job.checks import check_choice, check_integer, public, warn_unused
from tripeel._job.counts import deliver_counts, show_share
from tripeel._job.job import Job, open_job
from tripeel._job.options import Options
from tripeel._job.results import NOT_IN_JSON, GraphResult
from tripeel._job.subgraphs import deliver_edges
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel.core.cliques.count import count_cliques
from tripeel.core.cliques.largest import largest_clique
from tripeel.core.errors import UsageError
from tripeel.core.peeling.edge_set import EdgeSet


@dataclass(frozen=True, kw_only=True)
class CliquesResult(GraphResult):
    """`k` and `cliques` are None for the largest clique, and the next three for a count."""

    k: int | None = None
    cliques: int | None = None
    size: int | None = None
    members: list[Any] | None = None
    """The clique's vertices, as the input names them, sorted."""
    optimal: bool | None = None
    """Whether the search proved that no clique is larger."""
    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """Columns `vertex` and `cliques`; for the largest clique, its `source` and `target`."""


@public
def cliques(
    source: Any,
    *,
    k: int | None = None,
    largest: bool = False,
    effort: int | None = None,
    output: OutputPath | None = None,
    verbatim: bool = False,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> CliquesResult:
    """Count the cliques of `k` vertices, in all and at each vertex, or find the `largest` one.

    A clique is a set of vertices that are all joined to each other. The count is exact however
    large it is (Danisch, Balalau and Sozio, 2018; Jain and Seshadhri, 2020). The search for the
    largest stops after `effort` times a set amount of work, and `optimal` says whether it had
    finished. If the pruned graph does not fit `task_memory`, an EngineError says what would do.

    The table is written to `output` if that is given. With `table=False` the count is quicker.

    >>> tripeel.cliques("examples/karate.csv", k=4).cliques
    11
    >>> result = tripeel.cliques("examples/karate.csv", largest=True)
    >>> result.size, result.optimal
    (5, True)
    """
    check_integer("k", k, least=1)
    check_integer("effort", effort, least=1)
    check_choice("largest", largest, (True, False))
    if bool(largest) == (k is not None):
        raise UsageError("give either k, to count the cliques of that size, or largest")
    warn_unused("effort", effort is not None and not largest, "a count always runs to its end")
    request = TableRequest.of(output, verbatim, table, of_edges=largest, options=options)
    with open_job(source, options, request) as job:
        graph = job.graph
        if k is None:
            return _largest(job, effort or 1, request)
        with job.watch.phase("compute"):
            counts = count_cliques(graph, k, request.wanted, show_share)
            rows = deliver_counts(job, "cliques", counts, request)
        method = "pivoting" if k > 4 else "listing"
        return CliquesResult(k=k, cliques=counts.total, table=rows, **job.report(method))


def _largest(job: Job, effort: int, request: TableRequest) -> CliquesResult:
    with job.watch.phase("compute"):
        found = largest_clique(job.graph, effort, show_share)
        members = job.user_ids(found.vertices)
        rows = deliver_edges(job, EdgeSet.of(job.graph), found.vertices, request)
    return CliquesResult(
        size=len(members),
        members=members,
        optimal=found.optimal,
        table=rows,
        **job.report("search"),
    )
