"""`tripeel cliques`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import POSITIVE, graph_job_flags, output_flags
from tripeel._cli.run import run
from tripeel._cli.subgraphs import listed_members
from tripeel._cli.terminal import Summary, counted, graph_lines

if TYPE_CHECKING:
    from tripeel import CliquesResult


@click.command()
@click.option("-k", type=POSITIVE, metavar="K", help="Count the cliques of K vertices.")
@click.option("--largest", is_flag=True, help="Find a largest clique, and make -o write its edges.")
@click.option(
    "--effort",
    type=POSITIVE,
    metavar="N",
    help="With --largest, search up to N times as much.  [default: 1]",
)
@output_flags
@graph_job_flags
def cliques(**flags: Any) -> None:
    """Count the cliques of one size, or find the largest."""
    if flags["largest"] == (flags["k"] is not None):
        raise click.UsageError("give either -k K, to count the cliques of that size, or --largest")
    run("cliques", {**flags, "table": False}, _summary)


def _summary(result: CliquesResult) -> Summary:
    if result.members is None:
        return [(f"{result.k}-cliques", f"{result.cliques:,}"), *graph_lines(result)]
    proof = "proven" if result.optimal else "not proven: a higher --effort may find a larger one"
    return [
        ("Largest", f"{counted(len(result.members), 'vertex', 'vertices')} ({proof})"),
        ("Members", listed_members(result.members)),
        *graph_lines(result),
    ]
