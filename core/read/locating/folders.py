"""Finding the folder of a table that keeps a log of which files belong to it."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tripeel.core.errors import InputError
from tripeel.core.read.locating.inputs import Input, explained, is_url

DELTA_LOG = "_delta_log"


@dataclass(frozen=True)
class Folder:
    path: str
    """Absolute, or a URL, and with / between its parts."""
    storage_options: Mapping[str, Any] | None = field(repr=False, compare=False)

    @property
    def name(self) -> str:
        return self.path

    def relative(self, file: Input) -> str:
        """Empty for a file that lies elsewhere."""
        path = slashed(file.path)
        return path[len(self.path) + 1 :] if path.startswith(f"{self.path}/") else ""

    def children(self, inner: str = "") -> list[str]:
        path = f"{self.path}/{inner}".rstrip("/")
        if not is_url(path):
            return os.listdir(path) if os.path.isdir(path) else []
        store, path = self._store(path)
        return list(store.list(path))

    def read(self, inner: str) -> bytes:
        if not is_url(self.path):
            return Path(self.path, inner).read_bytes()
        store, path = self._store(f"{self.path}/{inner}")
        return store.read(path)

    def _store(self, url: str) -> tuple[Any, str]:
        from tripeel.core.runtime.stores import Store

        return Store.of(url, self.storage_options)


def delta_tables(
    inputs: Sequence[Input], storage_options: Mapping[str, Any] | None
) -> list[Folder]:
    """The Delta tables that these files lie in. Raises InputError for a Hudi or Iceberg table."""
    tops: dict[str, None] = {}
    for each in inputs:
        path = slashed(each.path)
        if path.endswith(".parquet") and not each.copied and not re.match(r"(?i)https?:", path):
            top = re.sub(r"(/[^/]+=[^/]*)*/[^/]*$", "", path)
            # Delta may put a file under a few random letters, and Iceberg puts it under `data`.
            tops |= dict.fromkeys([top, re.sub(r"(?<!/)/(\w{2}|data)$", "", top)])
    folders = [Folder(top, storage_options) for top in tops]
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
