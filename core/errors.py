"""The failures that tripeel explains to its user in one line."""

import sys
import warnings
from collections.abc import Callable
from contextvars import ContextVar

rewording: ContextVar[Callable[[str], str]] = ContextVar("rewording", default=str)
"""Puts a warning in the caller's terms. Messages name flags, which Python callers do not have."""


class TripeelError(Exception):
    """The base of every error that tripeel raises on purpose."""


class InputError(TripeelError, ValueError):
    """The input is missing, damaged or ambiguous."""


class OutputError(TripeelError):
    """The result cannot be written."""


class EngineError(TripeelError, RuntimeError):
    """Dask or Spark cannot start, cannot be reached, or gave up on the job."""


class UsageError(TripeelError, ValueError):
    """An argument is out of range, or two arguments conflict."""


class TripeelWarning(UserWarning):
    """The run goes on, but the user should know."""


def warn(message: str) -> None:
    """Issue a TripeelWarning that points at the caller's own line."""
    frame, level = sys._getframe(), 1
    own = ("tripeel", "contextlib", "functools")
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in own:
        frame, level = frame.f_back, level + 1
    warnings.warn(rewording.get()(message), TripeelWarning, stacklevel=level)
