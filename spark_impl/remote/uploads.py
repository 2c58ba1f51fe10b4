"""Sending values from the client: small ones inside the query, and large ones as files."""

from __future__ import annotations

import hashlib
import shutil
from collections.abc import Iterable
from pathlib import Path
from pickle import PickleBuffer
from tempfile import SpooledTemporaryFile
from typing import IO, TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from pyspark import cloudpickle

from tripeel.core.runtime.temporary import TemporaryFolder
from tripeel.spark_impl.remote.worker_side import Packed

if TYPE_CHECKING:
    from pyspark.sql.connect.session import SparkSession

_INLINE_BYTES = 1 << 20
_ALIGNMENT = 64

_uploaded: WeakKeyDictionary[SparkSession, set[str]] = WeakKeyDictionary()
"""A file stays until its session ends. It is named by its content, so it is sent only once."""


def pack(session: SparkSession, values: Iterable[Any]) -> list[Packed]:
    """The values, in a form that any task can open. They are taken one at a time."""
    with SpooledTemporaryFile(_INLINE_BYTES, prefix="tripeel-") as spool:
        spans = [_append(spool, value) for value in values]
        small = spool.tell() <= _INLINE_BYTES
        spool.seek(0)
        source = spool.read() if small else _upload(session, spool)
    return [Packed(source, own) for own in spans]


def _append(file: IO[bytes], value: Any) -> list[tuple[int, int]]:
    buffers: list[PickleBuffer] = []
    data = cloudpickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    spans = []
    for part in (data, *(buffer.raw() for buffer in buffers)):
        file.write(bytes(-file.tell() % _ALIGNMENT))
        spans.append((file.tell(), file.tell() + len(part)))
        file.write(part)
    return spans


def _upload(session: SparkSession, content: Any) -> str:
    name = f"tripeel-{hashlib.file_digest(content, 'sha256').hexdigest()[:32]}"
    if name not in _uploaded.setdefault(session, set()):
        content.seek(0)
        with TemporaryFolder() as folder:
            with Path(folder, name).open("wb") as file:
                shutil.copyfileobj(content, file, 1 << 20)
            session.addArtifacts(file.name, file=True)
        _uploaded[session].add(name)
    return name
