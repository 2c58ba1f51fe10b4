"""Delimited text, with a row for each edge: CSV, TSV, SNAP, KONECT and Matrix Market."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Self, TypeVar

import numpy as np

from tripeel.core.errors import InputError, warn
from tripeel.core.read.findings import Finding, Kind
from tripeel.core.read.formats.base import Cut, File, Piece, Undecided, even_cuts
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import Parsed, ReadOptions, Rows
from tripeel.core.read.sniff.decide import Decision
from tripeel.core.read.sniff.dialect import Dialect, find_dialects
from tripeel.core.read.sniff.head import read_head
from tripeel.core.read.sniff.layout import edge_layout, list_layout
from tripeel.core.read.text.layout import Layout
from tripeel.core.read.text.lines import WINDOW, TextStream
from tripeel.core.read.text.ranges import END, Packed, SentText, TextRange
from tripeel.core.read.unpacking import largest_piece

_USUAL_COMPRESSION = 6
_FEW_ROWS = 10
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
    def inspect_all(cls, files: Sequence[Input], options: ReadOptions) -> list[File | Undecided]:
        streams = [TextStream.of(file, options.encoding) for file in files]
        return [
            Undecided(file, each.sample(options), partial(_reader, each, options))
            if each.head.lines and (each.rows or each.hints)
            else cls.of(each.head.stream, each.layout)
            for file, each in zip(files, find_dialects(streams, options), strict=True)
        ]

    @classmethod
    def of(cls, stream: TextStream, layout: Layout) -> Self:
        return cls(stream.input, stream, layout, stream.input.size if stream.seekable else None)

    @property
    def size_hint(self) -> int:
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
            return list(_sent_pieces(cut.source, self, cut.block_size))
        return _text_pieces(cut.source, self, cut.shares, cut.task_memory)

    def with_stream(self, stream: TextStream) -> Self:
        return replace(self, input=stream.input, stream=stream, size=stream.input.size)

    def describe(self) -> list[str]:
        stream = self.stream.origin or self.stream
        packing = filter(None, [stream.compression, str(stream.encoding).upper() * stream.recoded])
        filled = self.size_hint or self.layout.header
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
        read_head(TextStream.of(start, options.encoding))

    @classmethod
    def check_rows(cls, files: Sequence[Self], parsed: Parsed) -> None:
        _check_first_rows(files, parsed)
        for file in files:
            counts, rows = file.layout.counts, file.layout.rows
            rows = rows or (parsed.rows_seen if file is files[0] else 0)
            if counts and rows - 1 in (counts[1], 2 * counts[1]):
                warn(
                    f"{file.input.name}: the first row may say that there are {counts[0]:,} "
                    f"vertices and {counts[1]:,} edges, but is read as an edge; "
                    "pass --header to leave it out, or --no-header to keep it"
                )
                return


def _reader(dialect: Dialect, options: ReadOptions, decision: Decision) -> File:
    """The reader of the shape that was decided on. Only that of edges is imported at once."""
    stream, layout, shape = dialect.head.stream, dialect.layout, decision.shape
    if shape == "edges":
        return TextFile.of(stream, edge_layout(dialect, decision, options))
    from tripeel.core.read.formats.documents.grids import text_grid
    from tripeel.core.read.formats.lines import adjacency, base, metis, sif

    if shape == "metis":
        return metis.Metis.of_head(dialect.head, options)
    if shape == "sif":
        return sif.Sif(stream.input, base.Text.of(stream), layout)
    if shape == "adjacency" and not layout.punctuation.surrounds_fields:
        return adjacency.Adjacency(stream.input, base.Text.of(stream), list_layout(dialect))
    return text_grid(stream, layout, decision, options)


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
        shares = max(1, -(-file.size_hint // largest))
    cuts = [*even_cuts(whole.start, whole.start + file.size_hint, shares)[:-1], END]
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
    at_tops = Counter(name for file in files for name in file.layout.doubtful)
    # A later part's first row proves little unless its ids recur, or the first part has that row.
    first = {*files[0].layout.doubtful}
    files = [file for file in files if {*file.layout.doubtful} == first or file.layout.recurring]
    if parsed.rows_seen < _FEW_ROWS:  # A file of one row can be judged only by its siblings' rows.
        files = [file for file in files if file.layout.rows != 1]
    names = sorted({name for file in files for name in file.layout.doubtful})
    if not names:
        return
    mentions = sum(parsed.blocks.map(_count_mentions, names).collect(), Counter[str]())
    for file in files:
        pair = file.layout.doubtful
        if pair and all(mentions[name] <= at_tops[name] for name in pair):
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
