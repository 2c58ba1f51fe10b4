"""`tripeel.truss`."""

from dataclasses import dataclass, field
from typing import Any, Unpack

from tripeel._job.checks import check_integer, public
from tripeel._job.job import open_job
from tripeel._job.options import Options
from tripeel._job.plots import PlotRequest, truss_picture
from tripeel._job.results import NOT_IN_JSON
from tripeel._job.sides import warn_if_two_sided
from tripeel._job.subgraphs import EdgesResult
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel.core.graph.edge_weights import with_weights
from tripeel.core.graph.tables import edge_table
from tripeel.core.peeling.truss.find import find_trusses


@dataclass(frozen=True, kw_only=True)
class TrussResult(EdgesResult):
    max_truss: int
    """The highest truss number: 2 without triangles, and 0 without edges."""
    k: int
    """The truss that `size` and `subgraph_edges` describe: the one asked for, or the highest."""
    size: int
    subgraph_edges: int
    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """Columns `source`, `target` and `truss`; with `k`, the k-truss's `source` and `target`."""

    def _subgraph_edges(self) -> Any:
        """Of a table of every edge's truss number, `figure()` shows the deepest truss."""
        edges = self._edges()
        return edges if len(edges) == self.subgraph_edges else edges[edges.iloc[:, 2] == self.k]


@public
def truss(
    source: Any,
    *,
    k: int | None = None,
    output: OutputPath | None = None,
    verbatim: bool = False,
    plot: OutputPath | None = None,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> TrussResult:
    """Find every edge's truss number, or with `k` the edges of the k-truss.

    The k-truss is the largest subgraph in which every edge is in at least k - 2 triangles, and an
    edge's truss number is the highest k whose truss holds it. A graph that fits `task_memory` is
    peeled level by level (Kabir and Madduri, 2017); a larger one in rounds on the workers
    (Sariyüce, Seshadhri and Pinar, 2018). Both are exact.

    The table is written to `output` if that is given, and left out if `table` is false.
    `plot` gets a picture of that truss, or the deepest, beside the size of every truss.

    >>> result = tripeel.truss("examples/karate.csv")
    >>> result.max_truss, result.size, list(result.table.columns)
    (5, 6, ['source', 'target', 'truss'])
    """
    check_integer("k", k, least=0)
    request = TableRequest.of(output, verbatim, table, of_edges=True, options=options)
    picture = PlotRequest.of(plot, request, options)
    with open_job(source, options, request, picture) as job:
        graph, rows = job.graph, None
        with job.watch.phase("compute"), find_trusses(graph, k) as found:
            depth = found.max_truss if k is None else k
            size, edges = found.extent(depth)
            if found.max_truss == 2:
                warn_if_two_sided(job)
            if request.wanted:
                with found.columns(k) as columns:
                    tables = edge_table(job.engine, graph.numbering, with_weights(graph, columns))
                    rows = request.deliver(tables, job.table_kind)
            picture.deliver(truss_picture, job, found, depth, k)
        return TrussResult(
            max_truss=found.max_truss,
            k=depth,
            size=size,
            subgraph_edges=edges,
            table=rows,
            **job.report("rounds" if found.rounds else "in-memory"),
        )
