"""Feather, which is Arrow's own file, and Arrow's stream."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, ClassVar

from tripeel.core.read.formats.base import File, Undecided, library_errors
from tripeel.core.read.formats.documents.base import Content, Document
from tripeel.core.read.formats.documents.grids import undecided_table
from tripeel.core.read.formats.start import Start
from tripeel.core.read.keys import Key, outer_columns
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.sample import rows_to_fetch, table_sample
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.unpacking import check_growth

_FRAME = re.compile(rb"\x28\xb5\x2f\xfd|\x04\x22\x4d\x18[\x40-\x7f]")
"""The start of a zstd or an LZ4 frame."""


@dataclass(frozen=True)
class FeatherFile(Document):
    title: ClassVar[str] = "Feather"
    limit: ClassVar[int] = 2 << 30
    allowance: ClassVar[int] = 128 << 20
    row: ClassVar[str] = "row"
    has_columns: ClassVar[bool] = True

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions) -> Undecided:
        cls.check_size(file, file.size)
        start, name = Start(file, options), file.name
        content = b"".join(cls.chunks(TextStream(start.input, start.compression)))
        buffers = _unpacked_sizes(content)
        cls.check_size(start.input, max(buffers, default=0))
        with library_errors(name, "Feather file"):
            schema = _open(content)[0]
        check_growth(start.input, "a batch of rows", _most_held(buffers, schema), cls.allowance)
        names, (index, keys) = schema.names, outer_columns(schema, name)

        def columns(positions: Iterable[int], most: int = 2**62) -> tuple[list[Any], int]:
            import pyarrow as pa

            chunks: dict[int, list[Any]] = {at: [] for at in positions}
            rows = size = 0
            with library_errors(name, "Feather file"):
                for batch in _open(content)[1]:
                    if rows >= most:
                        break
                    batch.validate()
                    for at, own in chunks.items():
                        own.append(batch.column(at))
                        own[-1].validate(full=True)  # Arrow trusts the offsets in a column.
                        cls.check_size(file, size := size + own[-1].nbytes)
                    rows += len(batch)
                    cls.check_size(file, rows)  # A column of nulls takes no room.
            return [pa.chunked_array(chunks[at], schema.types[at]) for at in positions], rows

        def as_edges(picked: list[int | Key]) -> File:
            stored, rows = columns([at for at in picked if isinstance(at, int)])
            found = [at.column(0, rows) if isinstance(at, Key) else stored.pop(0) for at in picked]
            shown = tuple(at.name if isinstance(at, Key) else names[at] for at in picked[:2])
            return cls(file, Content(found[0], found[1], id_names=shown, further=found[2:]))

        every, first = range(len(names)), rows_to_fetch(len(names))
        sample = table_sample(name, names, lambda: columns(every, first)[0], None, index, keys)
        return undecided_table(
            file, cls.title, options, sample, keys, as_edges, lambda: columns(every)[0]
        )


def _unpacked_sizes(content: bytes) -> list[int]:
    """Arrow unpacks a whole batch before it tells a size, but stores each just before its frame."""
    sizes = []
    for frame in _FRAME.finditer(content):
        size = int.from_bytes(content[frame.start() - 8 : frame.start()], "little")
        # An id may happen to look like a frame. No real one grows by more than this.
        if frame.start() % 8 == 0 and size < min(len(content) << 16, 1 << 40):
            sizes.append(size)
    return sizes


def _most_held(sizes: list[int], schema: Any) -> int:
    """No batch unpacks to more than this. They are held one at a time, but dictionaries stay."""
    if any("dictionary<" in str(kind) or "_view" in str(kind) for kind in schema.types):
        return sum(sizes)  # Views have any number of buffers.
    per_batch = sum(map(_buffers_of, schema.types))
    totals = list(accumulate(sizes, initial=0))
    return max(total - totals[max(0, at - per_batch)] for at, total in enumerate(totals))


def _buffers_of(kind: Any) -> int:
    kind = getattr(kind, "storage_type", kind)
    return kind.num_buffers + sum(_buffers_of(kind.field(at).type) for at in range(kind.num_fields))


def _open(content: bytes) -> tuple[Any, Any]:
    """The schema, and the batches one at a time."""
    import pyarrow as pa
    from pyarrow import feather

    if content.startswith(b"FEA1"):
        table = feather.read_table(pa.BufferReader(content))
        return table.schema, table.to_batches()
    if not content.startswith(b"ARROW1"):
        if not content.endswith(b"\xff" * 4 + bytes(4)):
            raise ValueError("the stream has no end mark")
        return (stream := pa.ipc.open_stream(content)).schema, stream
    file = pa.ipc.open_file(content)
    return file.schema, map(file.get_batch, range(file.num_record_batches))
