"""The one place that sets numba's options.

Two refinements rest on private parts of numba. Where a release lacks them, kernels are compiled
and cached by its public means, and are only slower.
"""

import os
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_SHARED_FILES = ("cache.py", "compiler.py", "primitives.py")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: serial, without the GIL, and cached on disk.

    Numba's own thread pools are unsafe under Dask's threads and Spark's forks, so no kernel
    is parallel.
    """
    options = {"nogil": True, "error_model": "numpy"}
    compiled = numba.njit(**options)(function)
    if folder := _cache_folder():
        # Numba reads this setting when caching is enabled; the user's own kernels keep theirs.
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            if not _use_own_cache(compiled, function):
                with suppress(RuntimeError):  # It found nowhere to write.
                    compiled = numba.njit(cache=True, **options)(function)
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it. It cannot make or return an array.

    Numba would otherwise count references to its arrays, which can double the time of a loop.
    """
    uncounted = {"_nrt": False} if _can_skip_counting() else {}
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, **uncounted)(function))


def _use_own_cache(compiled: Any, function: Callable[..., Any]) -> bool:
    try:
        import_module("tripeel.core.jit.cache").attach(compiled, function)
    except (ImportError, AttributeError, TypeError, RuntimeError):
        return False
    return True


@cache
def _can_skip_counting() -> bool:
    try:
        return hasattr(import_module("numba.core.cpu").CPUTargetOptions, "_nrt")
    except (ImportError, AttributeError):
        return False


@cache
def _cache_folder() -> str | None:
    """The first writable place for compiled code, or None to compile in every process.

    Numba notices a change to a kernel's own file only. Kernels call into no other file but those
    of this folder, so they name the place.
    """
    try:
        shared = b"".join((_HERE / name).read_bytes() for name in _SHARED_FILES)
    except OSError:  # Imported from an archive.
        return None
    users_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in (numba.config.CACHE_DIR, _HERE / "__pycache__", users_cache):
        if not parent:
            continue
        folder = Path(parent, "tripeel", f"{zlib.crc32(shared):08x}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None
