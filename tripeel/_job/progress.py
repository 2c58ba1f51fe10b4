"""Showing what a job is doing: beside a spinner in a terminal, and on one line in a notebook."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import copy_context
from dataclasses import replace
from threading import Event, Thread
from time import perf_counter
from typing import TypeAlias

from tripeel._job.clock import Watcher, watcher
from tripeel.core.jit.compiling import listening
from tripeel.core.write.printable import printable

Show: TypeAlias = Callable[[str], None]

_FIRST_RUN = "Compiling for the first run, which takes some seconds. The code is kept for the next."
_COMPILING = "Compiling for the first run"
_TICK_SECONDS = 1.0
"""A job that is done sooner shows nothing in a notebook."""


@contextmanager
def watching(given: Watcher, announce: Show | None) -> Iterator[None]:
    """Sets the watcher. While this process compiles the status says so, and `announce` once."""
    show, status, untold = given.show, "Loading", _wanted()

    def show_status(new: str) -> None:
        nonlocal status
        show(status := new)

    def on_compiling(compiling: bool) -> None:
        nonlocal untold
        if compiling and untold and announce:
            untold = False
            announce(_FIRST_RUN)
        show(_COMPILING if compiling else status)

    token = watcher.set(replace(given, show=show_status))
    try:
        with listening(on_compiling):
            yield
    finally:
        watcher.reset(token)


@contextmanager
def python_progress() -> Iterator[None]:
    """Progress for someone at a notebook or a prompt. A script says only that it compiles."""
    line: AbstractContextManager[Show]
    if _wanted() and _in_notebook():
        line, announce = _notebook_line(), None
    else:
        line = spinner(quiet=not hasattr(sys, "ps1"), redirect=False)
        announce = _to_stderr if _on_terminal() else None
    with line as show, watching(Watcher(show), announce):
        yield


@contextmanager
def spinner(quiet: bool, redirect: bool = True) -> Iterator[Show]:
    """Gives a function that shows a status beside a spinner, on a terminal only."""
    if quiet or not (_wanted() and _on_terminal()):
        yield lambda status: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=redirect) as display:
        task = display.add_task("Loading")
        yield lambda status: display.update(task, description=printable(status))


@contextmanager
def _notebook_line() -> Iterator[Show]:
    display = sys.modules["IPython.display"].display
    statuses, done, began = ["Loading"], Event(), perf_counter()

    def tick() -> None:
        handle = None
        while not done.wait(_TICK_SECONDS):
            text = {"text/plain": f"{printable(statuses[0])}… {perf_counter() - began:.0f} s"}
            if handle is None:
                handle = display(text, raw=True, display_id=True)
            else:
                handle.update(text, raw=True)
        if handle is not None:
            handle.update({"text/plain": ""}, raw=True)

    # The context tells the kernel which cell the line belongs to.
    ticker = Thread(target=copy_context().run, args=[tick], daemon=True)
    ticker.start()
    try:
        yield lambda status: statuses.__setitem__(0, status)
    finally:
        done.set()
        ticker.join()


def _wanted() -> bool:
    return os.environ.get("TRIPEEL_PROGRESS") != "0"


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return hasattr(shell, "kernel")


def _on_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is none, or it is closed.
        return False


def _to_stderr(notice: str) -> None:
    print(printable(notice), file=sys.stderr)
