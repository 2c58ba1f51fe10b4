"""Numba's cache of compiled code, made quicker to read and harmless when it fails.

All of this is private to numba, so `compiler` does without it if it cannot be imported.
"""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_initialize = rtsys.initialize


def attach(compiled: Any, function: Callable[..., Any]) -> None:
    """Raises AttributeError if numba no longer has the parts that are replaced."""
    if not (hasattr(compiled, "_cache") and hasattr(FunctionCache, "load_overload")):
        raise AttributeError("numba keeps its cache in another way")
    cache = _Cache(function)
    cache._cache_file = _CheckedFiles(cache._cache_file)
    compiled._cache = cache


class _Cache(FunctionCache):  # type: ignore[misc]
    _cache_file: Any

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba loads its whole compiler, and SciPy, before it reads its cache. A hit needs neither.
        # It holds its global lock here, and refreshes again before it compiles anything.
        context.refresh = partial(_initialize, context)
        try:
            return super().load_overload(signature, context)
        except Exception:  # Damage can raise anything. Compiling again mends it.
            with suppress(OSError):
                self.flush()
            return None
        finally:
            del context.refresh

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(Exception):  # A full disk, or a damaged index that could not be replaced.
            super().save_overload(signature, data)


class _CheckedFiles:
    """Stores each entry with its checksum and its key.

    Damaged machine code would end the interpreter. So would the code of another signature, which
    two processes that compile at once can leave under one file name.
    """

    def __init__(self, files: Any) -> None:
        self._save, self._load, self.flush = files.save, files.load, files.flush

    def save(self, key: Any, data: Any) -> None:
        content = dumps((key, data))
        self._save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        if (stored := self._load(key)) is None or stored[0] != zlib.crc32(stored[1]):
            return None
        stored_key, data = pickle.loads(stored[1])
        return data if stored_key == key else None
