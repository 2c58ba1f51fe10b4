"""How one text file is laid out: all that its parser is told."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from tripeel.core.read.keys import Key
from tripeel.core.read.text.fields import DELIMITERS
from tripeel.core.read.text.punctuation import Punctuation


@dataclass(frozen=True)
class Layout:
    delimiter: str = ","
    """A space stands for any run of spaces and tabs."""
    start: int = 0
    """Where the rows begin."""
    picked: tuple[int | Key, ...] = (0, 1)
    """The source, the target and any further columns. Each is a field's position, or a key."""
    width: int = 2
    """The usual number of fields."""
    header: tuple[str, ...] = ()
    titles: int = 0
    labelled: bool = False
    line_breaks: bool = False
    """A quoted field may run over several lines, so rows can be found only from the top."""
    doubtful: tuple[str, ...] = ()
    """The ids of a first row that may be a header."""
    recurring: bool = False
    """Many ids are in more than one of the first rows."""
    entries: int | None = None
    """The number of rows that a Matrix Market file declares."""
    shape: tuple[int, int] | None = None
    """Its height and length."""
    symmetric: bool = False
    punctuation: Punctuation = field(default_factory=Punctuation)
    null_words: Literal["missing", "doubtful", "labels"] = "doubtful"
    """What NA and its like are among labels, where they have no quotes."""
    id_spaces: tuple[str, ...] = ()
    """What the header says the sources and the targets are."""
    sided: bool = False
    """Each id is to get the name of its space before it."""
    counts: tuple[int, int] | None = None
    """A first row that may give the numbers of vertices and edges."""
    rows: int | None = None
    """How many rows the file has, if the driver has seen them all."""

    @property
    def columns(self) -> tuple[int, int]:
        """The fields to parse as ids. Where an id is a key, the other's field stands in for it."""
        stored = [at for at in self.picked[:2] if isinstance(at, int)] or [0]
        return stored[0], stored[-1]

    @property
    def id_names(self) -> tuple[str, ...]:
        names = [at.name if isinstance(at, Key) else self._name(at) for at in self.picked[:2]]
        return tuple(names) if all(names) else ()

    def split(self, text: str) -> list[str]:
        return self.punctuation.split(text, self.delimiter)

    def _name(self, at: int) -> str:
        return self.header[at] if at < len(self.header) else ""

    def describe(self) -> list[str]:
        if self.entries is not None:
            return ["Matrix Market", *["symmetric"] * self.symmetric]
        words = [f"{DELIMITERS.get(self.delimiter, repr(self.delimiter))}-separated"]
        words = ["saved tuples"] if self.punctuation.records else words
        if self.titles:
            words.append("a title" if self.titles == 1 else f"{self.titles} title lines")
        if keys := [at.name for at in self.picked[:2] if isinstance(at, Key)]:
            words.append(f"partitioned ({', '.join(self.id_names or keys)})")
        elif self.id_names:
            words.append(f"header ({', '.join(name[:30] for name in self.id_names)})")
        elif self.columns != (0, 1):
            words.append(f"columns {self.columns[0] + 1} and {self.columns[1] + 1}")
        return words + [f"id spaces ({', '.join(self.id_spaces)})"] * self.sided
