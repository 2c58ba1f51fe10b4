"""A run of lines in Arrow's arrays, and the steps that the formats take with them."""

from __future__ import annotations

import codecs
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.read.buffers import to_arrow, to_numpy
from tripeel.core.read.columns import read_columns
from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.formats.ids import take, typed
from tripeel.core.read.numerals import as_mask
from tripeel.core.read.rows import ReadOptions, Rows
from tripeel.core.read.text.fields import split
from tripeel.core.read.text.lines import decode
from tripeel.core.read.text.parser import NOT_UTF_8

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class Words:
    """The words of all lines, end to end."""

    values: pa.Array
    counts: Array
    """Of each line."""

    @property
    def firsts(self) -> Array:
        return np.cumsum(self.counts) - self.counts

    @property
    def lines(self) -> Array:
        """Of each word."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @property
    def places(self) -> Array:
        """Of each word in its line, from 0."""
        return np.arange(len(self.values)) - np.repeat(self.firsts, self.counts)

    def column(self, place: int, lines: Array) -> pa.Array:
        return take(self.values, self.firsts[lines] + place)


class Lines:
    def __init__(
        self,
        source: int,
        options: ReadOptions,
        position: int,
        window: bytes,
        newline: bytes,
        before: int = 0,
        further: Sequence[int] = (),
    ) -> None:
        """`further` are the places of the options' further columns among those of the format."""
        import pyarrow as pa
        import pyarrow.compute as pc

        self.options, self.before, self.further = options, before, further
        self.source = source
        self._findings: list[Finding] = []
        self._readings: list[Reading] = []
        self._isolated: list[Rows] = []
        breaks = np.flatnonzero(np.frombuffer(window, np.uint8)[:-1] == newline[0]) + 1
        offsets = np.concatenate([[0], breaks, [len(window)]]).astype(np.int32)
        self.starts = offsets[:-1] + np.int64(position)
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(window)]
        text = pa.Array.from_buffers(pa.string(), len(self.starts), buffers)
        if not window.isascii() and not self._is_tidy(position, window):
            raw = (line.removeprefix(codecs.BOM_UTF8) for line in text.view("binary").to_pylist())
            text = pa.array([unicodedata.normalize("NFC", decode(line)) for line in raw], "string")
        self.text = pc.ascii_trim(text, " \t\r\n\x1a")
        if b"\0" in window or (b"\r" in window and window.count(b"\r") != window.count(b"\r\n")):
            self.refuse(self.matching(r"[\r\n\x00]"), "a control character is inside the line")

    def __len__(self) -> int:
        return len(self.starts)

    def matching(self, pattern: str) -> Array:
        import pyarrow.compute as pc

        return as_mask(pc.match_substring_regex(self.text, pattern))

    def captured(self, pattern: str) -> pa.Array:
        """The text of the pattern's one group in each line, which it must match from the start."""
        import pyarrow.compute as pc

        return pc.replace_substring_regex(self.text, f"{pattern}.*", r"\1")

    def drop(self, lines: Array) -> None:
        if lines.any():
            self.starts, self.text = self.starts[~lines], take(self.text, np.flatnonzero(~lines))

    def drop_comments(self) -> None:
        """As in an edge list, a label may start with # or %."""
        self.drop(self.matching(r"^([#%]([\s#%]|$)|[,;\s]*$)"))

    def report(self, lines: Array, detail: str, kind: Kind = Kind.BAD_ROW) -> None:
        if len(starts := self.starts[lines]):
            self._findings.append(Finding(self.source, int(starts[0]), kind, detail, len(starts)))

    def refuse(self, lines: Array, detail: str) -> None:
        self.report(lines, detail)
        self.drop(lines)

    def words(self, delimiter: str = " ", keep_empty: bool = False) -> Words:
        """A space stands for any run of white space. Double quotes protect the delimiter."""
        import pyarrow as pa
        import pyarrow.compute as pc

        if pc.any(pc.match_substring(self.text, '"')).as_py():
            fields = [split(line, delimiter) for line in self.text.to_pylist()]
            lists = pa.array(fields, pa.list_(pa.string()))
            values = lists.flatten()
        elif delimiter == " ":
            lists = pc.ascii_split_whitespace(self.text)
            values = lists.flatten()
        else:
            lists = pc.split_pattern(self.text, delimiter)
            values = pc.ascii_trim_whitespace(lists.flatten())
        words = Words(values, to_numpy(lists.value_lengths(), np.int32).astype(np.int64))
        filled = to_numpy(pc.binary_length(values), np.int32) > 0
        if keep_empty or filled.all():
            return words
        counts = np.bincount(words.lines[filled], minlength=len(self))
        return Words(take(values, np.flatnonzero(filled)), counts)

    def add_edges(self, *columns: Any, lines: Array | None = None, untyped: bool = True) -> None:
        """`lines` has the line of each edge, unless each line has one."""
        chosen = [*columns[:2], *(columns[at] for at in self.further)]
        reading = read_columns(chosen, self.options, self.source, untyped=untyped)
        starts = self.starts if lines is None else self.starts[lines]
        self._findings += [
            replace(each, position=int(starts[each.position])) for each in reading.findings
        ]
        self._readings.append(Reading(reading.rows))

    def add_vertices(self, ids: Any) -> None:
        if len(ids):
            # The driver will hold them, so repeats go now.
            ids = np.unique(ids) if isinstance(ids, np.ndarray) else ids.unique()
            self._isolated.append(read_columns([ids, ids], self.options.for_ids).rows)

    def add_neighbours(self, words: Words, skipped: int = 0) -> Any:
        """Each line is a vertex, so many other words, and its neighbours. Returns the ids."""
        places = words.places
        used = np.flatnonzero((places == 0) | (places > skipped))
        ids, heads = typed(take(words.values, used)), places[used] == 0
        firsts, others = np.flatnonzero(heads), np.flatnonzero(~heads)
        owners = firsts[np.cumsum(heads)[others] - 1]
        between = [take(words.values, used[owners] + 1)] if skipped and self.further else []
        ends = take(ids, owners), take(ids, others)
        self.add_edges(*ends, *between, lines=words.lines[used[others]])
        self.add_vertices(take(ids, firsts[np.diff(firsts, append=len(used)) == 1]))
        return ids

    @property
    def has_bad_rows(self) -> bool:
        return any(finding.kind == Kind.BAD_ROW for finding in self._findings)

    def reading(self) -> Reading:
        return Reading(
            Reading.join(self._readings).rows, tuple(self._findings), tuple(self._isolated)
        )

    def _is_tidy(self, position: int, window: bytes) -> bool:
        """Whether it is UTF-8, with each accent joined to its letter."""
        try:
            text = window.decode()
        except UnicodeDecodeError as error:
            note = Finding(self.source, position + error.start, Kind.NOTE, NOT_UTF_8, count=0)
            self._findings.append(note)
            return False
        return "\ufeff" not in text and unicodedata.is_normalized("NFC", text)


def as_numbers(words: pa.Array) -> Array:
    """Vertex numbers as `int64`, with -1 for each word that is none."""
    import pyarrow.compute as pc

    good = as_mask(pc.ascii_is_decimal(words)) & (to_numpy(pc.binary_length(words), np.int32) < 19)
    numbers = np.full(len(words), -1)
    digits = words if good.all() else words.take(to_arrow(np.flatnonzero(good)))
    numbers[good] = to_numpy(digits.cast("int64"), np.int64)
    return numbers
