"""Timing a job's phases, and telling whoever watches which one is running."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import perf_counter
from typing import Literal

from tripeel._job.results import Seconds

Phase = Literal["start", "read", "compute"]


@dataclass(frozen=True)
class Watcher:
    """The command line sets one, and so does a call from Python that finds none."""

    show: Callable[[str], None] = lambda status: None
    """Replaces the status beside the spinner."""
    debug: bool = False
    tell: Callable[[str], None] = lambda notice: None
    """Prints a line that stays."""


_NOBODY = Watcher()
watcher: ContextVar[Watcher] = ContextVar("watcher", default=_NOBODY)

_STATUS = {"start": "Starting the engine", "read": "Reading", "compute": "Computing"}


def is_watched() -> bool:
    return watcher.get() is not _NOBODY


class Stopwatch:
    def __init__(self) -> None:
        self._began = perf_counter()
        self._spent = {"start": 0.0, "read": 0.0, "compute": 0.0}

    @contextmanager
    def phase(self, name: Phase) -> Iterator[None]:
        watcher.get().show(_STATUS[name])
        began = perf_counter()
        yield
        self._spent[name] += perf_counter() - began

    def seconds(self) -> Seconds:
        spent = {**self._spent, "total": perf_counter() - self._began}
        return Seconds(**{name: round(value, 6) for name, value in spent.items()})
