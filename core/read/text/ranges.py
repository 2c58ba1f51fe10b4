"""The pieces of a text file that tasks read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from tripeel.core.read.findings import Finding, Kind, Reading
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.layout import Layout
from tripeel.core.read.text.lines import WINDOW, TextStream, within
from tripeel.core.read.text.parser import Parser, whole_rows

END = 2**62
_WORTH_PACKING = 16 << 20

Window = tuple[int, bytes]


@dataclass(frozen=True)
class TextRange:
    """The rows of a file that start in [start, end)."""

    source: int
    stream: TextStream
    layout: Layout
    start: int
    end: int
    limit: int = END
    """How much text to parse before giving up, where the size is not known beforehand."""
    window: int = WINDOW

    def windows(self) -> Iterator[Window]:
        stream, layout = self.stream, self.layout
        if layout.line_breaks:
            # Every range cuts the same windows, and takes those that start in it.
            for window in stream.windows(layout.start, self.window, partial(whole_rows, layout)):
                if window[0] >= self.end:
                    return
                if window[0] >= self.start:
                    yield window
        else:
            before = max(self.start - 1, layout.start)
            yield from within(stream.windows(before, self.window), self.start, self.end)

    def read(self, options: ReadOptions) -> Reading:
        if not self.stream.input.is_in_sight():
            return Reading.stopped(Finding(self.source, 0, Kind.UNSEEN))
        parser = Parser(self.source, self.layout, options)
        windows = self.windows()
        for position, window in windows:
            if position > self.limit:
                size = max((at + len(text) for at, text in windows), default=position + len(window))
                return Reading.stopped(Finding(self.source, 0, Kind.OVERSIZED, count=size))
            if not parser.feed(position, window):
                break
        return parser.finish()


class Packed(NamedTuple):
    """A window as the driver holds it and sends it. A small one is not worth loading Arrow for."""

    position: int
    size: int
    content: bytes

    @staticmethod
    def of(position: int, window: bytes) -> Packed:
        if position + len(window) < _WORTH_PACKING:
            return Packed(position, len(window), window)
        import pyarrow as pa

        packed = pa.compress(window, "zstd", asbytes=True)
        return Packed(position, len(window), min(window, packed, key=len))

    def window(self) -> Window:
        if len(self.content) == self.size:
            return self.position, self.content
        import pyarrow as pa

        return self.position, pa.decompress(self.content, self.size, "zstd", asbytes=True)


@dataclass(frozen=True)
class SentText:
    """Text that travels with its task, because the workers cannot open its source."""

    source: int
    layout: Layout
    windows: Iterable[Packed] = field(repr=False)

    def read(self, options: ReadOptions) -> Reading:
        parser = Parser(self.source, self.layout, options)
        all(parser.feed(*each.window()) for each in self.windows)
        return parser.finish()
