"""Reading edge lists from files: the driver looks at the start of each, and workers parse them.

The first reading assumes what is usual. If a worker finds otherwise, say a label among integers,
the driver revises its plan and the files are read again.
"""

from __future__ import annotations

import weakref
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from tripeel.core.errors import InputError, warn
from tripeel.core.read.declared import isolated_vertices, listed_vertices
from tripeel.core.read.distant import as_uploads, open_anywhere
from tripeel.core.read.findings import Finding, Kind, ParseSummary, refuse_max_id
from tripeel.core.read.formats.base import File
from tripeel.core.read.formats.text import with_id_spaces
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.pieces import plan_blocks, read_block
from tripeel.core.read.rows import Extent, Parsed, ReadOptions
from tripeel.core.read.text.parser import NOT_UTF_8
from tripeel.core.read.unpacking import unpack_large
from tripeel.core.runtime.engine import Engine

_FIRST_LABEL = "an id is not a plain integer, so all ids are read as text, exactly as written"


def read_files(engine: Engine, paths: Sequence[str], options: ReadOptions) -> Parsed:
    """Parse files, folders, globs, URLs or "-" on the engine. Raises InputError for bad input."""
    with ExitStack() as copies:
        parsed = _read(engine, *open_anywhere(engine, paths, options, copies), options, copies)
        # A lost block is read again, so the copy of a pipe lasts as long as the engine.
        weakref.finalize(engine, copies.pop_all().close)
        return parsed


def _read(
    engine: Engine, files: list[File], archives: list[str], options: ReadOptions, copies: ExitStack
) -> Parsed:
    files = with_id_spaces(files)
    name = files[0].input.name if len(files) == 1 else "the input"
    symmetric = _is_symmetric(files)
    labelled = any(file.labelled for file in files)
    untyped = any(file.labelled is not None for file in files)
    send_copies, first_label = False, []
    while True:
        refuse_max_id(name, labelled, options)
        files = [file.with_labels(labelled) for file in files]
        files = unpack_large(files, engine.task_memory, copies)
        blocks = engine.load(plan_blocks(engine, files, options, send_copies))
        summary = ParseSummary.of(blocks.map(read_block, options))
        if summary.found(Kind.FAILURE):
            break
        if unseen := summary.found(Kind.UNSEEN):
            files = as_uploads(engine, files, {finding.source for finding in unseen})
            _refuse_unseen([files[finding.source].input for finding in unseen], send_copies)
            send_copies = True
        elif summary.found(Kind.LINE_BREAKS) or summary.found(Kind.OVERSIZED):
            for finding in summary.findings:
                files[finding.source] = files[finding.source].revised(finding)
        elif not labelled and untyped and (summary.found(Kind.LABEL) or summary.extent.labelled):
            labelled, first_label = True, summary.found(Kind.LABEL)[:1]
            for finding in first_label:
                refuse_max_id(_place(files, finding)[0], labelled, options)
        else:
            break
        summary.kept.release()

    notes = [replace(each, kind=Kind.NOTE, detail=_FIRST_LABEL, count=0) for each in first_label]
    summary = replace(summary, findings=summary.findings + notes)
    foreign = [finding for finding in summary.findings if finding.detail == NOT_UTF_8]
    if foreign and options.encoding:
        raise InputError(f"{_place(files, foreign[0])[0]}: this is not UTF-8; check --encoding")
    first = next((file for file in files if file.size_hint), files[0])
    words = archives + [f"{len(files):,} files"] * (len(files) > 1) + first.describe()
    words += ["Windows-1252"] * bool(foreign)
    listed = listed_vertices(files, summary)
    if any(rows.labels is not None for rows in listed):
        summary = replace(summary, extent=summary.extent + Extent(labelled=True))
    summary = summary.with_filtered(sum(file.filtered_rows for file in files))
    parsed = summary.conclude(name, words, options, partial(_explain, files), first.unused)
    for kind in dict.fromkeys(type(file) for file in files):
        kind.check_rows([file for file in files if type(file) is kind], parsed)
    _check_entries(name, files, parsed, options)
    isolated = isolated_vertices(name, files, listed, parsed, options)
    return replace(parsed, symmetric=symmetric, isolated=isolated)


def _refuse_unseen(unseen: list[Input], sent: bool) -> None:
    for file in unseen:
        if not file.is_in_sight() or (file.remote and not file.is_version(file.version_now())):
            raise InputError(f"{file.name} changed while it was being read")
        if sent or not file.copied:
            raise InputError(
                f"{file.name}: the workers cannot open this file, or have another by its name. "
                "Put it at the same path on every worker, give a URL that they can reach, "
                "or send it on standard input with -"
            )


def _is_symmetric(files: list[File]) -> bool:
    kinds = {file.symmetric: file for file in files if file.size_hint}
    if len(kinds) > 1:
        symmetric, directed = kinds[True].input.name, kinds[False].input.name
        raise InputError(
            f"{symmetric} is symmetric and {directed} is not, so they cannot be joined"
        )
    return True in kinds


def _place(files: list[File], finding: Finding) -> tuple[str, str]:
    return files[finding.source].locate(finding.position)


def _explain(files: list[File], finding: Finding) -> str:
    place, text = _place(files, finding)
    return f"{place}: {finding.detail}: {text!r}" if text else f"{place}: {finding.detail}"


def _check_entries(name: str, files: list[File], parsed: Parsed, options: ReadOptions) -> None:
    declared = [file.entries for file in files if file.entries is not None]
    found = parsed.rows_seen
    if len(declared) == len(files) and options.max_id is None and found != sum(declared):
        warn(f"{name} declares {sum(declared):,} entries but has {found:,}; is it complete?")
