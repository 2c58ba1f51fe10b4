"""From what the user typed to the files to read: globs, folders, URLs and pipes."""

from __future__ import annotations

import glob
import os
import re
import stat
import sys
from collections.abc import Callable
from contextlib import ExitStack

from tripeel.core.errors import InputError
from tripeel.core.read.locating.folders import Folders, absolute
from tripeel.core.read.locating.inputs import Input, copy_of, explained, is_url
from tripeel.core.read.locating.names import is_data, is_data_match, is_pattern
from tripeel.core.read.locating.remote import remote_inputs, shown_name


def find_inputs(
    given: str,
    copies: ExitStack,
    check: Callable[[Input], object],
    folders: Folders,
) -> list[Input]:
    """The files behind one argument, in order of name. `folders` notes where they were sought.

    What can be read only once is copied, to a file that `copies` deletes. `check` sees the start
    of a long one first, so that an endless stream of rubbish does not fill the disk.
    """
    if given == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("standard input is not a pipe or a file")
        with explained("standard input"):
            return [copy_of("standard input", sys.stdin.buffer, copies, check)]
    name = shown_name(given) if is_url(given) else given
    with explained(name):
        if not is_url(given):
            return _local(given, name, copies, check, folders)
        return remote_inputs(given, name, copies, check, folders)


def _local(
    given: str, name: str, copies: ExitStack, check: Callable[[Input], object], folders: Folders
) -> list[Input]:
    path = given if os.path.lexists(given) else os.path.expanduser(given)
    if is_pattern(path):
        path = re.sub(r"^([^*]*/)?\*\*$", r"\1*", path)  # Each folder is walked, and so noted.
        matches = sorted(glob.glob(path, recursive=True))
        if "**" in path:  # It matches a folder and also what is in it.
            matches = [match for match in matches if not os.path.isdir(match)]
        paths = [match for match in matches if is_data_match(match, path)]
        for folder in {os.path.dirname(each) or "." for each in paths if os.path.isfile(each)}:
            folders.walked[absolute(folder)] = os.listdir(folder)
    elif os.path.isdir(path):
        folders.walked[absolute(path)] = children = os.listdir(path)
        paths = [os.path.join(path, child) for child in sorted(children) if is_data(child)]
    else:
        with explained(name):
            status = os.stat(path)
            # These two name another file in each process.
            if stat.S_ISREG(status.st_mode) and not path.startswith(("/dev/stdin", "/dev/fd/")):
                return [Input(name, os.path.abspath(path), status.st_size)]
            with open(path, "rb") as pipe:
                return [copy_of(name, pipe, copies, check)]
    return [each for path in paths for each in _local(path, path, copies, check, folders)]
