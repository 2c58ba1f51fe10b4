"""The list of formats. A format's code is imported only for a file that has its sign."""

from __future__ import annotations

import re
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tripeel.core.read.formats.base import Container, File
    from tripeel.core.read.formats.start import Start


class Entry(NamedTuple):
    name: str
    reader: str
    sign: bytes | str
    """A pattern for the first bytes, or for the first text. The reader's `fits` then decides."""
    path: str | None = None
    """A pattern in the file's path that will do in place of the sign."""


_ZIP = rb"PK(\x03\x04|\x05\x06)"
_NOTES = r"(?:[ \t]*+(?:[#%].*+)?\n)*+"
_GML = rf'(?:{_NOTES}\s*\w+\s+("[^"]*"|[\d.]+)){{0,4}}{_NOTES}\s*graph\s*\['
_PAJEK = rf"(?:{_NOTES}\s*/\*(?s:.*?)\*/)*+{_NOTES}\s*\*(?i:vertices|network)\b"
_DIMACS = r"(?:(?:c.*+|\s*?)\n)*+(p\s+[a-z]+\s+\d+\s+\d|c.*\Z|\Z)"
# Many short rows of one width are the commonest input, and are spared the guesses at other shapes.
_ROWS = "|".join(
    rf"(?:[^\s,;|:]++(?:[ \t,;|][^\s,;|]++){{{more}}}\n){{200}}" for more in (1, 2, 3, 4)
)
_NO_ROWS = rf"(?!{_NOTES}(?:{_ROWS}))"

FORMATS = [
    Entry("parquet", "tables.parquet.ParquetFile", rb"PAR1([\x15\x19\x26\x00]|\Z)"),
    Entry("feather", "documents.feather.FeatherFile", rb"ARROW1\0\0|FEA1\0|\xff{4}"),
    Entry("npy", "documents.numpy.NpyFile", rb"\x93NUMPY"),
    Entry("npz", "documents.numpy.NpzFile", _ZIP),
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
    Entry("edges", "lines.partitioned.PartitionedText", "(?!)", r"=.*[/\\]"),
    Entry("sif", "lines.sif.Sif", r"(?s).{0,999}?[ \t](pp|pd|pr|rc|cr|gl|pm|mp)[ \t]", r"\.sif\b"),
    Entry("matrix", "documents.matrix.Matrix", _NO_ROWS),
    Entry("two-rows", "documents.two_rows.TwoRows", _NO_ROWS),
    Entry("metis", "lines.metis.Metis", _NO_ROWS, r"\.(graph|metis)\b"),
    Entry("adjacency", "lines.adjacency.Adjacency", _NO_ROWS, r"\.adj"),
    Entry("edges", "text.TextFile", ""),  # Last, because it takes anything.
]


def format_names() -> list[str]:
    """What `--format` takes."""
    return sorted({entry.name for entry in FORMATS})


def format_of(start: Start) -> type[File | Container]:
    """A binary format is known by its first bytes, whatever --format says of what it holds."""
    asked = start.options.format
    named = [entry for entry in FORMATS if entry.name == asked]
    for entry in FORMATS:
        wanted = asked in (None, entry.name) or isinstance(entry.sign, bytes)
        if wanted and _has_sign(entry, start) and (reader := _load(entry)).fits(start):
            return reader
    return _load(named[-1])


def _has_sign(entry: Entry, start: Start) -> bool:
    if isinstance(entry.sign, bytes):
        return bool(re.match(entry.sign, start.unpacked))
    named = entry.path and re.search(entry.path, start.input.name, re.IGNORECASE)
    return bool(named or re.match(entry.sign, start.text))


def _load(entry: Entry) -> type[File | Container]:
    module, _, reader = entry.reader.rpartition(".")
    return getattr(import_module(f"{__package__}.{module}"), reader)
