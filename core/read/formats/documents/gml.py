"""GML: nested lists of keys and values.

NetworkX's reader refuses what many files have: a repeated edge or label, or a letter beyond ASCII.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from tripeel.core.errors import InputError, warn
from tripeel.core.read.formats.documents.base import DEEPEST, Content, Document, Graph
from tripeel.core.read.formats.start import Start

_GAP = r"(?:\s++|#.*+)*+"
_ITEM = re.compile(rf'{_GAP}(?:(\])|(\w++){_GAP}(\[|"[^"]*+"|[^\s\[\]"]++)|(\Z)|)')
_REFERENCE = re.compile(r"&#?\w{1,10};")

_NONE: dict[str, str] = {}

_Edge = tuple[int, str, str, str | None, dict[str, str]]
"""Where it ends, its source and target, its own "directed", and its other attributes."""


@dataclass(frozen=True)
class Gml(Document):
    title: ClassVar[str] = "GML"
    allowance: ClassVar[int] = 8 << 20
    item_marks: ClassVar[bytes] = b"[\n"
    untyped: ClassVar[bool] = True

    @classmethod
    def parse(cls, start: Start) -> Content:
        name, text = start.input.name, cls.text(start.stream)
        graph, labels, edges = Graph(start.options), dict[str, str](), list[_Edge]()
        graphs, directed = 0, False
        for path, at, values in _lists(name, text):
            if path == ["graph"]:
                graphs += 1
                directed |= graphs == 1 and _is_true(values.get("directed", "0"))
            elif not graphs and path == ["graph", "node"]:
                if values.get("id", "") in graph.positions or not values.get("id"):
                    raise _fault(name, text, at, "a node needs an id of its own")
                graph.add_vertex(values["id"])
                if "label" in values:
                    labels[values["id"]] = values["label"]
            elif not graphs and path == ["graph", "edge"]:
                source, target = values.pop("source", ""), values.pop("target", "")
                own = values.pop("directed", None)
                kept = values if start.options.further_columns or not edges else _NONE
                edges.append((at, source, target, own, kept))
        if graphs == 0:
            raise InputError(f"{name}: there is no 'graph [' in it")
        if graphs > 1:
            warn(f"{name} holds {graphs} graphs, and only the first is read")
        for at, source, target, own, attributes in edges:
            if source not in graph.positions or target not in graph.positions:
                raise _fault(name, text, at, "an edge's source and target must be ids of nodes")
            graph.add_edge(source, target, directed if own is None else _is_true(own), attributes)
        return graph.content(start, labels)


def _lists(name: str, text: str) -> Iterator[tuple[list[str], int, dict[str, str]]]:
    """Each list as it closes: the keys that lead to it, where it ends, and its plain values."""
    path: list[str] = []
    stack: list[dict[str, str]] = [{}]
    for item in _ITEM.finditer(text):
        closes, key, value, end = item.groups()
        if value == "[":
            path.append(key.lower())
            stack.append({})
            if len(path) > DEEPEST:
                raise _fault(name, text, item.end(), f"lists are nested over {DEEPEST:,} deep")
        elif value:
            value = value.strip('"')
            stack[-1][key.lower()] = _REFERENCE.sub(_character, value) if "&" in value else value
        elif closes and path:
            yield path, item.end(), stack.pop()
            path.pop()
        elif end is None:
            raise _fault(name, text, item.end(), "expected a key and its value")
    if path:
        raise InputError(f"{name}: the GML is truncated: a [ is never closed")


def _is_true(value: str) -> bool:
    return value.lower() not in ("0", "false")


def _character(reference: re.Match[str]) -> str:
    return html.unescape(reference[0])


def _fault(name: str, text: str, at: int, cause: str) -> InputError:
    line = text.count("\n", 0, at) + 1
    return InputError(f"{name}, line {line}: {cause}")
