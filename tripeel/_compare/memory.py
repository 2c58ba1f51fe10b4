"""The peak memory of a process together with all that it starts, such as a JVM and its workers."""

from __future__ import annotations

import re
from contextlib import suppress
from itertools import count
from pathlib import Path
from threading import Event, Thread
from typing import Any

import psutil

_SAMPLE_SECONDS = 0.025
_SAMPLES_PER_CENSUS = 8
"""Finding the descendants reads every process on the machine, so it is done less often."""


class FamilyWatch:
    """Samples from a thread of the parent. Leaving the `with` ends any process that is left."""

    def __init__(self, pid: int) -> None:
        self.peak_bytes = 0
        self._root = psutil.Process(pid)
        self._members = {self._root}
        self._done = Event()
        self._thread = Thread(target=self._sample, daemon=True)

    def __enter__(self) -> FamilyWatch:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()
        for member in self._members:
            with suppress(psutil.Error):  # psutil notices an id that has been used again.
                member.kill()

    def _sample(self) -> None:
        for tick in count():
            if tick % _SAMPLES_PER_CENSUS == 0:
                with suppress(psutil.Error):
                    self._members.update(self._root.children(recursive=True))
            self.peak_bytes = max(self.peak_bytes, self._resident_bytes())
            if self._done.wait(_SAMPLE_SECONDS):
                return

    def _resident_bytes(self) -> int:
        # A set: between fork and exec, a child reports its parent's memory as its own.
        usages: set[Any] = set()
        for member in list(self._members):
            try:
                usages.add(member.memory_info())
            except psutil.Error:
                self._members.discard(member)
        # Every Python process maps the same libraries, so mapped files count once.
        mapped = [getattr(usage, "shared", 0) for usage in usages]
        return sum(usage.rss for usage in usages) - sum(mapped) + max(mapped, default=0)


def own_peak_bytes() -> int:
    """This process's high-water mark, which catches a peak between two samples. 0 if unknown."""
    # Not getrusage: its figure starts at the size of the parent.
    try:
        found = re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes())
    except OSError:
        return 0
    return int(found[1]) * 1024 if found else 0
