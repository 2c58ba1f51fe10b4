"""Temporary folders that a forked child leaves alone, and that a signal does not leave behind."""

from __future__ import annotations

import os
import shutil
import signal
import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
"""By default, these end Python without running any of its clean-up."""

_owners: dict[str, int] = {}
"""The id of the process that made each folder."""
_guards = 0
"""How many calls of `removed_on_signals` the main thread is in."""


class TemporaryFolder:
    """A new folder, which goes at the end of a `with`, with this object, or with the process."""

    def __init__(
        self,
        parent: str | os.PathLike[str] | None = None,
        prefix: str = "tripeel-",
        suffix: str = "",
        private: bool = True,
    ) -> None:
        """Workers that run as another user can write only in a folder that is not `private`."""
        name = f"{prefix}{uuid4().hex[:12]}{suffix}"
        self.path = os.path.abspath(os.path.join(parent or tempfile.gettempdir(), name))
        os.mkdir(self.path, 0o700 if private else 0o777)
        _owners[self.path] = os.getpid()
        self._remove = weakref.finalize(self, _remove, self.path)

    def __enter__(self) -> str:
        return self.path

    def __exit__(self, *_: object) -> None:
        self._remove()


def is_own(folder: str) -> bool:
    """Whether this process made the temporary folder, and has not removed it yet."""
    return _owners.get(folder) == os.getpid()


def remove_all() -> None:
    """Remove this process's temporary folders, just before it ends without unwinding."""
    for folder in list(_owners):
        _remove(folder)


def _remove(folder: str) -> None:
    if is_own(folder):
        # Tasks that are still running know the old name only, so they can add nothing.
        with suppress(OSError):
            os.rename(folder, f"{folder}.old")
        for name in (f"{folder}.old", folder):
            shutil.rmtree(name, ignore_errors=True)
        _owners.pop(folder, None)


@contextmanager
def removed_on_signals() -> Iterator[None]:
    """Let SIGTERM and SIGHUP remove the temporary folders before they end the process.

    A signal that the program handles or ignores is left as it is. The handlers stay after the
    `with` only while folders remain, as those of a loaded graph do.
    """
    global _guards
    if threading.current_thread() is not threading.main_thread():  # No other can set a handler.
        yield
        return
    _replace_handlers(signal.SIG_DFL, _remove_and_end)
    _guards += 1
    try:
        yield
    finally:
        _guards -= 1
        if not _guards and not any(map(is_own, list(_owners))):
            _replace_handlers(_remove_and_end, signal.SIG_DFL)


def _replace_handlers(old: Any, new: Any) -> None:
    for number in ENDING_SIGNALS:
        if signal.getsignal(number) is old:
            signal.signal(number, new)


def _remove_and_end(number: int, _frame: Any) -> None:
    remove_all()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
