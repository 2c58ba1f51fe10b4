"""A file's bytes, wherever they are: on a disk, behind a URL, or copied from a pipe."""

from __future__ import annotations

import io
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO, cast

from tripeel.core.errors import InputError, TripeelError
from tripeel.core.read.locating.ranges import RangeFile, Remote, Spool, Version, unless_stopped
from tripeel.core.runtime.retries import reason_of
from tripeel.core.runtime.stores import is_url, shown_name
from tripeel.core.runtime.temporary import TemporaryFolder

__all__ = ["Input", "copy_of", "explained", "is_url"]

_HELD_IN_MEMORY = 16 << 20


@dataclass(frozen=True)
class Input:
    """Bytes that can be read again, from any position."""

    name: str
    """For messages."""
    path: str
    """An absolute path, or a URL without its password and query."""
    size: int
    data: bytes | None = field(default=None, repr=False)
    """The content itself, if there is no path."""
    copied: bool = False
    """This is the driver's copy of a pipe, which workers cannot be expected to see."""
    remote: Remote | None = field(default=None, repr=False)
    spool: Spool | None = field(default=None, repr=False)
    version: Version = field(default_factory=dict, repr=False, hash=False)
    """As the driver first found it. Empty for a copy, which nobody else changes."""

    def __post_init__(self) -> None:
        if not (self.version or self.copied or self.data is not None):
            with suppress(OSError):
                object.__setattr__(self, "version", {**self.version_now(), "size": self.size})

    def open(self) -> IO[bytes]:
        if self.data is not None:
            return io.BytesIO(self.data)
        if self.remote is not None:
            return cast(IO[bytes], RangeFile(self.remote, self.size, self.spool))
        return open(self.path, "rb")

    def is_in_sight(self) -> bool:
        """Whether this process finds a file of the right size. A server says why if it cannot."""
        try:
            with self.open() as file:
                return file.seek(0, os.SEEK_END) == self.size
        except OSError:
            return False

    def version_now(self) -> Version:
        """As this process finds it."""
        if self.remote is not None:
            return unless_stopped(self.remote.version)
        status = os.stat(self.path)
        # A program can set the first date back, but not the second.
        return {"size": status.st_size, "dates": (status.st_mtime_ns, status.st_ctime_ns)}

    def is_version(self, version: Version) -> bool:
        return all(version.get(key, value) == value for key, value in self.version.items())

    def checksum(self) -> str:
        """Of the whole file on this process's disk."""
        return _checksum(self.path, tuple(self.version_now().items()))


@lru_cache(1 << 12)
def _checksum(path: str, _version: object) -> str:
    from hashlib import file_digest

    with open(path, "rb") as file:
        return file_digest(file, "sha256").hexdigest()


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turn a failure to reach or read a file into an InputError."""
    try:
        yield
    except (TripeelError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{name}: {shown_name(reason_of(error))}") from error


def copy_of(
    name: str, pipe: IO[bytes], copies: ExitStack, check: Callable[[Input], object]
) -> Input:
    head = bytearray()
    while len(head) < _HELD_IN_MEMORY and (chunk := pipe.read(1 << 20)):
        head += chunk
    start = Input(name, "", len(head), bytes(head), copied=True)
    if len(head) < _HELD_IN_MEMORY:
        return start
    check(start)
    path = os.path.join(copies.enter_context(TemporaryFolder()), "pipe")
    with open(path, "wb") as copy:
        copy.write(head)
        shutil.copyfileobj(pipe, copy)
        return Input(name, path, copy.tell(), copied=True)
