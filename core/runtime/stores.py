"""Object stores and fsspec's other file systems: every request retried, and no listing reused."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from time import monotonic, sleep
from typing import Any
from urllib.parse import unquote

from tripeel.core.runtime.backend import is_a
from tripeel.core.runtime.retries import GaveUp, retried

MANIFEST = "_SUCCESS"
"""Lists the parts of a folder that tripeel wrote. Readers of such folders skip this name."""
UNFINISHED = "_TRIPEEL_UNFINISHED"
"""Is in a store's folder while its parts are being replaced, and lists the old and the new."""

Details = Mapping[str, Any]

_URL = re.compile(r"([a-z][a-z0-9+.-]+::)*[a-z][a-z0-9+.-]+://", re.IGNORECASE)
_LOCAL_URL = re.compile(r"file://localhost(?=/)|(file|local)://|file:(?=/)", re.IGNORECASE)
_S3 = ("s3", "s3a")
_AZURE = ("abfs", "abfss", "az")
_BUCKET_STORES = (*_S3, *_AZURE, "gs", "gcs", "memory")
_ONE_REQUEST_BYTES = 64 << 20
_COPY_SECONDS = 600


def is_url(path: str) -> bool:
    return bool(_URL.match(path) or _LOCAL_URL.match(path))


def local_path(path: str) -> str:
    """The path in `file:///path`, or in Spark's `file:/path`. Anything else is left as it is."""
    scheme = _LOCAL_URL.match(path)
    if not scheme:
        return path
    path = path[scheme.end() :]
    # Spark and pathlib write a space as %20 in the URLs that they make, but people do not.
    return unquote(path) if not os.path.lexists(path) and os.path.lexists(unquote(path)) else path


def is_web(url: str) -> bool:
    return url.lower().startswith(("http://", "https://"))


def is_chained(url: str) -> bool:
    """As in `zip://edges.csv::s3://bucket/a.zip`. In a bucket, `::` is part of the key."""
    return "::" in url and url.partition("://")[0] not in _BUCKET_STORES


def shown_name(text: str) -> str:
    """A URL, or a message with some in it, without passwords and signed queries."""
    text = re.sub(r"(\w*)://([^/?\s]*)@", _without_login, text)
    return re.sub(r"(?i)(https?://[^?\n]*)\?.*|(?<=\w)\?[^/]*=.*", r"\1", text)


def _without_login(start: re.Match[str]) -> str:
    """On Azure, what stands before the @ is the container, which is part of the file's name."""
    scheme, login = start.groups()
    return start[0] if scheme in _AZURE and ":" not in login else f"{scheme}://"


def manifest_of(parts: list[str]) -> bytes:
    return json.dumps({"version": 1, "tripeel_parts": parts}).encode() + b"\n"


def parts_in(manifest: bytes) -> set[str]:
    """None, if another program wrote it."""
    try:
        return set(map(str, json.loads(manifest)["tripeel_parts"]))
    except (ValueError, KeyError, TypeError):
        return set()


@dataclass(frozen=True)
class ObjectStore:
    """The way to a file system, which a worker can take too. Paths are never patterns here."""

    url: str = field(repr=False)
    """Of anything in it."""
    options: Mapping[str, Any] = field(repr=False, hash=False)

    @staticmethod
    def of(url: str, options: Mapping[str, Any] | None) -> tuple[ObjectStore, str]:
        """The store behind a URL, and the path in it."""
        store = ObjectStore(url.partition("::")[0], dict(options or {}))
        return store, store.system._strip_protocol(url).rstrip("/")

    @property
    def system(self) -> Any:
        return self._open()[0]

    @property
    def has_folders(self) -> bool:
        """An object store has none, and shows an object only once it is whole."""
        return not self.system.async_impl

    def _open(self, own_retries: bool = False) -> tuple[Any, str]:
        import fsspec

        scheme = self.url.partition("://")[0]
        if scheme not in _S3:
            return fsspec.url_to_fs(self.url, **self.options)
        if find_spec("s3fs") is None:
            raise ImportError("S3 needs s3fs: install tripeel with its [s3] extra")
        options = {"use_listings_cache": False, **fsspec.config.conf.get("s3", {}), **self.options}
        if own_retries:
            return fsspec.url_to_fs(self.url, **options)
        # Three layers of retries, each within the last, would wait an hour for a silent server.
        once = {"retries": {"total_max_attempts": 1}}
        options["config_kwargs"] = once | dict(options.get("config_kwargs") or {})
        system, path = fsspec.url_to_fs(self.url, **options)
        system.retries = 1
        return system, path

    # fsspec's `exists`, `isfile`, `find` and `glob` take a failed request for a missing file.

    def details(self, path: str, first_contact: bool = False) -> Details | None:
        self.system.invalidate_cache(path)
        # FTP and Azure would answer from an earlier listing of the folder.
        self.system.invalidate_cache(path.rpartition("/")[0] or "/")
        with suppress(FileNotFoundError):
            return retried(lambda: self.system.info(path), first_contact)
        return None

    def list(self, folder: str, first_contact: bool = False) -> dict[str, Details]:
        """What lies directly in it, by name. A folder hides an empty object of its own name."""
        self.system.invalidate_cache(folder)
        try:
            entries = retried(lambda: self.system.ls(folder, detail=True), first_contact)
        except (FileNotFoundError, NotADirectoryError):
            return {}
        children: dict[str, Details] = {}
        for entry in sorted(entries, key=lambda each: (not is_folder(each), each.get("size") or 0)):
            path = entry["name"].strip("/")
            name = path.rpartition("/")[2]
            if path != folder.strip("/") and (name not in children or entry.get("size")):
                children[name] = entry
        return children

    def read(self, path: str, start: int | None = None, end: int | None = None) -> bytes:
        return retried(lambda: self._read_once(path, start, end))

    def _read_once(self, path: str, start: int | None, end: int | None) -> bytes:
        system = self.system
        if not is_a(system, "fsspec", "ArrowFSWrapper"):
            return system.cat_file(path, start=start, end=end)
        # As for HDFS. Its `cat_file` fails on a start of 0, and in older releases ignores a range.
        with system.open(path, "rb") as file:
            file.seek(start or 0)
            return file.read() if end is None else file.read(end - (start or 0))

    def write(self, path: str, content: bytes) -> None:
        retried(lambda: self._for_size(len(content)).pipe_file(path, content))

    def upload(self, local: str, path: str) -> None:
        retried(lambda: self._for_size(os.path.getsize(local)).put_file(local, path))

    def move(self, source: str, target: str) -> None:
        if self.has_folders:
            self.remove(target)
            self.system.mv(source, target)
        else:
            retried(lambda: self.system.cp_file(source, target))
            if self.url.partition("://")[0] not in _S3:
                self._await_copy(source, target)
            self.remove(source)

    def _await_copy(self, source: str, target: str) -> None:
        """Azure answers when a copy has begun, and shows it as empty until it is whole."""
        size = retried(lambda: self.system.size(source))
        began = monotonic()
        while (self.details(target) or {}).get("size") != size:
            waited = monotonic() - began
            if waited > _COPY_SECONDS:
                raise GaveUp(f"the store did not finish copying {target} in {waited:.0f} s")
            sleep(0.05 + waited / 10)

    def remove(self, path: str) -> None:
        if self.has_folders and not self.details(path):
            return  # FTP has one answer for a missing file and a refusal.
        with suppress(FileNotFoundError):
            retried(lambda: self.system.rm_file(path))

    def make_folder(self, path: str) -> None:
        if self.has_folders:  # An object store would make a bucket.
            self.system.makedirs(path, exist_ok=True)

    def _for_size(self, size: int) -> Any:
        """A large upload is many requests, and only the store's library can repeat just one."""
        return self._open(own_retries=size > _ONE_REQUEST_BYTES)[0]


def is_folder(details: Details) -> bool:
    return details["type"] == "directory"
