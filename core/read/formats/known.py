"""The list of formats. A format's code is imported only for a file that has its sign."""

from __future__ import annotations

import re
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from tripeel.core.read.words import SHAPES

if TYPE_CHECKING:
    from tripeel.core.read.formats.base import Container, File
    from tripeel.core.read.formats.start import Start


class Entry(NamedTuple):
    name: str
    reader: str
    sign: bytes | str
    """A pattern for the first bytes, or for the first text. The reader's `fits` then decides."""


_ZIP = rb"PK(\x03\x04|\x05\x06)"
_NOTES = r"(?:[ \t]*+(?:[#%].*+)?\n)*+"
_GML = rf'(?:{_NOTES}\s*\w+\s+("[^"]*"|[\d.]+)){{0,4}}{_NOTES}\s*graph\s*\['
_PAJEK = rf"(?:{_NOTES}\s*/\*(?s:.*?)\*/)*+{_NOTES}\s*\*(?i:vertices|network)\b"
_DIMACS = r"(?:(?:c.*+|\s*?)\n)*+(p\s+[a-z]+\s+\d+\s+\d|c.*\Z|\Z)"

FORMATS = [
    Entry("parquet", "tables.parquet.ParquetFile", rb"PAR1([\x15\x19\x26\x00]|\Z)"),
    Entry("feather", "tables.feather.FeatherFile", rb"ARROW1\0\0|FEA1\0|\xff{4}"),
    Entry("npy", "tables.numpy.NpyFile", rb"\x93NUMPY"),
    Entry("npz", "tables.numpy.NpzFile", _ZIP),
    Entry("excel", "containers.excel.Workbook", _ZIP + rb"|\xd0\xcf\x11\xe0"),
    Entry("zip", "containers.archives.Zip", _ZIP),
    Entry("tar", "containers.archives.Tar", rb"(?s).{257}ustar(\x0000|  \0)"),
    Entry("graphml", "documents.xml.GraphML", r"(?s)(?=\s*<).*?<(\w+:)?graphml[\s>]"),
    Entry("gexf", "documents.xml.Gexf", r"(?s)(?=\s*<).*?<(\w+:)?gexf[\s>]"),
    Entry("n-triples", "lines.ntriples.NTriples", _NOTES + r"\s*(<[^\s>]*>|_:\S+)\s*<"),
    Entry("jsonl", "lines.jsonl.JsonLines", r"\s*[{\[]"),
    Entry("node-link", "documents.node_link.NodeLink", r'\s*(/[/*].*\s*)?(\{\s*"|\[\s*[{\[])'),
    Entry("gml", "documents.gml.Gml", _GML),
    Entry("pajek", "documents.pajek.Pajek", _PAJEK),
    Entry("dimacs", "lines.dimacs.Dimacs", _DIMACS),
    Entry("edges", "text.TextFile", ""),  # Last, because it takes anything.
]


def format_names() -> list[str]:
    """What `--format` takes."""
    return sorted({*(entry.name for entry in FORMATS), *SHAPES})


def format_of(start: Start) -> type[File | Container]:
    """A binary format is known by its first bytes, whatever --format says of what it holds."""
    asked = start.options.format
    named = next((entry for entry in FORMATS if entry.name == asked), FORMATS[-1])
    for entry in FORMATS:
        wanted = asked in (None, entry.name) or isinstance(entry.sign, bytes)
        if wanted and _has_sign(entry, start) and (reader := _load(entry)).fits(start):
            return reader
    return _load(named)


def _has_sign(entry: Entry, start: Start) -> bool:
    if isinstance(entry.sign, bytes):
        return bool(re.match(entry.sign, start.unpacked))
    return bool(re.match(entry.sign, start.text))


def _load(entry: Entry) -> type[File | Container]:
    module, _, reader = entry.reader.rpartition(".")
    return getattr(import_module(f"{__package__}.{module}"), reader)
