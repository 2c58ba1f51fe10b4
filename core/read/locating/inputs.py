"""A file's bytes, wherever they are: on a disk, behind a URL, or copied from a pipe."""

from __future__ import annotations

import io
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

from tripeel.core.errors import InputError

_HELD_IN_MEMORY = 16 << 20
_URL = re.compile(r"[a-z][a-z0-9+.-]+(://|::)", re.IGNORECASE)


@dataclass(frozen=True)
class Input:
    """Bytes that can be read again, from any position."""

    name: str
    """For messages."""
    path: str
    """An absolute path or a URL."""
    size: int
    data: bytes | None = field(default=None, repr=False)
    """The content itself, if there is no path."""
    copied: bool = False
    """This is the driver's copy of a pipe, which workers cannot be expected to see."""
    storage_options: Mapping[str, Any] | None = field(default=None, repr=False, hash=False)

    def open(self) -> IO[bytes]:
        if self.data is not None:
            return io.BytesIO(self.data)
        if is_url(self.path):
            system, path = file_system(self.path, self.storage_options)
            return system.open(path, "rb")
        return open(self.path, "rb")

    def is_in_sight(self) -> bool:
        """Whether this process finds the same file as the driver did."""
        try:
            with self.open() as file:
                return file.seek(0, os.SEEK_END) == self.size
        except Exception:  # Each remote file system has errors of its own.
            return False


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turn a failure to reach or read a file into an InputError."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = error.__cause__ or error  # fsspec calls every failed request "not found".
        reason = getattr(cause, "strerror", None) or getattr(cause, "message", None)
        if not reason:
            reason = "No such file" if isinstance(cause, FileNotFoundError) else str(cause)
        raise InputError(f"{name}: {reason or type(cause).__name__}") from error


def is_url(path: str) -> bool:
    return bool(_URL.match(path))


def file_system(url: str, storage_options: Mapping[str, Any] | None) -> tuple[Any, str]:
    from fsspec.core import url_to_fs

    return url_to_fs(url, **storage_options or {})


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
    copy = copies.enter_context(tempfile.NamedTemporaryFile(prefix="tripeel-"))  # noqa: SIM115
    copy.write(head)
    shutil.copyfileobj(pipe, copy)
    copy.flush()
    return Input(name, copy.name, copy.tell(), copied=True)
