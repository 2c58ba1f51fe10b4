"""Cutting a file of records into ranges of bytes, and reading a range a window at a time."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, Self

from tripeel.core.errors import InputError
from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.flags import find_column
from tripeel.core.read.formats.base import Cut, File, Piece, ReadByDriver, Undecided, even_cuts
from tripeel.core.read.formats.lines.window import Lines
from tripeel.core.read.formats.start import Start
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.unpacking import check_growth, largest_piece

END = 2**62
WINDOW = 1 << 20
_LONGEST_LINE = 1 << 28
_USUAL_COMPRESSION = 6


@dataclass(frozen=True)
class Text:
    """Unlike a row of an edge list, a line here may be long: it may hold a hub's neighbours."""

    stream: TextStream
    newline: bytes
    size: int | None
    """Unpacked, once that is known."""

    @staticmethod
    def of(stream: TextStream) -> Text:
        head = stream.head(1 << 16).rstrip()
        newline = b"\r" if b"\r" in head and b"\n" not in head else b"\n"
        return Text(stream, newline, stream.input.size if stream.seekable else None)

    def windows(self, start: int = 0, end: int = END) -> Iterator[tuple[int, bytes]]:
        """Runs of the lines that start in [start, end), each with its position."""
        position, skipping, rest = max(0, start - 1), start > 0, bytearray()
        for chunk in self.stream.chunks(position, WINDOW):
            if skipping:
                at = chunk.find(self.newline) + 1
                position += at or len(chunk)
                chunk, skipping = chunk[at:] if at else b"", not at
            if position >= end:
                return
            last = chunk.find(self.newline, max(0, end - 1 - position - len(rest))) + 1
            if cut := last or chunk.rfind(self.newline) + 1:
                window = b"".join((rest, memoryview(chunk)[:cut]))
                yield position, window
                position, rest = position + len(window), bytearray()
                if last:
                    return
            rest += memoryview(chunk)[cut:]
            check_growth(self.stream.input, "a line", len(rest), 4 << 20)
            if len(rest) > _LONGEST_LINE:
                raise InputError(f"{self.stream.locate(position)[0]}: the line is over 256 MiB")
        if rest:
            yield position, bytes(rest)


@dataclass(frozen=True)
class LineFile(File):
    text: Text

    has_columns: ClassVar[bool] = False
    attributes: ClassVar[tuple[str, ...]] = ()
    """The names of what `parse` gives beside the source and the target, if any are asked for."""

    @classmethod
    def inspect(cls, file: Input, options: ReadOptions) -> File | Undecided:
        return cls.of(Start(file, options))

    @classmethod
    def of(cls, start: Start) -> Self:
        return cls(start.input, Text.of(start.stream))

    @abstractmethod
    def parse(self, lines: Lines) -> None:
        """Tell `lines` what they hold. This runs on a worker."""

    @property
    def size_hint(self) -> int:
        return self.text.size or self.input.size * _USUAL_COMPRESSION

    def describe(self) -> list[str]:
        return [*filter(None, [(self.stream.origin or self.stream).compression]), self.title]

    @property
    def stream(self) -> TextStream:
        return self.text.stream

    def with_stream(self, stream: TextStream) -> Self:
        text = replace(self.text, stream=stream, size=stream.input.size)
        return replace(self, input=stream.input, text=text)

    def further(self, options: ReadOptions) -> Sequence[int]:
        """Where the options' further columns are among those that `parse` gives."""
        names = ["source", "target", *self.attributes]
        return [find_column(names, each, self.input.name) for each in options.further_columns]

    def pieces(self, cut: Cut) -> list[Piece]:
        self.further(cut.options)  # An unknown column is an error before any task starts.
        # What must be read from the top is read once for each piece, so those are few.
        largest = largest_piece(cut.task_memory)
        if self.text.size is None:
            ranges = [LineRange(cut.source, self, 0, END, END if cut.sent else largest)]
        else:
            shares = cut.shares if self.text.stream.seekable else -(-self.size_hint // largest)
            cuts = pairwise([*self.cuts(max(1, shares)), END])
            ranges = [LineRange(cut.source, self, start, end) for start, end in cuts]
        return [
            ReadByDriver(cut.source, each.read(cut.options)) if cut.sent else each
            for each in ranges
        ]

    def cuts(self, shares: int) -> list[int]:
        return even_cuts(0, self.size_hint, shares)[:-1]

    def lines_before(self, cut: int) -> int:
        """For a format in which a line's number has a meaning."""
        return 0

    def revised(self, finding: Finding) -> Self:
        if finding.kind == Kind.OVERSIZED:
            return replace(self, text=replace(self.text, size=finding.count))
        return self

    def locate(self, position: int) -> tuple[str, str]:
        return self.text.stream.locate(position)


@dataclass(frozen=True)
class LineRange:
    source: int
    file: LineFile
    start: int
    end: int
    limit: int = END
    """How much text to parse before giving up, where the size is not known beforehand."""

    def read(self, options: ReadOptions) -> Reading:
        if not self.file.input.is_in_sight():
            return Reading.stopped(Finding(self.source, 0, Kind.UNSEEN))
        text, readings = self.file.text, list[Reading]()
        before, further = self.file.lines_before(self.start), self.file.further(options)
        windows = text.windows(self.start, self.end)
        for position, window in windows:
            if position > self.limit:
                size = position + len(window) + sum(len(rest) for _, rest in windows)
                return Reading.stopped(Finding(self.source, 0, Kind.OVERSIZED, count=size))
            lines = Lines(self.source, options, position, window, text.newline, before, further)
            try:
                self.file.parse(lines)
            except InputError as error:
                name = self.file.input.name
                raise InputError(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None
            before = lines.before
            readings.append(lines.reading())
            if options.on_bad_rows == "error" and lines.has_bad_rows:
                break
        return Reading.join(readings)
