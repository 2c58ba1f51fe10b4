"""Opening a stream of bytes: a TCP address, a file or standard input."""

import gzip
import io
import os
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from tripeel.core.errors import InputError, UsageError


@dataclass(frozen=True)
class Source:
    name: str
    read: Callable[[int], bytes]
    """Up to so many bytes, as soon as there are any. None at all means the end."""
    close: Callable[[], None]
    is_server: bool = False


def open_source(source: str, timeout: float | None) -> Source:
    """`timeout` is the seconds that a server may take to accept, or stay silent."""
    if source == "-":
        return _standard_input()
    if "://" in source:
        return _connect(source, timeout)
    try:
        return _open_file(source)
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}") from error


def _standard_input() -> Source:
    file: Any = sys.stdin.buffer
    # Python aborts at exit if a thread still waits inside the buffer of standard input.
    with suppress(io.UnsupportedOperation):
        return Source("standard input", partial(os.read, file.fileno()), lambda: None)
    return Source("standard input", file.read, lambda: None)


def _open_file(path: str) -> Source:
    file = io.FileIO(path)
    if file.seekable():
        zipped = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        if zipped:
            return Source(path, gzip.GzipFile(fileobj=file).read1, file.close)
    return Source(path, file.read, file.close)


def _connect(address: str, timeout: float | None) -> Source:
    try:
        connection = socket.create_connection(_host_and_port(address), timeout)
    except TimeoutError as error:
        raise InputError(f"{address}: timed out while connecting") from error
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{address}: cannot connect: {cause.lower()}") from error

    def close() -> None:
        with connection, suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)  # Wakes a thread that waits in `recv`.

    return Source(address, connection.recv, close, is_server=True)


def _host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.scheme == "tcp" and parts.hostname and parts.port and parts.path in ("", "/"):
            return parts.hostname, parts.port
    raise UsageError(f"a stream's address must look like tcp://host:port, not {address!r}")
