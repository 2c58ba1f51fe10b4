"""A text file as a stream of whole lines, whatever its compression and encoding.

Positions count the bytes of the text after it is unpacked and, from UTF-16 or a named encoding,
recoded as UTF-8.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO

from tripeel.core.errors import InputError
from tripeel.core.read.locating.inputs import Input, explained
from tripeel.core.read.text.compression import SIGNATURES, unpack
from tripeel.core.read.text.kernels.integers import PADDING

WINDOW = 1 << 19
"""Text is parsed in pieces that stay in the CPU's cache."""
LONGEST_LINE = 1 << 20

_LINE_END = re.compile(rb"[\r\n]")
_WIDE_ENCODINGS = {
    "utf-32": rb"\xff\xfe\x00\x00|\x00\x00\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-16-le": rb"([\t-~]\x00){3}",
    "utf-16-be": rb"(\x00[\t-~]){3}",
}
# As in browsers, the five bytes that the code page leaves undefined keep their numbers.
_WINDOWS_1252 = "".join(bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(256))


@dataclass(frozen=True)
class TextStream:
    input: Input
    compression: str | None = None
    encoding: str | None = None
    """None reads each label as UTF-8 if it is that, and otherwise as Windows-1252."""
    origin: TextStream | None = None
    """What this is an unpacked copy of."""

    @staticmethod
    def of(file: Input, encoding: str | None) -> TextStream:
        """Recognises compression, and UTF-16 and UTF-32, by the first bytes."""
        compression = _recognise(SIGNATURES, TextStream(file).head(16))
        head = TextStream(file, compression).head(16)
        return TextStream(file, compression, encoding or _recognise(_WIDE_ENCODINGS, head))

    @property
    def recoded(self) -> bool:
        return self.encoding not in (None, "utf-8")

    @property
    def seekable(self) -> bool:
        return self.compression is None and not self.recoded

    def head(self, size: int) -> bytes:
        return next(self.chunks(0, size), b"")

    def chunks(self, start: int = 0, size: int = WINDOW) -> Iterator[bytes]:
        """The text from a position to its end, cut anywhere."""
        with explained(self.input.name), self.input.open() as file:
            if self.seekable:
                file.seek(start)
                yield from iter(lambda: file.read(size), b"")
                return
            for chunk in self._recode(self._unpack(file, size)):
                if start < len(chunk):
                    yield chunk[start:]
                start = max(0, start - len(chunk))

    def _unpack(self, file: IO[bytes], size: int) -> Iterator[bytes]:
        if self.compression:
            return unpack(file, self.compression, size, self.input.name)
        return iter(lambda: file.read(size), b"")

    def _recode(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        if self.encoding is None or not self.recoded:
            yield from chunks
            return
        try:
            for text in codecs.iterdecode(chunks, self.encoding):
                yield text.encode()
        except UnicodeError as error:
            fault = f"the text is cut short, or is not {self.encoding}"
            raise InputError(f"{self.input.name}: {fault}; --encoding names another") from error

    def windows(
        self, start: int, size: int = WINDOW, hold_back: Callable[[bytes], int] | None = None
    ) -> Iterator[tuple[int, bytes]]:
        """Runs of whole lines, each with its position, and followed by `PADDING`.

        `hold_back` may name an earlier place at which to end a run.
        """
        rest = b""
        for chunk in self.chunks(start, size):
            if len(rest) + len(chunk) > LONGEST_LINE:
                self._check_first_line(start, rest + chunk)
            end = chunk.rfind(b"\n") + 1
            end = chunk.rfind(b"\r", end) + 1 or end
            if end == 0:
                rest += chunk
                continue
            window = b"".join((rest, memoryview(chunk)[:end], PADDING))
            rest, length = chunk[end:], len(window) - len(PADDING)
            if hold_back and (cut := hold_back(window)) < length:
                window, rest, length = window[:cut] + PADDING, window[cut:length] + rest, cut
            if length:
                yield start, window
            start += length
        if rest:
            yield start, rest + PADDING

    def _check_first_line(self, start: int, text: bytes) -> None:
        if len(text) > LONGEST_LINE and not _LINE_END.search(text, 0, LONGEST_LINE + 1):
            place, _ = self.locate(start)
            raise InputError(
                f"{place}: the line is longer than 1 MiB, so this is no edge list; "
                "--format names another shape, such as two-rows"
            )

    def locate(self, position: int) -> tuple[str, str]:
        """The file and line of a position, and the start of that line's text."""
        line, last, before, after = 1, b"", b"", b""
        for chunk in self.chunks():
            passed, after = chunk[:position], after + chunk[position:]
            position -= len(passed)
            line += passed.count(b"\n") + passed.count(b"\r") - (last + passed).count(b"\r\n")
            last, before = passed[-1:], (before + passed)[-200:]
            if len(after) > 200:
                break
        text = decode(_LINE_END.split(before)[-1] + _LINE_END.split(after, maxsplit=1)[0])
        return f"{self.input.name}, line {line}", text if len(text) <= 80 else f"{text[:77]}..."


def within(
    windows: Iterator[tuple[int, bytes]], start: int, end: int
) -> Iterator[tuple[int, bytes]]:
    """The lines that start in [start, end), from windows that begin at `start` or just before."""
    for position, window in windows:
        if position < start:
            skipped = _next_line(window, 0)
            position, window = position + skipped, window[skipped:]
        if position >= end:
            return
        length = len(window) - len(PADDING)
        if position + length > end:
            yield position, window[: _next_line(window, end - 1 - position)] + PADDING
            return
        if length > 0:
            yield position, window


def decode(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1").translate(_WINDOWS_1252)


def _next_line(window: bytes, at: int) -> int:
    found = _LINE_END.search(window, at)
    return found.end() if found else len(window)


def _recognise(signatures: dict[str, bytes], head: bytes) -> str | None:
    return next((name for name, pattern in signatures.items() if re.match(pattern, head)), None)
