"""A saved graph as a job's source: recognising one, and refusing what cannot go with it."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import Any

from tripeel._job.options import EngineOptions, Options
from tripeel.core.errors import InputError, UsageError
from tripeel.core.graph.saved.files import Folder
from tripeel.core.graph.saved.manifest import FORMAT, MANIFEST, SUFFIX, Manifest, damaged
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.read.locating.names import is_pattern
from tripeel.core.runtime import stores
from tripeel.core.runtime.engine import Engine, RemoteEngine


class SavedSource:
    """Takes the place of a `Source`. It has a graph, and no rows."""

    table_kind = "pandas"
    dataset = None

    def __init__(self, path: str, options: Options) -> None:
        self.paths = [path]
        self._folder = Folder.of(path, options.get("storage_options"))
        self._stamps: dict[int, tuple[int, int]] = {}
        self.manifest: Manifest

    @staticmethod
    def of(given: Any, options: Options) -> SavedSource | None:
        """None if the source is no saved graph."""
        items = given if isinstance(given, list | tuple) else [given]
        if not all(isinstance(item, str | os.PathLike) for item in items):
            return None
        path = next(filter(_is_saved, map(stores.local_path, map(os.fsdecode, items))), None)
        if path is None:
            return None
        name = stores.shown_name(path)
        if len(items) > 1:
            raise UsageError(
                f"{name} is a saved graph, and cannot be joined with other inputs:"
                " load the original inputs together"
            )
        for option, value in options.items():
            unset = value is None or (isinstance(value, tuple) and not value)
            unset |= option == "weight" and value is False
            if not unset and option not in EngineOptions.__annotations__:
                raise UsageError(
                    f"{option} cannot apply to {name}, which was read when it was saved:"
                    " leave it out, or load the original input with it"
                )
        return SavedSource(path, options)

    def restore(self, engine: Engine, partitions: int | None) -> SimpleGraph:
        from tripeel.core.graph.saved.restore import restore_graph

        folder = self._folder
        self._stamps = _stamps_of(folder)
        if isinstance(engine, RemoteEngine) and not folder.is_in_sight():
            (self.manifest,) = engine.load([folder]).map(_read_manifest).collect()
        else:
            self.manifest = _read_manifest(folder)
        return restore_graph(engine, folder, self.manifest, partitions)

    def check_unchanged(self) -> None:
        """A mapped file that is written over shows its new bytes, which nobody has checked.

        One that is deleted, or replaced by a new file, stays as it was for those who mapped it.
        """
        for inode, stamp in _stamps_of(self._folder).items():
            if self._stamps.get(inode, stamp) != stamp:
                raise InputError(f"{self._folder.name} changed after it was loaded: load it again")


def _is_saved(path: str) -> bool:
    """It has the name of a saved graph or, on this disk, the manifest of one."""
    if path.rstrip("/" + os.sep).endswith(SUFFIX):
        return stores.is_url(path) or not (os.path.isfile(path) or is_pattern(path))
    with suppress(OSError, ValueError), open(os.path.join(path, MANIFEST), "rb") as file:
        return f'"{FORMAT}"'.encode() in file.read(100)
    return False


def _read_manifest(folder: Folder) -> Manifest:
    text, success = folder.read(MANIFEST), folder.read(stores.MANIFEST)
    if text is None:
        raise InputError(f"{folder.name}: there is no saved graph there: {MANIFEST} was not found")
    manifest = Manifest.parse(folder.name, text.tobytes())
    names = [MANIFEST, *(entry.name for entries in manifest.arrays.values() for entry in entries)]
    if success is None or success.tobytes().strip() != stores.manifest_of(sorted(names)).strip():
        raise damaged(folder.name, f"{stores.MANIFEST} does not say that its writing was finished")
    return manifest


def _stamps_of(folder: Folder) -> dict[int, tuple[int, int]]:
    """The size and the date of each file on this disk, by its inode."""
    if folder.store is None:
        with suppress(OSError), os.scandir(folder.path) as entries:
            statuses = [entry.stat() for entry in entries]
            return {each.st_ino: (each.st_size, each.st_mtime_ns) for each in statuses}
    return {}
