"""The one place that sets numba's options.

Two refinements rest on private parts of numba. Where a release lacks them, kernels are compiled
and cached by its public means, and are only slower.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, update_wrapper
from importlib import import_module
from typing import Any, TypeVar, cast

import numba

from tripeel.core.jit.compiling import follow_numba
from tripeel.core.jit.folders import cache_folders

Function = TypeVar("Function", bound=Callable[..., Any])

follow_numba()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: serial, without the GIL, and cached on disk.

    Numba's own thread pools are unsafe under Dask's threads and Spark's forks, so no kernel
    is parallel.
    """
    compiled = _jit(function, nogil=True)
    if folders := cache_folders():
        # Numba reads this setting when caching is enabled; the user's own kernels keep theirs.
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folders[-1]
        try:
            if not _use_own_cache(compiled, function):
                with suppress(RuntimeError):  # It found nowhere to write.
                    compiled = _jit(function, nogil=True, cache=True)
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it. It cannot make or return an array.

    Numba would otherwise count references to its arrays, which can double the time of a loop.
    """
    return cast(Function, _Inlined(function))


class _Inlined:
    """Kernels get it without the wrapper for Python, which is most of a small function's code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        uncounted = {"_nrt": False} if _can_skip_counting() else {}
        self._function = function
        self._in_kernels = _jit(function, forceinline=True, no_cpython_wrapper=True, **uncounted)
        self._numba_type_ = numba.typeof(self._in_kernels)

    @cached_property
    def _in_python(self) -> Any:
        return _jit(self._function)

    def __call__(self, *arguments: Any) -> Any:
        return self._in_python(*arguments)


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)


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
