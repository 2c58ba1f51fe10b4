"""A file or a folder of parts in an object store, which can put an object whole but not rename."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, BinaryIO, Literal
from uuid import uuid4

from tripeel.core.errors import OutputError, TripeelError, UsageError
from tripeel.core.runtime.retries import reason_of
from tripeel.core.runtime.stores import (
    MANIFEST,
    UNFINISHED,
    ObjectStore,
    is_chained,
    is_folder,
    is_web,
    manifest_of,
    parts_in,
    shown_name,
)
from tripeel.core.runtime.temporary import TemporaryFolder

_DRAFT = re.compile(r"_tripeel-\w+\.tmp")
_REQUESTS_AT_ONCE = 8
_SAME_SCHEMES = {"s3a:": "s3:", "gcs:": "gs:", "abfss:": "abfs:", "az:": "abfs:"}


@dataclass(frozen=True)
class Stored:
    name: str
    store: ObjectStore
    path: str

    @staticmethod
    def of(url: str, options: Mapping[str, Any] | None) -> Stored:
        name = shown_name(url)
        if is_web(url) or is_chained(url):
            raise UsageError(
                f"{name}: cannot write to this kind of URL: give a path, or a store such as s3://"
            )
        with requesting(name):
            return Stored(name, *ObjectStore.of(url, options))

    def is_a_folder(self) -> bool:
        with requesting(self.name), suppress(PermissionError):  # Some may write but not look.
            details = self.store.details(self.path, first_contact=True)
            return details is not None and is_folder(details)
        return False

    def check(self, folder: bool) -> None:
        """Only a write shows whether there is such a bucket, and leave to write in it."""
        with requesting(self.name):
            if folder:
                self._check_replaceable()
            probe = self._draft_path(folder)
            self.store.make_folder(probe.rpartition("/")[0])
            self.store.write(probe, b"")
            with suppress(PermissionError):
                self.store.remove(probe)

    def _check_replaceable(self) -> set[str]:
        """Returns the old parts."""
        details = self.store.details(self.path, first_contact=True)
        if details and not is_folder(details) and details["size"]:
            raise OutputError(f"{self.name}: cannot write a folder: there is a file of that name")
        children = {name for name in self.store.list(self.path) if not _DRAFT.fullmatch(name)}
        lists = children & {MANIFEST, UNFINISHED}
        listed = {name: parts_in(self.store.read(f"{self.path}/{name}")) for name in lists}
        parts = set().union(*listed.values())
        refuse_foreign(self.name, children - parts - {name for name in lists if listed[name]})
        return children & parts

    def overlap(self, given: str) -> Literal["holds", "joins"] | None:
        """Whether writing here would destroy some of an input, or add to it."""
        own, other = (_segments(each) for each in (self.name, given.rpartition("::")[2]))
        for at, (mine, theirs) in enumerate(zip(own, other, strict=False)):
            if theirs == "**" and at and fnmatchcase(own[-1], other[-1]):
                break
            if mine != theirs and not fnmatchcase(mine, theirs):
                return None
        if any(each.startswith((".", "_")) for each in own[len(other) :]):
            return None
        with requesting(self.name):
            return "holds" if self.store.details(self.path) else "joins"

    @contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        """A file on the driver's disk, which is sent once it is whole, and again if that fails."""
        with TemporaryFolder() as folder:
            draft = os.path.join(folder, "draft")
            with open(draft, "wb") as file:
                yield file
            with requesting(self.name):
                if not self.store.has_folders:
                    self.store.upload(draft, self.path)
                    return
                hidden = self._draft_path(inside=False)
                try:
                    self.store.upload(draft, hidden)
                    self.store.move(hidden, self.path)
                finally:
                    self.store.remove(hidden)

    @contextmanager
    def drafts(self) -> Iterator[str]:
        """A folder for the workers' parts, which readers pass over and which is gone afterwards."""
        folder = self._draft_path(inside=True)
        try:
            with requesting(self.name):
                self.store.make_folder(folder)
            yield folder
        finally:
            with suppress(Exception):  # If the store is out of reach, the job's own error says so.
                for name in self.store.list(folder):
                    self.store.remove(f"{folder}/{name}")
                if self.store.has_folders:
                    self.store.system.rmdir(folder)
                else:
                    self.store.remove(f"{folder}/")  # Some servers keep an emptied prefix.

    def publish(self, drafts: Mapping[str, str]) -> None:
        """Give each draft its part's name. Until that is done, the folder says that it is not."""
        store, folder = self.store, self.path
        with requesting(self.name), ThreadPoolExecutor(_REQUESTS_AT_ONCE) as pool:
            old = self._check_replaceable()  # Someone may have put a file there while the job ran.
            store.write(f"{folder}/{UNFINISHED}", manifest_of(sorted({*old, *drafts})))
            store.remove(f"{folder}/{MANIFEST}")
            list(pool.map(store.remove, (f"{folder}/{part}" for part in old - drafts.keys())))
            list(pool.map(store.move, drafts.values(), (f"{folder}/{part}" for part in drafts)))
            store.write(f"{folder}/{MANIFEST}", manifest_of(list(drafts)))
            store.remove(f"{folder}/{UNFINISHED}")

    def _draft_path(self, inside: bool) -> str:
        folder = self.path if inside else self.path.rpartition("/")[0]
        return f"{folder}/_tripeel-{uuid4().hex[:12]}.tmp"


def _segments(url: str) -> list[str]:
    """The parts of a URL, without its login, and with one spelling for each store."""
    scheme, *rest = shown_name(url).rstrip("/").split("/")
    return [_SAME_SCHEMES.get(scheme, scheme), *rest]


def refuse_foreign(name: str, foreign: set[str]) -> None:
    if foreign:
        raise OutputError(
            f"{name}: will not replace this folder, because tripeel did not write"
            f" {min(foreign)}: name a file, or a new or empty folder"
        )


@contextmanager
def requesting(name: str) -> Iterator[None]:
    """Turn a store's refusal into one line."""
    try:
        yield
    except (TripeelError, MemoryError):
        raise
    except Exception as error:  # Each store's library has errors of its own.
        raise OutputError(f"{name}: cannot write: {shown_name(reason_of(error))}") from error
