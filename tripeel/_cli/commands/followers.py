"""`tripeel followers`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, cast

import click

from tripeel._cli.explain import explain_flag, plan_lines
from tripeel._cli.flags import POSITIVE, graph_job_flags, output_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, counted, graph_lines, run_lines
from tripeel.core.id_types import id_text

if TYPE_CHECKING:
    from tripeel._api.followers import FollowersResult


@click.command()
@click.option(
    "--method",
    type=click.Choice(["auto", "rdd-g", "rdd-r", "rdd-f", "rdd-a", "dset"]),
    default="auto",
    show_default=True,
    help="auto is the fastest. The rest group, reduce, fold, aggregate, or use a DataFrame.",
)
@click.option(
    "--divisible-by", type=POSITIVE, metavar="N", help="Keep users whose count is a multiple of N."
)
@click.option(
    "--top",
    type=click.IntRange(min=0),
    default=10,
    metavar="K",
    help="How many of the most followed to list.  [default: 10]",
)
@click.option("--raw-rows", is_flag=True, help="Count self-loops and repeated rows too.")
@explain_flag
@output_flags
@graph_job_flags
def followers(**flags: Any) -> None:
    """Count each user's followers. The row a,b means that a follows b."""
    summarize = partial(_summary, flags["divisible_by"])
    run("followers", {**flags, "table": False}, summarize)


def _summary(divisor: int | None, result: FollowersResult) -> Summary:
    which = f"a multiple of {counted(divisor, 'follower')}" if divisor else "followers"
    counts = [f"{each.followers:,}" for each in result.top]
    top = [
        ("" if rank else "Top", f"{count:>{len(counts[0])}} for user {id_text(each.user)}")
        for rank, (count, each) in enumerate(zip(counts, result.top, strict=True))
    ]
    users = "Users", f"{result.users:,} with {which}"
    return [users, *top, *_input_lines(result), *plan_lines(result.plan)]


def _input_lines(result: FollowersResult) -> Summary:
    if result.edges is not None:
        return graph_lines(cast(Any, result))
    rows = f"{result.rows:,}, counted as they stand"
    if result.skipped_rows:
        rows += f" (dropped {counted(result.skipped_rows, 'bad row')})"
    if result.filtered_rows:
        rows += f" (dropped {counted(result.filtered_rows, 'filtered row')})"
    return [("Rows", rows), ("Input", result.detected), *run_lines(result)]
