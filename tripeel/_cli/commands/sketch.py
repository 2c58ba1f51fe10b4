"""`tripeel sketch`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.flags import POSITIVE, Command, bad_rows_flag, display_flags, engine_flags
from tripeel._cli.run import run
from tripeel._cli.terminal import Summary, counted, run_lines, table_lines

if TYPE_CHECKING:
    from tripeel import SketchResult

timeout_flag = click.option(
    "--timeout",
    type=float,
    default=30,
    metavar="SECONDS",
    help="How long a server may be silent, or 0 for ever.  [default: 30]",
)

_CUT_SHORT = {
    "closed": "the server closed the connection",
    "timeout": "the server fell silent",
    "interrupt": "interrupted",
}
_EXIT_CODES = {"timeout": 1, "interrupt": 130}


def _size_flag(*names: str, default: int, about: str) -> Callable[[Command], Command]:
    shown = f"{about}  [default: {default}]"
    return click.option(*names, type=POSITIVE, default=default, metavar="N", help=shown)


@click.command()
@click.argument("source")
@_size_flag("-D", "--depth", default=9, about="Rows of the sketch.")
@_size_flag("-W", "--width", default=2048, about="Counters in each row.")
@click.option(
    "--range", type=int, nargs=2, metavar="LEFT RIGHT", help="Sketch only these, ends included."
)
@_size_flag("-K", "--top", default=10, about="The most frequent items to list.")
@click.option("--limit", type=int, metavar="N", help="Items to read.  [default: all]")
@click.option("--exact/--no-exact", default=True, help="Without exact counts, memory is constant.")
@bad_rows_flag
@timeout_flag
@click.option("--batch-size", type=POSITIVE, metavar="N", help="The most lines in one task.")
@engine_flags
@display_flags
def sketch(**flags: Any) -> None:
    """Count-sketch a stream of integers.

    SOURCE is tcp://host:port, a file, or - for standard input, with one integer a line. Ctrl-C
    prints the result so far. The seed is 0 by default.
    """
    exit_if_cut_short(run("sketch", flags, _summary))


def exit_if_cut_short(result: SketchResult) -> None:
    if result.ended_by in _EXIT_CODES:
        sys.exit(_EXIT_CODES[result.ended_by])


def _summary(result: SketchResult) -> Summary:
    items = f"{result.items:,}"
    if result.items_in_range != result.items:
        items += f" ({result.items_in_range:,} in range)"
    if result.skipped_rows:
        items += f", skipped {counted(result.skipped_rows, 'bad line')}"
    lines = [("Items", items)]
    if result.ended_by in _CUT_SHORT:
        lines.insert(0, ("Result", f"partial: {_CUT_SHORT[result.ended_by]}"))
    if result.distinct is not None:
        lines.append(("Distinct", f"{result.distinct:,}"))
    if result.top:
        lines += [*_moment_lines(result), *_top_lines(result)]
    shape = f"{result.depth} x {result.width:,} counters, seed {result.seed}"
    return [*lines, *run_lines(result, shape)]


def _moment_lines(result: SketchResult) -> Summary:
    if result.f2 is None:
        return [("F2", f"estimated {result.f2_estimate:.6g}")]
    return [
        ("F2", f"{result.f2:.6g}, estimated {result.f2_estimate:.6g}"),
        ("Error", f"{result.average_relative_error:.3%} on average over the top items"),
    ]


def _top_lines(result: SketchResult) -> Summary:
    names = ["item", "estimate"] if result.f2 is None else ["item", "frequency", "estimate"]
    rows = [
        [str(each.item), *(f"{getattr(each, name):,}" for name in names[1:])] for each in result.top
    ]
    return table_lines(f"Top {len(rows):,}", names, rows)
