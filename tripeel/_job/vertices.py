"""The `vertices` argument: which vertices the caller chose, and their codes."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias
from uuid import UUID

import numpy as np

from tripeel._job.checks import plain_number
from tripeel._job.job import Job
from tripeel.core.errors import InputError, UsageError
from tripeel.core.id_types import is_bytes, unspelled, working_type
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.triangles.chosen.lookup import MISSING, codes_of

Vertices: TypeAlias = Iterable[Any] | int | str | os.PathLike[str]

_MOST_NAMED = 5
_WHOLE_NUMBER = re.compile(r"\s*([+-]?[0-9]{1,76})(?:\.0*)?\s*")


@dataclass(frozen=True)
class Chosen:
    """The ids as they were given. None stands for every vertex."""

    ids: Sequence[Any] | None
    file: str | None = None
    lines: Sequence[int] = field(default=())

    @staticmethod
    def of(vertices: Vertices | None) -> Chosen:
        """Call this before the work. Text is read as the flag's: "ID,ID,..." or "@FILE"."""
        if vertices is None:
            return Chosen(None)
        if isinstance(vertices, os.PathLike):
            return _from_file(os.fsdecode(vertices))
        if isinstance(vertices, str):
            return _from_file(vertices[1:]) if vertices[:1] == "@" else _from_text(vertices)
        for method in ("to_pylist", "tolist", "to_list"):  # Arrow, NumPy and pandas, Polars.
            if hasattr(vertices, method):
                return Chosen.of([*getattr(vertices, method)()])
        if isinstance(vertices, bytes) or hasattr(vertices, "columns"):
            raise UsageError(f"vertices must be a list of ids, not {type(vertices).__name__}")
        listed = vertices if isinstance(vertices, Iterable) else [vertices]
        return Chosen(list(map(plain_number, listed)))

    def codes(self, job: Job) -> Codes | None:
        """Sorted and distinct. An id that the graph lacks is an error."""
        if self.ids is None:
            return None
        codes = _look_up(job, self.ids)
        self._refuse(self.ids, np.flatnonzero(codes == MISSING).tolist())
        return np.unique(codes).astype(np.uint32)

    def codes_and_others(self, job: Job) -> tuple[Codes | None, list[Any]]:
        """The codes, and the ids that the graph lacks, both sorted and distinct.

        Only an id of another kind than the graph's, such as a word among numbers, is an error.
        """
        if self.ids is None:
            return None, []
        codes, own = _look_up(job, self.ids), _in_numbering(job, self.ids)
        missing = np.flatnonzero(codes == MISSING).tolist()
        foreign = [at for at in missing if own[at] is None]
        remark = ": add it as a node" if job.objects else ", and its ids are of another kind"
        self._refuse(self.ids, foreign, remark)
        present = np.unique(codes[codes != MISSING]).astype(np.uint32)
        return present, sorted({own[at] for at in missing})

    def _refuse(self, ids: Sequence[Any], places: list[int], remark: str = "") -> None:
        if not places:
            return
        names = list(dict.fromkeys(repr(ids[at]) for at in places))
        listed = ", ".join(names[:_MOST_NAMED])
        if len(names) > _MOST_NAMED:
            listed += f" or {len(names) - _MOST_NAMED:,} more of those chosen"
        where = f"{self.file}, line {self.lines[places[0]]:,}: " if self.file else ""
        raise InputError(f"{where}the graph has no vertex {listed}{remark}")


def _look_up(job: Job, ids: Sequence[Any]) -> Array:
    """Each id's code, or MISSING."""
    codes = codes_of(job.graph, _in_numbering(job, ids))
    if job.id_type is not None and is_bytes(job.id_type):
        # Text that looks like a UUID may be the id's own bytes.
        literal = [_as_bytes(each, as_uuid=False) for each in ids]
        codes = np.where(codes == MISSING, codes_of(job.graph, literal), codes)
    return codes


def _from_text(text: str) -> Chosen:
    try:
        (ids,) = csv.reader([text.strip()], skipinitialspace=True, strict=True)
    except (csv.Error, ValueError):
        ids = []
    if not ids or not all(ids):
        raise UsageError(f"vertices must be ids with commas between them, or @FILE, not {text!r}")
    return Chosen(ids)


def _from_file(name: str) -> Chosen:
    """One id on each line that is not blank."""
    try:
        data = Path(name).expanduser().read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or "it is not UTF-8 text"
        hint = '; an id that starts with @ needs "double quotes"'
        hint *= isinstance(error, FileNotFoundError)
        raise InputError(f"{name}: cannot read the vertices: {cause}{hint}") from error
    lines = enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1)
    ids = {number: _unquoted(line) for number, line in lines if line}
    return Chosen(list(ids.values()), name, list(ids))


def _unquoted(line: str) -> str:
    return line[1:-1].replace('""', '"') if re.fullmatch(r'"(?:[^"]|"")*"', line) else line


def _in_numbering(job: Job, given: Sequence[Any]) -> list[Any]:
    """Each as an id of the graph's own kind, or None if it cannot be one."""
    if objects := job.objects:  # A label stands for its object, and is no vertex itself.
        vertices = set(objects.values())
        known = [
            each if isinstance(each, Hashable) and each in vertices else None for each in given
        ]
        return job.ids_of(known)
    if (kind := job.id_type) is None:
        return list(map(_as_label if job.graph.numbering.labelled else _as_integer, given))
    if is_bytes(kind):
        return list(map(_as_bytes, given))
    limit = 10 ** working_type(kind).precision
    return [_as_integer(each, range(1 - limit, limit)) for each in given]


def _as_bytes(given: Any, as_uuid: bool = True) -> bytes | None:
    if isinstance(given, str):
        return unspelled(given, as_uuid)
    if isinstance(given, UUID):
        return given.bytes
    return bytes(given) if isinstance(given, bytes | bytearray) else None


def _as_label(given: Any) -> str | None:
    if isinstance(given, str):
        return None if re.search(r"[\ud800-\udfff]", given) else given
    return str(given) if type(given) is int else None


def _as_integer(given: Any, possible: range = range(-(2**63), 2**63)) -> int | None:
    if isinstance(given, str) and (match := _WHOLE_NUMBER.fullmatch(given)):
        given = int(match[1])
    if isinstance(given, float) and given.is_integer() and abs(given) < 2**53:
        given = int(given)
    if isinstance(given, Decimal) and given.is_finite() and given == int(given):
        given = int(given)
    return given if type(given) is int and given in possible else None
