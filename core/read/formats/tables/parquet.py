"""Reading two columns of a Parquet file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any, Self

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.read.columns import BATCH, read_columns
from tripeel.core.read.doubts.tables import SAMPLE_ROWS
from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.formats.base import Cut, File, Piece, ReadByDriver, even_cuts
from tripeel.core.read.formats.ids import take
from tripeel.core.read.formats.tables.keys import Key, pandas_index, partition_keys, pick_ids
from tripeel.core.read.locating.inputs import Input, explained, is_url
from tripeel.core.read.rows import ReadOptions

_BYTES_PER_ROW = 16
_LONG_LABELS = 128


@dataclass(frozen=True)
class Stored:
    name: str
    twin: int = 0
    """How many columns before it have the same name."""


@dataclass(frozen=True)
class ParquetFile(File):
    ids: tuple[Key | Stored, ...]
    names: tuple[str, ...]
    """Of the ids, as the user knows them."""
    firsts: tuple[int, ...]
    """The first row of each row group, and then the number of rows."""
    stored: int
    """About the bytes of its labels, unpacked."""
    deleted: Array | None = field(default=None, repr=False, compare=False)
    """The numbers of the rows to pass over, in order."""

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions, earlier: Sequence[File]) -> Self:
        with opened(file) as parquet:
            schema = parquet.schema_arrow
            firsts, size = measure(parquet)
        names, outer = schema.names, [*pandas_index(schema), *partition_keys(file.name)]
        picked = pick_ids(names, outer, options, file.name, lambda: first_rows(file).columns)
        ids = tuple(
            at if isinstance(at, Key) else Stored(names[at], names[:at].count(names[at]))
            for at in picked
        )
        return cls(file, ids, tuple(each.name for each in ids), firsts, size)

    @property
    def id_names(self) -> tuple[str, ...]:
        return self.names

    @property
    def weight(self) -> int:
        return max(self.stored, self.firsts[-1] * _BYTES_PER_ROW)

    def pieces(self, cut: Cut) -> list[Piece]:
        cuts = even_cuts(0, self.firsts[-1], cut.shares)
        if is_url(self.input.path):
            # A piece downloads its first row group from the top, so only a large one is cut.
            reach = cut.task_memory // (16 * _BYTES_PER_ROW)
            nearest = [min(self.firsts, key=lambda first: abs(first - at)) for at in cuts]
            moved = (
                to if abs(to - at) <= reach else at for at, to in zip(cuts, nearest, strict=True)
            )
            cuts = [0, *sorted(set(moved) - {0, cuts[-1]}), cuts[-1]]
        ranges = [ParquetRange(cut.source, self, *each) for each in pairwise(cuts)]
        return [
            ReadByDriver(cut.source, each.read(cut.options)) if cut.sent else each
            for each in ranges
        ]

    def describe(self) -> list[str]:
        return [f"Parquet ({', '.join(self.names)})"]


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
            try:
                readings.append(read_columns(self._ids(row, batch), options, self.source, row))
            except InputError as error:
                raise InputError(f"{self.file.input.name}: {error}") from None
        return Reading.join(readings)

    def _ids(self, row: int, batch: Any) -> list[Any]:
        textual = any("string" in str(kind) for kind in batch.schema.types[:1])
        columns = [
            each.column(row, len(batch), textual)
            if isinstance(each, Key)
            else batch.column(batch.schema.get_all_field_indices(each.name)[each.twin])
            for each in self.file.ids
        ]
        if (deleted := self.file.deleted) is None:
            return columns
        own = deleted[slice(*np.searchsorted(deleted, [row, row + len(batch)]))]
        return [take(each, np.delete(np.arange(len(batch)), own - row)) for each in columns]

    def _batches(self) -> Iterator[tuple[int, Any]]:
        firsts, names = self.file.firsts, _stored_names(self.file.ids)
        own = [at for at, (a, b) in enumerate(pairwise(firsts)) if a < self.end and b > self.start]
        if not own:
            return
        with opened(self.file.input) as parquet:
            row = firsts[own[0]]
            for batch in parquet.iter_batches(BATCH, own, names, use_threads=False):
                batch.validate(full=True)
                if row + len(batch) > self.start:
                    skipped = max(0, self.start - row)
                    yield row + skipped, batch[skipped : self.end - row]
                row += len(batch)
                if row >= self.end:
                    return
            raise OSError("it has fewer rows than it declares")


def measure(parquet: Any) -> tuple[tuple[int, ...], int]:
    """`ParquetFile.firsts` and `.stored`."""
    metadata = parquet.metadata
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    firsts = (0, *accumulate(group.num_rows for group in groups))
    if firsts[-1] != metadata.num_rows or any(group.num_rows < 0 for group in groups):
        raise OSError("its row groups do not add up")
    # A column's own size is not asked for: where its metadata is damaged, Arrow ends the process.
    if not any(
        "string" in str(kind) or "binary" in str(kind) for kind in parquet.schema_arrow.types
    ):
        return firsts, 0
    return firsts, min(sum(group.total_byte_size for group in groups), firsts[-1] * _LONG_LABELS)


def first_rows(file: Input) -> Any:
    with opened(file) as parquet:
        for batch in parquet.iter_batches(SAMPLE_ROWS, use_threads=False):
            batch.validate(full=True)
            return batch
        return parquet.schema_arrow.empty_table()


def _stored_names(ids: Sequence[Key | Stored]) -> list[str]:
    return list(dict.fromkeys(each.name for each in ids if isinstance(each, Stored)))


@contextmanager
def opened(file: Input) -> Iterator[Any]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with explained(file.name), file.open() as content:
        try:
            yield pq.ParquetFile(
                content, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
            )
        except (pa.ArrowInvalid, OSError, UnicodeError) as error:
            cause = str(error).partition("\n")[0]
            raise InputError(
                f"{file.name}: the Parquet file is truncated or damaged: {cause}"
            ) from error
