"""Cutting files into the pieces that tasks read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tripeel.core.errors import InputError
from tripeel.core.read.findings import Copy, Finding, Kind, Reading, changed
from tripeel.core.read.formats.base import Cut, File, Piece
from tripeel.core.read.locating.inputs import Input, explained
from tripeel.core.read.rows import ReadOptions
from tripeel.core.runtime.engine import Engine, block_count
from tripeel.core.runtime.environment import ClusterEngine
from tripeel.core.runtime.retries import GaveUp

_FILES_ASKED_FOR = 100


@dataclass(frozen=True)
class Block:
    """What one task reads."""

    number: int
    pieces: list[Piece]
    inputs: dict[int, Input]
    """The files to watch for changes, by source."""


def plan_blocks(
    engine: Engine, files: Sequence[File], options: ReadOptions, send_copies: bool
) -> list[Block]:
    """Large files are cut and small ones are bundled, so that the blocks are of about one size."""
    _check_sight(engine, [file.input for file in files])
    total = max(1, sum(file.size_hint for file in files))
    most = max(1, min(max(32 << 20, total >> 8), 1 << 29, engine.task_memory // 8))
    count = block_count(engine, total, 1 << 20, most, options.partitions)
    blocks: list[list[Piece]] = []
    room = 0.0
    for source, file in enumerate(files):
        shares = max(1, -(-file.size_hint * count // total))
        sent = file.input.data is not None or (file.input.copied and send_copies)
        cut = Cut(source, shares, -(-total // count), engine.task_memory, sent, options)
        pieces = file.pieces(cut)
        if len(pieces) == 1 and blocks and file.size_hint <= room:
            blocks[-1] += pieces
            room -= file.size_hint
        else:
            blocks += [[piece] for piece in pieces]
            room = total / count - file.size_hint
    watched = {at: file.input for at, file in enumerate(files) if file.input.version}
    return [
        Block(
            number,
            own,
            {each.source: watched[each.source] for each in own if each.source in watched},
        )
        for number, own in enumerate(blocks)
    ]


def read_block(block: Block, options: ReadOptions) -> Reading:
    readings, copies = [], []
    for piece in block.pieces:
        file = block.inputs.get(piece.source)
        if file is None:
            reading = _read_piece(piece, options)
        else:
            reading, copy = _read_watched(piece, file, options)
            copies += copy
        readings.append(reading)
        if any(finding.kind == Kind.FAILURE for finding in reading.findings):
            readings = [reading]
            break
    return replace(Reading.join(readings), copies=tuple(copies)).with_checksum(block.number)


def _read_piece(piece: Piece, options: ReadOptions) -> Reading:
    try:
        return piece.read(options)
    except InputError as error:
        if isinstance(error.__cause__, GaveUp):
            raise  # That ends the job now, where each other piece would wait as long.
        position = getattr(piece, "start", 0)
        return Reading.stopped(Finding(piece.source, position, Kind.FAILURE, str(error)))


def _read_watched(piece: Piece, file: Input, options: ReadOptions) -> tuple[Reading, list[Copy]]:
    """Read a piece of a file that others may change, or that may be another file here."""
    if not file.is_in_sight():
        return Reading.stopped(Finding(piece.source, 0, Kind.UNSEEN)), []
    with explained(file.name):
        before = file.version if file.remote else file.version_now()
        copies = [] if file.is_version(before) else [Copy(piece.source, file, file.checksum())]
    reading = _read_piece(piece, options)
    with explained(file.name):
        after = file.version_now()
    if after.get("size", 0) is None:  # Not in this worker's store. The driver looks in its own.
        return Reading.stopped(Finding(piece.source, 0, Kind.UNSEEN)), []
    if not (file.is_version(after) if file.remote else after == before):
        return Reading.stopped(changed(piece.source, file)), []
    return reading, copies


def _check_sight(engine: Engine, inputs: list[Input]) -> None:
    """Ask every worker now. One that has no part to read would fail only after a loss."""
    local = [each for each in inputs if each.version and not each.remote]
    asked = local[:: len(local) // _FILES_ASKED_FOR + 1] + [f for f in inputs if f.remote][:1]
    if asked and isinstance(engine, ClusterEngine):
        for worker, fault in sorted(engine.ask_workers(_first_unseen, asked).items()):
            if fault and _first_unseen(asked) is None:
                raise InputError(fault.replace("{worker}", worker))


def _first_unseen(inputs: list[Input]) -> str | None:
    for file in inputs:
        seen = file.is_in_sight()
        try:
            with explained(file.name):
                # A remote file opens without a request, so only its store can say.
                seen = seen and (file.is_version(file.version_now()) or not file.remote)
        except InputError as error:
            return f"{error} (on {{worker}}, which does not share this program's environment)"
        if not seen:
            return (
                f"{file.name}: the workers cannot open this file, or have another by its name"
                " (first, {worker}). Put it at the same path on every worker, give a URL that they"
                " can reach, or send it on standard input with -"
            )
    return None
