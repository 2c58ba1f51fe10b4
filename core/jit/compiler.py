"""The one place that sets numba's options.

Two refinements rest on private parts of numba. Where a release lacks them, kernels are compiled
and cached by its public means, and are only slower.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, update_wrapper
from importlib import import_module
from inspect import signature
from typing import Any, TypeVar, cast

import numba
import numpy as np

from tripeel.core.errors import EngineError
from tripeel.core.jit.compiling import follow_numba
from tripeel.core.jit.folders import cache_folders

Function = TypeVar("Function", bound=Callable[..., Any])

follow_numba()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: serial, without the GIL, and cached on disk.

    Numba's own thread pools are unsafe under Dask's threads and Spark's forks, so no kernel
    is parallel. A parameter that is annotated `np.uint64`, or whose name ends in "salt", always
    arrives as a `uint64`.
    """
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse_to_interpret)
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
    unsigned = _unsigned_parameters(function)
    return cast(Function, _WithUnsigned(compiled, unsigned) if unsigned else compiled)


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it. It cannot make or return an array.

    Numba would otherwise count references to its arrays, which can double the time of a loop.
    """
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse_to_interpret)
    return cast(Function, _Inlined(function))


def compile_for(kernel: Any, *arguments: Any) -> None:
    """Compile a kernel for these arguments, without running it, unless it has been compiled."""
    if not getattr(kernel, "overloads", True):
        given = kernel.converted(arguments) if isinstance(kernel, _WithUnsigned) else arguments
        kernel.compile(tuple(map(numba.typeof, given)))


def _refuse_to_interpret(*_: Any, **__: Any) -> None:
    """Kernels use CPU instructions and wrapping arithmetic, which plain Python does not have."""
    raise EngineError("tripeel needs numba's compiler: unset NUMBA_DISABLE_JIT")


def _unsigned_parameters(function: Callable[..., Any]) -> dict[int, str]:
    """The names of the parameters that must be `uint64`, by their positions."""
    return {
        position: name
        for position, (name, parameter) in enumerate(signature(function).parameters.items())
        if name.endswith("salt") or parameter.annotation in (np.uint64, "np.uint64")
    }


class _WithUnsigned:
    """A kernel that turns some of its arguments into `uint64` before numba sees them.

    Numba types a Python int by its value. One 64-bit salt would compile the kernel for signed
    numbers, and the next would overflow. Calls from other kernels do not pass through here.
    """

    def __init__(self, compiled: Any, unsigned: dict[int, str]) -> None:
        update_wrapper(self, compiled.py_func)
        self._compiled, self._unsigned = compiled, unsigned
        self._numba_type_ = numba.typeof(compiled)

    def converted(self, arguments: tuple[Any, ...]) -> list[Any]:
        converted = list(arguments)
        for position in self._unsigned:
            if position < len(converted):
                converted[position] = np.uint64(converted[position])
        return converted

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        for name in named:
            if name in self._unsigned.values():
                named[name] = np.uint64(named[name])
        return self._compiled(*self.converted(arguments), **named)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._compiled, name)

    def __reduce__(self) -> str:
        return self._compiled.__qualname__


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
