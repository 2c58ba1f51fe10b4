"""The manifest of a saved graph: its counts, its files and their checksums."""

from __future__ import annotations

import json
import re
import zlib
from base64 import b64decode, b64encode
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from tripeel.core.errors import InputError
from tripeel.core.jit.primitives import MAX_VERTICES
from tripeel.core.read.rows import Parsed

if TYPE_CHECKING:
    import pyarrow as pa

SUFFIX = ".tripeel"
MANIFEST = "manifest.json"
FORMAT = "tripeel-graph"
VERSION = 1
"""It rises only when an array changes its meaning. A new array needs no new version."""

KNOWN_ARRAYS = ("edges", "codes", "degrees", "ids")
WEIGHT_ARRAYS = ("weights", "mutual")
"""A weighted graph has the first, and the second too unless its source was undirected."""
ID_KINDS = ("codes", "integers", "labels")


@dataclass(frozen=True)
class Counts:
    """The fields of a `SimpleGraph` that have the same names."""

    vertices: int
    edges: int
    arcs: int
    self_loops: int
    duplicates: int
    directed_duplicates: int


@dataclass(frozen=True)
class Origin:
    """What is remembered of the input that a graph was read from."""

    rows: int
    skipped_rows: int
    detected: str
    id_schema: str
    """The type of ids that are neither `int64` nor text, as an Arrow schema in base64; or empty."""
    negative: str = ""
    """Where the input had its first negative weight, if it had one."""
    filtered_rows: int = 0

    @staticmethod
    def of(parsed: Parsed) -> Origin:
        schema = b""
        if parsed.id_type is not None:
            import pyarrow as pa

            schema = b64encode(pa.schema({"id": parsed.id_type}).serialize())
        rows = parsed.extent.rows, parsed.skipped_rows
        negative, filtered = parsed.negative or "", parsed.filtered_rows
        return Origin(*rows, parsed.detected, schema.decode(), negative, filtered)

    @cached_property
    def id_type(self) -> pa.DataType | None:
        if not self.id_schema:
            return None
        import pyarrow as pa

        return pa.ipc.read_schema(pa.py_buffer(b64decode(self.id_schema))).field("id").type


@dataclass(frozen=True)
class FileEntry:
    name: str
    size: int
    crc32: int


@dataclass(frozen=True)
class Manifest:
    counts: Counts
    origin: Origin
    ids: str
    """One of `ID_KINDS`. With "codes", each vertex's code is its id, and there is no array."""
    bounds: list[int]
    """Block k has the vertices whose codes are from `bounds[k]` up to `bounds[k + 1]`."""
    arrays: dict[str, list[FileEntry]]
    """The files of each array, in order of block."""
    required: list[str]
    """The arrays without which the answers would differ. A reader may pass over the others."""

    def to_bytes(self) -> bytes:
        content = {"format": FORMAT, "version": VERSION, **asdict(self)}
        return json.dumps({**content, "crc32": _checksum(content)}, indent=1).encode() + b"\n"

    @staticmethod
    def parse(name: str, text: bytes) -> Manifest:
        """Raises InputError unless it is whole, and this release can read what it lists."""
        try:
            content = json.loads(text)
            _expect(content["format"] == FORMAT)
            if content["version"] > VERSION:
                raise _too_new(name, f"it has version {content['version']} of the format")
            _expect(content.pop("crc32") == _checksum(content) and content["version"] == VERSION)
            for array in set(content["required"]) - {*KNOWN_ARRAYS, *WEIGHT_ARRAYS}:
                raise _too_new(name, f"it has {array!r}")
            return _from_json(content)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise damaged(name, f"{MANIFEST} is not as it was written") from error


def damaged(name: str, cause: str) -> InputError:
    return InputError(f"{name}: this saved graph is damaged: {cause}. Copy or save it again")


def _too_new(name: str, cause: str) -> InputError:
    return InputError(
        f"{name}: a newer tripeel saved this graph: {cause}, which this release cannot read."
        " Upgrade tripeel, or save the graph again with this release"
    )


def _checksum(content: dict[str, Any]) -> int:
    """It is taken of one fixed spelling, so that a change of line ends is no damage."""
    return zlib.crc32(json.dumps(content, sort_keys=True, separators=(",", ":")).encode())


def _from_json(content: dict[str, Any]) -> Manifest:
    ids, bounds = content["ids"], content["bounds"]
    arrays = {
        array: [_record(FileEntry, entry) for entry in entries]
        for array, entries in content["arrays"].items()
    }
    _expect(ids in ID_KINDS and all(type(bound) is int for bound in bounds))
    _expect(bounds == sorted(bounds) and bounds[0] == 0 and bounds[-1] <= MAX_VERTICES)
    for array in KNOWN_ARRAYS:
        _expect((array, ids) == ("ids", "codes") or 0 < len(arrays[array]) == len(bounds) - 1)
    for array in WEIGHT_ARRAYS:
        _expect(
            array not in arrays or len(arrays[array]) == len(arrays["weights"]) == len(bounds) - 1
        )
    for entries in arrays.values():
        _expect(all(re.fullmatch(r"\w[\w.-]*", entry.name) for entry in entries))
    counts, origin = _record(Counts, content["counts"]), _record(Origin, content["origin"])
    return Manifest(counts, origin, ids, bounds, arrays, content["required"])


def _record(kind: Any, content: dict[str, Any]) -> Any:
    """A dataclass of numbers and text. Keys that a later release has added are passed over."""
    content = {each.name: each.default for each in fields(kind)} | content  # For earlier releases.
    _expect(all(type(content[each.name]).__name__ == each.type for each in fields(kind)))
    return kind(*(content[each.name] for each in fields(kind)))


def _expect(condition: bool) -> None:
    if not condition:
        raise ValueError
