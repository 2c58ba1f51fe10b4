"""`tripeel smallest-dense`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import POSITIVE, graph_job_flags, output_flags, plot_flag
from tripeel._cli.run import run
from tripeel._cli.subgraphs import extent, subgraph_lines
from tripeel._cli.terminal import Summary, counted, graph_lines

if TYPE_CHECKING:
    from tripeel import SmallestDenseResult


@click.command("smallest-dense")
@click.option(
    "--rho",
    required=True,
    metavar="R",
    help="The density to reach, in edges per vertex, such as 4, 2.5 or 14/9.",
)
@click.option(
    "--method",
    type=click.Choice(["search", "three-round"]),
    default="search",
    show_default=True,
    help="three-round is the classic MapReduce pipeline, and may miss an answer.",
)
@click.option(
    "--effort",
    type=POSITIVE,
    default=1,
    metavar="N",
    help="Search N times as much, which is never worse.  [default: 1]",
)
@output_flags
@plot_flag("the subgraph and the peeling curve")
@graph_job_flags
def smallest_dense(**flags: Any) -> None:
    """Find the smallest subgraph of a given density."""
    run("smallest_dense", {**flags, "table": False}, _summary)


def _summary(result: SmallestDenseResult) -> Summary:
    answer = _answer_lines(result) if result.found else [("Subgraph", _why_none(result))]
    return [*answer, *_round_lines(result), *graph_lines(result)]


def _answer_lines(result: SmallestDenseResult) -> Summary:
    bound = f"no answer has fewer than {result.lower_bound:,} vertices"
    verdict = "yes" if result.optimal else "not proven"
    return [*subgraph_lines(result), ("Optimal", f"{verdict}: {bound}")]


def _why_none(result: SmallestDenseResult) -> str:
    if result.highest_density is not None:
        return f"none exists: the highest density is {result.highest_density:g}"
    if result.impossible:
        return "none exists; naming the highest density needs more --task-memory"
    if result.rounds is None:
        return "none found; the proof that none exists needs more --task-memory"
    return "none found, but round 2 loses edges: try the default, --method search"


def _round_lines(result: SmallestDenseResult) -> Summary:
    if (rounds := result.rounds) is None:
        return []
    peeled = extent(result.size, rounds.peeled_edges) if result.found else "nothing"
    density = result.edges / max(result.vertices, 1)
    return [
        ("Round 1", f"density {density:.4g}, so {counted(rounds.parts, 'part')}"),
        ("Round 2", f"kept {extent(rounds.kept_vertices, rounds.kept_edges)}"),
        ("Round 3", f"kept {peeled}"),
    ]
