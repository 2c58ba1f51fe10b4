"""`tripeel.cores`."""

import math
import sys
from dataclasses import dataclass, field
from typing import Any, Unpack

from tripeel._job.checks import check_integer, public
from tripeel._job.job import Job, open_job
from tripeel._job.options import Options
from tripeel._job.plots import PlotRequest, core_picture
from tripeel._job.results import NOT_IN_JSON
from tripeel._job.subgraphs import EdgesResult, deliver_edges
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel.core.errors import UsageError
from tripeel.core.graph.csr import marked_codes
from tripeel.core.graph.tables import vertex_table
from tripeel.core.jit.arrays import Array
from tripeel.core.peeling.cores import core_columns, find_cores, s_core_numbers
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.runtime.engine import holding


@dataclass(frozen=True, kw_only=True)
class CoresResult(EdgesResult):
    max_core: int | float
    """The highest core number, also known as the degeneracy. With weights, a float."""
    k: int | float
    """The core that `size` and `subgraph_edges` describe: the one asked for, or the deepest."""
    size: int
    subgraph_edges: int
    rounded_to: float | None = None
    """If the weights had to be rounded, the largest unit that any was rounded to."""
    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """Columns `vertex` and `core`; with `k`, the k-core's `source` and `target`."""


@public
def cores(
    source: Any,
    *,
    k: int | float | None = None,
    output: OutputPath | None = None,
    verbatim: bool = False,
    plot: OutputPath | None = None,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> CoresResult:
    """Find every vertex's core number, or with `k` the edges of the k-core.

    The k-core is the largest subgraph in which every vertex has at least k neighbours, and a
    vertex's core number is the highest k whose core holds it. A graph that fits `task_memory`
    is peeled in linear time (Matula and Beck, 1983); a larger one in rounds on the workers
    (Montresor, De Pellegrini and Miorandi, 2013). Both are exact.

    With weights, these are s-cores (Eidsaa and Almaas, 2013): every vertex has a strength, or sum
    of weights, of at least `k`, which may then be any number.

    The table is written to `output` if that is given, and left out if `table` is false.
    `plot` gets a picture of that core, or the deepest, beside the size of every core.

    >>> result = tripeel.cores("examples/karate.csv")
    >>> result.max_core, result.size, list(result.table.columns)
    (4, 10, ['vertex', 'core'])
    """
    _check_level(k)
    request = TableRequest.of(output, verbatim, table, of_edges=k is not None, options=options)
    picture = PlotRequest.of(plot, request, options)
    with open_job(source, options, request, picture) as job:
        graph = job.graph
        job.refuse_negative_weights("an s-core")
        if graph.weights is None:
            check_integer("k", k)
        with job.watch.phase("compute"):
            found = find_cores(EdgeSet.with_weights(graph))
            numbers = found.numbers if graph.weights is None else s_core_numbers(found)
            max_core = numbers.max(initial=0).item()
            depth = max_core if k is None else k
            if graph.weights is None:
                core = found.core(int(depth))
            else:
                level = float(depth) if depth <= sys.float_info.max else math.inf
                core = EdgeSet.of(graph).recount(marked_codes(numbers >= level))
            if k is None:
                rows = _deliver_numbers(job, numbers, request)
            else:
                rows = deliver_edges(job, found.graph, core.vertices, request)
            picture.deliver(core_picture, job, found, depth, core)
        return CoresResult(
            max_core=max_core,
            k=depth,
            size=core.size if depth else graph.vertices,  # Not every code is a vertex.
            subgraph_edges=core.edges,
            rounded_to=found.graph.units.rounded_to,
            table=rows,
            **job.report("rounds" if found.rounds else "in-memory", uses_weights=True),
        )


def _check_level(k: Any) -> None:
    if not isinstance(k, float):
        check_integer("k", k, least=0)
    elif not 0 <= k < math.inf:
        raise UsageError(f"k must be a finite number of at least 0, not {k}")


def _deliver_numbers(job: Job, numbers: Array, request: TableRequest) -> Any:
    if not request.wanted:
        return None
    with holding(job.engine.share(numbers)) as shared:
        columns = job.graph.vertex_blocks.map(core_columns, shared)
        tables = vertex_table(job.engine, job.graph.numbering, columns)
        return request.deliver(tables, job.table_kind)
