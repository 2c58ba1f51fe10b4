"""`tripeel compile`."""

import json
from time import perf_counter
from typing import Any

import click

from tripeel._cli.flags import display_flags
from tripeel._cli.run import supervised
from tripeel._cli.terminal import counted, format_summary
from tripeel._job.clock import Watcher, watcher
from tripeel.core.errors import OutputError
from tripeel.core.jit.compiling import listening


@click.command()
@display_flags
def compile(**flags: Any) -> None:
    """Compile everything now, so that no job has to.

    Run it when you build an image, or once on each host of a cluster. The code is for this kind
    of CPU, and is kept in NUMBA_CACHE_DIR if that is set.
    """
    began = perf_counter()
    events: list[bool] = []
    with supervised(flags["quiet"], flags["debug"]), listening(events.append):
        from tripeel._cli.rehearsal import rehearse
        from tripeel.core.jit.folders import cache_folders, is_writable

        folder = next(filter(is_writable, cache_folders()), None)
        if folder is None:
            raise OutputError("no folder for compiled code can be written: set NUMBA_CACHE_DIR")
        watcher.set(Watcher(watcher.get().show, flags["debug"]))  # The jobs' own notices stay out.
        rehearse()
    compiled, seconds = sum(events), perf_counter() - began
    lines = [
        ("Compiled", counted(compiled, "kernel") if compiled else "nothing: all was there"),
        ("Folder", folder),
        ("Time", f"{seconds:.2f} s"),
    ]
    facts = {"compiled": compiled, "folder": folder, "seconds": {"total": round(seconds, 6)}}
    click.echo(json.dumps(facts) if flags["json"] else format_summary(lines))
