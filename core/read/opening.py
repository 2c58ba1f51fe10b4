"""From what the user typed to files of known formats, each looked at by the driver."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from itertools import compress

from tripeel.core.errors import InputError, warn
from tripeel.core.read.formats.base import Container, File
from tripeel.core.read.formats.known import format_of
from tripeel.core.read.formats.start import Start
from tripeel.core.read.locating.companions import VERTEX_TABLE, companions, warn_left_out
from tripeel.core.read.locating.find import find_inputs
from tripeel.core.read.locating.folders import ArchiveFolders, Folders, absolute
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.locating.markers import DELTA_LOG, delta_tables, is_columnar
from tripeel.core.read.locating.names import is_data
from tripeel.core.read.names import are_column_names, well_known_pair
from tripeel.core.read.rows import ReadOptions
from tripeel.core.runtime.stores import shown_name

_DEEPEST = 3
"""Archives within archives."""
_VERTEX_ID = re.compile(r"(node|vertex)?_?id|node|vertex|\w*:id(\(.*\))?", re.IGNORECASE)


def open_files(
    paths: Sequence[str], options: ReadOptions, copies: ExitStack
) -> tuple[list[File], list[str]]:
    """The files, and the kinds of archive that they came out of."""
    check, folders = partial(_check_start, options), Folders(options.storage_options)
    found = {path: find_inputs(path, copies, check, folders) for path in dict.fromkeys(paths)}
    inputs = [each for path in paths for each in found[path]]
    for path, own in found.items():
        top = f"{absolute(path)}/"
        logs = (name for name, children in folders.walked.items() if DELTA_LOG in children)
        if not own and not any(f"{name}/".startswith(top) for name in logs):
            raise InputError(f"{shown_name(path)}: no files to read there")
    # What the user gave by its own name, be it a file or a folder, is not left out for its name.
    spare = {name: kind for own in found.values() for name, kind in companions(own).items()}
    spare = {name: kind for name, kind in spare.items() if name not in paths}
    files: list[File] = []
    archives: list[str] = []
    # One file, given by its own name, is read as it is.
    if folders.walked or len(inputs) > 1:
        inputs = _without_tables(folders, inputs, list(map(absolute, paths)), options, files)
    for each, kind in _recognised(inputs, spare, options, copies, archives, files):
        files.append(_inspect(each, kind, options, files))
    if not files:
        raise InputError(f"{shown_name(paths[0])}: no files to read there")
    files = _without_vertex_tables(files, options)
    if len(paths) > 1:
        for name, seeming in companions([file.input for file in files]).items():
            if seeming:
                warn(f"{name} is read as edges, though its name suggests {seeming}")
    _check_names(files)
    return files, list(dict.fromkeys(archives))


def _without_tables(
    folders: Folders,
    inputs: list[Input],
    given: Collection[str],
    options: ReadOptions,
    files: list[File],
) -> list[Input]:
    """Adds the live files of each Delta table to `files`, and returns the inputs of no table."""
    for table in delta_tables(folders, inputs):
        from tripeel.core.read.formats.tables.delta import delta_parts

        whole = any(f"{table}/".startswith(f"{path}/") for path in given)
        own = [each for each in inputs if folders.path_of(each).startswith(f"{table}/")]
        if not whole:
            own = list(filter(is_columnar, own))
        if whole or own:
            files += delta_parts(folders, table, own, whole, options)
        taken = {each.name for each in own}
        inputs = [each for each in inputs if each.name not in taken]
    return inputs


def _check_start(options: ReadOptions, start: Input) -> None:
    look = Start(start, options)
    # The list of a zip archive's members is at its end.
    if not look.unpacked.startswith(b"PK") and issubclass(kind := format_of(look), File):
        kind.check_start(start, options)


def _recognised(
    inputs: Sequence[Input],
    spare: Mapping[str, str],
    options: ReadOptions,
    copies: ExitStack,
    archives: list[str],
    files: list[File],
    depth: int = 0,
) -> Iterator[tuple[Input, type[File]]]:
    """Each input but the `spare` ones, with its format. An archive stands for its members."""
    warn_left_out({each.name: spare[each.name] for each in inputs if each.name in spare})
    for each in inputs:
        if each.name in spare:
            continue
        kind = format_of(start := Start(each, options))
        if not issubclass(kind, Container):
            yield each, kind
            continue
        if depth == _DEEPEST:
            raise InputError(f"{each.name}: archives are nested too deeply; unpack it first")
        archives.append(kind.title)
        members = kind.unpack(start, copies)
        folders = ArchiveFolders(each.name, members)
        members = [
            one for one in members if all(map(is_data, one.name[len(each.name) :].split("/")))
        ]
        inner = (
            replace(options, format=None) if options.format in ("zip", "tar", "excel") else options
        )
        members = _without_tables(folders, members, [each.name], inner, files)
        yield from _recognised(
            members, companions(members), inner, copies, archives, files, depth + 1
        )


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
    warn_left_out({file.input.name: VERTEX_TABLE for file in compress(files, apart)})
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
