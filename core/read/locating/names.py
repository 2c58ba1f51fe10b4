"""What a file's name says: whether it is a pattern, and whether it may hold data."""

import os
import re
from fnmatch import fnmatchcase
from pathlib import Path

_NOT_DATA = re.compile(r"\..*|_[^=]*|.*\.crc|(readme|licen[cs]e)(\..*)?", re.IGNORECASE)


def is_pattern(path: str) -> bool:
    return not os.path.lexists(path) and bool(re.search(r"[*?[]", path))


def is_data(name: str) -> bool:
    """As in Spark, `_c0=7` is a partition and not a hidden folder."""
    return not _NOT_DATA.fullmatch(name)


def is_data_match(path: str, pattern: str) -> bool:
    """Whether a glob's match is data. A hidden folder counts only if the pattern names it."""
    *folders, last = Path(path).parts
    named = Path(pattern).parts
    return is_data(last) and all(is_data(each) or each in named for each in folders)


def covers(given: str, folder: str) -> bool:
    """Whether an absolute path or a glob takes in all of a folder, as `a`, `a*` and `a/*` do."""
    wanted, parts = re.sub(r"/\*+$", "", given).split("/"), folder.split("/")
    return len(wanted) <= len(parts) and all(
        part == pattern or fnmatchcase(part, pattern)
        for part, pattern in zip(parts, wanted, strict=False)
    )
