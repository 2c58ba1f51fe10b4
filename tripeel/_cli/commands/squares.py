"""`tripeel squares`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import graph_job_flags, output_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, graph_lines

if TYPE_CHECKING:
    from tripeel import SquaresResult


@click.command()
@output_flags
@graph_job_flags
def squares(**flags: Any) -> None:
    """Count cycles of four, also called butterflies."""
    run("squares", {**flags, "table": False}, _summary)


def _summary(result: SquaresResult) -> Summary:
    return [("Squares", f"{result.squares:,}"), *graph_lines(result)]
