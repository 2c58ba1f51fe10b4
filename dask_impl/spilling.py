"""Where blocks rest between the steps of a job on threads: in memory, and past a limit on disk.

Dask's threaded scheduler spills nothing, so this gives it the files of a Dask worker, from zict.
Unlike a worker it evicts nothing: a job passes over all its blocks in turn, so the one used longest
ago is the one needed next.
"""

from __future__ import annotations

import errno
import os
import pickle
import shutil
import tempfile
import threading
import weakref
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from tripeel.core.errors import EngineError
from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.temporary import TemporaryFolder, is_own
from tripeel.dask_impl.worker_side import Parcel, frames_of

_ALIGNMENT = 64
_SMALLEST_FILE = 1 << 12
"""Less than this would take as much memory to keep track of."""


class SpillStore:
    def __init__(self, memory: int, parent: str | None) -> None:
        """Holds so many bytes in memory. The folder for the rest is made on first use."""
        self._memory = memory
        self._parent = parent
        self._held = 0
        self._lock = threading.RLock()  # A finalizer can run while it is held.
        self._numbers = count()
        self._files: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Dask names a native collection by the pickle of its tasks."""
        return SpillStore, (self._memory, self._parent)

    def put(self, value: Any) -> Parcel | Spilled:
        return self.put_all({0: value})[0]

    def put_all(self, values: Mapping[int, Any]) -> dict[int, Parcel | Spilled]:
        """The values may be views of one array, so their memory counts until the last has gone."""
        frames = {key: frames_of(value) for key, value in values.items()}
        sizes = {key: sum(frame.nbytes for frame in own) for key, own in frames.items()}
        if claim := self._claim(sum(sizes.values())):
            return {key: _Held(value, claim) for key, value in values.items()}
        return {key: self._spill(own, sizes[key]) for key, own in frames.items()}

    def check_room(self, size: int) -> None:
        if size > self._memory:
            with suppress(OSError):  # If it comes to spilling, that says what is wrong.
                folder = self._parent or _disk_folder()
                if (needed := size - self._memory) > (free := shutil.disk_usage(folder).free):
                    raise _no_room(
                        folder,
                        f"it needs at least {needed / 1e6:,.0f} MB and has {free / 1e6:,.0f}",
                    )

    def _claim(self, size: int) -> _Claim | None:
        with self._lock:
            if self._held + size > self._memory:
                return None
            self._held += size
        claim = _Claim()
        weakref.finalize(claim, self._give_back, size)
        return claim

    def _give_back(self, size: int) -> None:
        with self._lock:
            self._held -= size

    def _spill(self, frames: list[memoryview], size: int) -> Parcel | Spilled:
        if size < _SMALLEST_FILE:
            return Parcel(pickle.loads(frames[0], buffers=map(bytearray, frames[1:])))
        key = str(next(self._numbers))
        try:
            self._open()[key] = frames
        except OSError as error:
            cause = "the disk is full" if error.errno == errno.ENOSPC else error.strerror
            raise _no_room(self._parent or _disk_folder(), str(cause or error)) from error
        return Spilled(self, key, [frame.nbytes for frame in frames])

    def _open(self) -> Any:
        with self._lock:
            if self._files is None or not is_own(self._files.directory):  # As after a fork.
                import zict

                parent = self._parent or _disk_folder()
                os.makedirs(parent, exist_ok=True)
                # It goes with this store and not at `close`: a returned table may need its blocks.
                self._folder = TemporaryFolder(parent)
                self._files = zict.File(self._folder.path)
            return self._files


class _Claim:
    """Memory that is given back when the last reference to this goes."""


class _Held(Parcel):
    def __init__(self, value: Any, claim: _Claim) -> None:
        self.value, self._claim = value, claim

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel, (self.value,)


class Spilled:
    """A value in a file, which goes when this does."""

    def __init__(self, store: SpillStore, key: str, sizes: list[int]) -> None:
        self._store, self._sizes = store, sizes
        self._path = Path(store._files.directory, store._files.filenames[key])
        weakref.finalize(self, _remove, store._files, key)

    @property
    def value(self) -> Any:
        # Each array has memory of its own, or a small one would keep the whole block alive.
        head, *buffers = frames = [_aligned(size) for size in self._sizes]
        try:
            with self._path.open("rb") as file:
                if any(file.readinto(frame.data) != len(frame) for frame in frames):
                    raise OSError("it was cut short")
        except OSError as error:
            cause = error.strerror or error
            raise EngineError(f"cannot read the spilled {self._path} back: {cause}") from error
        return pickle.loads(head.data, buffers=buffers)

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel, (self.value,)


def _aligned(size: int) -> Array:
    """From NumPy, which asks for huge pages: the kernels read these arrays at random."""
    spare = np.empty(size + _ALIGNMENT, np.uint8)
    return spare[-spare.ctypes.data % _ALIGNMENT :][:size]


def _remove(files: Any, key: str) -> None:
    if is_own(files.directory):
        with suppress(OSError):
            del files[key]


def _disk_folder() -> str:
    """The temporary folder, unless that is itself in memory, as /tmp is on many systems."""
    import psutil

    folder = tempfile.gettempdir()
    mounts = psutil.disk_partitions(all=True)
    in_memory = any(each.fstype == "tmpfs" and each.mountpoint == folder for each in mounts)
    chosen = "TMPDIR" in os.environ
    return "/var/tmp" if in_memory and not chosen and os.access("/var/tmp", os.W_OK) else folder


def _no_room(folder: str, cause: str) -> EngineError:
    return EngineError(
        f"the graph does not fit in memory, and cannot spill to {folder}: {cause}."
        " Free some room, name another folder with --conf temporary-directory=FOLDER,"
        " or allow more --memory"
    )
