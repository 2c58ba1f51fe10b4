"""Reading the chosen columns of a Parquet file."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate, chain, groupby, pairwise
from pathlib import Path
from threading import Event
from typing import Any, Self

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.id_types import is_text
from tripeel.core.jit.arrays import Array
from tripeel.core.read.columns import BATCH
from tripeel.core.read.formats.base import Cut, File, Piece, Undecided, even_cuts
from tripeel.core.read.formats.documents.grids import undecided_table
from tripeel.core.read.formats.ids import take
from tripeel.core.read.formats.tables.ranges import RowRange
from tripeel.core.read.keys import Key, outer_columns
from tripeel.core.read.locating.inputs import Input, explained, is_url
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.sample import HEAD_ROWS, table_sample
from tripeel.core.read.unpacking import finished_copy, largest_piece

_BYTES_PER_ROW = 16
_LONG_LABELS = 128
_PIECES_PER_GROUP = 4
"""Each piece decodes its row group from the top, so more of them would waste more than they win."""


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
    origin: ParquetFile | None = field(default=None, repr=False, compare=False)
    """What this is a copy of, in smaller row groups."""
    skipped: frozenset[int] = frozenset()
    """The row groups that `--where` rules out."""
    encoded: tuple[str, ...] = ()
    """The text columns that are read as the file's own dictionaries."""

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions) -> Undecided:
        with opened(file) as parquet:
            schema = parquet.schema_arrow
            firsts, size = measure(parquet)
        names, (index, keys) = schema.names, outer_columns(schema, file.name)

        def as_edges(picked: list[int | Key]) -> File:
            ids = tuple(
                at if isinstance(at, Key) else Stored(names[at], names[:at].count(names[at]))
                for at in picked
            )
            id_names = tuple(each.name for each in ids[:2])
            # Few bytes a row mean that the file stores its labels in dictionaries. If it does not,
            # asking for dictionaries makes Arrow build them, which is slower than tripeel's table.
            short = size < firsts[-1] * _BYTES_PER_ROW
            encoded = _text_columns(schema, id_names) if short else ()
            return cls(file, ids, id_names, firsts, size, encoded=encoded).pruned(options)

        def first(rows: int = HEAD_ROWS) -> list[Any]:
            return first_rows(file, rows).columns

        sample = table_sample(file.name, names, first, firsts[-1], index, keys)
        load = partial(first, firsts[-1])
        return undecided_table(file, "Parquet", options, sample, keys, as_edges, load)

    @property
    def id_names(self) -> tuple[str, ...]:
        return self.names

    @property
    def size_hint(self) -> int:
        return self._size * self._live_rows // max(1, self.firsts[-1])

    @property
    def filtered_rows(self) -> int:
        rows = self.firsts[-1] - self._live_rows
        if self.deleted is not None and rows:
            groups = np.searchsorted(self.firsts, self.deleted, side="right") - 1
            rows -= int(np.isin(groups, list(self.skipped)).sum())
        return rows

    def pruned(self, options: ReadOptions) -> Self:
        if not options.where:
            return self
        from tripeel.core.read.formats.tables.pruning import ruled_out

        columns = [each if isinstance(each, Key) else each.name for each in self.ids]
        tested = list(zip(options.where, columns[-len(options.where) :], strict=True))
        with opened(self.input) as parquet:
            return replace(self, skipped=ruled_out(self.input.name, parquet, tested))

    @property
    def _size(self) -> int:
        return max(self.stored, self.firsts[-1] * _BYTES_PER_ROW)

    @property
    def _live(self) -> list[tuple[int, int]]:
        """The first row and the end of each row group that is to be read."""
        return [each for at, each in enumerate(pairwise(self.firsts)) if at not in self.skipped]

    @property
    def _live_rows(self) -> int:
        return sum(end - start for start, end in self._live) if self.skipped else self.firsts[-1]

    def has_giant_group(self, task_memory: int) -> bool:
        """Whether a few pieces of some row group would each be too much for a task."""
        longest = max((end - start for start, end in self._live), default=0)
        # A copy numbers its rows from 0, so it cannot leave any out.
        stored = bool(_stored_names(self.ids)) and self.input.data is None and not self.skipped
        return stored and longest > max(BATCH, _PIECES_PER_GROUP * self._rows_in(task_memory))

    def regrouped(self, path: Path, stop: Event) -> Self | None:
        """A copy of the columns that are read, in small row groups. None if the disk is full."""
        import pyarrow.parquet as pq

        firsts, batches = [0], self._stored_batches(0, self.firsts[-1])
        first = next(batches)
        try:
            with pq.ParquetWriter(path, first[1].schema, use_dictionary=False) as writer:
                for row, batch in chain([first], batches):
                    if stop.is_set():
                        return None
                    writer.write_batch(batch)
                    firsts.append(row + len(batch))
        except OSError:  # A fault in the source is an InputError.
            path.unlink(missing_ok=True)
            return None
        return replace(
            self,
            input=finished_copy(self.input, path),
            firsts=tuple(firsts),
            origin=self,
            encoded=(),
        )

    def pieces(self, cut: Cut) -> list[Piece]:
        if cut.sent and self.origin and not self.origin.input.copied:
            # The workers cannot see the copy, and the driver cannot hold it.
            return self.origin.pieces(replace(cut, sent=False))
        rows = self.firsts[-1]
        inner = {self._moved(at, cut) for at in self._even_cuts(cut.shares)}
        cuts = [0, *sorted(inner - {0, rows}), rows]
        return [RowRange(cut.source, self, *each).as_piece(cut) for each in pairwise(cuts)]

    def _even_cuts(self, shares: int) -> Iterator[int]:
        """Rows that leave equal numbers of rows to read between them."""
        live = self._live
        before = [0, *accumulate(end - start for start, end in live)]
        for count in even_cuts(0, before[-1], shares)[1:-1] if before[-1] else ():
            group = bisect_right(before, count) - 1
            yield live[group][0] + count - before[group]

    def _moved(self, row: int, cut: Cut) -> int:
        """A place near `row` to cut at, such that a row group is decoded only a few times."""
        group = bisect_right(self.firsts, row)
        if group == len(self.firsts):
            return row
        first, length = self.firsts[group - 1], self.firsts[group] - self.firsts[group - 1]
        # A piece also fetches its row group from the top, which would undo what a filter saves.
        if is_url(self.input.path) or self.skipped:
            count = 1
        elif length > BATCH:
            # Pieces of about a group's length, with memory to spare, are cut between the groups.
            roomy = 2 * length <= self._rows_in(cut.task_memory)
            count = 1 if roomy and length * cut.shares < 2 * self.firsts[-1] else _PIECES_PER_GROUP
        else:
            return row
        count = max(count, -(-length // self._rows_in(cut.task_memory)))
        return first + round((row - first) * count / length) * length // count

    def _rows_in(self, task_memory: int) -> int:
        """The most that one piece should have."""
        return max(1, largest_piece(task_memory) * self.firsts[-1] // max(1, self._size))

    def describe(self) -> list[str]:
        return [f"Parquet ({', '.join(self.names)})"]

    def batches(self, start: int, end: int) -> Iterator[tuple[int, list[Any]]]:
        if self.encoded:
            # Arrow cannot read delta-coded pages as dictionaries. After any failure, the rest is
            # read plainly below, which raises again if the file is really damaged.
            with suppress(InputError, NotImplementedError):
                for row, batch in self._stored_batches(start, end, self.encoded):
                    yield row, self._ids(row, batch)
                    start = row + len(batch)
                return
        yield from ((row, self._ids(row, batch)) for row, batch in self._stored_batches(start, end))

    def _ids(self, row: int, batch: Any) -> list[Any]:
        stored = [
            batch.schema.types[batch.schema.names.index(n)] for n in _stored_names(self.ids[:2])
        ]
        textual = any("string" in str(kind) for kind in stored)
        columns = [
            each.column(row, len(batch), textual and place < 2)
            if isinstance(each, Key)
            else batch.column(batch.schema.get_all_field_indices(each.name)[each.twin])
            for place, each in enumerate(self.ids)
        ]
        if (deleted := self.deleted) is None:
            return columns
        own = deleted[slice(*np.searchsorted(deleted, [row, row + len(batch)]))]
        return [take(each, np.delete(np.arange(len(batch)), own - row)) for each in columns]

    def _stored_batches(
        self, start: int, end: int, encoded: Sequence[str] = ()
    ) -> Iterator[tuple[int, Any]]:
        own = [at for at, (a, b) in enumerate(pairwise(self.firsts)) if a < end and b > start]
        if not (own := [at for at in own if at not in self.skipped]):
            return
        with opened(self.input, encoded) as parquet:
            # Arrow joins small groups into one batch, so each run of neighbours is read by itself.
            for _, run in groupby(enumerate(own), lambda each: each[1] - each[0]):
                groups = [at for _, at in run]
                yield from self._run_batches(parquet, groups, start, end)

    def _run_batches(
        self, parquet: Any, groups: list[int], start: int, end: int
    ) -> Iterator[tuple[int, Any]]:
        row, end = self.firsts[groups[0]], min(end, self.firsts[groups[-1] + 1])
        names = _stored_names(self.ids)
        for batch in parquet.iter_batches(BATCH, groups, names, use_threads=False):
            if row + len(batch) > start:
                batch.validate(full=True)
                skipped = max(0, start - row)
                yield row + skipped, batch[skipped : end - row]
            row += len(batch)
            if row >= end:
                return
        if row < end:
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


def first_rows(file: Input, count: int) -> Any:
    """An Arrow table of at least so many, if the file has them."""
    import pyarrow as pa

    batches: list[Any] = []
    with opened(file) as parquet:
        for batch in parquet.iter_batches(max(1, count), use_threads=False):
            batch.validate(full=True)
            batches.append(batch)
            if sum(map(len, batches)) >= count:
                break
        return pa.Table.from_batches(batches, parquet.schema_arrow)


def _stored_names(ids: Sequence[Key | Stored]) -> list[str]:
    return list(dict.fromkeys(each.name for each in ids if isinstance(each, Stored)))


def _text_columns(schema: Any, names: Sequence[str]) -> tuple[str, ...]:
    single = [name for name in names if schema.names.count(name) == 1]
    return tuple(name for name in single if is_text(schema.field(name).type))


@contextmanager
def opened(file: Input, encoded: Sequence[str] = ()) -> Iterator[Any]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with explained(file.name), file.open() as content:
        try:
            yield pq.ParquetFile(
                content,
                read_dictionary=list(encoded) or None,
                buffer_size=1 << 20,
                pre_buffer=False,
                page_checksum_verification=True,
            )
        except (pa.ArrowInvalid, OSError, UnicodeError) as error:
            cause = str(error).partition("\n")[0]
            raise InputError(
                f"{file.name}: the Parquet file is truncated or damaged: {cause}"
            ) from error
