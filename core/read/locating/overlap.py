"""Whether a path is among the local files that an input names, now or on the next run."""

import glob
import os
import sys
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from tripeel.core.read.locating.names import is_data, is_data_match, is_pattern


def holds_input(path: Path, given: str) -> bool:
    """Whether replacing the file or folder at `path` would destroy some of the input."""
    with suppress(OSError, ValueError, AttributeError):  # No such file, or no standard input.
        status = path.stat()
        if given == "-":
            return os.path.samestat(status, os.fstat(sys.stdin.fileno()))
        for each in _named_by(given):
            if each.samefile(path) or each.is_relative_to(path) or _lies_in(path, each):
                return True
    return False


def would_join_input(path: Path, given: str) -> bool:
    """Whether a file or folder at `path` would be read as part of the input."""
    if any(_lies_in(path, each) for each in _named_by(given)):
        return True
    pattern = Path(os.path.realpath(os.path.expanduser(given)))
    return (
        is_pattern(given)
        and is_data_match(str(path), str(pattern))
        and _matches(path.parts, pattern.parts)
    )


def _named_by(given: str) -> list[Path]:
    name = given if os.path.lexists(given) else os.path.expanduser(given)
    names = glob.glob(name, recursive=True) if is_pattern(name) else [name]
    found = [Path(each) for each in names if os.path.exists(each)]
    # A folder's links lead to files elsewhere.
    links = [child for each in found if each.is_dir() for child in each.iterdir()]
    return [
        each.resolve() for each in found + list(filter(Path.is_symlink, links)) if each.exists()
    ]


def _lies_in(path: Path, folder: Path) -> bool:
    inside = folder.is_dir() and path.is_relative_to(folder)
    return inside and all(map(is_data, path.relative_to(folder).parts))


def _matches(parts: tuple[str, ...], pattern: tuple[str, ...]) -> bool:
    if not pattern or not parts:
        return not pattern and not parts
    if pattern[0] == "**":
        return _matches(parts, pattern[1:]) or _matches(parts[1:], pattern)
    return fnmatchcase(parts[0], pattern[0]) and _matches(parts[1:], pattern[1:])
