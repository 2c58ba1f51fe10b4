"""What the peeling commands share: the lines that describe a subgraph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from tripeel._cli.terminal import Summary, counted
from tripeel.core.id_types import id_text

if TYPE_CHECKING:
    from tripeel._job.subgraphs import SubgraphResult

_MOST_LISTED = 20


def extent(vertices: int, edges: int) -> str:
    return f"{counted(vertices, 'vertex', 'vertices')}, {counted(edges, 'edge')}"


def rounding_lines(unit: float | None) -> Summary:
    return (
        [] if unit is None else [("Rounding", f"weights were compared to the nearest {unit:.2g}")]
    )


def listed_members(members: Sequence[Any]) -> str:
    listed = ", ".join(map(id_text, members[:_MOST_LISTED]))
    if len(members) > _MOST_LISTED:
        listed += f" and {len(members) - _MOST_LISTED:,} more (--json lists them all)"
    return listed


def subgraph_lines(result: SubgraphResult) -> Summary:
    return [
        ("Subgraph", extent(result.size, result.subgraph_edges)),
        ("Density", f"{result.density:g}"),
        ("Members", listed_members(result.members)),
    ]
