"""The flags that commands share. Each has the name of the API's keyword argument."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

import click

from tripeel._job.backends import backend_names
from tripeel.core.read.formats.known import format_names

Command = TypeVar("Command", bound=Callable[..., Any])


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _settings(_context: Any, _flag: Any, pairs: tuple[str, ...]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair[1:]:
            raise click.BadParameter(f"expected KEY=VALUE, not {pair!r}")
    return dict(pair.split("=", 1) for pair in pairs)


def _storage_options(context: Any, flag: Any, pairs: tuple[str, ...]) -> dict[str, Any]:
    """Digits stay text, since a key may be all digits."""
    options: dict[str, Any] = _settings(context, flag, pairs)
    for name, value in options.items():
        if value.lower() in ("true", "false"):
            options[name] = value.lower() == "true"
        elif value.startswith("{"):
            try:
                options[name] = json.loads(value)
            except ValueError:
                raise click.BadParameter(f"the value of {name} is not valid JSON") from None
    return options


POSITIVE = click.IntRange(min=1)

engine_flags = _together(
    click.option(
        "--backend",
        type=click.Choice(backend_names()),
        help=f"The engine.  [default: {backend_names()[0]}]",
    ),
    click.option(
        "--cluster",
        metavar="ADDRESS",
        help="A Dask scheduler or Spark master, or 'local' for worker processes.",
    ),
    click.option("--workers", type=POSITIVE, metavar="N", help="Local workers.  [default: cores]"),
    click.option("--partitions", type=POSITIVE, metavar="N", help="Blocks to cut the data into."),
    click.option(
        "--memory",
        metavar="SIZE",
        help="The most to hold in all, such as 8GB; the rest spills.  [default: what is free]",
    ),
    click.option("--task-memory", metavar="SIZE", help="Memory for one task, such as 512MB."),
    click.option(
        "--conf",
        multiple=True,
        metavar="KEY=VALUE",
        callback=_settings,
        help="A Dask or Spark setting. May be repeated.",
    ),
    click.option(
        "--storage-option",
        "storage_options",
        multiple=True,
        metavar="KEY=VALUE",
        callback=_storage_options,
        help="For the file system of a URL, such as endpoint_url=... May be repeated.",
    ),
    click.option("--seed", type=int, metavar="N", help="Fixes every random choice."),
)

display_flags = _together(
    click.option("--json", is_flag=True, help="Print one JSON object."),
    click.option("-q", "--quiet", is_flag=True, help="No progress and no warnings."),
    click.option("--debug", is_flag=True, help="Show tracebacks and the engine's log."),
)

bad_rows_flag = click.option(
    "--on-bad-rows",
    type=click.Choice(["error", "skip"]),
    help="Stop at a bad row, or skip and count it.  [default: error]",
)

input_flags = _together(
    click.argument("source", metavar="INPUT...", nargs=-1, required=True),
    click.option(
        "--format",
        type=click.Choice(format_names()),
        metavar="NAME",
        help="Such as edges, two-rows, matrix, adjacency or metis.  [default: from the content]",
    ),
    click.option("--columns", metavar="A,B", help="The two id columns, by name or number from 1."),
    click.option("--header/--no-header", default=None, help="Whether the first row is names."),
    click.option("--delimiter", metavar="CHAR", help="What separates the fields."),
    click.option("--encoding", metavar="NAME", help="The text's encoding."),
    click.option(
        "--bipartite/--no-bipartite",
        default=None,
        help="The two columns are two kinds of vertex, even where their ids are equal.",
    ),
    bad_rows_flag,
    click.option("--max-id", type=int, metavar="N", help="Keep rows with both ids below N."),
    click.option(
        "--where",
        multiple=True,
        metavar="'COLUMN OP VALUE'",
        callback=lambda _context, _flag, conditions: conditions or None,
        help="Keep the rows that meet this, such as 'amount >= 100'. May be repeated.",
    ),
    click.option("--weight", metavar="COLUMN", help="The column of weights, by name or number."),
    click.option(
        "--combine",
        type=click.Choice(["sum", "max", "min", "mean", "count"]),
        help="How an edge's rows make its weight. count needs no column.  [default: sum]",
    ),
)

graph_job_flags = _together(input_flags, engine_flags, display_flags)

output_flags = _together(
    click.option(
        "-o",
        "--output",
        metavar="FILE",
        help="Write the table: .csv, .tsv, .parquet, .jsonl, NAME/ for a folder of parts, or for"
        " edges .graphml or .gexf.",
    ),
    click.option("--verbatim", is_flag=True, help="Do not escape labels that look like formulas."),
)


def plot_flag(subject: str) -> Callable[[Command], Command]:
    return click.option("--plot", metavar="FILE", help=f"Draw {subject}: .png, .svg or .pdf.")


count_method_flags = _together(
    click.option(
        "--method",
        type=click.Choice(["auto", "broadcast", "tiled", "partitioned"]),
        default="auto",
        show_default=True,
        help="auto broadcasts a graph that fits a task, and else takes the cheaper of the others.",
    ),
    click.option(
        "-C",
        "--colors",
        type=POSITIVE,
        metavar="N",
        help="Colours of the partitioned method.  [default: the fewest that fit]",
    ),
)
