"""What a file's name says: whether it is a pattern, and whether it may hold data."""

import os
import re

_NOT_DATA = re.compile(r"[._].*|.*\.crc|(readme|licen[cs]e)(\..*)?", re.IGNORECASE)


def is_pattern(path: str) -> bool:
    return not os.path.lexists(path) and bool(re.search(r"[*?[]", path))


def is_data(name: str) -> bool:
    return not _NOT_DATA.fullmatch(name)
