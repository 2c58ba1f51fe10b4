"""`tripeel densest`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import graph_job_flags, output_flags, plot_flag
from tripeel._cli.run import run
from tripeel._cli.subgraphs import rounding_lines, subgraph_lines
from tripeel._cli.terminal import Summary, amount, counted, graph_lines

if TYPE_CHECKING:
    from tripeel import DensestResult


@click.command()
@click.option(
    "--by",
    type=click.Choice(["edges", "triangles"]),
    default="edges",
    show_default=True,
    help="What to have the most of, per vertex. Triangles give a set nearer a clique.",
)
@click.option(
    "--method",
    type=click.Choice(["exact", "peel"]),
    default="exact",
    show_default=True,
    help="peel is an approximation in few rounds.",
)
@click.option(
    "--epsilon",
    metavar="E",
    help="peel comes within a factor of 2(1 + E); by triangles, 3(1 + E).  [default: 0.1]",
)
@output_flags
@plot_flag("the subgraph and the peeling curve")
@graph_job_flags
def densest(**flags: Any) -> None:
    """Find the subgraph with the most edges or triangles per vertex."""
    if flags["epsilon"] is None:
        del flags["epsilon"]
    run("densest", {**flags, "table": False}, _summary)


def _summary(result: DensestResult) -> Summary:
    by = "edges" if result.subgraph_triangles is None else "triangles"
    if result.subgraph_weight is not None and result.edges:
        by = "weight above 0"
    if not result.size:
        return [("Subgraph", f"none: the graph has no {by}"), *graph_lines(result)]
    verdict = "yes" if result.rounded_to is None else "yes, for the rounded weights"
    if not result.optimal:
        verdict = f"not proven: no density is above {result.upper_bound:g}"
        verdict += "; the proof needs more --task-memory" if result.method == "exact" else ""
    note = counted(result.rounds, "round") if result.rounds else ""
    lines = dict(subgraph_lines(result))
    if result.subgraph_triangles is not None:
        lines["Subgraph"] += f", {counted(result.subgraph_triangles, 'triangle')}"
        lines["Density"] += " triangles per vertex"
    if result.subgraph_weight is not None:
        lines["Subgraph"] += f", weight {amount(result.subgraph_weight)}"
        lines["Density"] += " weight per vertex"
    rounding = rounding_lines(result.rounded_to)
    return [*lines.items(), ("Optimal", verdict), *rounding, *graph_lines(result, note)]
