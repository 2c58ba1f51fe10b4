"""`tripeel clustering`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.commands.triangles import vertices_flag
from tripeel._cli.flags import count_method_flags, graph_job_flags, output_flags, plot_flag
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, counted, graph_lines, table_lines
from tripeel.core.id_types import id_text

if TYPE_CHECKING:
    from tripeel import ClusteringResult


@click.command()
@click.option("--per-edge", is_flag=True, help="List edges, and make -o write a row for each edge.")
@click.option("--directed", is_flag=True, help="Take rows as arcs, as NetworkX does for a DiGraph.")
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
    return [
        ("Triangles", f"{result.triangles:,}"),
        ("Transitivity", f"{result.transitivity:.6g}"),
        ("Average clustering", f"{result.average_clustering:.6g}"),
        *_top_lines(result),
        *graph_lines(result, note),
    ]


def _top_lines(result: ClusteringResult) -> Summary:
    if result.top_edges is not None:
        rows = [
            (id_text(each.source), id_text(each.target), f"{each.triangles:,}")
            for each in result.top_edges
        ]
        return table_lines("Top edges", ("source", "target", "triangles"), rows)
    return table_lines(
        "Top vertices",
        ("vertex", "degree", "triangles", "clustering"),
        [
            (
                id_text(each.vertex),
                f"{each.degree:,}",
                f"{each.triangles:,}",
                f"{each.clustering:.4f}",
            )
            for each in result.top
        ],
    )
