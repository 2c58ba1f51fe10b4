"""The fields that all results share. A result's fields are its JSON keys."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any
from uuid import UUID

from tripeel._job.display import Displayed
from tripeel.core.id_types import id_text

NOT_IN_JSON = {"json": False}
"""Field metadata for what only Python callers get, such as a table."""


@dataclass(frozen=True)
class Seconds:
    """Where the time went."""

    start: float
    """Starting or reaching the engine."""
    read: float
    """Parsing and cleaning the edges."""
    compute: float
    total: float


@dataclass(frozen=True, kw_only=True)
class Result(Displayed):
    backend: str
    method: str
    """The method that ran, which for `auto` is the one it chose."""
    seconds: Seconds

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return _plain(self)


@dataclass(frozen=True, kw_only=True)
class GraphResult(Result):
    vertices: int
    edges: int
    total_weight: float | None = None
    """With weights, the sum over all the edges."""
    self_loops: int
    duplicates: int
    skipped_rows: int
    filtered_rows: int = 0
    """How many rows `where` left out."""
    detected: str
    """The input's format in a few words, for people to read."""


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        shown = (field.name for field in fields(value) if field.metadata.get("json", True))
        return {name: _plain(getattr(value, name)) for name in shown}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return id_text(value) if isinstance(value, bytes | UUID) else value
