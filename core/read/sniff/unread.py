"""Formats that are known only well enough to name them, and to say how to convert them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from tripeel.core.errors import InputError
from tripeel.core.read.text.lines import TextStream, decode

_GEPHI = "open it in Gephi, and export it as GraphML"
_DOT_COMMENTS = r"(?:\s*+(?://.*+|/\*(?s:.*?)\*/))*+\s*"
_TERM = r"(<[^\s<>]*>|[\w-]*:[\w-]+)"
_TURTLE_STATEMENT = (
    rf'(?=(?s:.*)\.$)<[^\s<>]*>\s+(a\s+{_TERM}\s*[.;,]|{_TERM}\s+({_TERM}|".*"\S*)\s*[;,])'
)
"""A statement that N-Triples does not allow: it has the predicate `a`, or goes on after a , or ;"""


class Unread(NamedTuple):
    title: str
    sign: str
    """A pattern for the first lines, without the comments that start with # or %."""
    advice: str = ""
    suffix: str = ""
    """A pattern for the file's suffix that will do in place of the sign."""


_FORMATS = [
    Unread("JSON", r'\{\s*("[^"]*"\s*:|$)|\[\s*([\[{"]|$)'),
    Unread("XML or a web page", r"<(\?xml|!doctype|html|graphml|gexf)"),
    Unread("a Pajek file", r"\*(vertices|network)\b"),
    Unread("GML", r"graph\s*\[$|creator \""),
    Unread("a DIMACS file", r"(c\b.*\n)*p (sp|edge|col|tw) \d+ \d+$"),
    Unread(
        "a Graphviz DOT file",
        _DOT_COMMENTS + r"(strict\s+)?(di)?graph\b\s*(\"[^\"]*\"|[\w.]*)\s*\{",
        "convert it with Graphviz's gv2gml",
    ),
    Unread("a GDF file", r"nodedef>|edgedef>", _GEPHI),
    Unread("a UCINET DL file", r"dl[\s,]+(n[rcm]?|format)\b\s*[=,\d]", _GEPHI),
    Unread("a VNA file", r"\*(node|tie) (data|properties)", _GEPHI),
    Unread(
        "graph6",
        r">>(graph|sparse|digraph)6<<",
        "read it with NetworkX's read_graph6 or read_sparse6, and save it with write_graphml",
        "[gsd]6",
    ),
    Unread(
        "Ligra's adjacency graph",
        r"(weighted)?adjacencygraph$",
        "make a scipy.sparse.csr_array of its offsets and targets, and save that with save_npz",
    ),
    Unread(
        "Turtle",
        r"@(prefix|base)\s|(prefix\s+[\w.-]*:\s*|base\s+)<|" + _TURTLE_STATEMENT,
        "convert it to N-Triples, as with RDFLib's 'rdfpipe -o nt'",
        "ttl",
    ),
    Unread(
        "a list of t, v and e lines",
        r"t (# )?\d+( \d+)?\nv \d+ ",
        "keep only the e lines of one graph, and pass --columns 2,3",
    ),
    Unread("a LEDA file", r"leda\.graph$", "read it with NetworkX's read_leda"),
    Unread("a Git LFS pointer", r"version https://git-lfs", "fetch the file with git lfs pull"),
]
_BINARY_FORMATS = {
    rb"PK\x03\x04": "a zip archive or a workbook",
    rb"(?s).{257}ustar": "a tar archive",
    rb"\xd0\xcf\x11\xe0": "a workbook",
}


def has_suffix(name: str, pattern: str) -> bool:
    """A suffix of compression may follow it."""
    return bool(re.search(rf"\.({pattern})(\.(gz|bz2|xz|zst))?$", name, re.IGNORECASE))


def refuse_binary(stream: TextStream) -> None:
    head = stream.head(4096)
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", head))
    if b"\0" in head or (controls > len(head) // 32 and decode(head).encode() != head):
        known = (what for pattern, what in _BINARY_FORMATS.items() if re.match(pattern, head))
        what = next(known, "a binary file of no format that tripeel reads")
        raise InputError(f"{stream.input.name}: this is {what}")


def refuse_unread(name: str, lines: Sequence[str], comment_first: bool, commented: bool) -> None:
    """Raises InputError for text in a format whose lines would otherwise pass for edges."""
    top = "\n".join(line.strip()[:1000] for line in lines)
    if lines and all(map(_is_graph6, lines)):
        top = ">>graph6<<"
    for each in _FORMATS:
        signed = re.match(each.sign, top, re.IGNORECASE | re.MULTILINE)
        if signed or (each.suffix and has_suffix(name, each.suffix)):
            advice = f"; {each.advice}" if each.advice else ""
            raise InputError(f"{name}: this looks like {each.title}, not an edge list{advice}")
    # Its vertices and their labels, up to a line of one #, would pass for edges.
    if lines and not comment_first and has_suffix(name, "tgf"):
        raise InputError(f"{name}: this is a TGF file; keep only the rows below its #")
    # The vertex that its rows belong to would pass for a comment.
    if commented and has_suffix(name, "lgl"):
        raise InputError(f"{name}: this looks like an LGL file; read it with igraph's Read_Lgl")


def _is_graph6(line: str) -> bool:
    """It starts with the number of vertices, and has six bits of the matrix in each character."""
    if not re.fullmatch(r":?[?-~]{3,}", line):
        return False
    if line[0] in ":~":  # This is sparse6, or a graph of over 62 vertices.
        return True
    size = ord(line[0]) - 63
    return "|" not in line[1:2] and len(line) - 1 == -(-size * (size - 1) // 12)
