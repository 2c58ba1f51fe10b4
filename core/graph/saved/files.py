"""Reading the files of a saved graph, from a disk or a store, and checking each one's checksum."""

from __future__ import annotations

import mmap
import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np

from tripeel.core.graph.saved.manifest import MANIFEST, FileEntry, Origin, damaged
from tripeel.core.id_types import working_type
from tripeel.core.jit.arrays import Array
from tripeel.core.read.locating.inputs import explained
from tripeel.core.runtime.stores import ObjectStore, is_url, shown_name

if TYPE_CHECKING:
    import pyarrow as pa

_LEAST_MAPPED_BYTES = 1 << 20
_MOST_HEADER_BYTES = 1 << 12


@dataclass(frozen=True)
class Folder:
    """The way to a saved graph's files, which a worker can take too."""

    name: str
    """For messages."""
    path: str
    """Absolute, or within the store."""
    store: ObjectStore | None = field(default=None, repr=False)

    @staticmethod
    def of(given: str, storage_options: Mapping[str, Any] | None) -> Folder:
        if not is_url(given):
            path = given if os.path.lexists(given) else os.path.expanduser(given)
            return Folder(given, os.path.abspath(path))
        with explained(name := shown_name(given)):
            store, path = ObjectStore.of(given, storage_options)
        return Folder(name, path, store)

    def is_in_sight(self) -> bool:
        """Whether this process has the disk that the graph is on. Every process has a store."""
        return self.store is not None or os.path.exists(os.path.join(self.path, MANIFEST))

    def read(self, name: str, mapped: bool = False) -> Array | None:
        """A file's bytes, or None if there is no such file. Writing to them changes no file."""
        with explained(f"{self.name.rstrip('/')}/{name}"):
            try:
                if self.store:
                    return np.frombuffer(self.store.read(f"{self.path}/{name}"), np.uint8).copy()
                return _read_from_disk(os.path.join(self.path, name), mapped)
            except FileNotFoundError:
                return None


def _read_from_disk(path: str, mapped: bool) -> Array:
    with open(path, "rb") as file:
        if mapped and os.fstat(file.fileno()).st_size >= _LEAST_MAPPED_BYTES:
            try:
                # Numba would compile every kernel again for a map that is read-only.
                return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY), np.uint8)
            except OSError:  # Some file systems cannot map.
                file.seek(0)
        return np.fromfile(file, np.uint8)


@dataclass(frozen=True)
class File:
    """One block of one array, as a task gets it."""

    folder: Folder
    entry: FileEntry
    content: Array | None = field(default=None, repr=False)
    """The bytes themselves, for workers that cannot see the folder."""

    def with_content(self) -> File:
        return replace(self, content=self.checked_bytes())

    def checked_bytes(self, mapped: bool = False) -> Array:
        name, size = self.entry.name, self.entry.size
        content = self.folder.read(name, mapped) if self.content is None else self.content.copy()
        if content is None:
            raise damaged(self.folder.name, f"{name} is missing")
        if len(content) != size:
            raise damaged(self.folder.name, f"{name} has {len(content):,} bytes, not {size:,}")
        if zlib.crc32(content.data) != self.entry.crc32:
            raise damaged(self.folder.name, f"{name} does not match its checksum")
        return content

    def numbers(self, dtype: str, mapped: bool = False) -> Array:
        """The array in a `.npy` file, which must have one dimension and this type."""
        content = self.checked_bytes(mapped)
        header = BytesIO(content[:_MOST_HEADER_BYTES].tobytes())
        try:
            np.lib.format.read_magic(header)
            shape, _, found = np.lib.format.read_array_header_1_0(header)
            values = content[header.tell() :].view(dtype)
        except Exception as error:  # NumPy parses the header as Python, which can raise anything.
            raise damaged(self.folder.name, f"{self.entry.name} is no NumPy file") from error
        if (shape, found) != (values.shape, values.dtype):
            raise damaged(self.folder.name, f"{self.entry.name} holds the wrong kind of array")
        return np.require(values, values.dtype.newbyteorder("="), ["ALIGNED"])


def parse_ids(
    content: Array, name: str, labelled: bool, origin: Origin, codes: tuple[int, int]
) -> pa.Array:
    """The ids in an Arrow file, which must have one for each of a range of codes."""
    import pyarrow as pa

    try:
        ids = pa.ipc.open_file(pa.py_buffer(content)).get_batch(0).column(0)
        ids.validate(full=True)
    except (pa.ArrowException, OSError, ValueError, IndexError) as error:
        raise damaged(name, "a file of ids is no Arrow file") from error
    kind = pa.large_string() if labelled else pa.int64()
    if origin.id_type is not None:
        kind = working_type(origin.id_type)
    if (ids.type, len(ids), ids.null_count) != (kind, codes[1] - codes[0], 0):
        raise damaged(name, "its ids do not match its vertices")
    return ids
