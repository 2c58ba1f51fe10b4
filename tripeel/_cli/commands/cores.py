"""`tripeel cores`."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import graph_job_flags, output_flags, plot_flag
from tripeel._cli.run import run
from tripeel._cli.subgraphs import extent, rounding_lines
from tripeel._cli.terminal import Summary, amount, graph_lines

if TYPE_CHECKING:
    from tripeel import CoresResult


def _number(text: str) -> int | float:
    with suppress(ValueError):
        return int(text)
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None


@click.command()
@click.option(
    "-k",
    type=_number,
    metavar="K",
    help="Describe the K-core, and make -o write its edges. With weights, any number.",
)
@output_flags
@plot_flag("the core, and the size of every core")
@graph_job_flags
def cores(**flags: Any) -> None:
    """Find every vertex's core number, or one k-core."""
    run("cores", {**flags, "table": False}, _summary)


def _summary(result: CoresResult) -> Summary:
    size = extent(result.size, result.subgraph_edges)
    level = result.k if isinstance(result.k, int) else f"{result.k:.15g}"
    return [
        ("Max core", amount(result.max_core)),
        (f"{level}-core", size),
        *rounding_lines(result.rounded_to),
        *graph_lines(result),
    ]
