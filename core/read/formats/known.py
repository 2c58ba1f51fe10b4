"""The list of formats. A format's file is imported only when it is needed."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tripeel.core.read.formats.base import File
    from tripeel.core.read.locating.inputs import Input

FORMATS = {
    "parquet": "parquet.ParquetFile",
    "edges": "text.TextFile",  # Last, because it takes anything.
}


def format_names() -> list[str]:
    """What `--format` takes."""
    return sorted(FORMATS)


def format_of(file: Input, name: str | None = None) -> type[File]:
    if name is not None:
        return _load(name)
    return next(each for each in map(_load, FORMATS) if each.recognises(file))


def _load(name: str) -> type[File]:
    module, _, kind = FORMATS[name].rpartition(".")
    return getattr(import_module(f"{__package__}.{module}"), kind)
