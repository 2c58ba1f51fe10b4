"""Reading a remote file by byte ranges, and fetching each byte once."""

from __future__ import annotations

import io
import os
import shutil
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

from tripeel.core.jit.stopping import check_stop
from tripeel.core.runtime.retries import GaveUp

T = TypeVar("T")
Version = Mapping[str, Any]
"""What a server says of a file that tells one content from another: its size, ETag and so on."""

_LEAST = 64 << 10
_QUICK_START = 512 << 10
_SEGMENT = 8 << 20
"""No request crosses a multiple of this."""


class Remote(Protocol):
    def fetch(self, start: int, end: int) -> bytes: ...

    def version(self) -> Version:
        """As it is now."""


@dataclass(frozen=True)
class Spool:
    """What has been fetched of one file, for all the processes that see the driver's disk.

    The driver samples a file before the workers parse it, and a label among integers makes them
    start again. A worker on another machine finds no such folder, and so leaves nothing behind.
    """

    folder: str
    number: int
    end: int
    """Only what lies before this is kept."""
    floor: int = 0
    """Nothing more is kept once the disk has only so many bytes free."""

    def fetch(self, remote: Remote, start: int, end: int) -> bytes:
        """At least the first byte of a range within one segment."""
        segment = Path(self.folder, f"{self.number}-{start // _SEGMENT}")
        with ExitStack() as locked:
            try:
                from locket import lock_file  # A Spark executor may lack it.

                segment.mkdir(exist_ok=True)
                locked.enter_context(lock_file(f"{segment}.lock"))
                kept = sorted(int(name) for name in os.listdir(segment) if name.isdecimal())
                for first in [each for each in kept if each <= start][-1:]:
                    with open(segment / str(first), "rb") as file:
                        file.seek(start - first)
                        if content := file.read(end - start):
                            return content
                end = min([end, *(each for each in kept if each > start)])
            except (OSError, ImportError):
                locked.close()
                return remote.fetch(start, end)
            content = remote.fetch(start, end)
            with suppress(OSError):  # A full disk costs a second download.
                if shutil.disk_usage(segment).free > self.floor:
                    (segment / "draft").write_bytes(content)
                    (segment / "draft").replace(segment / str(start))
            return content


class RangeFile(io.RawIOBase):
    """It reads ahead by an eighth of what was read in a row, so little goes past a piece's end."""

    def __init__(self, remote: Remote, size: int, spool: Spool | None) -> None:
        self._remote, self._size, self._spool = remote, size, spool
        self._position = self._run_start = self._held_start = 0
        self._held = b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (0, self._position, self._size)[whence]
        if position < 0:
            raise OSError("cannot seek before the start of the file")
        if position != self._position:
            self._position = self._run_start = position
        return position

    def readinto(self, buffer: Any) -> int:
        """Fills the buffer, unless the file ends."""
        room = memoryview(buffer).cast("B")[: max(0, self._size - self._position)]
        done = 0
        while done < len(room):
            if not 0 <= self._position - self._held_start < len(self._held):
                self._held, self._held_start = self._fetch(len(room) - done), self._position
            part = memoryview(self._held)[self._position - self._held_start :][: len(room) - done]
            room[done : done + len(part)] = part
            done += len(part)
            self._position += len(part)
        return done

    def readall(self) -> bytes:
        return self.read(max(0, self._size - self._position)) or b""

    def _fetch(self, wanted: int) -> bytes:
        start, run = self._position, self._position - self._run_start
        length = max(wanted, _LEAST, min(run, _QUICK_START), run // 8)
        end = min(start + length, self._size, (start // _SEGMENT + 1) * _SEGMENT)
        if self._spool and start < self._spool.end:
            content = unless_stopped(self._spool.fetch, self._remote, start, end)
        else:
            content = unless_stopped(self._remote.fetch, start, end)
        if not 0 < len(content) <= end - start:
            raise GaveUp(f"the server sent {len(content):,} bytes for a range of {end - start:,}")
        return content


def unless_stopped(request: Callable[..., T], *arguments: Any) -> T:
    """A task that is told to stop, as at Ctrl-C, does not wait for a silent server."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(request(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], 0.1).done:
        check_stop()
    return outcome.result()
