"""Delimited text, with a row for each edge: CSV, TSV, SNAP, KONECT and Matrix Market."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self, TypeVar

import numpy as np

from tripeel.core.errors import InputError, warn
from tripeel.core.read.doubts.shapes import count_line_text
from tripeel.core.read.findings import Finding, Kind
from tripeel.core.read.formats.base import Cut, File, Piece, even_cuts
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import Parsed, ReadOptions, Rows
from tripeel.core.read.text.layout import Layout, detect_layout
from tripeel.core.read.text.lines import WINDOW, TextStream
from tripeel.core.read.text.ranges import END, Packed, SentText, TextRange
from tripeel.core.read.text.sample import read_sample
from tripeel.core.read.unpacking import largest_piece

_USUAL_COMPRESSION = 6
_MOST_SENT = 8
"""In task budgets, the largest compressed file whose text may travel with the tasks."""

AnyFile = TypeVar("AnyFile", bound=File)


@dataclass(frozen=True)
class TextFile(File):
    stream: TextStream
    layout: Layout
    size: int | None
    """Of the unpacked text, once that is known."""

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions, earlier: Sequence[File]) -> Self:
        layouts = [each.layout for each in reversed(earlier) if isinstance(each, TextFile)]
        headed = next((layout for layout in layouts if layout.header), None)
        stream = TextStream.of(file, options.encoding)
        layout = detect_layout(stream, options, headed, any(each.in_doubt for each in layouts))
        size = file.size if stream.seekable else None
        return with_id_spaces([cls(file, stream, layout, size)])[0]

    @property
    def weight(self) -> int:
        if self.size is None:
            return self.input.size * (_USUAL_COMPRESSION if self.stream.compression else 1)
        return max(0, self.size - self.layout.start)

    def pieces(self, cut: Cut) -> list[Piece]:
        origin = self.stream.origin
        too_large = origin and origin.input.size > _MOST_SENT * cut.task_memory
        if cut.sent and origin and too_large and not origin.input.copied:
            # The driver cannot hold it, so the workers unpack it for themselves after all.
            return _text_pieces(cut.source, replace(self, stream=origin), 1, cut.task_memory)
        if cut.sent:
            return list(_sent_pieces(cut.source, self, cut.block_weight))
        return _text_pieces(cut.source, self, cut.shares, cut.task_memory)

    def with_stream(self, stream: TextStream) -> Self:
        return replace(self, input=stream.input, stream=stream, size=stream.input.size)

    def describe(self) -> list[str]:
        stream = self.stream.origin or self.stream
        packing = filter(None, [stream.compression, str(stream.encoding).upper() * stream.recoded])
        filled = self.weight or self.layout.header
        return [*packing, *(self.layout.describe() if filled else ["empty"])]

    @property
    def id_names(self) -> tuple[str, ...]:
        return self.layout.id_names

    @property
    def symmetric(self) -> bool:
        return self.layout.symmetric

    @property
    def entries(self) -> int | None:
        return self.layout.entries

    @property
    def numbered(self) -> range | None:
        return range(1, max(self.layout.shape) + 1) if self.layout.shape else None

    @property
    def sides(self) -> tuple[range, range] | None:
        shape = self.layout.shape
        return (range(1, shape[0] + 1), range(1, shape[1] + 1)) if shape else None

    @property
    def labelled(self) -> bool:
        return self.layout.labelled

    def with_labels(self, labelled: bool) -> Self:
        return replace(self, layout=replace(self.layout, labelled=labelled))

    def revised(self, finding: Finding) -> Self:
        if finding.kind == Kind.LINE_BREAKS:
            return replace(self, layout=replace(self.layout, line_breaks=True))
        return replace(self, size=finding.count) if finding.kind == Kind.OVERSIZED else self

    def locate(self, position: int) -> tuple[str, str]:
        return self.stream.locate(position)

    @staticmethod
    def check_start(start: Input, options: ReadOptions) -> None:
        read_sample(TextStream.of(start, options.encoding))

    @classmethod
    def check_rows(cls, files: Sequence[Self], parsed: Parsed) -> None:
        _check_first_rows(files, parsed)
        counts = files[0].layout.counts
        if counts and parsed.extent.rows + parsed.skipped_rows - 1 in (counts[1], 2 * counts[1]):
            warn(f"{files[0].input.name}: {count_line_text(counts)}")


def with_id_spaces(files: Sequence[AnyFile]) -> list[AnyFile]:
    """Where headers name more than one space of ids, each id gets the name of its own."""
    layouts = [file.layout for file in files if isinstance(file, TextFile)]
    if len({space for layout in layouts for space in layout.id_spaces}) < 2:
        return list(files)
    return [
        replace(file, layout=replace(file.layout, sided=True, labelled=True))
        if isinstance(file, TextFile) and file.layout.id_spaces
        else file
        for file in files
    ]


def _text_pieces(source: int, file: TextFile, shares: int, task_memory: int) -> list[Piece]:
    # What must be read from the top is read once for each piece, so those are as large as can be.
    largest = largest_piece(task_memory)
    whole = TextRange(source, file.stream, file.layout, file.layout.start, END)
    whole = replace(whole, window=min(WINDOW, largest // 2))
    if file.size is None:
        return [replace(whole, limit=whole.start + largest)]
    if file.layout.line_breaks or not file.stream.seekable:
        shares = max(1, -(-file.weight // largest))
    cuts = [*even_cuts(whole.start, whole.start + file.weight, shares)[:-1], END]
    return [replace(whole, start=start, end=end) for start, end in pairwise(cuts)]


def _sent_pieces(source: int, file: TextFile, size: int) -> Iterator[Piece]:
    whole = TextRange(source, file.stream, file.layout, file.layout.start, END)
    windows: list[Packed] = []
    for position, text in replace(whole, window=min(WINDOW, max(size // 4, 64))).windows():
        if windows and position - windows[0].position >= size:
            yield SentText(source, file.layout, windows)
            windows = []
        windows.append(Packed.of(position, text))
    yield SentText(source, file.layout, windows)


def _check_first_rows(files: Sequence[TextFile], parsed: Parsed) -> None:
    """A first row whose labels are in no other row may be a header, so the user must say."""
    doubts = Counter(file.layout.doubtful for file in files if file.layout.doubtful)
    if not doubts:
        return
    names = sorted({name for pair in doubts for name in pair})
    mentions = sum(parsed.blocks.map(_count_mentions, names).collect(), Counter[str]())
    for file in files:
        pair = file.layout.doubtful
        if pair and sum(mentions[name] for name in set(pair)) <= 2 * doubts[pair]:
            place, text = file.stream.locate(file.layout.start)
            doubt = f"{place}: {text!r} may be a header, as its ids are in no other row"
            if not file.layout.recurring:  # Then that proves little.
                warn(f"{doubt}; it is read as an edge unless you pass --header")
                return
            raise InputError(f"{doubt}; pass --header or --no-header")


def _count_mentions(rows: Rows, names: list[str]) -> Counter[str]:
    import pyarrow as pa
    import pyarrow.compute as pc

    assert rows.labels is not None
    uses = np.bincount(rows.pairs.ravel(), minlength=len(rows.labels))
    found = pc.index_in(pa.array(names, rows.labels.type), rows.labels).to_pylist()
    counts = {name: int(uses[at]) for name, at in zip(names, found, strict=True) if at is not None}
    return Counter(counts)
