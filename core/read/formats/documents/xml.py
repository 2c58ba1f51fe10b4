"""GraphML and GEXF, as a stream of elements.

NetworkX's readers build the whole tree, expand entities, and refuse a graph of mixed direction.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar
from xml.parsers import expat

from tripeel.core.errors import InputError, warn
from tripeel.core.read.formats.documents.base import DEEPEST, Content, Document, Graph
from tripeel.core.read.formats.start import Start

# Users' own data goes in these, and may use the same words.
_ATTRIBUTES = {"data", "key", "desc", "meta", "attributes", "attvalues"}
_LONGEST_TAG = 16 << 20
"""Expat starts an unfinished tag again with each chunk, which takes quadratic time."""


@dataclass(frozen=True)
class _Xml(Document):
    limit: ClassVar[int] = 1 << 30
    allowance: ClassVar[int] = 16 << 20
    default: ClassVar[str]
    """The attribute of a graph that gives the direction of its edges."""

    @staticmethod
    @abstractmethod
    def is_directed(edge: Mapping[str, str], default: str | None) -> bool: ...

    @classmethod
    def parse(cls, start: Start) -> Content:
        reader = _Reader(cls, start.input.name, "utf-8" if start.stream.encoding else None)
        try:
            for chunk in cls.chunks(start.stream):
                reader.feed(chunk)
            reader.parser.Parse(b"", True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            cause = str(error).partition(": line")[0]
            raise reader.fault(f"the XML is truncated or damaged: {cause}") from error
        if reader.graphs == 0:
            raise InputError(f"{start.input.name}: there is no <graph> in it")
        if reader.graphs > 1:
            warn(f"{start.input.name} holds {reader.graphs} graphs, and only the first is read")
        return reader.graph.content(start)


@dataclass(frozen=True)
class GraphML(_Xml):
    title: ClassVar[str] = "GraphML"
    default: ClassVar[str] = "edgedefault"

    @staticmethod
    def is_directed(edge: Mapping[str, str], default: str | None) -> bool:
        own = edge.get("directed")
        return default == "directed" if own is None else own.lower() in ("true", "1")


@dataclass(frozen=True)
class Gexf(_Xml):
    title: ClassVar[str] = "GEXF"
    default: ClassVar[str] = "defaultedgetype"

    @staticmethod
    def is_directed(edge: Mapping[str, str], default: str | None) -> bool:
        return edge.get("type", default) == "directed"


class _Reader:
    def __init__(self, kind: type[_Xml], name: str, encoding: str | None) -> None:
        self.graph, self.graphs = Graph(), 0
        self._kind, self._name = kind, name
        self._defaults: list[str | None] = []
        self._skipped = 0
        """The depth inside an element that is passed over."""
        self._depth = self._size = 0
        self.parser = expat.ParserCreate(encoding)
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self._refuse_entity

    def feed(self, chunk: bytes) -> None:
        self.parser.Parse(chunk)
        self._size += len(chunk)
        if self._size - self.parser.CurrentByteIndex > _LONGEST_TAG:
            raise self.fault(f"a tag or a comment is over the limit of {_LONGEST_TAG >> 20} MiB")

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self._name}, line {self.parser.CurrentLineNumber}: {cause}")

    def _refuse_entity(self, *_: object) -> None:
        raise self.fault("XML entities are not expanded; save the file without its DOCTYPE")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._depth += 1
        if self._depth > DEEPEST:
            raise self.fault(f"elements are nested over {DEEPEST:,} deep")
        self.graphs += tag == "graph" and not (self._defaults or self._skipped)
        if self._skipped or tag in _ATTRIBUTES or self.graphs > 1:
            self._skipped += 1
        elif tag == "graph":
            self._defaults.append(attributes.get(self._kind.default))
        elif not self._defaults:
            return
        elif tag == "edge":
            source, target = attributes.get("source"), attributes.get("target")
            if not (source and target):
                raise self.fault("an edge needs a source and a target")
            self.graph.add_edge(
                source, target, self._kind.is_directed(attributes, self._defaults[-1])
            )
        elif tag == "node":
            if not attributes.get("id"):
                raise self.fault("a node needs an id")
            self.graph.add_vertex(attributes["id"])
        elif tag in ("hyperedge", "locator"):
            raise self.fault(f"a <{tag}> cannot be read")

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if self._skipped:
            self._skipped -= 1
        elif tag.rpartition(":")[2] == "graph":
            self._defaults.pop()
