"""The `tripeel` command."""

import gc
import signal

import click

from tripeel import __version__
from tripeel._cli.help import with_help
from tripeel._cli.lookup import command_named
from tripeel._jobs import JOB_LIST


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
    # A job that is told to stop cleans up as it does after Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # The collector would walk numba's objects many times as they load, and again at exit.
    gc.set_threshold(200_000)
    try:
        cli(prog_name="tripeel")
    finally:
        gc.freeze()
