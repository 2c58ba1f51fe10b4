"""Feather, which is Arrow's own file, and Arrow's stream."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from tripeel.core.read.formats.base import library_errors
from tripeel.core.read.formats.documents.base import Content, Document
from tripeel.core.read.formats.start import Start
from tripeel.core.read.formats.tables.keys import Key, pandas_index, partition_keys, pick_ids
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
    def parse(cls, start: Start) -> Content:
        import pyarrow as pa

        name = start.input.name
        content = b"".join(cls.chunks(TextStream(start.input, start.compression)))
        buffers = _unpacked_sizes(content)
        cls.check_size(start.input, max(buffers, default=0))
        check_growth(start.input, "its table", sum(buffers), cls.allowance)
        with library_errors(name, "Feather file"):
            schema, batches = _open(content)
            names, outer = schema.names, [*pandas_index(schema), *partition_keys(name)]
            ids = pick_ids(names, outer, start.options, name, partial(_first_rows, content))
            chunks: dict[int, list[Any]] = {at: [] for at in ids if isinstance(at, int)}
            rows = size = 0
            for batch in batches:
                batch.validate()
                for at, own in chunks.items():
                    own.append(batch.column(at))
                    own[-1].validate(full=True)  # Arrow trusts the offsets in a column.
                    cls.check_size(start.input, size := size + own[-1].nbytes)
                rows += len(batch)
                cls.check_size(start.input, rows)  # A column of nulls takes no room.
        sources, targets = (
            at.column(0, rows)
            if isinstance(at, Key)
            else pa.chunked_array(chunks[at], schema.types[at])
            for at in ids
        )
        shown = tuple(at.name if isinstance(at, Key) else names[at] for at in ids)
        return Content(sources, targets, id_names=shown)


def _unpacked_sizes(content: bytes) -> list[int]:
    """Arrow unpacks a whole batch before it tells a size, but stores each just before its frame."""
    sizes = []
    for frame in _FRAME.finditer(content):
        size = int.from_bytes(content[frame.start() - 8 : frame.start()], "little")
        # An id may happen to look like a frame. No real one grows by more than this.
        if frame.start() % 8 == 0 and size < min(len(content) << 16, 1 << 40):
            sizes.append(size)
    return sizes


def _first_rows(content: bytes) -> list[Any]:
    for batch in _open(content)[1]:
        batch.validate(full=True)
        return batch.columns
    return []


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
