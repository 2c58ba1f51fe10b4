"""The `tripeel` command."""

import gc
import signal

import click

from tripeel import __version__
from tripeel._cli.lookup import command_named
from tripeel._jobs import JOB_LIST


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [job.command_name for job in JOB_LIST if job.command]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return command_named(cmd_name) if cmd_name in self.list_commands(ctx) else None


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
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
