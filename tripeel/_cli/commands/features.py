"""`tripeel features`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import graph_job_flags, output_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, graph_lines, table_lines

if TYPE_CHECKING:
    from tripeel import FeaturesResult


@click.command()
@click.option(
    "--include",
    metavar="NAME,...",
    help="Some of degree, in_degree, out_degree, triangles, clustering, core, truss and, with"
    " weights, strength. truss is the slowest.  [default: all]",
)
@click.option(
    "--vertices",
    metavar="ID,ID,...",
    help="The rows to make, with zeros for an id that has no edge. @FILE reads one from each line.",
)
@output_flags
@graph_job_flags
def features(**flags: Any) -> None:
    """Make one table of features, with a row for each vertex."""
    run("features", {**flags, "table": False}, _summary)


def _summary(result: FeaturesResult) -> Summary:
    absent = f" ({result.absent:,} not in the graph)" if result.absent else ""
    rows = [(name, f"{value:,.10g}") for name, value in result.highest.items()]
    return [
        ("Rows", f"{result.rows:,}{absent}"),
        *table_lines("Features", ("column", "highest"), rows),
        *graph_lines(result),
    ]
