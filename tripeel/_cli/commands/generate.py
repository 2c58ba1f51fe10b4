"""`tripeel generate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import POSITIVE, display_flags, engine_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, counted, run_lines

if TYPE_CHECKING:
    from tripeel import GenerateResult


@click.command()
@click.option("--scale", type=POSITIVE, required=True, metavar="S", help="Ids are below 2^S.")
@click.option(
    "--edge-factor",
    type=POSITIVE,
    default=16,
    metavar="N",
    help="Rows drawn per id.  [default: 16]",
)
@click.option("-o", "--output", required=True, metavar="FILE", help="The edge list to write.")
@engine_flags
@display_flags
def generate(**flags: Any) -> None:
    """Write a seeded Graph500 Kronecker graph."""
    run("generate", flags, _summary)


def _summary(result: GenerateResult) -> Summary:
    size = f"{counted(result.vertices, 'vertex', 'vertices')}, {counted(result.edges, 'edge')}"
    return [("Graph", size), *run_lines(result, f"seed {result.seed}")]
