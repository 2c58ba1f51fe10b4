"""Ids that are neither 64-bit integers nor text: wider integers, UUIDs and other bytes.

Readers spell such ids as labels, so that any two blocks can be joined, and note the types that
they had. Once all rows are read the labels become values again, which sort as the ids do.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias
from uuid import UUID

from tripeel.core.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

IdTypes: TypeAlias = frozenset[Any]
"""Arrow's types, or the three words below."""

TEXT: IdTypes = frozenset({"text"})
NATURAL: IdTypes = frozenset({"natural"})
"""64-bit integers, none of them negative."""
SIGNED: IdTypes = frozenset({"signed"})

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_HEX = re.compile(r"\\x([0-9a-f]{2})+", re.IGNORECASE)


def is_text(kind: pa.DataType) -> bool:
    """Any of Arrow's strings, but no list or dictionary of them."""
    return "string" in str(kind).partition("<")[0]


def is_bytes(kind: pa.DataType) -> bool:
    return is_uuid(kind) or "binary" in str(kind).partition("<")[0]


def is_uuid(kind: pa.DataType) -> bool:
    """Parquet, DuckDB and others keep a UUID as 16 bytes, with or without saying what they are."""
    return str(kind) in ("extension<arrow.uuid>", "fixed_size_binary[16]")


def spelled(value: bytes, as_uuid: bool = True) -> str:
    """Bytes as text: as they are if they are printable, or else as a UUID or in hexadecimal."""
    text = value.decode(errors="surrogateescape")
    if text.isprintable() and not _HEX.fullmatch(text):
        return text
    digits = value.hex()
    if as_uuid and len(value) == 16:
        return f"{digits[:8]}-{digits[8:12]}-{digits[12:16]}-{digits[16:20]}-{digits[20:]}"
    return f"\\x{digits}"


def id_text(vertex: object) -> str:
    """Any id as it is shown to people, and as `--vertices` takes it."""
    return spelled(vertex) if isinstance(vertex, bytes) else str(vertex)


def unspelled(text: str, as_uuid: bool = True) -> bytes:
    if as_uuid and _UUID.fullmatch(text):
        return bytes.fromhex(text.replace("-", ""))
    return bytes.fromhex(text[2:]) if _HEX.fullmatch(text) else text.encode(errors="replace")


def integer_type(lowest: int, highest: int) -> IdTypes:
    """The narrowest that holds a range which 64 signed bits do not."""
    import pyarrow as pa

    if lowest >= 0 and highest < 2**64:
        return frozenset({pa.uint64()})
    size = max(-lowest, highest)
    if size >= 10**76:
        return TEXT
    return frozenset({pa.decimal128(38) if size < 10**38 else pa.decimal256(76)})


def common_type(types: Collection[Any]) -> pa.DataType | None:
    """The type that holds the ids of all these. None if only text does, or 64 bits."""
    own = [each for each in types if not isinstance(each, str)]
    if not own:
        return None
    import pyarrow as pa

    binary = list(filter(is_bytes, own))
    if len({is_uuid(each) for each in binary}) > 1:
        raise InputError("some ids are UUIDs and others are bytes of any length: give all one type")
    if "text" in types or 0 < len(binary) < len(types):
        return None
    if len(own) == 1 and not (own[0] == pa.uint64() and "signed" in types):
        return own[0]
    if binary:
        return pa.uuid() if is_uuid(binary[0]) else pa.large_binary()
    return pa.decimal256(76) if any(map(pa.types.is_decimal256, own)) else pa.decimal128(38)


def working_type(kind: pa.DataType) -> pa.DataType:
    """What the ids are during a job. No other column of a result has one of these types."""
    import pyarrow as pa

    if is_bytes(kind):
        return pa.large_binary()
    return pa.decimal256(76) if pa.types.is_decimal256(kind) else pa.decimal128(38)


def from_labels(labels: pa.Array, kind: pa.DataType) -> pa.Array:
    """The ids behind labels, in their working type."""
    import pyarrow as pa

    if not is_bytes(kind):
        return labels.cast(working_type(kind))
    as_uuid = is_uuid(kind)
    return pa.array([unspelled(each, as_uuid) for each in labels.to_pylist()], working_type(kind))


def with_id_type(table: pa.Table, kind: pa.DataType) -> pa.Table:
    """A result with its columns of ids in the source's own type."""
    for at, field in enumerate(table.schema):
        if field.type == working_type(kind):
            stored = table.column(at).cast(getattr(kind, "storage_type", kind))
            table = table.set_column(at, field.name, stored.cast(kind))
    return table


def as_python(value: bytes | Decimal, kind: pa.DataType) -> bytes | int | UUID:
    """One id, from its working type."""
    if isinstance(value, Decimal):
        return int(value)
    return UUID(bytes=value) if hasattr(kind, "storage_type") else value
