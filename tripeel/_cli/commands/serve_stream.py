"""`tripeel serve-stream`."""

import time
from contextlib import suppress
from typing import Any

import click
from click.core import ParameterSource

import tripeel
from tripeel._cli.flags import POSITIVE
from tripeel._cli.run import supervised


@click.command("serve-stream")
@click.argument("file", required=False)
@click.option("--port", type=int, default=0, metavar="N", help="[default: a free one]")
@click.option("--limit", type=int, metavar="N", help="Close each connection after N lines.")
@click.option("--rate", type=POSITIVE, metavar="N", help="Lines a second.  [default: no limit]")
@click.option(
    "--distinct",
    type=int,
    default=10_000,
    metavar="N",
    show_default=True,
    help="Items are 1 to N.",
)
@click.option(
    "--skew", default=1.2, metavar="S", show_default=True, help="Item k has the weight 1 / k^S."
)
@click.option("--seed", default=0, metavar="N", show_default=True, help="Fixes the draws.")
@click.option("--debug", is_flag=True, help="Show tracebacks.")
def serve_stream(debug: bool, **flags: Any) -> None:
    """Serve a seeded Zipf stream, or FILE, on loopback.

    Prints its address and runs until Ctrl-C. Every client gets the stream from its start.
    """
    origin = click.get_current_context().get_parameter_source
    for name in ("distinct", "skew", "seed"):
        if flags["file"] is not None and origin(name) != ParameterSource.DEFAULT:
            raise click.UsageError(f"--{name} shapes the Zipf stream, and cannot go with a file")
    with supervised(quiet=False, debug=debug):
        server = tripeel.serve_stream(**flags)
    with server, suppress(KeyboardInterrupt):
        click.echo(server.address)
        while True:
            time.sleep(3600)
