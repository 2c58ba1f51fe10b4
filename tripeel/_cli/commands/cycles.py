"""`tripeel cycles`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.commands.triangles import vertices_flag
from tripeel._cli.explain import explain_flag, plan_lines
from tripeel._cli.flags import graph_job_flags, output_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, counted, graph_lines

if TYPE_CHECKING:
    from tripeel._api.cycles import CyclesResult


@click.command()
@click.option(
    "--method",
    type=click.Choice(["auto", "rs-r", "rs-d", "rep-r", "rep-d"]),
    default="auto",
    show_default=True,
    help="auto is the fastest. The rest are reduce-side or replicated joins, on RDDs (bags) or"
    " DataFrames.",
)
@explain_flag
@vertices_flag
@output_flags
@graph_job_flags
def cycles(**flags: Any) -> None:
    """Count or list directed triangles. The row a,b means that a follows b."""
    run("cycles", flags, _summary)


def _summary(result: CyclesResult) -> Summary:
    note = ""
    if result.paths is not None:
        note = counted(result.paths, "two-step path")
    elif result.colors:
        note = counted(result.colors, "colour")
    return [("Cycles", f"{result.cycles:,}"), *graph_lines(result, note), *plan_lines(result.plan)]
