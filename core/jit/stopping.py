"""Stopping a long kernel at Ctrl-C.

Python handles a signal only in its main thread, and only between kernels. So a kernel that may run
for long takes a flag as its last argument, looks at `stop[0]` now and then, and returns anything
once that is set.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from tripeel.core.jit.arrays import Array

T = TypeVar("T")


class _Thread(threading.local):
    stop: Array = np.zeros(1, np.bool_)
    """Outside a `stopping_pool`, a flag that is never set."""


_thread = _Thread()


@contextmanager
def stopping_pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    """Threads whose work is told to stop when an error or Ctrl-C leaves the `with`.

    Leaving waits for them, so none outlives it.
    """
    stop = np.zeros(1, np.bool_)
    with ThreadPoolExecutor(threads, initializer=setattr, initargs=(_thread, "stop", stop)) as pool:
        try:
            yield pool
        finally:
            stop[0] = True


def check_stop() -> None:
    """For a loop over short kernels: raise if this thread has been told to stop."""
    if _thread.stop[0]:
        raise CancelledError


def stoppable(kernel: Callable[..., T], *arguments: Any) -> T:
    """`kernel(*arguments, stop)`. The result of a kernel that was stopped is never returned."""
    if threading.current_thread() is not threading.main_thread():
        result = kernel(*arguments, _thread.stop)
        check_stop()
        return result
    from tripeel.core.jit.compiler import compile_for

    # The compiler watches no flag, so it runs in this thread, where Ctrl-C reaches it.
    compile_for(kernel, *arguments, _thread.stop)
    with stopping_pool(1) as pool:
        return pool.submit(lambda: stoppable(kernel, *arguments)).result()
