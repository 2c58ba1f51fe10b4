"""What the peeling commands share: a subgraph as a result, a table and a picture."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from tripeel._job.job import Job
from tripeel._job.options import Options
from tripeel._job.results import NOT_IN_JSON, GraphResult
from tripeel._job.tables import OutputPath, TableChoice, TableRequest, guard_inputs
from tripeel.core.errors import OutputError, UsageError
from tripeel.core.graph.tables import edge_table
from tripeel.core.id_types import id_text
from tripeel.core.jit.arrays import Codes
from tripeel.core.peeling.cores import Cores, find_cores
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.plot_data import edge_grid, peeling_curve
from tripeel.core.peeling.subgraphs import Subgraph
from tripeel.core.runtime.engine import holding
from tripeel.core.runtime.memory import Peak, warn_if_over
from tripeel.core.write.destination import Destination
from tripeel.core.write.plot import MOST_NAMED, Picture, draw, plot_destination, write_plot

_MOST_CELLS = 400
_BYTES_PER_MEMBER = 64
"""A Python object, its place in a list, and its code on the way there."""


@dataclass(frozen=True, kw_only=True)
class EdgesResult(GraphResult):
    """A result whose table can be a list of edges."""

    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """The subgraph's edges: `source` and `target`."""

    def to_networkx(self) -> Any:
        """The table's edges as a `networkx.Graph`. Further columns become edge attributes."""
        edges = self._edges()
        try:
            import networkx as nx
        except ImportError:
            raise OutputError("this needs NetworkX: pip install networkx") from None
        graph = nx.from_pandas_edgelist(edges, edge_attr=list(edges.columns[2:]) or None)
        graph.add_nodes_from(getattr(self, "members", ()))
        return graph

    def figure(self) -> Any:
        """The table's edges as a Matplotlib figure: a drawing, or above 150 vertices a matrix."""
        return draw(_picture_of_table(self._edges()))

    def _edges(self) -> Any:
        """The table as a pandas frame in this process."""
        if self.table is None:
            raise UsageError("this result has no table: leave out output= and table=False")
        edges = _as_pandas(self.table)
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
    plot: Destination | None

    @staticmethod
    def of(
        output: OutputPath | None,
        verbatim: bool,
        plot: OutputPath | None,
        options: Options,
        table: TableChoice = False,
    ) -> SubgraphRequest:
        """Call this before the work: it fails at once if a file cannot be written."""
        if not isinstance(plot, str | os.PathLike | None):
            raise UsageError(f"plot must be a path, not {plot!r}")
        rows = TableRequest.of(output, verbatim, table, of_edges=True, options=options)
        stored = options.get("storage_options")
        picture = None if plot is None else plot_destination(os.fsdecode(plot), stored)
        if picture and rows.destination and picture.path == rows.destination.path:
            raise UsageError("output and plot must be different files")
        return SubgraphRequest(rows, picture)

    def check_against(self, inputs: Sequence[str]) -> None:
        self.table.check_against(inputs)
        if self.plot is not None:
            guard_inputs(self.plot, inputs)

    def deliver(
        self,
        job: Job,
        edges: EdgeSet,
        subgraph: Subgraph,
        cores: Cores | None,
        rho: Fraction | None = None,
    ) -> dict[str, Any]:
        """Write the files, and return the fields of a SubgraphResult. Cores save a plot's time."""
        step = f"the list of {subgraph.size:,} members"
        warn_if_over(job.engine, Peak(_BYTES_PER_MEMBER * subgraph.size), step)
        members = job.user_ids(subgraph.vertices)
        table = deliver_edges(job, edges, subgraph.vertices, self.table)
        if self.plot is not None:
            write_plot(_picture(cores or find_cores(edges), subgraph, members, rho), self.plot)
        return {
            "size": subgraph.size,
            "subgraph_edges": subgraph.edges,
            "density": float(subgraph.density),
            "members": members,
            "table": table,
        }


def deliver_edges(job: Job, edges: EdgeSet, vertices: Codes, request: TableRequest) -> Any:
    """Write or return the edges among some vertices."""
    if not request.wanted:
        return None
    with holding(job.engine.share(edges.marks(vertices))) as marks:
        tables = edge_table(job.engine, job.graph.numbering, edges.columns_inside(marks))
        return request.deliver(tables, job.table_kind)


def _picture(cores: Cores, subgraph: Subgraph, members: list[Any], rho: Fraction | None) -> Picture:
    density = float(subgraph.density)
    title = "Densest found" if rho is None else f"Smallest found with density ≥ {float(rho):g}"
    return Picture(
        title=f"{title}: {_facts(subgraph.size, subgraph.edges) if subgraph.size else 'none'}",
        size=subgraph.size,
        density=density,
        grid=edge_grid(cores, subgraph),
        names=list(map(id_text, members)) if subgraph.size <= MOST_NAMED else [],
        curve=peeling_curve(cores),
        rho=None if rho is None else float(rho),
    )


def _picture_of_table(edges: Any) -> Picture:
    import pandas as pd

    numbers, names = pd.factorize(pd.concat([edges["source"], edges["target"]]))
    size, cells = len(names), min(len(names), _MOST_CELLS)
    cell_of = np.arange(size)
    if cells < size:
        cell_of[np.argsort(-np.bincount(numbers), kind="stable")] = cell_of * cells // size
    rows, columns = cell_of[numbers].reshape(2, len(edges))
    counts = np.bincount(rows * cells + columns, minlength=cells**2).reshape(cells, cells)
    widths = np.bincount(cell_of)
    return Picture(
        title=_facts(size, len(edges)) if size else "",
        size=size,
        density=len(edges) / max(size, 1),
        grid=(counts + counts.T) / np.outer(widths, widths),
        names=list(map(str, names)) if size <= MOST_NAMED else [],
    )


def _facts(vertices: int, edges: int) -> str:
    return f"{vertices:,} vertices, {edges:,} edges, density {edges / vertices:.5g}"


def _as_pandas(table: Any) -> Any:
    """A table of any kind that a job returns. A collection of tuples has lost its names."""
    import pandas as pd

    for method in ("to_pandas", "toPandas", "compute", "collect"):
        if hasattr(type(table), method):
            table = getattr(table, method)()
            break
    if not isinstance(table, list):
        return table
    return pd.DataFrame([row[:2] for row in table], columns=["source", "target"])
