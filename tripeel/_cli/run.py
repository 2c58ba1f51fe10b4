"""Running an API function for a command: progress, warnings, errors and the answer."""

from __future__ import annotations

import json
import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

import tripeel
from tripeel._cli.signals import INTERRUPTED
from tripeel._cli.terminal import Summary, format_summary
from tripeel._job.clock import Watcher
from tripeel._job.progress import spinner, watching
from tripeel.core.errors import TripeelError, TripeelWarning, UsageError
from tripeel.core.write.printable import printable


def run(
    function: str | Callable[..., Any], flags: dict[str, Any], summarize: Callable[[Any], Summary]
) -> Any:
    """Call a function, or `tripeel.<function>`, with a command's flags, and print its result."""
    as_json = flags.pop("json")
    table_on_stdout = flags.get("output") in ("-", "/dev/stdout", "/dev/fd/1")
    if as_json and table_on_stdout:
        raise click.UsageError("--json and the table cannot both go to standard output")
    with supervised(flags.pop("quiet"), flags.pop("debug")):
        call = getattr(tripeel, function) if isinstance(function, str) else function
        result = call(**flags)
    answer = json.dumps(result.to_dict()) if as_json else format_summary(summarize(result))
    click.echo(answer, err=table_on_stdout)
    return result


@contextmanager
def supervised(quiet: bool, debug: bool) -> Iterator[None]:
    """Show progress and warnings on standard error, and turn a failure into one line."""

    def show_warning(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        if debug or (not quiet and issubclass(category, TripeelWarning)):
            print(f"Warning: {printable(_with_flag_names(str(message)))}", file=sys.stderr)

    def tell(notice: str) -> None:
        if not quiet:
            print(printable(notice), file=sys.stderr)

    # With --json and no terminal a program is reading, and its first run must look like the rest.
    context = click.get_current_context(silent=True)
    for_a_program = bool(context and context.params.get("json")) and not sys.stderr.isatty()
    try:
        with (
            spinner(quiet or debug) as show,
            watching(Watcher(show, debug, tell), None if for_a_program else tell),
            warnings.catch_warnings(),
        ):
            warnings.showwarning = show_warning
            logging.disable(logging.NOTSET if debug else logging.CRITICAL)  # The engines' logs.
            try:
                yield
            finally:
                logging.disable(logging.NOTSET)
    except KeyboardInterrupt:
        if debug:
            raise
        with suppress(OSError):  # After a hangup, there is no terminal.
            click.echo("Interrupted.", err=True)
        # If it came during an `exec`, as when a dataclass is made, `python -m` would take it for
        # unhandled and end by the signal. Another `exec` clears that mark.
        exec("")
        sys.exit(INTERRUPTED)
    except Exception as error:
        if debug or isinstance(error, click.ClickException):
            raise
        if isinstance(error, UsageError):
            raise click.UsageError(printable(_with_flag_names(str(error)))) from error
        raise click.ClickException(printable(_one_line(error))) from error


def _with_flag_names(message: str) -> str:
    """The API's messages start with the name of an argument, which here is a flag."""
    name, _, rest = message.partition(" ")
    context = click.get_current_context(silent=True)  # A worker thread has none.
    flags = {each.name: each.opts[-1] for each in context.command.params} if context else {}
    return f"{flags[name]} {rest}" if flags.get(name, "").startswith("--") else message


def _one_line(error: Exception) -> str:
    if isinstance(error, TripeelError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory: lower --task-memory, or use --cluster local, which spills to disk"
    cause = str(error).strip().partition("\n")[0]
    return f"{type(error).__name__}: {cause} (--debug shows the traceback)"
