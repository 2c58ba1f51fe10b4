"""Zip and tar. Members are copied to numbered files, so no member's name becomes a path."""

from __future__ import annotations

import io
import math
import shutil
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Self

from tripeel.core.errors import InputError
from tripeel.core.read.formats.base import Container, library_errors
from tripeel.core.read.formats.start import Start
from tripeel.core.read.locating.inputs import Input, explained
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.unpacking import Unpacked, check_growth
from tripeel.core.runtime.temporary import TemporaryFolder

_MEMBER_BYTES = 1 << 12
"""About what the driver holds for each member."""
_LONGEST_HEADER = 1 << 20
"""Tarfile holds a member's name and attributes whole, however long they are."""


class Zip(Container):
    title: ClassVar[str] = "zip"

    @classmethod
    def unpack(cls, start: Start, copies: ExitStack) -> list[Input]:
        members = _Members(start.input, copies)
        with opened_zip(start.input) as archive:
            files = [each for each in archive.infolist() if not each.is_dir()]
            members.check_room(sum(each.file_size for each in files))
            for each in files:
                if each.flag_bits & 1:
                    raise InputError(
                        f"{start.input.name}: the archive is encrypted; unpack it first"
                    )
                if each.external_attr >> 28 != 0o12:  # A link holds only a path.
                    members.add(each.filename, each.file_size, partial(archive.open, each))
        return members.inputs()


class Tar(Container):
    title: ClassVar[str] = "tar"

    @classmethod
    def unpack(cls, start: Start, copies: ExitStack) -> list[Input]:
        members = _Members(start.input, copies)
        stream = _TarBytes(TextStream(start.input, start.compression))
        with (
            library_errors(start.input.name, "tar archive"),
            tarfile.open(fileobj=io.BufferedReader(stream), mode="r|", tarinfo=_Header) as archive,
        ):
            for each in archive:
                stream.limit = archive.offset + _LONGEST_HEADER
                if each.isfile():
                    members.add(each.name, each.size, partial(archive.extractfile, each))
            # The compression's checksum comes last, and tarfile stops at any block of zeros.
            stream.limit = math.inf
            while rest := archive.fileobj.read(2048 * tarfile.BLOCKSIZE):
                if b"ustar" in rest:
                    raise ValueError("there are members after its end mark")
        return members.inputs()


@contextmanager
def opened_zip(file: Input) -> Iterator[zipfile.ZipFile]:
    with (
        explained(file.name),
        file.open() as opened,
        library_errors(file.name, "zip archive"),
        zipfile.ZipFile(opened) as archive,
    ):
        yield archive


class _Members:
    def __init__(self, archive: Input, copies: ExitStack) -> None:
        self._archive, self._name = archive, archive.name
        self._inputs, self._count = dict[str, Input](), 0
        with explained(self._name):
            self._folder = copies.enter_context(TemporaryFolder())

    def check_room(self, size: int) -> None:
        if size > 0.9 * shutil.disk_usage(self._folder).free:
            raise InputError(
                f"{self._name}: there is no room to unpack {size:,} bytes in "
                f"{Path(self._folder).parent}; TMPDIR names another folder"
            )

    def add(self, path: str, size: int, opener: Callable[[], Any]) -> None:
        parts = [part for part in path.replace("\\", "/").split("/") if part not in ("", ".", "..")]
        self.check_room(size)
        self._count += 1
        check_growth(self._archive, "the list of members", self._count * _MEMBER_BYTES, 64 << 20)
        copy = Path(self._folder, str(self._count))
        with opener() as member, copy.open("wb") as file:
            shutil.copyfileobj(member, file)
        # As when it is unpacked, a later member replaces an earlier one of its name.
        name = "/".join(
            [self._name, *(ascii(each)[1:-1] if not each.isprintable() else each for each in parts)]
        )
        self._inputs[name] = Unpacked.of(self._archive, name, copy)

    def inputs(self) -> list[Input]:
        return [self._inputs[name] for name in sorted(self._inputs)]


class _Header(tarfile.TarInfo):
    """Left to itself, tarfile takes a damaged or missing header for the archive's end."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":  # The block of zeros that marks the end.
                raise
            raise ValueError(str(error)) from error


class _TarBytes(io.RawIOBase):
    def __init__(self, stream: TextStream) -> None:
        self._name, self._chunks, self._rest = stream.input.name, stream.chunks(), memoryview(b"")
        self._position = 0
        self.limit: float = _LONGEST_HEADER
        """The position by which the next header must have ended."""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._position > self.limit:
            raise InputError(
                f"{self._name}: a member's name and header are over the limit of 1 MiB"
            )
        self._rest = self._rest or memoryview(next(filter(None, self._chunks), b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        self._position += size
        return size
