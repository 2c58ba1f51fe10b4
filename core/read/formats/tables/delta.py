"""A Delta table: its log says which of the folder's files, and which of their rows, still count."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from tripeel.core.errors import InputError, warn
from tripeel.core.jit.arrays import Array
from tripeel.core.read.formats.base import File, Undecided, library, library_errors
from tripeel.core.read.formats.documents.grids import undecided_table
from tripeel.core.read.formats.tables.parquet import (
    ParquetFile,
    Stored,
    first_rows,
    measure,
    opened,
)
from tripeel.core.read.keys import Key
from tripeel.core.read.locating.folders import ArchiveFolders, Folders
from tripeel.core.read.locating.inputs import Input, explained
from tripeel.core.read.locating.markers import DELTA_LOG
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.sample import HEAD_ROWS, table_sample
from tripeel.core.runtime.temporary import TemporaryFolder

_LOG_FILE = re.compile(r"(\d{20})\.[\w.-]*(json|parquet)")
_FEATURES = {"columnMapping", "deletionVectors", "timestampNtz", "typeWidening", "v2Checkpoint"}
_FEATURES |= {"vacuumProtocolCheck", "variantType", "variantShredding"}
_FEATURES |= {f"{each}-preview" for each in _FEATURES}


@dataclass(frozen=True)
class DeltaPart(ParquetFile):
    def describe(self) -> list[str]:
        return [f"Delta table ({', '.join(self.names) or 'empty'})"]


def delta_parts(
    folders: Folders, folder: str, found: Sequence[Input], whole: bool, options: ReadOptions
) -> list[File | Undecided]:
    """The live files of a table: all of them with `whole`, and otherwise those among `found`."""
    inputs = {folders.path_of(each).removeprefix(f"{folder}/"): each for each in found}
    table = _Table.of(folders, folder)
    for path in sorted(table.files.keys() - inputs.keys()) if whole else ():
        inputs[path] = _listed_file(folders, folder, path)
    live = sorted(table.files.keys() & inputs.keys())
    if not whole and (removed := len(inputs) - len(live)):
        warn(f"{folder}: left out {removed:,} of the files, which the Delta table has removed")
    if not whole and (outside := sum(map(_is_outside, table.files))):
        warn(
            f"{folder}: left out {outside:,} of the Delta table's files, which lie outside its"
            " folder; name the folder itself to read them"
        )
    if not live:
        nothing = Input(folder, "", 0, b"", copied=True)
        return [DeltaPart(nothing, (), (), (0,), 0)]
    return [table.part(folder, path, inputs[path], options) for path in live]


def _listed_file(folders: Folders, folder: str, path: str) -> Input:
    """A shallow clone lists another table's files. A log cannot lead to another kind of store."""
    place = re.sub(r"^file:/+", "/", path)
    if not _is_outside(path):
        place = f"{folder}/{place}"
    elif isinstance(folders, ArchiveFolders) or _store_of(place) != _store_of(folder):
        raise InputError(f"{folder}: the Delta log lists {path}, which lies in another store")
    with explained(place):
        if file := folders.file(place):
            return file
    raise InputError(f"{folder}: the Delta log lists {path}, which is not there")


def _is_outside(path: str) -> bool:
    """The log gives the table's own files by relative paths."""
    return bool(re.match(r"/|\w+:/", path))


def _store_of(path: str) -> str:
    """Empty for a disk. The buckets of one cloud are one store, but each server is another."""
    scheme, _, rest = path.partition(":/")
    if scheme in ("s3", "s3a", "gs", "memory"):
        return scheme.removesuffix("a")
    return f"{scheme}:{rest.lstrip('/').partition('/')[0]}" if rest else ""


@dataclass(frozen=True)
class _Table:
    stored_as: dict[str, str]
    """A column keeps its first name in the files, if the table allows renaming."""
    partitions: list[str]
    files: dict[str, dict[str, Any]]
    """The partition values of each live file, by its path."""
    deleted: dict[str, Array]

    @staticmethod
    def of(folders: Folders, folder: str) -> _Table:
        import pyarrow as pa

        deltalake = library("deltalake", folder, "a Delta table")
        # The library gets a copy of the log, so it needs no keys of its own to a store.
        with (
            TemporaryFolder() as copy,
            library_errors(folder, "Delta log"),
        ):
            for path in _log_files(folders, folder):
                Path(copy, path).parent.mkdir(parents=True, exist_ok=True)
                Path(copy, path).write_bytes(folders.read(f"{folder}/{path}"))
            table = deltalake.DeltaTable(copy)
            features = set(table.protocol().reader_features or ())
            if unknown := features - _FEATURES:
                raise InputError(f"{folder}: cannot read a Delta table with {min(unknown)}")
            actions = pa.table(table.get_add_actions(flatten=False))
            wanted = {"path", "partition", "deletion_vector"}.intersection(actions.column_names)
            adds = actions.select(sorted(wanted)).to_pylist()
            files = {unquote(each["path"]): each.get("partition") or {} for each in adds}
            deleted = {}
            if "deletionVectors" in features:
                _copy_vectors(folders, folder, copy, adds)
                deleted = dict(_deleted_rows(table, copy))
            metadata = table.metadata()
            mapped = metadata.configuration.get("delta.columnMapping.mode", "none") != "none"
            stored_as = {
                each["name"]: each["metadata"]["delta.columnMapping.physicalName"]
                if mapped
                else each["name"]
                for each in json.loads(table.schema().to_json())["fields"]
            }
            return _Table(stored_as, metadata.partition_columns, files, deleted)

    def part(self, folder: str, path: str, file: Input, options: ReadOptions) -> Undecided:
        with opened(file) as parquet:
            stored, (firsts, size) = parquet.schema_arrow.names, measure(parquet)
        own = [name for name in self.stored_as if name not in self.partitions]
        keys = [self._partition_key(path, name) for name in self.partitions]
        deleted = self.deleted.get(path)

        def as_edges(picked: list[int | Key]) -> File:
            ids = tuple(
                at if isinstance(at, Key) else self._column(own[at], stored) for at in picked
            )
            names = tuple(at.name if isinstance(at, Key) else own[at] for at in picked[:2])
            return DeltaPart(file, ids, names, firsts, size, deleted).pruned(options)

        def first(rows: int = HEAD_ROWS) -> list[Any]:
            table = first_rows(file, rows)
            if deleted is not None:
                table = table.take(np.setdiff1d(np.arange(len(table)), deleted))
            found = dict(zip(table.column_names, table.columns, strict=True))
            return [found.get(self.stored_as[name], [None] * len(table)) for name in own]

        sample = table_sample(folder, own, first, firsts[-1], keys=keys)
        load = partial(first, firsts[-1])
        return undecided_table(file, "Delta table", options, sample, keys, as_edges, load)

    def _partition_key(self, path: str, name: str) -> Key:
        value = self.files[path].get(name)
        if isinstance(value, Decimal | float):
            return Key.of(name, f"{value:f}")
        return Key(name, value if value is None or type(value) is int else str(value))

    def _column(self, name: str, stored: list[str]) -> Key | Stored:
        # A column that was added later is null in the older files.
        return Stored(self.stored_as[name]) if self.stored_as[name] in stored else Key(name, None)


def _log_files(folders: Folders, folder: str) -> Iterator[str]:
    """From the last checkpoint on."""
    names, first = folders.children(f"{folder}/{DELTA_LOG}"), 0
    if "_last_checkpoint" in names:
        first = json.loads(folders.read(f"{folder}/{DELTA_LOG}/_last_checkpoint"))["version"]
    for name in names:
        if (found := _LOG_FILE.fullmatch(name)) and int(found[1]) >= first:
            yield f"{DELTA_LOG}/{name}"
    if "_sidecars" in names:
        sidecars = filter(
            re.compile(r"[\w.-]+\.parquet").fullmatch,
            folders.children(f"{folder}/{DELTA_LOG}/_sidecars"),
        )
        yield from (f"{DELTA_LOG}/_sidecars/{name}" for name in sidecars)


def _copy_vectors(folders: Folders, folder: str, copy: str, adds: list[dict[str, Any]]) -> None:
    prefixes = set()
    for vector in filter(None, (each.get("deletion_vector") for each in adds)):
        kind, place = vector["storageType"], vector["pathOrInlineDv"]
        if kind == "i":
            continue
        if kind != "u" or not re.fullmatch(r"\w*", place[:-20]):
            raise InputError(f"{folder}: a deletion vector lies outside the Delta table")
        prefixes.add(place[:-20])  # The rest is a UUID.
    for prefix in prefixes:
        Path(copy, prefix).mkdir(exist_ok=True)
        inner = f"{folder}/{prefix}".rstrip("/")
        for name in folders.children(inner):
            if re.fullmatch(r"deletion_vector_[\w-]+\.bin", name):
                Path(copy, prefix, name).write_bytes(folders.read(f"{inner}/{name}"))


def _deleted_rows(table: Any, copy: str) -> Iterator[tuple[str, Array]]:
    import pyarrow as pa

    for batch in pa.RecordBatchReader.from_stream(table.deletion_vectors()):
        for uri, kept in zip(batch["filepath"], batch["selection_vector"], strict=True):
            path = unquote(uri.as_py()).partition(f"{os.path.basename(copy)}/")[2]
            yield path, np.flatnonzero(~kept.values.to_numpy(zero_copy_only=False))
