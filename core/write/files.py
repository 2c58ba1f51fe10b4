"""Writing a table to one file, which appears whole or not at all, or to a pipe."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import BinaryIO

import pyarrow as pa

from tripeel.core.runtime.engine import Blocks
from tripeel.core.write.destination import Destination
from tripeel.core.write.formats import Format
from tripeel.core.write.text import Encoded, encode
from tripeel.core.write.xml import encode_document

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def write_file(tables: Blocks[pa.Table], destination: Destination) -> int:
    """The workers encode and the driver appends. Returns how many cells were escaped."""
    if destination.format.is_graph:
        blocks = encode_document(tables, destination.format, destination.name)
    else:
        blocks = tables.map(prepare, destination.format).stream()
    escaped = 0
    try:
        with destination.opened() as file:
            escaped = write_blocks(_sheltered(blocks), file, destination.format)
    except _EngineFailure as failure:
        raise failure.args[0] from None
    return escaped


def prepare(table: pa.Table, form: Format) -> pa.Table | Encoded:
    """The part of writing that needs no file."""
    return table if form.name == "parquet" else encode(table, form)


def write_blocks(blocks: Iterable[pa.Table | Encoded], file: BinaryIO, form: Format) -> int:
    """Write prepared blocks in order. Returns how many cells were escaped."""
    if form.name == "parquet":
        _write_parquet(blocks, file)
        return 0
    escaped, started, on_terminal = 0, False, file.isatty()
    for block in blocks:
        chunks = block.chunks if started else [block.header, *block.chunks]
        file.writelines(map(_harmless, chunks) if on_terminal else chunks)
        escaped, started = escaped + block.escaped, True
        del block, chunks  # Or two blocks would be held while the next one arrives.
    return escaped


def _write_parquet(tables: Iterable[pa.Table], file: BinaryIO) -> None:
    from pyarrow.parquet import ParquetWriter

    with ExitStack() as cleanup:
        writer = None
        for table in tables:
            if writer is None:
                # Ids seldom repeat enough to pay for the search for a dictionary.
                labels = [each.name for each in table.schema if not pa.types.is_integer(each.type)]
                writer = ParquetWriter(file, table.schema, use_dictionary=labels)
                cleanup.enter_context(writer)
            if table.num_rows:
                writer.write_table(table)
            del table


def _harmless(chunk: bytes) -> bytes:
    text = chunk.decode(errors="replace")
    return _CONTROL_CHARACTERS.sub(lambda found: ascii(found[0])[1:-1], text).encode()


class _EngineFailure(Exception):
    """Carries a lost connection, which is an OSError too, past the handler for a full disk."""


def _sheltered(blocks: Iterator[pa.Table | Encoded]) -> Iterator[pa.Table | Encoded]:
    try:
        yield from blocks
    except OSError as error:
        raise _EngineFailure(error) from error
