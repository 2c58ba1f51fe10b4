"""What the formats that the driver parses whole have in common."""

from __future__ import annotations

import unicodedata
from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from tripeel.core.errors import InputError, warn
from tripeel.core.read.columns import read_columns
from tripeel.core.read.findings import Reading
from tripeel.core.read.formats.base import Cut, File, Piece, ReadByDriver, Undecided, even_cuts
from tripeel.core.read.formats.ids import take, typed
from tripeel.core.read.formats.start import Start, with_line_feeds
from tripeel.core.read.further import attribute_columns, by_name, unused_attributes
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.lines import TextStream, decode
from tripeel.core.read.unpacking import check_growth, is_overgrown

DEEPEST = 1000
"""Of the lists or elements within one another."""
_BYTES_PER_ROW = 16
_ALLOWANCE = 64 << 20
_FEW_ITEMS = 1 << 20


@dataclass(frozen=True)
class Content:
    """Each of the first three is a column of ids, in NumPy or Arrow."""

    sources: Any
    targets: Any
    isolated: Any = ()
    numbered: range | None = None
    sides: tuple[Any, Any] | None = None
    symmetric: bool = False
    id_names: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    """For the summary."""
    attributes: Mapping[str, Any] = field(default_factory=dict)
    """A column for each attribute of the edges. Those that are not asked for may be empty."""
    further: Sequence[Any] | None = None
    """The options' further columns, where a table's decision has picked them already."""


@dataclass(frozen=True)
class Document(File):
    content: Content = field(repr=False)

    limit: ClassVar[int] = 256 << 20
    """Of the unpacked file."""
    allowance: ClassVar[int] = _ALLOWANCE
    """Up to this size it is read however tightly it was packed. Its parsed form is larger."""
    item_marks: ClassVar[bytes] = b""
    """Each of these stands for one parsed item. A file with few is mostly text, and costs less."""
    row: ClassVar[str] = "edge"
    untyped: ClassVar[bool] = False
    """Its attributes are all text, so their digits are numbers."""
    has_columns: ClassVar[bool] = False
    lists_vertices: ClassVar[bool] = True

    @classmethod
    def parse(cls, start: Start) -> Content:
        """A format has either this or its own `inspect`."""
        raise NotImplementedError

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions) -> File | Undecided:
        cls.check_size(file, file.size, mostly_text=bool(cls.item_marks))
        content = cls.parse(Start(file, options))
        return cls(file, content, unused=unused_attributes(content.attributes, options))

    @classmethod
    def check_size(cls, file: Input, size: int, mostly_text: bool = False) -> None:
        if size > cls.limit:
            raise InputError(
                f"{file.name}: {cls.title} is parsed by one process, up to {cls.limit >> 20:,} MiB;"
                " save a larger graph as an edge list, in text or Parquet"
            )
        check_growth(file, f"its {cls.title}", size, _ALLOWANCE if mostly_text else cls.allowance)

    @classmethod
    def chunks(cls, stream: TextStream) -> Iterator[bytes]:
        # Unpacking is quicker than parsing, so the refusal comes first.
        if not stream.seekable or is_overgrown(stream.input, stream.input.size, cls.allowance):
            size = items = 0
            for chunk in stream.chunks():
                size, items = size + len(chunk), items + sum(map(chunk.count, cls.item_marks))
                cls.check_size(stream.input, size, bool(cls.item_marks) and items < _FEW_ITEMS)
        return stream.chunks()

    @classmethod
    def text(cls, stream: TextStream) -> str:
        """With LF for each line's end."""
        text = decode(b"".join(cls.chunks(stream))).lstrip("\ufeff").rstrip("\x1a")
        return with_line_feeds(text)

    @property
    def size_hint(self) -> int:
        return len(self.content.sources) * _BYTES_PER_ROW

    @property
    def symmetric(self) -> bool:
        return self.content.symmetric

    @property
    def numbered(self) -> range | None:
        return self.content.numbered

    @property
    def sides(self) -> tuple[Any, Any] | None:
        return self.content.sides

    @property
    def id_names(self) -> tuple[str, ...]:
        return self.content.id_names

    def describe(self) -> list[str]:
        names = f" ({', '.join(self.id_names)})" if self.id_names else ""
        return [self.title + names, *self.content.words]

    def locate(self, position: int) -> tuple[str, str]:
        return f"{self.input.name}, {self.row} {position + 1}", ""

    def pieces(self, cut: Cut) -> list[Piece]:
        content, readings = self.content, []
        ends, further = [content.sources, content.targets], content.further
        if further is None:
            further = attribute_columns(self.input.name, cut.options, ends, content.attributes)
        try:
            for start, end in pairwise(even_cuts(0, len(content.sources), cut.shares)):
                columns = [each[start:end] for each in (*ends, *further)]
                readings.append(read_columns(columns, cut.options, cut.source, start, self.untyped))
            if len(content.isolated):
                isolated = read_columns([content.isolated] * 2, cut.options.for_ids).rows
                readings[0] = Reading(readings[0].rows, readings[0].findings, (isolated,))
        except InputError as error:
            raise InputError(f"{self.input.name}: {error}") from None
        return [ReadByDriver(cut.source, reading) for reading in readings]


class Graph:
    """Gathers the vertices and edges of a format that lists both."""

    def __init__(self, options: ReadOptions) -> None:
        self._keeps_attributes = bool(options.further_columns)
        self._attributes: list[Mapping[str, Any]] = []
        self.positions: dict[str, int] = {}
        self._declared: set[str] = set()
        self._ends, self._undirected = array("q"), bytearray()

    def add_vertex(self, key: str) -> None:
        self._declared.add(key)
        self.positions.setdefault(key, len(self.positions))

    def add_edge(
        self, source: str, target: str, directed: bool, attributes: Mapping[str, Any]
    ) -> None:
        if self._keeps_attributes or not self._attributes:  # The first edge's give the names.
            self._attributes.append(attributes)
        for key in (source, target):
            self._ends.append(self.positions.setdefault(key, len(self.positions)))
        self._undirected.append(not directed)

    def content(self, start: Start, labels: dict[str, str] | None = None) -> Content:
        """`labels` stand for the keys, if each vertex has one of its own."""
        if self._declared and (unknown := self.positions.keys() - self._declared - {""}):
            warn(
                f"{start.input.name}: {min(unknown)[:80]!r} is the end of an edge, but is not among"
                " the nodes; it is read as a further vertex"
            )
        names, words = list(map(_composed, self.positions)), list[str]()
        if labels:
            given = [_composed(labels.get(key, "")) for key in self.positions]
            if all(given) and len(set(given)) == len(given):
                names = given
            else:
                words.append("vertices by number, as their labels are missing or repeated")
        pairs = np.frombuffer(self._ends, np.int64).reshape(-1, 2)
        undirected = np.frombuffer(self._undirected, np.bool_)
        symmetric = bool(undirected.all())
        attributes, options = self._attributes, start.options
        if not symmetric and not options.bipartite:
            doubled = np.flatnonzero(undirected & (pairs[:, 0] != pairs[:, 1]))
            pairs = np.concatenate([pairs, pairs[doubled, ::-1]])
            if self._keeps_attributes:
                attributes = attributes + [attributes[at] for at in doubled]
            if len(doubled) and options.combine in ("sum", "count"):
                warn(
                    f"{start.input.name} mixes arcs with undirected edges. Each of those is read "
                    "as two arcs, so it weighs double; --combine max counts it once"
                )
        ids = ids_of(names)
        isolated = np.flatnonzero(np.bincount(pairs.ravel(), minlength=len(names)) == 0)
        return Content(
            take(ids, pairs[:, 0]),
            take(ids, pairs[:, 1]),
            ids
            if options.where
            else take(ids, isolated),  # A condition may leave any without an edge.
            symmetric=symmetric,
            words=tuple(words),
            attributes=by_name(attributes),
        )


def ids_of(names: Sequence[str]) -> Any:
    import pyarrow as pa

    return typed(pa.array(names, pa.large_string()))


def _composed(name: str) -> str:
    if name.isascii():
        return name
    return unicodedata.normalize("NFC", name.encode(errors="backslashreplace").decode())
