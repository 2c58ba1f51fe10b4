"""`tripeel truss`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import graph_job_flags, output_flags, plot_flag
from tripeel._cli.run import run
from tripeel._cli.subgraphs import extent
from tripeel._cli.terminal import Summary, graph_lines

if TYPE_CHECKING:
    from tripeel import TrussResult


@click.command()
@click.option(
    "-k",
    type=click.IntRange(min=0),
    metavar="K",
    help="Describe the K-truss, and make -o write its edges.",
)
@output_flags
@plot_flag("the truss, and the size of every truss")
@graph_job_flags
def truss(**flags: Any) -> None:
    """Find every edge's truss number, or one k-truss."""
    run("truss", {**flags, "table": False}, _summary)


def _summary(result: TrussResult) -> Summary:
    return [
        ("Max truss", f"{result.max_truss:,}"),
        (f"{result.k}-truss", extent(result.size, result.subgraph_edges)),
        *graph_lines(result),
    ]
