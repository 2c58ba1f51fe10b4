"""The cores and memory that this process may use: the machine's, or its container's."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
# Past `memory.high` a process is not killed, but slowed to a crawl.
_MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")


def core_count() -> int:
    """The cores that this process may run on, or its quota of CPU time, rounded up."""
    if hasattr(os, "sched_getaffinity"):
        limits = [len(os.sched_getaffinity(0))]
    else:
        limits = [os.cpu_count() or 1]
    for group in _groups("cpu"):
        share = _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(share) == 2:
            limits.append(-(-share[0] // share[1]))
    return min(limits)


def memory_bytes() -> int:
    """The machine's memory, or the container's limit where that is lower."""
    import psutil

    limits = [limit for group in _groups("memory") for limit in _numbers(group, *_MEMORY_LIMITS)]
    return min([psutil.virtual_memory().total, *limits])


def return_freed_memory() -> None:
    """Hand back what glibc keeps of freed arrays, since that counts against a limit too."""
    with suppress(OSError, AttributeError, TypeError):  # Other C libraries have no such call.
        ctypes.CDLL(None).malloc_trim(0)


def _groups(controller: str) -> Iterator[Path]:
    """The control groups that bind this process: its own and all above, in versions 1 and 2."""
    own = {"": "/", controller: "/"}
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            own |= {each: path for each in controllers.split(",") if each in own}
    for mount, path in own.items():
        group = PurePosixPath(path.lstrip("/"))
        yield from (_CGROUPS / mount / each for each in (group, *group.parents))


def _numbers(group: Path, *names: str) -> list[int]:
    """The limits in those of the files that exist. No limit is written as "max" or -1."""
    words = []
    for name in names:
        with suppress(OSError):
            words += (group / name).read_text().split()
    return [int(word) for word in words if word.isdecimal() and int(word)]
