"""Telling whoever waits that a kernel is being compiled. Importing this does not load numba."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_listeners: list[Callable[[bool], None]] = []


@contextmanager
def listening(listener: Callable[[bool], None]) -> Iterator[None]:
    """It hears True when any thread of this process starts on a kernel, and False at its end."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def follow_numba() -> None:
    from numba.core import event

    class Follower(event.Listener):  # type: ignore[misc]
        """Numba compiles under one lock, and the kernel's callees within its own event."""

        kernel: Any = None
        collecting = False

        def on_start(self, news: Any) -> None:
            module = getattr(news.data["dispatcher"].py_func, "__module__", None) or ""
            if self.kernel is None and module.startswith("tripeel."):
                self.kernel, self.collecting = news.data, gc.isenabled()
                gc.disable()  # The collector would add a tenth to the wait.
                _announce(True)

        def on_end(self, news: Any) -> None:
            if news.data is self.kernel:
                self.kernel = None
                if self.collecting:
                    gc.enable()
                _announce(False)

    event.register("numba:compile", Follower())


def _announce(compiling: bool) -> None:
    for listener in _listeners.copy():
        listener(compiling)
