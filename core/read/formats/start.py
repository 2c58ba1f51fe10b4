"""The start of a file, read once for all the formats that ask whether it is theirs."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.lines import TextStream, decode

INTEGER = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)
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
    def lines(self) -> list[str]:
        """The whole lines, trimmed, or the start of the first if even that is not whole."""
        lines = self.text.split("\n")
        if len(lines) > 1 and not (self.whole and lines[-1]):
            lines.pop()
        return [line.strip(" \x1a") for line in lines]

    @cached_property
    def records(self) -> list[str]:
        """The lines that are neither empty nor comments."""
        return [line for line in self.lines if line.strip("\t,;") and line[0] not in "#%"]

    @property
    def suffix(self) -> str:
        """In lower case, and without that of the compression."""
        found = re.search(r"(\.\w+?)(\.(gz|bz2|xz|zst))?$", self.input.name.lower())
        return found[1] if found else ""

    @property
    def may_guess(self) -> bool:
        """Whoever names columns or a header has said that a row is an edge."""
        return self.options.columns is None and self.options.header is None

    def count_records(self, most: int) -> int:
        """Of the whole file, but counting stops once it is past `most`."""
        if self.whole:
            return len(self.records)
        count, last = 0, b"\n"
        for chunk in self.stream.chunks():
            count += len(re.findall(rb"[\r\n][^\r\n#%]", last + chunk))
            last = chunk[-1:]
            if count > most:
                break
        return count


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
