"""`tripeel cores`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import graph_job_flags, output_flags, plot_flag
from tripeel._cli.run import run
from tripeel._cli.subgraphs import extent
from tripeel._cli.terminal import Summary, graph_lines

if TYPE_CHECKING:
    from tripeel import CoresResult


@click.command()
@click.option(
    "-k",
    type=click.IntRange(min=0),
    metavar="K",
    help="Describe the K-core, and make -o write its edges.",
)
@output_flags
@plot_flag("the core, and the size of every core")
@graph_job_flags
def cores(**flags: Any) -> None:
    """Find every vertex's core number, or one k-core."""
    run("cores", {**flags, "table": False}, _summary)


def _summary(result: CoresResult) -> Summary:
    size = extent(result.size, result.subgraph_edges)
    return [("Max core", f"{result.max_core:,}"), (f"{result.k}-core", size), *graph_lines(result)]
