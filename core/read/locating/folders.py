"""One view of folders, whether they lie on a disk, in a store or in an archive.

A path here is absolute or a URL, and has / between its parts.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tripeel.core.read.locating.inputs import Input, is_url
from tripeel.core.read.locating.ranges import Version
from tripeel.core.runtime.stores import Details, ObjectStore, is_web, local_path, shown_name


@dataclass(frozen=True)
class StoredFile:
    store: ObjectStore
    path: str

    def fetch(self, start: int, end: int) -> bytes:
        return self.store.read(self.path, start, end)

    def version(self) -> Version:
        return version_of(self.store.details(self.path) or {"size": None})


def version_of(details: Details) -> Version:
    marks = {key.lower(): value for key, value in details.items()}
    known = [key for key in ("etag", "generation", "mtime") if marks.get(key)][:1]
    return {"size": details["size"]} | {key: str(marks[key]).strip('"') for key in known}


class Folders:
    """The folders of disks and stores."""

    def __init__(self, storage_options: Mapping[str, Any] | None = None) -> None:
        self.storage_options = storage_options
        self.walked: dict[str, Collection[str]] = {}
        """The names in each folder that was searched for files, hidden ones included."""
        self.stores: dict[str, tuple[ObjectStore, str]] = {}
        """For the start of a URL, its open store and what that start is there.

        A path leaves out the login, so it could not open the store again.
        """

    def path_of(self, file: Input) -> str:
        """Empty for a pipe or a download, which lies in no folder."""
        return "" if file.copied or is_web(file.path) else slashed(file.path)

    def children(self, folder: str) -> Collection[str]:
        if folder in self.walked:
            return self.walked[folder]
        with suppress(PermissionError):  # The user may read files here, though not list them.
            if is_url(folder):
                store, path = self._store(folder)
                return list(store.list(path))
            return os.listdir(folder) if os.path.isdir(folder) else []
        return []

    def exists(self, path: str) -> bool:
        if not is_url(path):
            return os.path.exists(path)
        store, path = self._store(path)
        with suppress(PermissionError):
            return store.details(path) is not None
        return False

    def read(self, path: str) -> bytes:
        if not is_url(path):
            return Path(path).read_bytes()
        store, path = self._store(path)
        return store.read(path)

    def file(self, path: str) -> Input | None:
        if not is_url(path):
            return Input(path, path, os.path.getsize(path)) if os.path.isfile(path) else None
        store, inner = self._store(path)
        details = store.details(inner)
        return (
            Input(path, path, details["size"], remote=StoredFile(store, inner)) if details else None
        )

    def _store(self, url: str) -> tuple[ObjectStore, str]:
        for start, (store, root) in self.stores.items():
            if f"{url}/".startswith(start):
                return store, root + url[len(start) :]
        return ObjectStore.of(url, self.storage_options)


class ArchiveFolders(Folders):
    """The folders among an archive's members. Their paths start with the archive's name."""

    def __init__(self, archive: str, members: Sequence[Input]) -> None:
        super().__init__()
        self._members = {each.name: each for each in members}
        listed: dict[str, set[str]] = {}
        for path in self._members:
            for folder, child in parents(path):
                if len(folder) >= len(archive):
                    listed.setdefault(folder, set()).add(child)
        self.walked.update(listed)

    def path_of(self, file: Input) -> str:
        return file.name

    def children(self, folder: str) -> Collection[str]:
        return self.walked.get(folder, ())

    def exists(self, path: str) -> bool:
        return path in self.walked or path in self._members

    def read(self, path: str) -> bytes:
        return Path(self._members[path].path).read_bytes()

    def file(self, path: str) -> Input | None:
        return self._members.get(path)


def parents(path: str) -> Iterator[tuple[str, str]]:
    """Each folder above a path, the nearest first, with the name in it that leads to the path."""
    while True:
        path, _, child = path.rpartition("/")
        if not path or path.endswith(":/"):
            return
        yield path, child


def slashed(path: str) -> str:
    return path.replace(os.sep, "/")


def absolute(given: str) -> str:
    """The path of what the user typed."""
    given = local_path(given)
    if is_url(given):
        return shown_name(given).rstrip("/")
    return slashed(os.path.abspath(given if os.path.lexists(given) else os.path.expanduser(given)))
