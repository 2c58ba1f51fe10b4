"""`tripeel estimate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import POSITIVE, graph_job_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, counted, graph_lines

if TYPE_CHECKING:
    from tripeel import EstimateResult

_RUNS_SHOWN = 10


@click.command()
@click.option(
    "--error",
    type=float,
    metavar="SHARE",
    help="The relative error to reach. Chooses the method, C and R.  [default: 0.01]",
)
@click.option(
    "--method",
    type=click.Choice(["colors", "partitions"]),
    help="Colour the vertices, or deal the edges into parts.",
)
@click.option("-C", "--colors", type=POSITIVE, metavar="N", help="Colours or parts. 1 is exact.")
@click.option("-R", "--repeats", type=POSITIVE, metavar="N", help="Runs to average.")
@click.option(
    "--confidence",
    type=float,
    default=0.95,
    show_default=True,
    metavar="SHARE",
    help="How often the interval holds the true count.",
)
@click.option(
    "--hash",
    type=click.Choice(["strong", "course"]),
    default="strong",
    show_default=True,
    help="course is ((a*u + b) mod 8191) mod C, which has rare, wild runs.",
)
@graph_job_flags
def estimate(**flags: Any) -> None:
    """Estimate the triangles, with a confidence interval."""
    run("estimate", flags, _summary)


def _summary(result: EstimateResult) -> Summary:
    lines = [("Triangles", f"{result.estimate:,.0f} (exact)")]
    if result.colors > 1:
        lines = [("Triangles", f"about {result.estimate:,.0f}"), ("Interval", _interval(result))]
        if len(result.runs) > 1:
            lines += [("Median", f"{result.median:,.0f}"), ("Runs", _runs(result.runs))]
    subsets = counted(result.colors, "part" if result.method == "partitions" else "colour")
    note = "" if result.method == "exact" else f"{subsets}, {counted(len(result.runs), 'run')}"
    return [*lines, ("Seed", str(result.seed)), *graph_lines(result, note)]


def _interval(result: EstimateResult) -> str:
    low, high = result.interval
    caveat = ", unproven for this hash" if result.hash == "course" else ""
    return f"{low:,} to {high:,} ({100 * result.confidence:g}% confidence{caveat})"


def _runs(runs: list[int]) -> str:
    shown = "  ".join(f"{each:,}" for each in runs[:_RUNS_SHOWN])
    rest = len(runs) - _RUNS_SHOWN
    return f"{shown}  and {rest:,} more (--json lists all)" if rest > 0 else shown
