"""What the peeling commands share: a subgraph as a result, a table and a picture."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tripeel._job.job import Job
from tripeel._job.options import Options
from tripeel._job.results import GraphResult
from tripeel._job.tables import OutputPath, TableRequest, guard_inputs
from tripeel.core.errors import UsageError
from tripeel.core.graph.tables import edge_table
from tripeel.core.jit.arrays import Codes
from tripeel.core.peeling.cores import Cores, find_cores
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.plot_data import edge_grid, peeling_curve
from tripeel.core.peeling.subgraphs import Subgraph
from tripeel.core.runtime.engine import holding
from tripeel.core.write.destination import Destination
from tripeel.core.write.plot import MOST_NAMED, Picture, plot_destination, write_plot


@dataclass(frozen=True, kw_only=True)
class SubgraphResult(GraphResult):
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
        output: OutputPath | None, verbatim: bool, plot: OutputPath | None, options: Options
    ) -> SubgraphRequest:
        """Call this before the work: it fails at once if a file cannot be written."""
        if not isinstance(plot, str | os.PathLike | None):
            raise UsageError(f"plot must be a path, not {plot!r}")
        table = TableRequest.of(output, verbatim, table=False, of_edges=True, options=options)
        picture = None if plot is None else plot_destination(os.fsdecode(plot))
        if picture and table.destination and picture.path == table.destination.path:
            raise UsageError("output and plot must be different files")
        return SubgraphRequest(table, picture)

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
        members = job.user_ids(subgraph.vertices)
        deliver_edges(job, edges, subgraph.vertices, self.table)
        if self.plot is not None:
            write_plot(_picture(cores or find_cores(edges), subgraph, members, rho), self.plot)
        return {
            "size": subgraph.size,
            "subgraph_edges": subgraph.edges,
            "density": float(subgraph.density),
            "members": members,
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
    facts = f"{subgraph.size:,} vertices, {subgraph.edges:,} edges, density {density:.5g}"
    return Picture(
        title=f"{title}: {facts if subgraph.size else 'none'}",
        size=subgraph.size,
        density=density,
        grid=edge_grid(cores, subgraph),
        names=list(map(str, members)) if subgraph.size <= MOST_NAMED else [],
        curve=peeling_curve(cores),
        rho=None if rho is None else float(rho),
    )
