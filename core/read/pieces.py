"""Cutting files into the pieces that tasks read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from tripeel.core.errors import InputError
from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.formats.base import Cut, File, Piece
from tripeel.core.read.rows import ReadOptions
from tripeel.core.runtime.engine import Engine, block_count


@dataclass(frozen=True)
class Block:
    """What one task reads."""

    number: int
    pieces: list[Piece]


def plan_blocks(
    engine: Engine, files: Sequence[File], options: ReadOptions, send_copies: bool
) -> list[Block]:
    """Large files are cut and small ones are bundled, so that the blocks are of about one size."""
    total = max(1, sum(file.weight for file in files))
    most = max(1, min(max(32 << 20, total >> 8), 1 << 29, engine.task_memory // 8))
    count = block_count(engine, total, 1 << 20, most, options.partitions)
    blocks: list[list[Piece]] = []
    room = 0.0
    for source, file in enumerate(files):
        shares = max(1, -(-file.weight * count // total))
        sent = file.input.data is not None or (file.input.copied and send_copies)
        cut = Cut(source, shares, -(-total // count), engine.task_memory, sent, options)
        pieces = file.pieces(cut)
        if len(pieces) == 1 and blocks and file.weight <= room:
            blocks[-1] += pieces
            room -= file.weight
        else:
            blocks += [[piece] for piece in pieces]
            room = total / count - file.weight
    return [Block(*each) for each in enumerate(blocks)]


def read_block(block: Block, options: ReadOptions) -> Reading:
    return _read_pieces(block.pieces, options).sealed(block.number)


def _read_pieces(pieces: list[Piece], options: ReadOptions) -> Reading:
    readings = []
    for piece in pieces:
        try:
            readings.append(piece.read(options))
        except InputError as error:
            position = getattr(piece, "start", 0)
            return Reading.stopped(Finding(piece.source, position, Kind.FAILURE, str(error)))
    return Reading.join(readings)
