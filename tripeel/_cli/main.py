"""The `tripeel` command."""

import errno
import gc
import os
import sys
from contextlib import suppress

import click

from tripeel import __version__
from tripeel._cli.help import with_help
from tripeel._cli.lookup import command_named
from tripeel._cli.signals import stopping_on_signals
from tripeel._jobs import JOB_LIST

_CANNOT_PRINT = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF, errno.EAGAIN)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*(job.command_name for job in JOB_LIST if job.command), "compile"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return with_help(command_named(cmd_name), cmd_name)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Start with `tripeel triangles edges.csv`. Each command's --help has an example.",
)
@click.version_option(__version__, prog_name="tripeel")
def cli() -> None:
    """Triangle counting and dense-subgraph peeling for edge lists, on Dask or Spark."""


def main() -> None:
    # The collector would walk numba's objects many times as they load, and again at exit.
    gc.set_threshold(200_000)
    try:
        with stopping_on_signals():
            cli(prog_name="tripeel")
    except OSError as error:  # A job reports its own failures, so this one came from printing.
        if error.errno not in _CANNOT_PRINT or "--debug" in sys.argv:
            raise
        with suppress(OSError):
            click.echo(f"Error: standard output: cannot write: {error.strerror}", err=True)
        sys.exit(1)
    finally:
        _drop_unwritable_text()
        gc.freeze()


def _drop_unwritable_text() -> None:
    """Python would try to write it again as it exits, and complain."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
