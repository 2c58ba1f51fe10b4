"""Telling a folder that tripeel wrote from half of one."""

from collections.abc import Callable, Collection

from tripeel.core.errors import InputError
from tripeel.core.runtime.stores import MANIFEST, UNFINISHED, parts_in


def check_whole(name: str, children: Collection[str], read: Callable[[str], bytes]) -> None:
    """`children` are the names in the folder, and `read` gives the content of one."""
    if UNFINISHED in children:
        raise InputError(
            f"{name}: the job that writes this folder has not finished: wait, or run it again"
        )
    if MANIFEST in children and (missing := parts_in(read(MANIFEST)).difference(children)):
        raise InputError(
            f"{name}: {min(missing)} is missing, though {MANIFEST} lists it: copy the folder again,"
            f" or delete {MANIFEST} to read the parts that are there"
        )
