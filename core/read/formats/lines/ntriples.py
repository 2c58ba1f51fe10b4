"""RDF's N-Triples and N-Quads: an edge runs from each subject to its object."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from tripeel.core.read.findings import Kind
from tripeel.core.read.formats.ids import take
from tripeel.core.read.formats.lines.base import LineFile
from tripeel.core.read.formats.lines.window import Lines, as_mask
from tripeel.core.read.formats.start import Start

_IRI = r"<[^\s<>]+>"
_NODE = rf'(?:{_IRI}|_:[^\s<>"]*[^\s<>".])'
_LITERAL = rf'"(?:[^"\\]|\\.)*"(?:@[\w-]+|\^\^{_IRI})?'
_TRIPLE = rf"^{_NODE}\s*{_IRI}\s*(?:{_NODE}|{_LITERAL})\s*(?:{_NODE}\s*)?\.\s*(?:#.*)?$"
_ENDS = rf'^(?P<subject>{_NODE})\s*{_IRI}\s*(?P<object>{_NODE}|")'
_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})")


@dataclass(frozen=True)
class NTriples(LineFile):
    title: ClassVar[str] = "N-Triples"
    attributes: ClassVar[tuple[str, ...]] = ("predicate",)
    lists_vertices: ClassVar[bool] = True

    @staticmethod
    def fits(start: Start) -> bool:
        return any(re.match(_TRIPLE, line.strip()) for line in start.records[:10])

    def parse(self, lines: Lines) -> None:
        import pyarrow.compute as pc

        lines.drop(lines.matching("^(#|$)"))
        lines.refuse(~lines.matching(_TRIPLE), "expected a subject, a predicate, an object and a .")
        subjects, objects = map(_bare, pc.extract_regex(lines.text, _ENDS).flatten())
        if lines.source:  # It is not the first file.
            subjects, objects = (_local(lines, each) for each in (subjects, objects))
        literal = as_mask(pc.starts_with(objects, '"'))
        lines.report(literal, "a triple whose object is a literal is no edge", Kind.NOTE)
        edges = np.flatnonzero(~literal)
        columns = [subjects, objects]
        if lines.further:
            columns.append(lines.captured(r"^(?:<[^>]*>|_:[^\s<]+)\s*<([^>]*)>"))
        lines.add_edges(*(take(each, edges) for each in columns), lines=edges)
        lines.add_vertices(take(subjects, np.flatnonzero(literal)))


def _local(lines: Lines, terms: Any) -> Any:
    """The name of a blank node means something only within its file."""
    import pyarrow.compute as pc

    detail = "a blank node is not the one of its name in another file; join the files if it is"
    lines.report(as_mask(pc.starts_with(terms, "_:")), detail, Kind.NOTE)
    return pc.replace_substring_regex(terms, "^(_:.*)", rf"\1 (file {lines.source + 1})")


def _bare(terms: Any) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    terms = pc.ascii_trim(terms, "<>")
    if not pc.any(pc.match_substring(terms, "\\")).as_py():
        return terms
    return pa.array([_ESCAPE.sub(_character, term) for term in terms.to_pylist()], pa.string())


def _character(escape: re.Match[str]) -> str:
    code = int(escape[1] or escape[2], 16)
    return chr(code) if code <= sys.maxunicode and not 0xD800 <= code < 0xE000 else escape[0]
