"""Pajek: `*Vertices 5`, their labels, and then sections of edges, arcs, lists or a matrix.

NetworkX's reader passes over the lists in silence, and joins vertices that share a label.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import ClassVar

from tripeel.core.errors import InputError, warn
from tripeel.core.read.formats.documents.base import Content, Document, Graph
from tripeel.core.read.formats.start import Start
from tripeel.core.read.rows import ReadOptions

_VERTEX = re.compile(r'(\d+)(?:\s+(?:"([^"]*)"|(\S+)))?')
_COMMENT = re.compile(r"^[ \t]*+/\*.*?(\*/|\Z)", re.DOTALL | re.MULTILINE)
_SECTIONS = {"*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"}
_ATTRIBUTES = {"*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}


@dataclass(frozen=True)
class Pajek(Document):
    title: ClassVar[str] = "Pajek"
    allowance: ClassVar[int] = 4 << 20
    untyped: ClassVar[bool] = True

    @classmethod
    def parse(cls, start: Start) -> Content:
        name, network = start.input.name, _Network(start.options)
        text = _COMMENT.sub(_line_breaks, cls.text(start.stream))
        for number, line in enumerate(map(str.strip, text.split("\n")), 1):
            if re.match(r"(?i)\*network\b", line) and network.count is not None:
                warn(f"{name} holds several networks, and only the first is read")
                break
            try:
                if line and line[0] not in "%#":
                    network.read(line)
            except ValueError as error:
                raise InputError(f"{name}, line {number}: {error}: {line[:80]!r}") from None
        if network.count is None:
            raise InputError(f"{name}: there is no *Vertices line in it")
        if not network.is_complete:
            raise InputError(f"{name}: the matrix is cut short")
        labels = network.labels
        if len(labels) == network.count == len(set(labels.values())):
            for key in labels:
                network.graph.add_vertex(key)
            return network.graph.content(start, labels)
        content = network.graph.content(start)
        words = ("vertices by number, as their labels are missing or repeated",) * bool(labels)
        return replace(content, numbered=range(1, network.count + 1), words=words)


def _line_breaks(comment: re.Match[str]) -> str:
    """What is kept of a comment, so that the lines keep their numbers. An open one is an error."""
    return "\n" * comment[0].count("\n") if comment[1] else "*/"


class _Network:
    def __init__(self, options: ReadOptions) -> None:
        self.graph, self.labels = Graph(options), dict[str, str]()
        self._weighted = bool(options.further_columns)
        self.count: int | None = None
        self._first_mode = 0
        """In a network of two modes, how many vertices are of the first."""
        self._section, self._cells = "", 0

    @property
    def is_complete(self) -> bool:
        rows, columns = self._shape
        return self._section != "*matrix" or self._cells == rows * columns

    @property
    def _shape(self) -> tuple[int, int]:
        return self._first_mode or self.count or 0, (self.count or 0) - self._first_mode

    def read(self, line: str) -> None:
        """Raises ValueError for a line that does not belong."""
        words = line.split()
        if line[0] == "*":
            self._begin(words[0].lower(), words[1:])
        elif self._section == "*vertices":
            found = _VERTEX.match(line)
            key = self._vertex(found[1] if found else line)
            if found and (label := found[2] or found[3]):
                self.labels[key] = label.strip('"') or key
        elif self._section == "*matrix":
            self._read_cells(words)
        elif self._section in _SECTIONS:
            listed = self._section.endswith("list")
            if not listed and re.fullmatch(r"\d+:", words[0]):  # The number of a relation.
                words = words[1:]
            if len(words) < 2 - listed:
                raise ValueError("expected two vertex numbers")
            source, *targets = map(self._vertex, words if listed else words[:2])
            # The format gives an edge without a weight the weight 1.
            weighted = not listed and len(words) > 2 and not words[2].isalpha()
            weight = {"weight": words[2] if weighted else "1"} if weighted or self._weighted else {}
            for target in targets:
                self.graph.add_edge(source, target, self._section.startswith("*arcs"), weight)
        elif self._section not in _ATTRIBUTES:
            raise ValueError("expected *Vertices")

    def _begin(self, section: str, words: list[str]) -> None:
        if not self.is_complete:
            raise ValueError("the matrix above is cut short")
        if section == "*vertices" and self._section in _ATTRIBUTES:
            return
        if section not in {"*network", *_SECTIONS, *_ATTRIBUTES}:
            raise ValueError("this is no section of a Pajek network")
        if section == "*vertices":
            if self.count is not None or not re.fullmatch(
                r"\d{1,18}( \d{1,18})?", " ".join(words[:2])
            ):
                raise ValueError("expected one *Vertices line, with their count")
            self.count, self._first_mode = int(words[0]), int(words[1]) if words[1:] else 0
        self._section, self._cells = section, 0

    def _read_cells(self, words: list[str]) -> None:
        rows, columns = self._shape
        if self._cells + len(words) > rows * columns:
            raise ValueError("the matrix has too many values")
        for cell, word in enumerate(words, self._cells):
            if word != "0" and float(word):
                row, column = divmod(cell, columns)
                ends = str(row + 1), str(self._first_mode + column + 1)
                self.graph.add_edge(*ends, True, {"weight": word})
        self._cells += len(words)

    def _vertex(self, word: str) -> str:
        if not (word.isdecimal() and 1 <= (number := int(word)) <= (self.count or 0)):
            raise ValueError(f"expected a vertex number from 1 to {self.count or 0}")
        return str(number)
