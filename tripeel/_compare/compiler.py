"""Noticing that a trial compiled kernels, in any of its processes, so that it is not counted."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tripeel.core.runtime.temporary import TemporaryFolder

_VARIABLE = "NUMBA_CACHE_DIR"


@contextmanager
def watching_cache() -> Iterator[Callable[[], object]]:
    """Gives a function whose value changes with the cache. Without a cache, trials get one."""
    from tripeel.core.jit.folders import cache_folders, is_writable

    with ExitStack() as cleanup:
        folder = next(filter(is_writable, cache_folders()), None)
        if folder is None:
            cleanup.callback(_put_back, os.environ.get(_VARIABLE))
            folder = os.environ[_VARIABLE] = cleanup.enter_context(TemporaryFolder())
        yield lambda: _contents(folder)


def _put_back(before: str | None) -> None:
    del os.environ[_VARIABLE]
    if before is not None:
        os.environ[_VARIABLE] = before


def _contents(folder: str) -> dict[Path, int]:
    dates = {}
    for path in Path(folder).rglob("*.nb[ic]"):
        with suppress(OSError):
            dates[path] = path.stat().st_mtime_ns
    return dates
