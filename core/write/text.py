"""Rows as CSV, TSV or JSON Lines, a column at a time."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tripeel.core.id_types import is_bytes, spelled, working_type
from tripeel.core.write.formats import Format
from tripeel.core.write.kernels.digits import integer_lines

_BATCH_ROWS = 1 << 16
_DELIMITERS = {"csv": ",", "tsv": "\t"}
_TEXT = pa.large_string()

# A label that has apostrophes there already gets one more, so that no two labels become one.
_FORMULA = r"^['\s]*[=+\-@\x{ff1d}\x{ff0b}\x{ff0d}\x{ff20}]|^'*[\t\r]"
_NUMBER = r"^[+-]\d+(\.\d+)?$"
# What some reader would take for a delimiter, a comment, padding or a missing value.
_NEEDS_QUOTES = r'[",;|\t\r\n]|^[#%\pZ\p{Cc}]|[\pZ\p{Cc}]$|^$'
_NEEDS_JSON_ESCAPES = r'["\\\x00-\x1f]'


@dataclass(frozen=True)
class Encoded:
    """One block of a table, compressed if the format says so."""

    header: bytes
    chunks: list[bytes]
    escaped: int
    """How many cells a spreadsheet would have run."""


def encode(table: pa.Table, form: Format) -> Encoded:
    chunks, escaped = [], 0
    for batch in table.to_batches(_BATCH_ROWS):
        if batch.num_rows == 0:
            continue
        batch = pa.record_batch(list(map(readable, batch.columns)), batch.schema.names)
        if form.name == "jsonl":
            text = _json_lines(batch)
        else:
            text, count = _delimited_lines(batch, form)
            escaped += count
        chunks.append(form.compress(text))
    names = "" if form.name == "jsonl" else _DELIMITERS[form.name].join(table.column_names) + "\n"
    return Encoded(form.compress(names.encode()), chunks, escaped)


def readable(column: pa.Array) -> pa.Array:
    """Ids that are bytes as text, and those that are decimals without a fraction of zeros."""
    if pa.types.is_decimal(column.type):
        return column.cast(working_type(column.type))
    if isinstance(column.type, pa.UuidType):
        return pa.array(map(str, column.to_pylist()), _TEXT)
    return pa.array(map(spelled, column.to_pylist()), _TEXT) if is_bytes(column.type) else column


def _delimited_lines(batch: pa.RecordBatch, form: Format) -> tuple[bytes, int]:
    delimiter = _DELIMITERS[form.name]
    if all(column.type == pa.int64() and not column.null_count for column in batch.columns):
        rows = np.column_stack([column.to_numpy() for column in batch.columns])
        return integer_lines(rows, ord(delimiter)).tobytes(), 0
    pieces, escaped = [], 0
    for column in batch.columns:
        cells = column.cast(_TEXT)
        if _is_text(column):
            if not form.verbatim:
                risky = pc.and_not(_matches(cells, _FORMULA), _matches(cells, _NUMBER))
                escaped += risky.true_count
                cells = _rewrite(cells, risky, lambda labels: concatenate("'", labels))
            cells = _rewrite(cells, _matches(cells, _NEEDS_QUOTES), _quote)
        pieces += [cells, delimiter]
    return bytes_of(concatenate(*pieces[:-1], "\n")), escaped


def _json_lines(batch: pa.RecordBatch) -> bytes:
    pieces: list[pa.Array | str] = []
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        cells = column.cast(_TEXT)
        key = f"{',' if pieces else '{'}{json.dumps(name)}:"
        if _is_text(column):
            cells = _rewrite(cells, _matches(cells, _NEEDS_JSON_ESCAPES), _escape_for_json)
            pieces += [f'{key}"', cells, '"']
        else:
            pieces += [key, cells]
    return bytes_of(concatenate(*pieces, "}\n"))


def _is_text(column: pa.Array) -> bool:
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


def _matches(cells: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(cells, pattern)


def _rewrite(cells: pa.Array, chosen: pa.Array, change: Callable[[pa.Array], pa.Array]) -> pa.Array:
    if chosen.true_count == 0:
        return cells
    return pc.replace_with_mask(cells, chosen, change(cells.filter(chosen)))


def _quote(labels: pa.Array) -> pa.Array:
    return concatenate('"', pc.replace_substring(labels, '"', '""'), '"')


def _escape_for_json(labels: pa.Array) -> pa.Array:
    return pa.array([json.dumps(each, ensure_ascii=False)[1:-1] for each in labels.tolist()], _TEXT)


def concatenate(*pieces: pa.Array | str) -> pa.Array:
    """Row by row."""
    typed = [pa.scalar(each, _TEXT) if isinstance(each, str) else each for each in (*pieces, "")]
    return pc.binary_join_element_wise(*typed, null_handling="replace")


def bytes_of(lines: pa.Array) -> bytes:
    """The strings of a new array lie end to end in its last buffer."""
    _, offsets, characters = lines.buffers()
    return characters[: np.frombuffer(offsets, np.int64)[len(lines)]].to_pybytes()
