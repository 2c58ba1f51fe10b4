"""What an output path stands for, and whether it can be written."""

from __future__ import annotations

import errno
import os
import re
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, Literal

from tripeel.core.errors import OutputError, UsageError
from tripeel.core.runtime.stores import MANIFEST, is_url, local_path, manifest_of, parts_in
from tripeel.core.runtime.temporary import TemporaryFolder
from tripeel.core.write.formats import Format
from tripeel.core.write.stored import Stored, refuse_foreign

_LEFT_BY_FILE_MANAGERS = {".DS_Store", "Thumbs.db", "desktop.ini"}
# Windows reports a pipe whose reader has left as an invalid argument.
_READER_LEFT = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)
_DESCRIPTORS = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}


@dataclass(frozen=True)
class Destination:
    """Where and how to write a table."""

    name: str
    """As the user gave it, without any password."""
    path: Path
    """Absolute and with links followed, so that a link stays a link. In a store, just the name."""
    kind: Literal["file", "folder", "stream"]
    """A stream is a pipe, a device or an open descriptor: there is nothing to rename."""
    format: Format
    stored: Stored | None = None

    @staticmethod
    def of(
        name: str,
        verbatim: bool = False,
        form: Format | None = None,
        storage_options: Mapping[str, Any] | None = None,
    ) -> Destination:
        """Fails now if it could not be written later. The format is by default the name's."""
        if not name or "\0" in name:
            raise UsageError(f"output must be a path, not {name!r}")
        name = local_path(name)
        stored = Stored.of(name, storage_options) if is_url(name) else None
        name = stored.name if stored else name
        with reporting(name):
            kind = _kind_of(name, stored)
            form = form or Format.of(name, "parquet" if kind == "folder" else "tsv", verbatim)
            if form.is_graph and kind == "folder":
                raise UsageError(f"{name}: .{form.name} is a single file, and cannot be a folder")
            path = Path(os.path.abspath(name) if kind == "stream" else os.path.realpath(name))
            destination = Destination(name, Path(name) if stored else path, kind, form, stored)
            destination.check()
        return destination

    @property
    def descriptor(self) -> int | None:
        return _descriptor_of(self.name)

    def check(self) -> None:
        if self.stored:
            self.stored.check(self.kind == "folder")
            return
        if self.descriptor is not None:
            os.write(self.descriptor, b"")
            if self.format.binary and os.isatty(self.descriptor):
                raise OutputError(f"{self.name}: will not write binary data to a terminal")
            return
        if self.path.exists() and not os.access(self.path, os.W_OK):
            raise OutputError(f"{self.name}: cannot write: it is read-only")
        if self.kind == "stream":
            return
        if not self.path.parent.is_dir():
            raise OutputError(f"{self.name}: cannot write: there is no folder {self.path.parent}")
        if self.kind == "folder" and self.path.exists():
            self._check_replaceable()
        with self.scratch():
            pass

    def _check_replaceable(self) -> None:
        if not self.path.is_dir():
            raise OutputError(f"{self.name}: cannot write a folder: there is a file of that name")
        if os.path.ismount(self.path) or self.path.samefile("."):
            raise OutputError(f"{self.name}: this folder is in use: name a new one inside it")
        present = set(os.listdir(self.path)) - _LEFT_BY_FILE_MANAGERS
        refuse_foreign(self.name, present - _written_by_us(self.path))

    @contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        """A file that takes the destination's place once it is whole, or the stream itself."""
        with reporting(self.name):
            if self.stored:
                with self.stored.opened() as file:
                    yield file
                return
            if self.kind == "stream":
                target = self.path if self.descriptor is None else os.dup(self.descriptor)
                try:
                    with open(target, "wb") as file:
                        yield file
                except OSError as error:
                    if error.errno not in _READER_LEFT:  # As `head` does, once it has seen enough.
                        raise
                return
            with self.scratch() as scratch:
                draft = scratch / self.path.name
                with draft.open("wb") as file:
                    yield file
                with suppress(FileNotFoundError):
                    shutil.copymode(self.path, draft)
                draft.replace(self.path)

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A hidden folder on the same disk, which is gone afterwards whatever happens."""
        with TemporaryFolder(self.path.parent, ".tripeel-", ".tmp", private=False) as folder:
            yield Path(folder)


@contextmanager
def reporting(name: str) -> Iterator[None]:
    """Turn the system's refusal, such as a full disk, into one line."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OutputError(f"{name}: cannot write: {cause}") from error


def write_manifest(folder: Path, parts: list[str]) -> None:
    (folder / MANIFEST).write_bytes(manifest_of(parts))


def _written_by_us(folder: Path) -> set[str]:
    with suppress(OSError):
        if parts := parts_in((folder / MANIFEST).read_bytes()):
            return {MANIFEST, *parts}
    return set()


def _descriptor_of(name: str) -> int | None:
    """Opened by name, a descriptor that the shell pointed at a file would lose its place."""
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", name)
    return int(numbered[1]) if numbered else _DESCRIPTORS.get(name)


def _kind_of(name: str, stored: Stored | None) -> Literal["file", "folder", "stream"]:
    if _descriptor_of(name) is not None:
        return "stream"
    if name.endswith(("/", os.sep)):
        return "folder"
    if stored:
        return "folder" if stored.is_a_folder() else "file"
    try:
        mode = os.stat(name).st_mode
    except (FileNotFoundError, NotADirectoryError):
        return "file"
    return "folder" if stat.S_ISDIR(mode) else "file" if stat.S_ISREG(mode) else "stream"
