"""What reaches the screen: summaries, in safe text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tripeel.core.write.printable import printable

if TYPE_CHECKING:
    from tripeel._job.results import GraphResult, Result

Summary = Sequence[tuple[str, str]]
"""Lines of a caption and a value."""


def format_summary(summary: Summary) -> str:
    lines = [(printable(caption), printable(value)) for caption, value in summary]
    width = max(len(caption) for caption, _ in lines)
    return "\n".join(f"{caption:<{width}}  {value}".rstrip() for caption, value in lines)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def amount(number: float) -> str:
    """A count or a weight, with all the digits that a float holds for certain."""
    return f"{number:,}" if isinstance(number, int) else f"{number:,.15g}"


def graph_lines(result: GraphResult, method_note: str = "") -> Summary:
    """The lines that end the summary of every job on a graph."""
    size = f"{counted(result.vertices, 'vertex', 'vertices')}, {counted(result.edges, 'edge')}"
    weighted = result.total_weight is not None
    if result.total_weight is not None:
        size += f", total weight {amount(result.total_weight)}"
    notes = []
    if weighted and result.duplicates:
        notes.append(f"merged {counted(result.duplicates, 'duplicate')}")
    dropped = {
        "self-loop": result.self_loops,
        "duplicate": 0 if weighted else result.duplicates,
        "bad row": result.skipped_rows,
        "filtered row": result.filtered_rows,
    }
    if any(dropped.values()):
        notes.append(f"dropped {', '.join(counted(n, noun) for noun, n in dropped.items() if n)}")
    if notes:
        size += f" ({'; '.join(notes)})"
    return [("Graph", size), ("Input", result.detected), *run_lines(result, method_note)]


def run_lines(result: Result, method_note: str = "") -> Summary:
    """How a job ran, and for how long."""
    seconds = result.seconds
    method = f"{result.method} ({method_note})" if method_note else result.method
    phases = f"start {seconds.start:.2f}, read {seconds.read:.2f}, compute {seconds.compute:.2f}"
    return [
        ("Method", f"{method} on {result.backend.title()}"),
        ("Time", f"{seconds.total:.2f} s ({phases})"),
    ]


def table_lines(caption: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> Summary:
    """Right-aligned columns under one caption."""
    cells = [list(map(printable, row)) for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    first, *others = ("  ".join(map(str.rjust, row, widths)) for row in cells)
    return [(caption, first), *(("", line) for line in others)] if rows else []
