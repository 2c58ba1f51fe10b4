"""`tripeel load`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import graph_job_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, graph_lines
from tripeel.core.runtime.stores import shown_name

if TYPE_CHECKING:
    from tripeel._job.results import GraphResult


@click.command()
@click.option("-o", "--output", required=True, metavar="NAME.tripeel", help="The folder to write.")
@graph_job_flags
def load(**flags: Any) -> None:
    """Read a graph once, and save it for other commands."""
    run(_save, flags, partial(_summary, flags["output"]))


def _save(**flags: Any) -> GraphResult:
    from tripeel._api.load import load_and_report

    graph, result = load_and_report(flags.pop("source"), flags.pop("output"), flags)  # type: ignore[arg-type]
    graph.close()
    return result


def _summary(output: str, result: GraphResult) -> Summary:
    return [("Saved", shown_name(output)), *graph_lines(result)]
