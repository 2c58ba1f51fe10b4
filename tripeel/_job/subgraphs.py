"""What the peeling commands share: a subgraph as a result, a table and a picture."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from tripeel._job.job import Job
from tripeel._job.options import Options
from tripeel._job.plots import PlotRequest, densest_picture, table_picture
from tripeel._job.results import NOT_IN_JSON, GraphResult
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel.core.errors import OutputError, UsageError
from tripeel.core.graph.tables import edge_table
from tripeel.core.jit.arrays import Codes
from tripeel.core.peeling.cores import Cores, find_cores
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.subgraphs import Subgraph
from tripeel.core.runtime.engine import holding
from tripeel.core.runtime.memory import Peak, warn_if_over
from tripeel.core.write.plot import draw

_BYTES_PER_MEMBER = 64
"""A Python object, its place in a list, and its code on the way there."""


@dataclass(frozen=True, kw_only=True)
class EdgesResult(GraphResult):
    """A result whose table can be a list of edges."""

    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """The subgraph's edges: `source`, `target` and, if the graph has weights, `weight`."""

    def to_networkx(self) -> Any:
        """The table's edges as a `networkx.Graph`. Further columns become edge attributes."""
        edges = self._edges()
        try:
            import networkx as nx
        except ImportError:
            raise OutputError("this needs NetworkX: pip install networkx") from None
        attributes = [name for name in edges.columns[2:] if isinstance(name, str)]
        graph = nx.from_pandas_edgelist(edges, edge_attr=attributes or None)
        graph.add_nodes_from(getattr(self, "members", ()))
        return graph

    def figure(self, ax: Any = None) -> Any:
        """The subgraph as a Matplotlib figure: a drawing, or above 150 vertices a matrix.

        With `ax`, it is drawn on those axes of your own figure, which is returned.
        """
        return draw(table_picture(self._subgraph_edges(), getattr(self, "density", None)), ax)

    def _subgraph_edges(self) -> Any:
        return self._edges()

    def _edges(self) -> Any:
        """The table as a pandas frame in this process."""
        if self.table is None:
            raise UsageError("this result has no table: leave out output= and table=False")
        edges = as_pandas(self.table)
        if list(edges.columns[:2]) != ["source", "target"]:
            raise UsageError("this result's table lists vertices: for edges, pass k=")
        return edges


@dataclass(frozen=True, kw_only=True)
class SubgraphResult(EdgesResult):
    size: int
    subgraph_edges: int
    """All the input's edges among the members."""
    density: float
    members: list[Any]
    """The vertices, as the input names them, sorted."""


@dataclass(frozen=True)
class SubgraphRequest:
    """What the caller wants done with a subgraph."""

    table: TableRequest
    plot: PlotRequest

    @staticmethod
    def of(
        output: OutputPath | None,
        verbatim: bool,
        plot: OutputPath | None,
        options: Options,
        table: TableChoice = False,
    ) -> SubgraphRequest:
        """Call this before the work: it fails at once if a file cannot be written."""
        rows = TableRequest.of(output, verbatim, table, of_edges=True, options=options)
        return SubgraphRequest(rows, PlotRequest.of(plot, rows, options))

    def check_against(self, inputs: Sequence[str]) -> None:
        self.table.check_against(inputs)
        self.plot.check_against(inputs)

    def deliver(
        self,
        job: Job,
        edges: EdgeSet,
        subgraph: Subgraph,
        cores: Cores | None,
        rho: Fraction | None = None,
        weight: Fraction | None = None,
    ) -> dict[str, Any]:
        """Write the files, and return the fields of a SubgraphResult. Cores save a plot's time.

        If the job used weights, `weight` is the subgraph's, and its density is that per vertex.
        """
        step = f"the list of {subgraph.size:,} members"
        warn_if_over(job.engine, Peak(_BYTES_PER_MEMBER * subgraph.size), step)
        members = job.user_ids(subgraph.vertices)
        table = deliver_edges(job, edges, subgraph.vertices, self.table)
        density = float(subgraph.density if weight is None else weight / max(subgraph.size, 1))
        self.plot.deliver(
            lambda: densest_picture(job, cores or find_cores(edges), subgraph, density, rho)
        )
        return {
            "size": subgraph.size,
            "subgraph_edges": subgraph.edges,
            "density": density,
            "members": members,
            "table": table,
        }


def deliver_edges(job: Job, edges: EdgeSet, vertices: Codes, request: TableRequest) -> Any:
    """Write or return the edges among some vertices, with their weights if they have any."""
    if not request.wanted:
        return None
    if job.graph.weights is not None:  # Even a job that used none passes them on.
        edges = EdgeSet.with_weights(job.graph)
    with holding(job.engine.share(edges.marks(vertices))) as marks:
        tables = edge_table(job.engine, job.graph.numbering, edges.columns_inside(marks))
        return request.deliver(tables, job.table_kind)


def as_pandas(table: Any) -> Any:
    """A table of any kind that a job returns. A collection of tuples has lost its names."""
    import pandas as pd

    for method in ("to_pandas", "toPandas", "compute", "collect"):
        if hasattr(type(table), method):
            table = getattr(table, method)()
            break
    if not isinstance(table, list):
        return table
    frame = pd.DataFrame(list(map(tuple, table)), columns=None if table else [0, 1])
    return frame.rename(columns={0: "source", 1: "target"})
