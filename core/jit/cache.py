"""Numba's cache of compiled code, made quicker to read and harmless when it fails.

All of this is private to numba, so `compiler` does without it if it cannot be imported.
"""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from numba.core import caching
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from tripeel.core.jit.folders import cache_folders

_initialize = rtsys.initialize
_LOCATOR = "UserProvidedCacheLocator"  # Before numba 0.62, with an underscore.
_UsersLocator: Any = getattr(caching, _LOCATOR, None) or getattr(caching, f"_{_LOCATOR}")


def attach(compiled: Any, function: Callable[..., Any]) -> None:
    """Raises AttributeError if numba no longer has the parts that are replaced."""
    if not (hasattr(compiled, "_cache") and hasattr(FunctionCache, "load_overload")):
        raise AttributeError("numba keeps its cache in another way")
    cache = _Cache(function)
    name, stamp = cache._impl.filename_base, cache._impl.locator.get_source_stamp()
    places = [str(Path(folder, Path(cache.cache_path).name)) for folder in cache_folders()]
    cache._cache_file = _CheckedFiles([IndexDataCacheFile(each, name, stamp) for each in places])
    compiled._cache = cache


class _Locator(_UsersLocator):  # type: ignore[misc]
    def ensure_cache_path(self) -> None:
        with suppress(OSError):  # A folder that cannot be written can still be read.
            super().ensure_cache_path()

    def get_source_stamp(self) -> int:
        # Older releases go by the file's time, which the layers of an image round off.
        return zlib.crc32(Path(self._py_file).read_bytes())


class _Entries(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Entries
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

    def __init__(self, places: list[Any]) -> None:
        self._places = places
        self._save, self.flush = places[-1].save, places[-1].flush

    def save(self, key: Any, data: Any) -> None:
        content = dumps((key, data))
        self._save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        for place in reversed(self._places):
            if (stored := place.load(key)) is not None and stored[0] == zlib.crc32(stored[1]):
                stored_key, data = pickle.loads(stored[1])
                if stored_key == key:
                    return data
        return None
