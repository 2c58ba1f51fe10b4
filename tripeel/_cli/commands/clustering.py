"""`tripeel clustering`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.commands.triangles import vertices_flag
from tripeel._cli.flags import count_method_flags, graph_job_flags, output_flags, plot_flag
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, amount, counted, graph_lines, table_lines
from tripeel.core.id_types import id_text

if TYPE_CHECKING:
    from tripeel import ClusteringResult

_FORMS: dict[str, Callable[[Any], str]] = {
    "degree": amount,
    "triangles": amount,
    "clustering": "{:.4f}".format,
    "strength": amount,
    "weight": amount,
}
"""How the columns of the top rows are shown. The others hold ids."""


@click.command()
@click.option("--per-edge", is_flag=True, help="List edges, and make -o write a row for each edge.")
@click.option("--directed", is_flag=True, help="Take rows as arcs, as NetworkX does for a DiGraph.")
@click.option(
    "--definition",
    type=click.Choice(["onnela", "barrat"]),
    help="With weights: NetworkX's coefficient, or igraph's.  [default: onnela]",
)
@vertices_flag
@click.option(
    "--top",
    type=click.IntRange(min=0),
    default=10,
    show_default=True,
    metavar="K",
    help="List the K vertices or edges in the most triangles.",
)
@count_method_flags
@output_flags
@plot_flag("clustering against degree")
@graph_job_flags
def clustering(**flags: Any) -> None:
    """Count triangles per vertex, and measure clustering."""
    run("clustering", {**flags, "table": False}, _summary)


def _summary(result: ClusteringResult) -> Summary:
    note = counted(result.colors, "colour") if result.colors else ""
    weighted = f" (weighted, by {result.definition.title()})" if result.definition else ""
    return [
        ("Triangles", f"{result.triangles:,}"),
        ("Transitivity", f"{result.transitivity:.6g}"),
        ("Average clustering", f"{result.average_clustering:.6g}{weighted}"),
        *_top_lines(result),
        *graph_lines(result, note),
    ]


def _top_lines(result: ClusteringResult) -> Summary:
    caption, rows = "Top vertices", list(map(vars, result.top))
    if result.top_edges is not None:
        caption, rows = "Top edges", list(map(vars, result.top_edges))
    cells = [[_FORMS.get(name, id_text)(value) for name, value in row.items()] for row in rows]
    return table_lines(caption, list(rows[0]), cells) if rows else []
