"""Finding the folder of a table that keeps a log of which files belong to it."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tripeel.core.errors import InputError
from tripeel.core.read.locating.inputs import Input, explained
from tripeel.core.read.locating.remote import StoredFile

DELTA_LOG = "_delta_log"


@dataclass(frozen=True)
class Folder:
    path: str
    """Absolute, or a URL without its login, and with / between its parts."""
    remote: StoredFile | None = field(repr=False, compare=False)
    """The folder in its open store. The URL alone could not log in again."""

    @staticmethod
    def above(file: Input, path: str) -> Folder:
        """The folder at `path`, which is the start of the file's own path."""
        if not isinstance(file.remote, StoredFile):
            return Folder(path, None)
        in_store = file.remote.path.removesuffix(file.path.removeprefix(path))
        return Folder(path, StoredFile(file.remote.store, in_store))

    @property
    def name(self) -> str:
        return self.path

    def relative(self, file: Input) -> str:
        """Empty for a file that lies elsewhere."""
        path = slashed(file.path)
        return path[len(self.path) + 1 :] if path.startswith(f"{self.path}/") else ""

    def children(self, inner: str = "") -> list[str]:
        if self.remote:
            return list(self.remote.store.list(f"{self.remote.path}/{inner}".rstrip("/")))
        path = f"{self.path}/{inner}".rstrip("/")
        return os.listdir(path) if os.path.isdir(path) else []

    def read(self, inner: str) -> bytes:
        if self.remote:
            return self.remote.store.read(f"{self.remote.path}/{inner}")
        return Path(self.path, inner).read_bytes()


def delta_tables(inputs: Sequence[Input]) -> list[Folder]:
    """The Delta tables that these files lie in. Raises InputError for a Hudi or Iceberg table."""
    tops: dict[str, Input] = {}
    for each in inputs:
        path = slashed(each.path)
        if path.endswith(".parquet") and not each.copied and not re.match(r"(?i)https?:", path):
            top = re.sub(r"(/[^/]+=[^/]*)*/[^/]*$", "", path)
            # Delta may put a file under a few random letters, and Iceberg puts it under `data`.
            tops |= dict.fromkeys([top, re.sub(r"(?<!/)/(\w{2}|data)$", "", top)], each)
    folders = [Folder.above(file, top) for top, file in tops.items()]
    return [folder for folder in folders if _is_delta(folder, several=len(inputs) > 1)]


def slashed(path: str) -> str:
    return path.replace(os.sep, "/")


def _is_delta(folder: Folder, several: bool) -> bool:
    with explained(folder.name):
        try:
            children = folder.children()
            notes = folder.children("metadata") if {"metadata", "data"} <= {*children} else []
        except PermissionError:  # The user may read files here, though not list them.
            return False
    iceberg = any(name.endswith(".metadata.json") for name in notes)
    if DELTA_LOG not in children and several and (iceberg or ".hoodie" in children):
        raise InputError(
            f"{folder.name}: {'an Iceberg' if iceberg else 'a Hudi'} table keeps old rows among its"
            " files; in Python, pass a DataFrame that Spark has read from it"
        )
    return DELTA_LOG in children
