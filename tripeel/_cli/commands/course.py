"""`tripeel course`. Its users compare outputs line by line, so the wording is the course's."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import click

from tripeel._cli.commands.sketch import exit_if_cut_short, timeout_flag
from tripeel._cli.flags import POSITIVE, bad_rows_flag, display_flags, engine_flags
from tripeel._cli.run import supervised
from tripeel._cli.terminal import counted
from tripeel.core.errors import warn
from tripeel.core.write.printable import printable

if TYPE_CHECKING:
    from tripeel import SketchResult
    from tripeel._course import Counts, HomeworkResult

_LONGEST_LIST = 20


@click.group()
def course() -> None:
    """The programs of Padova's Big Data Computing course."""


@course.command()
@click.argument("colors", metavar="C", type=POSITIVE)
@click.argument("repeats", metavar="R", type=POSITIVE)
@click.argument("source", metavar="FILE")
@engine_flags
@display_flags
def hw1(**flags: Any) -> None:
    """R estimates with C colours, then one with C partitions."""
    _run("hw1", flags, _hw1_lines)


@course.command()
@click.argument("colors", metavar="C", type=POSITIVE)
@click.argument("repeats", metavar="R", type=POSITIVE)
@click.argument("exact", metavar="F", type=click.IntRange(0, 1))
@click.argument("source", metavar="FILE")
@engine_flags
@display_flags
def hw2(**flags: Any) -> None:
    """R runs with C colours: estimates if F is 0, exact counts if F is 1."""
    _run("hw2", flags, _exact_lines if flags["exact"] else _approximate_lines)


# Otherwise a negative end of the range would be read as a flag.
@course.command(context_settings={"ignore_unknown_options": True})
@click.argument("depth", metavar="D", type=POSITIVE)
@click.argument("width", metavar="W", type=POSITIVE)
@click.argument("left", type=int)
@click.argument("right", type=int)
@click.argument("top", metavar="K", type=POSITIVE)
@click.argument("port", type=click.IntRange(1, 65535))
@click.option("--host", default="localhost", show_default=True, help="The server of the stream.")
@click.option(
    "--limit", type=int, default=10_000_000, metavar="N", show_default=True, help="Items to read."
)
@bad_rows_flag
@timeout_flag
@engine_flags
@display_flags
def hw3(**flags: Any) -> None:
    """A D x W count sketch of a TCP stream's items from LEFT to RIGHT."""
    as_json = flags.pop("json")
    with supervised(flags.pop("quiet"), flags.pop("debug")):
        from tripeel import _course as programs

        result = programs.hw3(**flags)
    click.echo(json.dumps(result.to_dict()) if as_json else "\n".join(_hw3_lines(result, flags)))
    exit_if_cut_short(result)


def _run(program: str, flags: dict[str, Any], lines: Callable[[HomeworkResult], list[str]]) -> None:
    as_json = flags.pop("json")
    with supervised(flags.pop("quiet"), flags.pop("debug")):
        from tripeel import _course as programs

        result = getattr(programs, program)(**flags)
        if result.self_loops or result.duplicates:
            loops = counted(result.self_loops, "self-loop")
            dropped = f"dropped {loops} and {counted(result.duplicates, 'duplicate')}"
            warn(dropped)
    heading = [
        f"Dataset = {printable(PurePath(flags['source']).name)}",
        f"Number of Edges = {result.edges}",
        f"Number of Colors = {result.colors}",
        f"Number of Repetitions = {flags['repeats']}",
    ]
    click.echo(json.dumps(result.to_dict()) if as_json else "\n".join(heading + lines(result)))


def _hw1_lines(result: HomeworkResult) -> list[str]:
    assert result.by_partitions is not None
    return [
        "Approximation through node coloring",
        *_median_lines(result.by_colors),
        "Approximation through Spark partitions",
        f"- Number of triangles = {result.by_partitions.triangles}",
        f"- Running time = {result.by_partitions.milliseconds} ms",
    ]


def _approximate_lines(result: HomeworkResult) -> list[str]:
    return ["Approximation algorithm with node coloring", *_median_lines(result.by_colors)]


def _exact_lines(result: HomeworkResult) -> list[str]:
    return [
        "Exact algorithm with node coloring",
        f"- Number of triangles = {result.by_colors.triangles}",
        _time_line(result.by_colors),
    ]


def _median_lines(counts: Counts) -> list[str]:
    median = f"- Number of triangles (median over {len(counts.runs)} runs) = {counts.triangles}"
    return [median, _time_line(counts)]


def _time_line(counts: Counts) -> str:
    return f"- Running time (average over {len(counts.runs)} runs) = {counts.milliseconds} ms"


def _hw3_lines(result: SketchResult, flags: dict[str, Any]) -> list[str]:
    bounds, top = f"[{flags['left']},{flags['right']}]", flags["top"]
    listed = result.top if top <= _LONGEST_LIST else ()
    return [
        f"D = {result.depth} W = {result.width}, [left,right] = {bounds} K = {top} "
        f"Port = {flags['port']}",
        f"Total number of items = {result.items}",
        f"Total number of items in {bounds} = {result.items_in_range}",
        f"Number of distinct items in {bounds} = {result.distinct}",
        *(f"Item {it.item} Freq = {it.frequency} Est. Freq = {it.estimate}" for it in listed),
        f"Avg error for top {top} = {result.average_relative_error}",
        f"F2 {result.f2} F2 estimate {result.f2_estimate}",
    ]
