"""From what the user typed to the files to read: globs, folders, URLs and pipes."""

from __future__ import annotations

import glob
import io
import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

from tripeel.core.errors import InputError

_HELD_IN_MEMORY = 16 << 20
_URL = re.compile(r"[a-z][a-z0-9+.-]+(://|::)", re.IGNORECASE)
_NOT_DATA = re.compile(r"[._].*|.*\.crc|(readme|licen[cs]e)(\..*)?", re.IGNORECASE)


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

    def open(self) -> IO[bytes]:
        if self.data is not None:
            return io.BytesIO(self.data)
        if _URL.match(self.path):
            system, path = _file_system(self.path)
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


def find_inputs(given: str, copies: ExitStack, check: Callable[[Input], object]) -> list[Input]:
    """The files behind one argument, in order of name.

    What can be read only once is copied, to a file that `copies` deletes. `check` sees the start
    of a long one first, so that an endless stream of rubbish does not fill the disk.
    """
    if given == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("standard input is not a pipe or a file")
        with explained("standard input"):
            return [_copy("standard input", sys.stdin.buffer, copies, check)]
    remote = _URL.match(given)
    # Passwords and signed queries stay out of messages.
    name = re.sub(r"(?<=://)[^/]*@|(?<=\w)\?[^/]*=.*", "", given) if remote else given
    with explained(name):
        found = (_remote if remote else _local)(given, name, copies, check)
    if not found:
        raise InputError(f"{name}: no files to read there")
    return found


def _local(
    given: str, name: str, copies: ExitStack, check: Callable[[Input], object]
) -> list[Input]:
    path = given if os.path.lexists(given) else os.path.expanduser(given)
    if is_pattern(path):
        matches = sorted(glob.glob(path, recursive=True))
        if "**" in path:  # It matches a folder and also what is in it.
            matches = [match for match in matches if not os.path.isdir(match)]
        paths = [match for match in matches if is_data(os.path.basename(match.rstrip(os.sep)))]
    elif os.path.isdir(path):
        paths = [os.path.join(path, child) for child in sorted(os.listdir(path)) if is_data(child)]
    else:
        with explained(name):
            status = os.stat(path)
            # These two name another file in each process.
            if stat.S_ISREG(status.st_mode) and not path.startswith(("/dev/stdin", "/dev/fd/")):
                return [Input(name, os.path.abspath(path), status.st_size)]
            with open(path, "rb") as pipe:
                return [_copy(name, pipe, copies, check)]
    return [each for path in paths for each in _local(path, path, copies, check)]


def _remote(
    url: str, name: str, copies: ExitStack, check: Callable[[Input], object]
) -> list[Input]:
    system, path = _file_system(url)
    if url.lower().startswith(("http://", "https://")):
        with system.open(path, "rb", cache_type="none") as file:
            if _serves_ranges(file):
                return [Input(name, url, file.size)]
        with system.open(path, "rb", block_size=0) as download:
            return [_copy(name, download, copies, check)]
    if system.isfile(path):
        return [Input(name, url, system.size(path))]
    if "::" in url:
        raise InputError(f"{name}: a chained URL must name one file")
    pattern = re.search(r"[*?[]", path)
    root = path[: pattern.start()].rpartition("/")[0] if pattern else path.rstrip("/")
    files: dict[str, Any] = {}
    for top in system.glob(path) if pattern else [path]:
        files |= system.find(top, detail=True)
    # The file system's own paths leave out the host, where there is one.
    prefix = url[: url.rindex(root)] if root and root in url else url.partition("://")[0] + "://"
    return [
        Input(name[: name.index("://") + 3] + each, prefix + each, details["size"])
        for each, details in sorted(files.items())
        if all(map(is_data, each.removeprefix(root).split("/")))
    ]


def _file_system(url: str) -> tuple[Any, str]:
    from fsspec.core import url_to_fs

    return url_to_fs(url)


def _serves_ranges(file: Any) -> bool:
    try:
        return file.size > 1 and file.seek(1) == 1 and len(file.read(1)) == 1
    except (TypeError, ValueError):  # The size is unknown, or the whole file came back.
        return False


def is_pattern(path: str) -> bool:
    return not os.path.lexists(path) and bool(re.search(r"[*?[]", path))


def is_data(name: str) -> bool:
    return not _NOT_DATA.fullmatch(name)


def _copy(name: str, pipe: IO[bytes], copies: ExitStack, check: Callable[[Input], object]) -> Input:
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
