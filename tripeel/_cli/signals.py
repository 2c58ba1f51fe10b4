"""How the command's process answers Ctrl-C, SIGTERM and the loss of its terminal."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any

from tripeel.core.runtime.temporary import ENDING_SIGNALS, remove_all

INTERRUPTED = 130
"""The exit status."""
_ECHO_SECONDS = 0.3
"""A launcher that passes signals on makes two of one key press."""


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """The first signal unwinds the job. A later one removes the temporary folders and exits.

    The handler stays after the `with`, since Python's own exit may wait for a thread.
    """
    first: float | None = None
    running = True

    def stop(_number: int, _frame: Any) -> None:
        nonlocal first
        if first is None and running:
            first = monotonic()
            raise KeyboardInterrupt
        if first is not None and monotonic() - first < _ECHO_SECONDS:
            return
        remove_all()
        with suppress(Exception):  # Python would warn of a local cluster's leaked semaphores.
            sys.modules["multiprocessing.util"]._run_finalizers(0)
        if running:
            with suppress(OSError):  # The spinner hides the cursor.
                os.write(2, b"\x1b[?25h\nInterrupted.\n" if os.isatty(2) else b"Interrupted.\n")
        os._exit(INTERRUPTED)

    for number in (signal.SIGINT, *ENDING_SIGNALS):
        if signal.getsignal(number) is not signal.SIG_IGN:  # As `nohup` and `&` ask.
            signal.signal(number, stop)
    try:
        yield
    finally:
        running = False
