"""Where compiled code is kept."""

import os
import tempfile
import zlib
from functools import cache
from pathlib import Path

import numba

_HERE = Path(__file__).parent
_COMPILED_FROM = ("bit_rows.py", "compiler.py", "primitives.py")


@cache
def cache_folders() -> list[str]:
    """The places to read, of which only the last may be writable. None at all is possible.

    Those before it are read-only: an image is compiled by one user, and run by another.

    Numba notices a change to a kernel's own file only. Kernels call into no other file but those
    of this folder, so they name the place.
    """
    try:
        shared = b"".join((_HERE / name).read_bytes() for name in _COMPILED_FROM)
    except OSError:  # Imported from an archive.
        return []
    users_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    # Numba's cache does not tell code with bounds checks from code without.
    name = f"{zlib.crc32(shared):08x}{'-checked' if numba.config.BOUNDSCHECK else ''}"
    folders: list[str] = []
    for parent in filter(None, (numba.config.CACHE_DIR, _HERE / "__pycache__", users_cache)):
        folder = os.path.join(parent, "tripeel", name)
        if is_writable(folder):
            return [*folders, folder]
        if os.path.isdir(folder):
            folders.append(folder)
    return folders


def is_writable(folder: str) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
