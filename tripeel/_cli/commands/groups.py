"""`tripeel groups`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import POSITIVE, graph_job_flags, output_flags, plot_flag
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, graph_lines, table_lines
from tripeel.core.id_types import id_text

if TYPE_CHECKING:
    from tripeel import GroupsResult
    from tripeel._api.groups import RankedGroup

_MEMBERS_WIDTH = 36


@click.command()
@click.option(
    "--by",
    type=click.Choice(["edges", "triangles", "truss"]),
    help="The most edges or triangles per vertex, or truss communities."
    "  [default: edges; with -k or --around, truss]",
)
@click.option("--top", type=POSITIVE, default=10, show_default=True, metavar="N", help="How many.")
@click.option("-k", type=click.IntRange(min=3), metavar="K", help="The K-truss's communities.")
@click.option("--min-size", type=POSITIVE, metavar="N", help="Skip groups of fewer vertices.")
@click.option("--around", metavar="ID", help="Only the group that holds this vertex.")
@output_flags
@plot_flag("each group in a panel")
@graph_job_flags
def groups(**flags: Any) -> None:
    """List the densest groups, or one vertex's community."""
    run("groups", {**flags, "table": False}, _summary)


def _summary(result: GroupsResult) -> Summary:
    if not result.groups:
        return [("Groups", "none"), *graph_lines(result)]
    weighted = result.total_weight is not None
    rows = [_cells(each, weighted) for each in result.groups]
    lines = table_lines("Groups", list(rows[0]), [list(row.values()) for row in rows])
    members = ["members", *(_some_members(each.members) for each in result.groups)]
    return [
        *(
            (caption, f"{line}  {some}")
            for (caption, line), some in zip(lines, members, strict=True)
        ),
        ("Optimal", _verdict(result)),
        *graph_lines(result, f"by {result.by}"),
    ]


def _cells(group: RankedGroup, weighted: bool) -> dict[str, str]:
    cells = {"group": str(group.group), "size": f"{group.size:,}", "edges": f"{group.edges:,}"}
    if weighted:
        cells["weight"] = f"{group.weight:,.12g}"
    cells |= {"density": f"{group.density:,.7g}", "fill": f"{group.fill:.2f}"}
    if group.truss is not None:
        cells["truss"] = str(group.truss)
    return cells


def _some_members(members: list[Any]) -> str:
    """As many as fit the line, and at least one."""
    shown: list[str] = []
    for name in map(id_text, members):
        if shown and len(", ".join([*shown, name])) > _MEMBERS_WIDTH:
            return ", ".join([*shown, "..."])
        shown.append(name)
    return ", ".join(shown)


def _verdict(result: GroupsResult) -> str:
    unproven = [each.group for each in result.groups if not each.optimal]
    if not unproven:
        rounded = result.rounded_to
        return f"yes, for weights rounded to {rounded:.3g}" if rounded else "yes"
    return f"not proven from group {unproven[0]} on; the proof needs more --task-memory"
