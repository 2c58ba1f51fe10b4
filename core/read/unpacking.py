"""Unpacking a large file once, into a copy that workers can read from any position.

Compressed or recoded text can be read only from its top. Each piece of it would otherwise unpack
all that lies before it, and the time would grow with the square of the size.
"""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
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

File = TypeVar("File")


@runtime_checkable
class Streamed(Protocol):
    """A file that is read through a stream, and can take another in its place."""

    @property
    def stream(self) -> TextStream: ...

    @property
    def weight(self) -> int: ...

    def with_stream(self, stream: TextStream) -> Any: ...


def largest_piece(task_memory: int) -> int:
    """Of text that must be read from the top."""
    return max(1 << 12, min(512 << 20, task_memory // 3))


def unpack_large(files: Sequence[File], task_memory: int, copies: ExitStack) -> list[File]:
    """The same files. Those that there is no room for are left as they are."""
    large = {
        at: file
        for at, file in enumerate(files)
        if isinstance(file, Streamed) and not file.stream.seekable
        if file.weight > largest_piece(task_memory) and file.stream.input.data is None
    }
    if not 0 < len(large) <= _MOST_FILES:
        return list(files)
    try:
        folder = Path(copies.enter_context(TemporaryFolder()))
    except OSError:
        return list(files)
    if sum(file.weight for file in large.values()) > shutil.disk_usage(folder).free:
        return list(files)
    stop = Event()
    with ThreadPoolExecutor(_THREADS) as threads:
        try:
            jobs = {
                at: threads.submit(_unpacked, file.stream, folder / str(at), stop)
                for at, file in large.items()
            }
            streams = {at: stream for at, job in jobs.items() if (stream := job.result())}
        finally:
            stop.set()  # Ctrl-C must not wait for them.
    return [
        large[at].with_stream(streams[at]) if at in streams else file
        for at, file in enumerate(files)
    ]


def _unpacked(stream: TextStream, path: Path, stop: Event) -> TextStream | None:
    file = stream.input
    try:
        with open(path, "wb") as copy:
            for chunk in stream.chunks():
                if stop.is_set():
                    return None
                copy.write(chunk)
    except OSError:  # The disk is full. A fault in the source is an InputError.
        path.unlink(missing_ok=True)
        return None
    with explained(file.name):
        if file.version and not file.is_version(file.version_now()):
            raise InputError(f"{file.name} changed while it was being read")
    unpacked = Input(file.name, str(path), path.stat().st_size, copied=True)
    return TextStream(unpacked, encoding=stream.encoding and "utf-8", origin=stream)
