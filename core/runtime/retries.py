"""Trying a request again, for as long as its failure may pass."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from time import monotonic, sleep
from typing import Any, TypeVar

from tripeel.core.runtime.backend import is_a

T = TypeVar("T")

TRIES = 8
PATIENCE_SECONDS = 60.0
"""After so long without progress, the fewest tries are enough."""
FIRST_PAUSE_SECONDS = 0.1

_FEWEST_TRIES = 3
_ACCEPTED = 202
"""The status of a server that is still preparing the file."""
_PASSING_STATUSES = {_ACCEPTED, 408, 429, *range(500, 600)} - {501, 505}
# S3 sends these with status 400 or 409, which otherwise mean that the request is wrong.
_PASSING_S3_CODES = {
    *("RequestTimeout", "RequestTimeoutException", "IncompleteBody", "OperationAborted"),
    *("PriorRequestNotComplete", "Throttling", "ThrottlingException", "SlowDown"),
}
# By name, since each store's library has classes of its own.
_CLOSED_DOORS = {"ConnectionRefusedError", "EndpointConnectionError", "gaierror"}
_BROKEN_CONNECTIONS = _CLOSED_DOORS | {
    *("ConnectionError", "TimeoutError", "IncompleteRead", "BadStatusLine", "SSLEOFError"),
    *("HTTPClientError", "IncompleteReadError", "ResponseParserError"),
    *("ClientConnectionError", "ClientPayloadError"),
}


class GaveUp(Exception):
    """A server failed again and again. Not an OSError, which readers take for a damaged file."""


class Retries:
    """Counts the failures in a row. Make a new one after progress."""

    def __init__(self, first_contact: bool = False) -> None:
        """At `first_contact`, an address where nothing answers is most likely mistyped."""
        self._first_contact = first_contact
        self._failures = 0
        self._began = monotonic()

    def pause_or_raise(self, error: Exception) -> None:
        chain = list(_chain(error))
        kinds = {kind.__name__ for each in chain for kind in type(each).__mro__}
        status = next(filter(None, map(_status, chain)), None)
        passing = status in _PASSING_STATUSES if status else kinds & _BROKEN_CONNECTIONS
        if not (passing or _PASSING_S3_CODES.intersection(map(_s3_code, chain))):
            raise error
        self._failures += 1
        # Workers that failed together should not come back together.
        backed_off = FIRST_PAUSE_SECONDS * 2 ** (self._failures - 1) * random.uniform(0.75, 1.25)
        pause, spent = max(backed_off, *map(_asked_pause, chain)), monotonic() - self._began
        hopeless = spent + pause > PATIENCE_SECONDS or (
            self._first_contact and kinds & _CLOSED_DOORS
        )
        if self._failures >= (_FEWEST_TRIES if hopeless else TRIES) or pause > PATIENCE_SECONDS:
            tries = "1 try" if self._failures == 1 else f"{self._failures} tries"
            raise GaveUp(f"{reason_of(error)}; gave up after {tries} in {spent:.0f} s") from error
        sleep(pause)


def retried(request: Callable[[], T], first_contact: bool = False) -> T:
    retries = Retries(first_contact)
    while True:
        try:
            return request()
        except Exception as error:
            retries.pause_or_raise(error)


def reason_of(error: BaseException) -> str:
    """A few words on why a file or a server failed."""
    if isinstance(error, GaveUp):
        return str(error)
    for each in _chain(error):
        if status := _status(each):
            said = getattr(each, "reason", None) or getattr(each, "message", None)
            return f"HTTP {status}: {said or getattr(error, 'strerror', None) or error}"
    for each in _chain(error):
        if isinstance(each, TimeoutError):
            return "the server stopped answering"
        if said := getattr(each, "strerror", None):
            return said
    if isinstance(error, FileNotFoundError):
        return "No such file"
    return str(error).partition("\n")[0] or type(error).__name__


def _chain(error: BaseException) -> Iterator[BaseException]:
    """The error, and those that it wraps."""
    yield error
    inner = error.__cause__ or getattr(error, "reason", None)
    if isinstance(inner, BaseException):
        yield from _chain(inner)


def _status(error: Any) -> int | None:
    """The HTTP status behind an error of urllib, aiohttp, botocore, gcsfs or Azure's library."""
    response = getattr(error, "response", None)
    if isinstance(response, dict):
        return response.get("ResponseMetadata", {}).get("HTTPStatusCode")
    if is_a(error, "aiohttp", "HttpProcessingError"):  # Its parser calls a cut body a 400.
        return None
    codes = (getattr(error, name, None) for name in ("status", "status_code", "code"))
    numbers = (code for code in codes if isinstance(code, int))
    return next((code for code in numbers if code >= 300 or code == _ACCEPTED), None)


def _s3_code(error: Any) -> str | None:
    response = getattr(error, "response", None)
    return response.get("Error", {}).get("Code") if isinstance(response, dict) else None


def _asked_pause(error: Any) -> float:
    asked = str((getattr(error, "headers", None) or {}).get("Retry-After", ""))
    return float(asked) if asked.isdecimal() else 0.0
