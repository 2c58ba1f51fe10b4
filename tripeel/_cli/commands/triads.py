"""`tripeel triads`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import graph_job_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, graph_lines, table_lines

if TYPE_CHECKING:
    from tripeel import TriadsResult


@click.command()
@graph_job_flags
def triads(**flags: Any) -> None:
    """Count the 16 kinds of directed triad."""
    run("triads", flags, _summary)


def _summary(result: TriadsResult) -> Summary:
    rows = [(name, f"{count:,}") for name, count in result.census.items()]
    return [*table_lines("Census", ("class", "triads"), rows), *graph_lines(result)]
