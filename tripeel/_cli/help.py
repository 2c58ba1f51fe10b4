"""`--help`: a command's options in groups, and an example."""

from functools import partial
from typing import Any

import click

from tripeel._cli import flags

EXAMPLES = {
    "triangles": ["edges.csv", "'parts/*.parquet' --backend spark --json"],
    "estimate": ["edges.csv --error 0.05"],
    "clustering": ["edges.csv -o clustering.csv"],
    "cores": ["edges.csv -k 3 -o core.csv"],
    "truss": ["edges.csv -k 4 -o truss.csv"],
    "densest": ["edges.csv --plot densest.png"],
    "smallest-dense": ["edges.csv --rho 2"],
    "groups": ["edges.csv --top 5 -o groups.csv"],
    "features": ["edges.csv -o features.parquet"],
    "cycles": ["edges.csv"],
    "triads": ["edges.csv"],
    "cliques": ["edges.csv -k 4 -o cliques.csv", "edges.csv --largest"],
    "squares": ["edges.csv -o squares.csv"],
    "followers": ["edges.csv --top 5"],
    "sketch": ["items.txt -K 5"],
    "serve-stream": ["--port 8888"],
    "course": ["hw1 2 5 edges.csv"],
    "course hw1": ["2 5 edges.csv"],
    "course hw2": ["3 2 1 edges.csv"],
    "course hw3": ["9 30 1 100 10 8888 --limit 100000"],
    "compare": ["triangles edges.csv --report report.html"],
    "generate": ["--scale 10 -o kronecker.tsv"],
    "load": ["edges.csv -o graph.tripeel"],
    "compile": [""],
}
_NEEDED = {
    "cliques": "edges.csv -k 4",
    "sketch": "items.txt",
    "smallest-dense": "edges.csv --rho 2",
}
_GROUPS = {
    "Input": flags.input_flags,
    "Output": flags.output_flags,
    "Engine": flags.engine_flags,
    "Display": flags.display_flags,
}


def with_help(command: Any, path: str) -> Any:
    """`path` is the command's words after `tripeel`. Those under it get the same help."""
    if command is None or "format_epilog" in vars(command):
        return command
    command.format_epilog = partial(_examples, path)
    if isinstance(command, click.Group):
        find = command.get_command
        vars(command)["get_command"] = lambda ctx, name: with_help(
            find(ctx, name), f"{path} {name}"
        )
    else:
        command.format_options = partial(_options, command)
    return command


def examples_of(path: str) -> list[str]:
    job = path.removeprefix("compare ")
    endings = EXAMPLES[path] if job == path else [f"{_NEEDED.get(job, 'edges.csv')} --trials 1"]
    return [f"tripeel {path} {ending}".rstrip() for ending in endings]


def _options(command: click.Command, ctx: click.Context, formatter: click.HelpFormatter) -> None:
    group_of = {name: title for title, shared in _GROUPS.items() for name in _names(shared)}
    group_of |= {"plot": "Output", "report": "Output"}
    rows: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Options", *_GROUPS)}
    for each in command.get_params(ctx):
        if isinstance(each, click.Option) and (record := each.get_help_record(ctx)):
            title = "Display" if "--help" in each.opts else group_of.get(str(each.name), "Options")
            rows[title].append(record)
    for title in filter(rows.get, rows):
        with formatter.section(title):
            formatter.write_dl(rows[title])


def _names(shared: Any) -> list[str]:
    return [each.name for each in shared(click.Command(None)).params]


def _examples(path: str, _: click.Context, formatter: click.HelpFormatter) -> None:
    lines = examples_of(path)
    with formatter.section("Example" if len(lines) == 1 else "Examples"):
        for line in lines:  # Never wrapped, so that it can be copied.
            formatter.write(f"{' ' * formatter.current_indent}{line}\n")
