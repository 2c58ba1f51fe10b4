"""The files behind a URL."""

from __future__ import annotations

import re
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from types import SimpleNamespace
from typing import IO, Any, cast

from tripeel.core.errors import InputError
from tripeel.core.read.locating.folders import Folders, StoredFile, absolute, version_of
from tripeel.core.read.locating.inputs import Input, copy_of
from tripeel.core.read.locating.names import is_data
from tripeel.core.read.locating.ranges import Spool
from tripeel.core.runtime.retries import retried
from tripeel.core.runtime.stores import (
    Details,
    ObjectStore,
    is_chained,
    is_folder,
    is_web,
    shown_name,
)
from tripeel.core.runtime.temporary import TemporaryFolder

_MOST_SPOOLED = 4 << 30
_WILDCARD = re.compile(r"[*?[]")


def remote_inputs(
    url: str,
    name: str,
    copies: ExitStack,
    check: Callable[[Input], object],
    folders: Folders,
) -> list[Input]:
    storage_options = folders.storage_options
    if is_web(url):
        found = [_web_input(url, name, copies, check, storage_options)]
    elif is_chained(url):
        found = [_chained_input(url, name, copies, check, storage_options)]
    else:
        found = _stored_inputs(url, name, folders)
    return _spooled(found, copies)


def _web_input(
    url: str,
    name: str,
    copies: ExitStack,
    check: Callable[[Input], object],
    options: Mapping[str, Any] | None,
) -> Input:
    from tripeel.core.read.locating.web import WebFile

    file, seen = WebFile.of(url, options).first_look()
    if isinstance(seen, Mapping):
        return Input(name, name, seen["size"], remote=file, version=seen)
    download = SimpleNamespace(read=lambda _: next(seen, b""))
    return copy_of(name, cast(IO[bytes], download), copies, check)


def _chained_input(
    url: str,
    name: str,
    copies: ExitStack,
    check: Callable[[Input], object],
    options: Mapping[str, Any] | None,
) -> Input:
    """What is in an archive or behind a cache can be read only from its start, so it is copied."""
    from fsspec import url_to_fs

    exact = {"encoded": True, "client_kwargs": {"trust_env": True}}

    def copy() -> Input:
        system, path = url_to_fs(url, **{"http": exact, "https": exact, **(options or {})})
        if not system.isfile(path):
            raise InputError(f"{name}: a chained URL must name one file")
        with system.open(path, "rb") as file:
            return copy_of(name, file, copies, check)

    return retried(copy, first_contact=True)


def _stored_inputs(url: str, name: str, folders: Folders) -> list[Input]:
    store, path = ObjectStore.of(url, folders.storage_options)
    start, root = _same_place(shown_name(url).rstrip("/"), path)
    folders.stores[start] = store, root

    def url_of(at: str) -> str:
        return (start + f"{at}/".removeprefix(root).lstrip("/")).rstrip("/")

    files = _Listing(store, url_of, folders).files(path, as_folder=url.endswith("/"))
    return [
        Input(
            name if at == path else url_of(at),
            url_of(at),
            details["size"],
            remote=StoredFile(store, at),
            version=version_of(details),
        )
        for at, details in files
    ]


def _same_place(url: str, path: str) -> tuple[str, str]:
    """The start of a URL, and the start of the store's own path that means the same folder.

    The store's paths leave out the host. On Azure they begin with what the URL has before its @.
    """
    inner = path.lstrip("/")
    root, container = path.removesuffix(inner), inner.partition("/")[0]
    if azure := re.match(rf"\w+://{re.escape(container)}@[^/]*", url):
        return f"{azure[0]}/", f"{root}{container}/"
    if not inner:
        return f"{url}/", root
    return url.removesuffix(inner) if url.endswith(inner) else f"{url.partition(':')[0]}://", root


class _Listing:
    """Walks a store. A name stands for itself if it exists, and is a pattern only otherwise."""

    def __init__(self, store: ObjectStore, url_of: Callable[[str], str], folders: Folders) -> None:
        self._store, self._url_of, self._folders = store, url_of, folders
        self._known: dict[str, dict[str, Details]] = {}

    def files(self, path: str, as_folder: bool) -> list[tuple[str, Details]]:
        try:
            details = self._store.details(path, first_contact=True)
        except PermissionError:  # S3 says so of a missing key too, unless all may be listed.
            with suppress(PermissionError):
                if found := self._walk(path, "*") or self._expand(path):
                    return found
            raise
        if details is None:
            if _WILDCARD.search(path):
                return self._expand(path)
            raise FileNotFoundError(path)
        if is_folder(details):
            return self._walk(path, "*")
        if as_folder or not details["size"]:  # Some programs mark a folder with an empty object.
            with suppress(PermissionError):
                return self._walk(path, "*") or [(path, details)]
        return [(path, details)]

    def _expand(self, path: str) -> list[tuple[str, Details]]:
        wildcard = _WILDCARD.search(path)
        root, slash, _ = path[: wildcard.start() if wildcard else None].rpartition("/")
        return self._walk(root, path[len(root + slash) :])

    def _walk(self, folder: str, pattern: str) -> list[tuple[str, Details]]:
        return sorted(dict(self._matches(folder, pattern.split("/"))).items())

    def _children(self, folder: str) -> dict[str, Details]:
        if folder not in self._known:
            self._known[folder] = self._store.list(folder)
        return self._known[folder]

    def _matches(self, folder: str, pattern: list[str]) -> Iterator[tuple[str, Details]]:
        children, (first, *rest) = self._children(folder), pattern
        names = [each for each in children if is_data(each) and fnmatchcase(each, first)]
        names = [first] if first in children and first != "*" else names
        if first == "**" and rest:
            yield from self._matches(folder, rest)
            rest = pattern
        if not rest and (first == "*" or not all(is_folder(children[each]) for each in names)):
            self._folders.walked[absolute(self._url_of(folder))] = children
        for name in names:
            path, details = children[name]["name"].rstrip("/"), children[name]
            if is_folder(details):
                yield from self._matches(path, rest or ["*"])
            elif not rest:
                yield path, details


def _spooled(inputs: list[Input], copies: ExitStack) -> list[Input]:
    """Where the whole would take much of the disk, only the start of each file is kept."""
    total = sum(each.size for each in inputs if each.remote)
    if not total:
        return inputs
    try:
        scratch = TemporaryFolder()
    except OSError:
        return inputs
    folder = copies.enter_context(scratch)
    free = shutil.disk_usage(folder).free
    room = min(free // 8, _MOST_SPOOLED)
    end = total if total <= room else room // len(inputs)
    return [
        replace(each, spool=Spool(folder, number, end, free - room))
        for number, each in enumerate(inputs)
    ]
