"""Putting a job's `conf=` into Dask's settings, which all threads share, and taking it out again.

`dask.config.set` puts back what it found. That is wrong where two jobs overlap: the later one finds
the other's values, and would put them back for good.
"""

import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import dask.config

_lock = threading.RLock()
_in_force: dict[object, Mapping[str, Any]] = {}
"""The settings of each running job, the oldest first."""
_undo = ExitStack()


@contextmanager
def settings_in_force(conf: Mapping[str, Any]) -> Iterator[None]:
    """Like `dask.config.set`, for jobs that may end in any order. The latest job's values win."""
    if not conf:
        yield
        return
    job = object()
    with _lock:
        _undo.enter_context(dask.config.set(conf))
        _in_force[job] = conf
    try:
        yield
    finally:
        with _lock, _program_settings():
            del _in_force[job]


def own_setting(conf: Mapping[str, Any], key: str) -> Any:
    """The value that a job with this `conf` would see if no other job were running, or None."""
    with _lock, _program_settings(), dask.config.set(conf):
        return dask.config.get(key, None)


@contextmanager
def _program_settings() -> Iterator[None]:
    """Take every job's settings out for a moment."""
    _undo.close()
    try:
        yield
    finally:
        for conf in _in_force.values():
            _undo.enter_context(dask.config.set(conf))
