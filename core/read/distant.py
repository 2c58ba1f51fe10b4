"""Files on one side only, where the driver is a client that shares no disk with the workers."""

from __future__ import annotations

import glob
import io
import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from copy import deepcopy
from dataclasses import dataclass, field, fields, replace
from typing import IO, Any, TypeVar
from urllib.parse import urlsplit

from tripeel.core.errors import InputError, TripeelWarning, warn
from tripeel.core.read.formats.base import File
from tripeel.core.read.locating.inputs import Input, copy_of, explained
from tripeel.core.read.opening import open_files
from tripeel.core.read.rows import ReadOptions
from tripeel.core.runtime.engine import Engine, RemoteEngine

T = TypeVar("T")

_BYTES_AT_A_TIME = 8 << 20


def open_anywhere(
    engine: Engine, paths: Sequence[str], options: ReadOptions, copies: ExitStack
) -> tuple[list[File], list[str]]:
    """Like `open_files`, but a worker looks at paths that the client does not have."""
    if not (isinstance(engine, RemoteEngine) and all(map(_is_elsewhere, paths))):
        files, archives = open_files(paths, options, copies)
        return _with_downloads(engine, files, copies), archives
    files, archives, notes = _on_worker(engine, _open_there, paths, options)
    for note in notes:
        warn(note)
    # A format may hold its input in several places, and each gets the stand-in.
    stand_ins = {id(file.input): _Far.of(file.input, engine) for file in files}
    return deepcopy(files, stand_ins), archives


def as_uploads(engine: Engine, files: list[File], unseen: set[int]) -> list[File]:
    """The files, with those that the workers cannot open marked to be sent with the tasks."""
    if not isinstance(engine, RemoteEngine):
        return files
    sent = {at: files[at].input for at in sorted(unseen) if not files[at].input.copied}
    _check_size(list(sent.values()), engine.upload_limit)
    # One that the client no longer finds either is left to the caller's own error.
    return [
        replace(file, input=replace(file.input, copied=True, version={}))
        if at in sent and type(file.input) is Input and file.input.is_in_sight()
        else file
        for at, file in enumerate(files)
    ]


def _check_size(sent: list[Input], limit: int) -> None:
    if (size := sum(each.size for each in sent)) > limit:
        what = sent[0].name if len(sent) == 1 else f"{sent[0].name} and {len(sent) - 1:,} more"
        raise InputError(
            f"{what}: the workers cannot open this input, and its {size:,} bytes are more than"
            f" the {limit:,} that tripeel uploads. Put it on a disk that every worker has mounted,"
            " or in a store that they can reach, and give that path"
        )


def _with_downloads(engine: Engine, files: list[File], copies: ExitStack) -> list[File]:
    """The files, with a copy on the client in place of each URL that the workers cannot reach."""
    remote = [file.input for file in files if file.input.remote]
    if not (remote and isinstance(engine, RemoteEngine)):
        return files
    reached = _on_worker(engine, _reached_hosts, {_host_of(each): each for each in remote})
    unreached = [each for each in remote if _host_of(each) not in reached]
    if not unreached:
        return files
    _check_size(unreached, engine.upload_limit)
    stand_ins = {id(file.input): file.input for file in files}
    return deepcopy(files, stand_ins | {id(each): _downloaded(each, copies) for each in unreached})


def _host_of(file: Input) -> tuple[str, ...]:
    return urlsplit(file.path)[:2]


def _reached_hosts(samples: dict[tuple[str, ...], Input]) -> list[tuple[str, ...]]:
    reached = []
    for host, file in samples.items():
        with suppress(Exception):  # No route, no keys or no library: the client has them all.
            if file.is_version(file.version_now()):
                reached.append(host)
    return reached


def _downloaded(file: Input, copies: ExitStack) -> Input:
    with explained(file.name), file.open() as content:
        copy = copy_of(file.name, content, copies, check=lambda start: None)
        if not file.is_version(file.version_now()):
            raise InputError(f"{file.name} changed while it was being read")
    return copy


def _is_elsewhere(path: str) -> bool:
    return os.path.isabs(path) and not (os.path.lexists(path) or glob.glob(path, recursive=True))


def _on_worker(engine: Engine, function: Callable[..., T], *arguments: Any) -> T:
    return engine.load(arguments[:1]).map(function, *arguments[1:]).collect()[0]


def _open_there(paths: list[str], options: ReadOptions) -> tuple[list[File], list[str], list[str]]:
    with ExitStack() as copies, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TripeelWarning)
        files, archives = open_files(paths, options, copies)
    for file in files:
        if file.input.copied and file.input.data is None:  # The copy has gone with this task.
            raise InputError(f"{file.input.name}: unpack it, or give a path that the client has")
    notes = [str(each.message) for each in caught if each.category is TripeelWarning]
    return files, archives, notes


@dataclass(frozen=True)
class _Far(Input):
    """A workers' file as the client sees it: through tasks. It arrives there as a plain Input."""

    engine: Any = field(default=None, repr=False, compare=False)

    @staticmethod
    def of(file: Input, engine: Engine) -> Input:
        values: list[Any] = [*_values(file), engine]
        return file if file.data is not None else _Far(*values)

    def open(self) -> IO[bytes]:
        return io.BufferedReader(_FarBytes(self), _BYTES_AT_A_TIME)

    def __reduce__(self) -> tuple[Any, ...]:
        return Input, _values(self)


def _values(file: Input) -> tuple[Any, ...]:
    return tuple(getattr(file, each.name) for each in fields(Input))


class _FarBytes(io.RawIOBase):
    def __init__(self, file: _Far) -> None:
        self._file, self._position = file, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._file.size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        size = min(len(buffer), self._file.size - self._position)
        if size <= 0:
            return 0
        content = _on_worker(self._file.engine, _read_range, self._file, self._position, size)
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)


def _read_range(file: Input, start: int, size: int) -> bytes:
    with file.open() as opened:
        opened.seek(start)
        return opened.read(size)
