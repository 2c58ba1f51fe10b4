"""`tripeel compare`: for each job, a command with the job's own flags and a few more."""

from __future__ import annotations

import sys
from copy import copy
from functools import partial
from json import dumps
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

import tripeel
from tripeel._cli.flags import POSITIVE
from tripeel._cli.lookup import command_named
from tripeel._cli.run import supervised
from tripeel._compare.results import JOBS, NOT_PASSED
from tripeel._compare.tables import Cells, basis, footnotes, overview, verdict
from tripeel.core.write.printable import printable

if TYPE_CHECKING:
    from tripeel import CompareResult

_OWN_FLAGS = [
    click.Option(
        ["--trials"], type=POSITIVE, metavar="N", help="Runs to take the median of.  [default: 3]"
    ),
    click.Option(
        ["--sweep"],
        multiple=True,
        metavar="FLAG=A,B,...",
        help="Try these values of a flag, such as workers=1,2,4. May be repeated.",
    ),
    click.Option(["--dask-cluster"], metavar="ADDRESS", help="A Dask scheduler, or 'local'."),
    click.Option(["--spark-cluster"], metavar="ADDRESS", help="A Spark master, or sc://HOST:PORT."),
    click.Option(["--report"], metavar="FILE.html", help="Write a page with tables and charts."),
]


class _Jobs(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(JOBS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in JOBS:
            return None
        job = command_named(cmd_name)
        passed = [copy(flag) for flag in job.params if flag.name not in NOT_PASSED]
        for flag in passed:
            flag.required &= isinstance(flag, click.Argument)  # A sweep may supply it.
        return click.Command(
            cmd_name,
            params=[*_OWN_FLAGS, *passed],
            callback=partial(_compare, job),
            help=f"Run `tripeel {cmd_name}` on Dask and on Spark, and compare them.",
            short_help=job.get_short_help_str(80),
        )


@click.group(cls=_Jobs, subcommand_metavar="JOB INPUT... [FLAGS]...")
def compare() -> None:
    """Run a job on both engines, and compare them.

    It shows answers, time and memory. Every run is a fresh process. Exits with 1 if the answers
    differ. `tripeel compare JOB --help` lists the flags: the job's own, and --trials, --sweep,
    --report and the two clusters.
    """


def _compare(job: click.Command, /, json: bool, quiet: bool, debug: bool, **flags: Any) -> None:
    context = click.get_current_context()
    sweep = _parse_sweep(context, flags.pop("sweep"))
    given = {
        name: value
        for name, value in flags.items()
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT
    }
    for flag in job.params:
        if flag.required and flag.name not in given | sweep:
            raise click.MissingParameter(ctx=context, param=flag)
    with supervised(quiet, debug):
        result = tripeel.compare(str(job.name), sweep=sweep, **given)
    click.echo(dumps(result.to_dict()) if json else _summary(result))
    if not result.agree:
        sys.exit(1)


def _parse_sweep(context: click.Context, sweeps: tuple[str, ...]) -> dict[str, list[Any]]:
    """Each value is converted and checked as its own flag would do it."""
    flags = {
        max(flag.opts, key=len).lstrip("-"): flag
        for flag in context.command.params
        if isinstance(flag, click.Option)
        and flag not in _OWN_FLAGS
        and not (flag.is_flag or flag.multiple or flag.nargs > 1 or flag.name == "columns")
    }
    parsed = {}
    for sweep in sweeps:
        name, _, values = sweep.partition("=")
        flag = flags.get(name.lstrip("-").replace("_", "-"))
        if flag is None or not values:
            problem = f"expected FLAG=A,B,... with one of {', '.join(flags)}, not {sweep!r}"
            raise click.BadParameter(problem, context, param_hint="--sweep")
        if flag.name in parsed:
            raise click.BadParameter(f"{name} is swept twice", context, param_hint="--sweep")
        parsed[str(flag.name)] = [flag.type(each, flag, context) for each in values.split(",")]
    return parsed


def _summary(result: CompareResult) -> str:
    lines = [
        f"{verdict(result)} ({basis(result)}).",
        *(f"  {line}" for line in result.differences),
        "",
        *_aligned(overview(result), 2 if result.measurements[0].settings else 1),
        *footnotes(result),
    ]
    return "\n".join(map(printable, lines))


def _aligned(cells: Cells, labels: int) -> list[str]:
    """The first `labels` columns go to the left, and the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if at < labels else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]
