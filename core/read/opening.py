"""From what the user typed to files of known formats, each looked at by the driver."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial

from tripeel.core.errors import InputError, warn
from tripeel.core.read.formats.base import Container, File
from tripeel.core.read.formats.known import format_of
from tripeel.core.read.formats.start import Start
from tripeel.core.read.locating.companions import warn_left_out, without_companions
from tripeel.core.read.locating.find import find_inputs
from tripeel.core.read.locating.folders import delta_tables, slashed
from tripeel.core.read.locating.inputs import Input, is_url
from tripeel.core.read.names import are_column_names, well_known_pair
from tripeel.core.read.rows import ReadOptions
from tripeel.core.runtime.stores import local_path, shown_name

_DEEPEST = 3
"""Archives within archives."""
_VERTEX_ID = re.compile(r"(node|vertex)?_?id|node|vertex|\w*:id(\(.*\))?", re.IGNORECASE)


def open_files(
    paths: Sequence[str], options: ReadOptions, copies: ExitStack
) -> tuple[list[File], list[str]]:
    """The files, and the kinds of archive that they came out of."""
    check = partial(_check_start, options)
    found = [find_inputs(path, copies, check, options.storage_options) for path in paths]
    inputs = without_companions([each for own in found for each in own])
    files: list[File] = []
    # One file, given by its own name, is read as it is.
    alone = len(inputs) == 1 and _absolute(paths[0]) == slashed(inputs[0].path)
    for folder in [] if alone else delta_tables(inputs):
        from tripeel.core.read.formats.tables.delta import delta_parts

        whole = any(f"{folder.path}/".startswith(f"{_absolute(path)}/") for path in paths)
        files += delta_parts(folder, list(filter(folder.relative, inputs)), whole, options)
        inputs = [each for each in inputs if not folder.relative(each)]
    archives: list[str] = []
    for each, kind in _recognised(inputs, options, copies, archives):
        files.append(_inspect(each, kind, options, files))
    if not files:
        raise InputError(f"{found[0][0].name}: no files to read there")
    files = _without_vertex_tables(files, options)
    _check_names(files)
    return files, list(dict.fromkeys(archives))


def _check_start(options: ReadOptions, start: Input) -> None:
    look = Start(start, options)
    # The list of a zip archive's members is at its end.
    if not look.unpacked.startswith(b"PK") and issubclass(kind := format_of(look), File):
        kind.check_start(start, options)


def _absolute(path: str) -> str:
    """An argument, spelled as `Input.path` would be."""
    path = local_path(path)
    if is_url(path):
        return shown_name(path).rstrip("/")
    return slashed(os.path.abspath(os.path.expanduser(path))).rstrip("/")


def _recognised(
    inputs: Sequence[Input],
    options: ReadOptions,
    copies: ExitStack,
    archives: list[str],
    depth: int = 0,
) -> Iterator[tuple[Input, type[File]]]:
    for each in inputs:
        kind = format_of(start := Start(each, options))
        if not issubclass(kind, Container):
            yield each, kind
            continue
        if depth == _DEEPEST:
            raise InputError(f"{each.name}: archives are nested too deeply; unpack it first")
        archives.append(kind.title)
        members = without_companions(kind.unpack(start, copies))
        inner = (
            replace(options, format=None) if options.format in ("zip", "tar", "excel") else options
        )
        yield from _recognised(members, inner, copies, archives, depth + 1)


def _inspect(file: Input, kind: type[File], options: ReadOptions, earlier: list[File]) -> File:
    """A file that has the id columns of the first is read by those names, wherever they stand."""
    names = next((each.id_names for each in earlier if each.id_names), ())
    if kind.has_columns and len(names) == 2 and not any(map(str.isdecimal, names)):
        with suppress(InputError):
            return kind.inspect(file, replace(options, columns=(names[0], names[1])), earlier)
    if options.columns and not kind.has_columns:
        warn(f"--columns has no effect on {file.name}, which is read as {kind.title}")
    return kind.inspect(file, options, earlier)


def _without_vertex_tables(files: list[File], options: ReadOptions) -> list[File]:
    """Such as `id,age`, beside a file of `source,target`."""
    if options.columns or not any(well_known_pair(file.id_names) for file in files):
        return files
    apart = [
        _lists_vertices(*file.id_names) if len(file.id_names) == 2 else False for file in files
    ]
    warn_left_out([file.input for file, out in zip(files, apart, strict=True) if out])
    return [file for file, out in zip(files, apart, strict=True) if not out]


def _lists_vertices(first: str, second: str) -> bool:
    attribute = second.lower() in ("name", "label") or not are_column_names(first, second)
    return bool(_VERTEX_ID.fullmatch(first)) and attribute and not well_known_pair([first, second])


def _check_names(files: list[File]) -> None:
    named = {
        tuple(map(str.lower, file.id_names)): file.input.name for file in files if file.id_names
    }
    if len(named) > 1:
        one, other = (f"{name} ({', '.join(ids)})" for ids, name in list(named.items())[:2])
        warn(f"the id columns of {one} and {other} have different names")
