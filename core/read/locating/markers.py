"""The hidden files that show a folder to be more than the sum of its data files.

A table with a commit log keeps deleted and uncommitted rows among its files, and a job that
failed leaves half of its output. To read such a folder file by file would give a wrong answer.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from tripeel.core.errors import InputError, warn
from tripeel.core.read.locating.folders import ArchiveFolders, Folders, parents, slashed
from tripeel.core.read.locating.inputs import Input, explained, is_url
from tripeel.core.read.locating.names import is_data
from tripeel.core.runtime.stores import MANIFEST, UNFINISHED, parts_in

DELTA_LOG = "_delta_log"

_UNREAD = {
    r"\.hoodie(_partition_metadata.*)?": "a Hudi table",
    r"_spark_metadata": "a streaming sink (with its log in _spark_metadata)",
    # Hive pads its numbers to seven digits. More, as in base_20240101, are likely to be a date.
    r"(base|(delete_)?delta_\d{7})_\d{7}(_\d{4})?(_v\d+)?|_orc_acid_version": "a Hive ACID table",
}
_UNREAD_NAME = re.compile("|".join(_UNREAD))
_ICEBERG_VERSION = re.compile(r"v?\d+(-[\w-]+)?(\.gz)?\.metadata\.json(\.gz)?")
_SAVED_GRAPH = {"manifest.json", "degrees-00000.npy"}
_TOP_MARKERS = (DELTA_LOG, ".hoodie", "_spark_metadata", "metadata")
"""A folder above the input may be huge, so it is asked for these and not listed."""


def delta_tables(folders: Folders, inputs: Sequence[Input]) -> list[str]:
    """The Delta tables that were walked, or that hold some of these files.

    Raises InputError for any other table with a log, and for a write that was not finished.
    """
    paths = {path: each for each in inputs if (path := folders.path_of(each))}
    seen = {folder: set(names) for folder, names in folders.walked.items()}
    above: dict[str, tuple[str, Input]] = {}
    for path, file in paths.items():
        for depth, (folder, _) in enumerate(parents(path)):
            if folder not in seen and depth == 0:
                with explained(folder):
                    seen[folder] = set(folders.children(folder))
            above.setdefault(folder, (path, file))
    for folder, (path, file) in above.items():
        # Text that merely lies somewhere below a table's folder is no part of the table.
        if folder not in seen and ("=" in path or is_columnar(file)):
            with explained(folder):
                seen[folder] = _top_markers(folders, folder)
    for path in paths:
        for folder, child in parents(path):
            seen.setdefault(folder, set()).add(child)

    tables: list[str] = []
    for folder, names in sorted(seen.items()):
        if any(parent in tables for parent, _ in parents(folder)):
            continue
        if DELTA_LOG in names:
            tables.append(folder)
            continue
        if names >= _SAVED_GRAPH:
            first = "unpack it, and " if isinstance(folders, ArchiveFolders) else ""
            raise InputError(
                f"{folder} is a saved graph: {first}name that folder as the only input"
            )
        with explained(folder):
            if kind := _kind_of_table(folders, folder, names):
                raise InputError(
                    f"{folder}: {kind} keeps old rows and uncommitted ones among its files;"
                    " in Python, pass a DataFrame that Spark has read from it"
                )
            _refuse_uncommitted(folders, folder, names, paths)
            if folder in folders.walked:
                _refuse_unfinished(folders, folder, names)
    return tables


def warn_of_unread_log(folders: Folders, inputs: Sequence[Input], alone: bool) -> None:
    """Warn if a table's file is read without its log: it is named `alone`, or through a link."""
    asked: set[str] = set()
    for file in inputs:
        path = folders.path_of(file)
        real = slashed(os.path.realpath(path)) if path and not is_url(path) else path
        if not (path and (alone or real != path) and is_columnar(file)):
            continue
        for folder, child in parents(real):
            if folder in asked:
                break
            asked.add(folder)
            # The user may have the right to this one file, and to nothing around it.
            with suppress(InputError), explained(folder):
                if kind := _kind_of_table(folders, folder, {child, *_top_markers(folders, folder)}):
                    warn(
                        f"{file.name} is read as it is, with any deleted or uncommitted rows,"
                        f" though it is part of {kind} at {folder}"
                    )
                    return


def is_columnar(file: Input) -> bool:
    """Whether it is Parquet, ORC or Avro, as the files of a table are."""
    with explained(file.name), file.open() as content:
        return content.read(4).startswith((b"PAR1", b"ORC", b"Obj\x01"))


def _top_markers(folders: Folders, folder: str) -> set[str]:
    return {each for each in _TOP_MARKERS if folders.exists(f"{folder}/{each}")}


def _kind_of_table(folders: Folders, folder: str, names: Collection[str]) -> str:
    """What a folder with these names in it is, in words. Empty if they show no commit log."""
    if DELTA_LOG in names:
        return "a Delta table"
    for mark in sorted(filter(_UNREAD_NAME.fullmatch, names)):
        return next(kind for sign, kind in _UNREAD.items() if re.fullmatch(sign, mark))
    versions = folders.children(f"{folder}/metadata") if "metadata" in names else ()
    return "an Iceberg table" if any(map(_ICEBERG_VERSION.fullmatch, versions)) else ""


def _refuse_uncommitted(
    folders: Folders, folder: str, names: Collection[str], read: Collection[str]
) -> None:
    """Databricks marks each write with _started_N, and lists its files in _committed_N."""
    added, removed = set[str](), set[str]()
    for name in names:
        if re.fullmatch(r"_committed_(vacuum)?\d+", name):
            commit = json.loads(folders.read(f"{folder}/{name}") or "{}")
            added.update(commit.get("added", ()))
            removed.update(commit.get("removed", ()))
    for name in sorted(filter(is_data, names)):
        write = re.search(r"-tid-(\d+)-", name)
        if write and f"_started_{write[1]}" in names and name not in added:
            cause = f"is of a write that has _started_{write[1]} and did not commit it"
        elif name in removed:
            cause = "was replaced by a later write, as the _started_ and _committed_ files show"
        else:
            continue
        if f"{folder}/{name}" in read:
            raise InputError(f"{folder}: {name} {cause}; delete it, or name the other files")


def _refuse_unfinished(folders: Folders, folder: str, names: Collection[str]) -> None:
    """Tells a folder that tripeel, Spark or Hadoop wrote from half of one."""
    if UNFINISHED in names:
        raise InputError(
            f"{folder}: the job that writes this folder has not finished: wait, or run it again"
        )
    if "_temporary" in names and MANIFEST not in names:
        warn(
            f"{folder} has _temporary and no {MANIFEST}, so the job that writes it has not finished"
            " and parts may be missing; delete _temporary if they are all there"
        )
    listed = parts_in(folders.read(f"{folder}/{MANIFEST}")) if MANIFEST in names else set()
    if missing := listed.difference(names):
        raise InputError(
            f"{folder}: {min(missing)} is missing, though {MANIFEST} lists it: copy the folder"
            f" again, or delete {MANIFEST} to read the parts that are there"
        )
