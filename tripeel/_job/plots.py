"""The `plot` argument, and the pictures that the jobs make for it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from tripeel._job.job import Job
from tripeel._job.options import Options
from tripeel._job.tables import OutputPath, TableRequest, guard_inputs
from tripeel.core.errors import UsageError
from tripeel.core.graph.tables import Columns
from tripeel.core.id_types import id_text
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.cores import Cores
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.plot_data import edge_grid, peeling_curve
from tripeel.core.peeling.subgraphs import Subgraph
from tripeel.core.peeling.truss.levels import Levels
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.write.charts import ClusteringByDegree, DepthProfile, PeelingCurve
from tripeel.core.write.destination import Destination
from tripeel.core.write.networks import Network, named_count
from tripeel.core.write.plot import Picture, plot_destination, write_plot


@dataclass(frozen=True)
class PlotRequest:
    """Where the caller wants a picture, if anywhere."""

    destination: Destination | None

    @staticmethod
    def of(plot: OutputPath | None, table: TableRequest, options: Options) -> PlotRequest:
        """Call this before the work: it fails at once if the file cannot be written."""
        if plot is None:
            return PlotRequest(None)
        if not isinstance(plot, str | os.PathLike):
            raise UsageError(f"plot must be a path, not {plot!r}")
        destination = plot_destination(os.fsdecode(plot), options.get("storage_options"))
        if table.destination and destination.path == table.destination.path:
            raise UsageError("output and plot must be different files")
        return PlotRequest(destination)

    def check_against(self, inputs: Sequence[str]) -> None:
        if self.destination is not None:
            guard_inputs(self.destination, inputs)

    def deliver(self, make: Callable[..., Picture], *arguments: Any) -> None:
        """Write the picture `make(*arguments)`, which is made only if one is wanted."""
        if self.destination is not None:
            write_plot(make(*arguments), self.destination)


def network_of(
    edges: Callable[[], Iterable[Columns]],
    code_limit: int,
    ids_of: Callable[[Codes], Iterable[Any]],
    title: str = "",
) -> Network:
    """A panel of some edges, which `edges()` gives in blocks. `ids_of` names a few of the codes."""
    vertices, grid = edge_grid(edges, code_limit)
    names = list(map(id_text, ids_of(vertices[: named_count(len(vertices))])))
    return Network(len(vertices), grid, names, title)


def table_picture(edges: Any, density: float | None) -> Picture:
    """The edges of a pandas frame."""
    import pandas as pd

    numbers, ids = pd.factorize(pd.concat([edges["source"], edges["target"]]))
    block = dict(zip(("source", "target"), numbers.reshape(2, len(edges)), strict=True))
    title = _facts(len(ids), len(edges), density) if len(ids) else ""
    return Picture([network_of(lambda: [block], len(ids), ids.take, title)])


def densest_picture(
    job: Job, cores: Cores, subgraph: Subgraph, density: float, rho: Fraction | None
) -> Picture:
    title = "Densest found" if rho is None else f"Smallest found with density ≥ {float(rho):g}"
    marked = subgraph.size, density, None if rho is None else float(rho)
    sizes, densities = peeling_curve(cores)
    panels = (
        _among(job, cores.graph, subgraph.vertices),
        PeelingCurve(sizes, densities, *marked, weighted=cores.graph.weights is not None),
    )
    return Picture(panels, f"{title}: {_facts(subgraph.size, subgraph.edges, density)}")


def core_picture(job: Job, cores: Cores, k: float, core: Subgraph) -> Picture:
    """The k-core, or with weights the s-core, beside the sizes of the others."""
    depths = cores.levels[1:]
    if cores.graph.weights is None:
        core = core if k else cores.core(1)
    else:
        depths = cores.graph.units.floats(depths)
    profile = DepthProfile("core", depths, cores.edges[1:], k, core.edges)
    title = f"The {k:,.15g}-core: {_facts(core.size, core.edges)}"
    return Picture([_among(job, cores.graph, core.vertices), profile], title)


def truss_picture(job: Job, found: Levels, k: int, least: int | None) -> Picture:
    """The k-truss. If only the trusses from `least` up were looked for, no lower one is charted."""
    with found.columns(k) as edges:
        network = network_of(edges.stream, found.code_limit, job.user_ids)
    depths = np.arange(len(found.edges_from)) + 2
    known = depths >= (least or 0)
    size, count = found.extent(k)
    profile = DepthProfile("truss", depths[known], found.edges_from[known], k, count)
    return Picture([network, profile], f"The {k:,}-truss: {_facts(size, count)}")


def clustering_picture(columns: Blocks[Columns]) -> Picture:
    """From blocks of `degree` and `clustering`."""
    blocks = columns.map(_by_degree).collect()
    degrees, vertices, sums = map(np.concatenate, zip(*blocks, strict=True))
    distinct, places = np.unique(degrees, return_inverse=True)
    totals = (np.bincount(places, each) for each in (vertices, sums))
    return Picture([ClusteringByDegree(distinct, *totals)])


def _by_degree(columns: Columns) -> tuple[Array, Array, Array]:
    """The degrees from 2 up, the vertices of each, and the sum of their coefficients."""
    rows = columns["degree"] >= 2
    degrees, places = np.unique(columns["degree"][rows], return_inverse=True)
    return degrees, np.bincount(places), np.bincount(places, columns["clustering"][rows])


def _among(job: Job, edges: EdgeSet, vertices: Codes) -> Network:
    with holding(job.engine.share(edges.marks(vertices))) as marks:
        return network_of(edges.columns_inside(marks).stream, edges.code_limit, job.user_ids)


def extent_of(vertices: int, edges: int) -> str:
    """A subgraph's size in words, for a title."""
    vertex_noun = "vertex" if vertices == 1 else "vertices"
    edge_noun = "edge" if edges == 1 else "edges"
    return f"{vertices:,} {vertex_noun}, {edges:,} {edge_noun}"


def _facts(vertices: int, edges: int, density: float | None = None) -> str:
    if vertices == 0:
        return "none"
    extent = extent_of(vertices, edges)
    return extent if density is None else f"{extent}, density {density:.5g}"
