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
    item_marks: ClassVar[bytes] = b"<"
    untyped: ClassVar[bool] = True
    default: ClassVar[str]
    """The attribute of a graph that gives the direction of its edges."""

    @staticmethod
    @abstractmethod
    def is_directed(edge: Mapping[str, str], default: str | None) -> bool: ...

    @classmethod
    def parse(cls, start: Start) -> Content:
        reader = _Reader(cls, start)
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


class _EdgeAttributes:
    """Follows the declarations of attributes, and fills in the values of the open edge."""

    def __init__(self, gexf: bool) -> None:
        self._gexf = gexf
        self._names: dict[str, str] = {}
        """By the id of their declaration."""
        self._defaults: dict[str, str] = {}
        self._edge: dict[str, str] | None = None
        self._for_edges = False
        self._declared: str | None = None
        self._text: tuple[dict[str, str], str, list[str]] | None = None
        """Where the text of the open element is to go, and its pieces so far."""

    def of_edge(self, tag: Mapping[str, str]) -> dict[str, str]:
        """The dictionary is filled as the edge's children are read."""
        self._edge = dict(self._defaults)
        if self._gexf:  # The format gives an edge without a weight the weight 1.
            own = {name: tag[name] for name in ("label", "kind", "start", "end") if name in tag}
            self._edge |= {"weight": tag.get("weight", "1"), **own}
        return self._edge

    def start(self, tag: str, values: Mapping[str, str]) -> None:
        key = values.get("key") or values.get("for") or values.get("id", "")
        if tag == "attributes":
            self._for_edges = values.get("class") == "edge"
        elif tag in ("key", "attribute"):
            wanted = self._for_edges if self._gexf else values.get("for", "all") in ("edge", "all")
            name = values.get("attr.name") or values.get("title") or values.get("id", "")
            self._declared = name if wanted else None
            if wanted:
                self._names[values.get("id", "")] = name
        elif tag == "default" and self._declared:
            self._text = self._defaults, self._declared, []
        elif self._edge is not None and tag == "attvalue":
            self._edge[self._names.get(key, key)] = values.get("value", "")
        elif self._edge is not None and tag == "data":
            self._text = self._edge, self._names.get(key, key), []

    def add_text(self, text: str) -> None:
        if self._text:
            self._text[2].append(text)

    def end(self, tag: str, inner: bool) -> None:
        if self._text and tag in ("data", "default"):
            (values, name, pieces), self._text = self._text, None
            values[name] = "".join(pieces).strip()
        elif tag == "edge" and not inner:
            self._edge = None


class _Reader:
    def __init__(self, kind: type[_Xml], start: Start) -> None:
        self.graph, self.graphs = Graph(start.options), 0
        self._kind, self._name = kind, start.input.name
        self._attributes = _EdgeAttributes(kind is Gexf)
        self._defaults: list[str | None] = []
        self._skipped = 0
        """The depth inside an element that is passed over."""
        self._depth = self._size = 0
        self.parser = expat.ParserCreate("utf-8" if start.stream.encoding else None)
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._attributes.add_text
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
            self._attributes.start(tag, attributes)
        elif tag == "graph":
            self._defaults.append(attributes.get(self._kind.default))
        elif not self._defaults:
            return
        elif tag == "edge":
            source, target = attributes.get("source"), attributes.get("target")
            if not (source and target):
                raise self.fault("an edge needs a source and a target")
            directed = self._kind.is_directed(attributes, self._defaults[-1])
            self.graph.add_edge(source, target, directed, self._attributes.of_edge(attributes))
        elif tag == "node":
            if not attributes.get("id"):
                raise self.fault("a node needs an id")
            self.graph.add_vertex(attributes["id"])
        elif tag in ("hyperedge", "locator"):
            raise self.fault(f"a <{tag}> cannot be read")

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self._attributes.end(tag.rpartition(":")[2], inner=self._skipped > 0)
        if self._skipped:
            self._skipped -= 1
        elif tag.rpartition(":")[2] == "graph":
            self._defaults.pop()
