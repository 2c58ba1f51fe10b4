"""A range of rows in a file with typed columns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from tripeel.core.errors import InputError
from tripeel.core.read.columns import read_columns
from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.formats.base import Cut, Piece, ReadByDriver
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions


class Table(Protocol):
    @property
    def input(self) -> Input: ...

    def batches(self, start: int, end: int) -> Iterator[tuple[int, list[Any]]]:
        """The columns of ids in rows [start, end), each batch with the number of its first row."""


@dataclass(frozen=True)
class RowRange:
    source: int
    file: Table
    start: int
    end: int

    def as_piece(self, cut: Cut) -> Piece:
        return ReadByDriver(cut.source, self.read(cut.options)) if cut.sent else self

    def read(self, options: ReadOptions) -> Reading:
        if not self.file.input.is_in_sight():
            return Reading.stopped(Finding(self.source, 0, Kind.UNSEEN))
        readings = []
        for row, columns in self.file.batches(self.start, self.end):
            try:
                readings.append(read_columns(columns, options, self.source, row))
            except InputError as error:
                raise InputError(f"{self.file.input.name}: {error}") from None
        return Reading.join(readings)
