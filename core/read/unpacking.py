"""Unpacking a large file once, into a copy that workers can read from any position.

Compressed or recoded text can be read only from its top, and so can a Parquet row group. Each
piece would otherwise unpack all before it, and the time would grow with the square of the size.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any, Protocol, TypeVar, runtime_checkable

from tripeel.core.errors import InputError
from tripeel.core.read.locating.inputs import Input, explained
from tripeel.core.read.text.lines import TextStream
from tripeel.core.runtime.temporary import TemporaryFolder

_MOST_FILES = 16
"""With more large files than this, the workers together are quicker than the driver."""
_THREADS = 4
_MOST_GROWTH = 100
"""Real graphs unpack to less than so many times their size."""

File = TypeVar("File")


@runtime_checkable
class Streamed(Protocol):
    """A file that is read through a stream, and can take another in its place."""

    @property
    def stream(self) -> TextStream: ...

    @property
    def size_hint(self) -> int: ...

    def with_stream(self, stream: TextStream) -> Any: ...


@runtime_checkable
class Grouped(Protocol):
    """A file of row groups, which can write itself out in smaller ones."""

    @property
    def size_hint(self) -> int: ...

    def has_giant_group(self, task_memory: int) -> bool: ...

    def regrouped(self, path: Path, stop: Event) -> Any: ...


@dataclass(frozen=True)
class Unpacked(Input):
    """The driver's copy of what came out of an archive or a compressed file."""

    packed: int = 0
    """The size of the outermost file."""

    @staticmethod
    def of(origin: Input, name: str, path: Path) -> Unpacked:
        size = path.stat().st_size
        return Unpacked(name, str(path), size, copied=True, packed=_packed_size(origin))


def is_overgrown(file: Input, size: int, allowance: int) -> bool:
    """Whether something of this size is too much to hold for so small a file."""
    return size > max(allowance, _MOST_GROWTH * _packed_size(file))


def check_growth(file: Input, what: str, size: int, allowance: int) -> None:
    """Keep a small file from filling the memory with something that must be held whole."""
    if is_overgrown(file, size, allowance):
        raise InputError(
            f"{file.name}: {what} is over {allowance >> 20} MiB and {_MOST_GROWTH} times the size"
            " of the file, which is the limit; if that is meant, store it without compression"
        )


def _packed_size(file: Input) -> int:
    return file.packed if isinstance(file, Unpacked) else file.size


def largest_piece(task_memory: int) -> int:
    """Of text that must be read from the top."""
    return max(1 << 12, min(512 << 20, task_memory // 3))


def unpack_large(files: Sequence[File], task_memory: int, copies: ExitStack) -> list[File]:
    """The same files. Those that there is no room for are left as they are."""
    large: dict[int, tuple[int, Callable[[Path, Event], Any]]] = {}
    for at, file in enumerate(files):
        if isinstance(file, Grouped) and file.has_giant_group(task_memory):
            large[at] = file.size_hint, file.regrouped
        elif isinstance(file, Streamed) and _is_large_stream(file, task_memory):
            large[at] = file.size_hint, partial(_unpacked, file)
    if not 0 < len(large) <= _MOST_FILES:
        return list(files)
    try:
        folder = Path(copies.enter_context(TemporaryFolder()))
    except OSError:
        return list(files)
    if sum(size for size, _ in large.values()) > shutil.disk_usage(folder).free:
        return list(files)
    stop = Event()
    with ThreadPoolExecutor(_THREADS) as threads:
        try:
            jobs = {
                at: threads.submit(unpack, folder / str(at), stop)
                for at, (_, unpack) in large.items()
            }
            unpacked = {at: job.result() for at, job in jobs.items()}
        finally:
            stop.set()  # Ctrl-C must not wait for them.
    return [unpacked.get(at) or file for at, file in enumerate(files)]


def _is_large_stream(file: Streamed, task_memory: int) -> bool:
    on_disk = file.stream.input.data is None
    return on_disk and not file.stream.seekable and file.size_hint > largest_piece(task_memory)


def _unpacked(file: Streamed, path: Path, stop: Event) -> Any:
    stream = file.stream
    try:
        with open(path, "wb") as copy:
            for chunk in stream.chunks():
                if stop.is_set():
                    return None
                copy.write(chunk)
    except OSError:  # The disk is full. A fault in the source is an InputError.
        path.unlink(missing_ok=True)
        return None
    copied = finished_copy(stream.input, path)
    return file.with_stream(TextStream(copied, encoding=stream.encoding and "utf-8", origin=stream))


def finished_copy(origin: Input, path: Path) -> Input:
    with explained(origin.name):
        if origin.version and not origin.is_version(origin.version_now()):
            raise InputError(f"{origin.name} changed while it was being read")
    return Unpacked.of(origin, origin.name, path)
