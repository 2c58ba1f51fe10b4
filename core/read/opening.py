"""From what the user typed to files of known formats, each looked at by the driver."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import compress

from tripeel.core.errors import InputError, warn
from tripeel.core.read.formats.base import Container, File, Undecided
from tripeel.core.read.formats.known import format_of
from tripeel.core.read.formats.start import Start
from tripeel.core.read.locating.companions import VERTEX_TABLE, companions, warn_left_out
from tripeel.core.read.locating.find import find_inputs
from tripeel.core.read.locating.folders import ArchiveFolders, Folders, absolute
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.locating.markers import (
    DELTA_LOG,
    delta_tables,
    is_columnar,
    warn_of_unread_log,
)
from tripeel.core.read.locating.names import covers, is_data
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.all_rows import check_many_graphs
from tripeel.core.read.sniff.decide import decide_together
from tripeel.core.read.sniff.names import lists_vertices, well_known_pairs
from tripeel.core.runtime.stores import shown_name

_DEEPEST = 3
"""Archives within archives."""


def open_files(
    paths: Sequence[str], options: ReadOptions, copies: ExitStack
) -> tuple[list[File], list[str]]:
    """The files, and the kinds of archive that they came out of."""
    check, folders = partial(_check_start, options), Folders(options.storage_options)
    found = {path: find_inputs(path, copies, check, folders) for path in dict.fromkeys(paths)}
    inputs = [each for path in paths for each in found[path]]
    for path, own in found.items():
        logs = (name for name, children in folders.walked.items() if DELTA_LOG in children)
        if not own and not any(covers(absolute(path), name) for name in logs):
            raise InputError(f"{shown_name(path)}: no files to read there")
    # What the user gave by its own name, be it a file or a folder, is not left out for its name.
    spare = {name: kind for own in found.values() for name, kind in companions(own).items()}
    spare = {name: kind for name, kind in spare.items() if name not in paths}
    opened: list[File | Undecided] = []
    archives: list[str] = []
    # One file, given by its own name, is read as it is.
    alone = len(inputs) == 1 and not folders.walked
    if not alone:
        inputs = _without_tables(folders, inputs, list(map(absolute, paths)), options, opened)
    warn_of_unread_log(folders, inputs, alone)
    recognised = list(_recognised(inputs, spare, options, copies, archives, opened))
    opened += _inspected(recognised, options)
    if not opened:
        raise InputError(f"{shown_name(paths[0])}: no files to read there")
    files = _decided(_without_vertex_tables(opened, options), options)
    if len(paths) > 1:
        for name, seeming in companions([file.input for file in files]).items():
            if seeming:
                warn(f"{name} is read as edges, though its name suggests {seeming}")
    _check_names(files)
    for file in files[:1]:
        check_many_graphs(file.input)
    return files, list(dict.fromkeys(archives))


def _without_tables(
    folders: Folders,
    inputs: list[Input],
    given: Collection[str],
    options: ReadOptions,
    files: list[File | Undecided],
) -> list[Input]:
    """Adds the live files of each Delta table to `files`, and returns the inputs of no table."""
    for table in delta_tables(folders, inputs):
        from tripeel.core.read.formats.tables.delta import delta_parts

        whole = any(covers(path, table) for path in given)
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
    files: list[File | Undecided],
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


def _inspected(
    found: list[tuple[Input, type[File]]], options: ReadOptions
) -> list[File | Undecided]:
    inspected: dict[int, File | Undecided] = {}
    for kind in dict.fromkeys(kind for _, kind in found):
        own = [at for at, (_, its) in enumerate(found) if its is kind]
        files = kind.inspect_all([found[at][0] for at in own], options)
        inspected |= dict(zip(own, files, strict=True))
    return [inspected[at] for at in range(len(found))]


def _decided(files: list[File | Undecided], options: ReadOptions) -> list[File]:
    samples = [each.sample for each in files if isinstance(each, Undecided)]
    decisions = iter(decide_together(samples, options))

    def finished(file: Undecided) -> File:
        decision = next(decisions)
        return replace(file.finish(decision), unused=decision.unused)

    decided = [finished(each) if isinstance(each, Undecided) else each for each in files]
    for file in decided:
        if options.columns and not file.has_columns:
            warn(f"--columns has no effect on {file.input.name}, which is read as {file.title}")
    return decided


def _without_vertex_tables(
    files: list[File | Undecided], options: ReadOptions
) -> list[File | Undecided]:
    """Such as `id,age`, beside a file of `source,target`."""
    names = [each.sample.names if isinstance(each, Undecided) else each.id_names for each in files]
    if options.columns or len(files) < 2 or not any(map(well_known_pairs, names)):
        return files
    apart = list(map(lists_vertices, names))
    warn_left_out({file.input.name: VERTEX_TABLE for file in compress(files, apart)})
    return [file for file, out in zip(files, apart, strict=True) if not out]


def _check_names(files: list[File]) -> None:
    named = {
        tuple(map(str.lower, file.id_names)): file.input.name for file in files if file.id_names
    }
    if len(named) > 1:
        one, other = (f"{name} ({', '.join(ids)})" for ids, name in list(named.items())[:2])
        warn(f"the id columns of {one} and {other} have different names")
