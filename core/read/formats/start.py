"""The start of a file, read once for all the formats that ask whether it is theirs."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.lines import TextStream, decode

_SIZE = 1 << 16


@dataclass(frozen=True)
class Start:
    input: Input
    options: ReadOptions

    @cached_property
    def stream(self) -> TextStream:
        return TextStream.of(self.input, self.options.encoding)

    @cached_property
    def compression(self) -> str | None:
        return TextStream.of(self.input, "utf-8").compression

    @cached_property
    def unpacked(self) -> bytes:
        """The first bytes, not yet recoded, since they may be no text."""
        return _head(TextStream(self.input, self.compression))

    @property
    def whole(self) -> bool:
        return len(self.unpacked) < _SIZE

    @cached_property
    def text(self) -> str:
        """With LF for each line's end."""
        recoded = self.options.encoding or b"\0" in self.unpacked[:64]
        head = _head(self.stream, 4 * _SIZE) if recoded else self.unpacked
        if not self.whole:  # The last character may be cut in two.
            head = head[:-4] + re.sub(rb"[\xc0-\xff][\x80-\xbf]{0,3}\Z", b"", head[-4:])
        return with_line_feeds(decode(head.removeprefix(b"\xef\xbb\xbf")))

    @cached_property
    def records(self) -> list[str]:
        """The whole lines that are neither empty nor comments, or the start of the first."""
        lines = self.text.split("\n")
        if len(lines) > 1 and not (self.whole and lines[-1]):
            lines.pop()
        trimmed = (line.strip(" \x1a") for line in lines)
        return [line for line in trimmed if line.strip("\t,;") and line[0] not in "#%"]


def with_line_feeds(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _head(stream: TextStream, size: int = _SIZE) -> bytes:
    head = b""
    for chunk in stream.chunks(0, size):
        head += chunk
        if len(head) >= size:
            break
    return head
