"""Reading two columns of a Parquet file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, Self

from tripeel.core.errors import InputError
from tripeel.core.read.columns import BATCH, read_columns
from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.formats.base import Cut, File, Piece, ReadByDriver, even_cuts
from tripeel.core.read.locating.inputs import Input, explained
from tripeel.core.read.names import pick_columns
from tripeel.core.read.rows import ReadOptions

_BYTES_PER_ROW = 16


@dataclass(frozen=True)
class ParquetFile(File):
    ids: tuple[str, ...]
    rows: int
    stored: int
    """The bytes of the two columns, unpacked."""

    @staticmethod
    def recognises(file: Input) -> bool:
        with explained(file.name), file.open() as opened:
            head = opened.read(5)
        # A label may start with the same four letters.
        return head[:4] == b"PAR1" and head[4:] in (b"\x15", b"\x19", b"\x26", b"\x00", b"")

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions, earlier: Sequence[File]) -> Self:
        with _opened(file) as parquet:
            names, metadata = parquet.schema_arrow.names, parquet.metadata
        ids = tuple(names[at] for at in pick_columns(names, options.columns, file.name))
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        chunks = (group.column(at) for group in groups for at in range(group.num_columns))
        stored = sum(each.total_uncompressed_size for each in chunks if each.path_in_schema in ids)
        return cls(file, ids, metadata.num_rows, stored)

    @property
    def id_names(self) -> tuple[str, ...]:
        return self.ids

    @property
    def weight(self) -> int:
        return max(self.stored, self.rows * _BYTES_PER_ROW)

    def pieces(self, cut: Cut) -> list[Piece]:
        bounds = pairwise(even_cuts(0, self.rows, cut.shares))
        ranges = [ParquetRange(cut.source, self, *each) for each in bounds]
        return [
            ReadByDriver(cut.source, each.read(cut.options)) if cut.sent else each
            for each in ranges
        ]

    def describe(self) -> list[str]:
        return [f"Parquet ({', '.join(self.ids)})"]


@dataclass(frozen=True)
class ParquetRange:
    """Rows [start, end) of a file. A row group may be larger than a task should hold."""

    source: int
    file: ParquetFile
    start: int
    end: int

    def read(self, options: ReadOptions) -> Reading:
        if not self.file.input.is_in_sight():
            return Reading.stopped(Finding(self.source, 0, Kind.UNSEEN))
        readings = []
        for row, batch in self._batches():
            columns = [batch[name] for name in self.file.id_names]
            try:
                readings.append(read_columns(columns, options, self.source, row))
            except InputError as error:
                raise InputError(f"{self.file.input.name}: {error}") from None
        return Reading.join(readings)

    def _batches(self) -> Iterator[tuple[int, Any]]:
        with _opened(self.file.input) as parquet:
            groups = range(parquet.num_row_groups)
            firsts = [0, *accumulate(parquet.metadata.row_group(at).num_rows for at in groups)]
            own = [at for at in groups if firsts[at] < self.end and firsts[at + 1] > self.start]
            if not own:
                return
            row = firsts[own[0]]
            for batch in parquet.iter_batches(BATCH, own, self.file.id_names, use_threads=False):
                if row >= self.end:
                    return
                if row + len(batch) > self.start:
                    skipped = max(0, self.start - row)
                    yield row + skipped, batch[skipped : self.end - row]
                row += len(batch)


@contextmanager
def _opened(file: Input) -> Iterator[Any]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with explained(file.name), file.open() as opened:
        try:
            yield pq.ParquetFile(opened, buffer_size=1 << 20, pre_buffer=False)
        except (pa.ArrowInvalid, OSError) as error:
            cause = str(error).partition("\n")[0]
            raise InputError(
                f"{file.name}: the Parquet file is truncated or damaged: {cause}"
            ) from error
