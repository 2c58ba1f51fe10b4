"""`tripeel triangles`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import count_method_flags, graph_job_flags, output_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, counted, graph_lines

if TYPE_CHECKING:
    from tripeel import TrianglesResult

vertices_flag = click.option(
    "--vertices",
    metavar="ID,ID,...",
    help="Only these vertices and their triangles. @FILE reads one id from each line.",
)


@click.command()
@count_method_flags
@vertices_flag
@output_flags
@graph_job_flags
def triangles(**flags: Any) -> None:
    """Count the triangles exactly, or list them."""
    run("triangles", flags, _summary)


def _summary(result: TrianglesResult) -> Summary:
    note = counted(result.colors, "colour") if result.colors else ""
    return [("Triangles", f"{result.triangles:,}"), *graph_lines(result, note)]
