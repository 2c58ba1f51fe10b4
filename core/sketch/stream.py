"""Reading lines of integers from a live stream, a bounded way ahead of whoever counts them."""

import zlib
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from threading import Condition, Thread
from typing import Literal

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.jit.arrays import Array
from tripeel.core.sketch.kernels.item_lines import LONGEST_LINE, first_lines, parse_items
from tripeel.core.sketch.stream_sources import Source

Ending = Literal["end", "limit", "closed", "timeout", "interrupt"]

EVERY_LINE = 2**62
_READ_SIZE = 1 << 18
_WINDOW = 1 << 15
"""The lines parsed at a time, so that their items stay in the CPU's cache."""
_PATIENCE = 0.1
"""The seconds to wait for a full buffer, before going on with what has come."""


@dataclass(frozen=True)
class Batch:
    """Whole lines of a stream."""

    text: Array
    lines: int
    lines_before: int

    @staticmethod
    def of(text: bytes | memoryview, lines_before: int = 0) -> "Batch":
        array = np.frombuffer(text, np.uint8)
        return Batch(array, first_lines(_read_only(array), EVERY_LINE)[1], lines_before)

    def split(self, lines: int) -> tuple["Batch", "Batch"]:
        """The first so many lines, and the rest."""
        text = _read_only(self.text)
        size, lines = (len(text), self.lines) if lines >= self.lines else first_lines(text, lines)
        rest = Batch(text[size:], self.lines - lines, self.lines_before + lines)
        return Batch(text[:size], lines, self.lines_before), rest

    def pieces(self, lines: int) -> Iterator["Batch"]:
        rest = self
        while rest.lines:
            piece, rest = rest.split(lines)
            yield piece

    def windows(self) -> Iterator["Batch"]:
        return self.pieces(_WINDOW)

    def lines_within(self, items: int) -> int:
        """How many lines can be taken without going past the item of that number."""
        if items >= min(self.lines, _WINDOW):
            return items
        window = self.split(_WINDOW)[0]
        lines = parse_items(window.text, window.lines)[1]
        return int(lines[items - 1]) + 1 if items <= len(lines) else window.lines

    def quote(self, line: int) -> str:
        """The start of a line, counted from 0, for an error message."""
        text = self.split(line)[1].split(1)[0].text.tobytes().rstrip(b"\r\n")
        return text[:60].decode(errors="replace") + ("..." if len(text) > 60 else "")


def _read_only(text: Array) -> Array:
    """Text may come off the network either way, and each way would be compiled apart."""
    view = text.view()
    view.flags.writeable = False
    return view


class LineStream:
    """A thread reads until `capacity` bytes wait, and then lets the sender wait in turn."""

    def __init__(self, source: Source, capacity: int, interrupted: Callable[[], bool]) -> None:
        self.ending: Ending = "end"
        """Why `take` has no more to give."""
        self._source = source
        self._capacity = capacity
        self._interrupted = interrupted
        self._changed = Condition()
        self._chunks: list[bytes] = []
        self._waiting_bytes = 0
        self._reading = True
        self._failure: Exception | None = None
        self._unfinished_line = b""
        self._ready = Batch.of(b"")
        Thread(target=self._read_ahead, name="tripeel-stream", daemon=True).start()

    def take(self, most_lines: int, most_items: int) -> Batch | None:
        """The next lines, as soon as there are any, or None once there will be no more."""
        while not self._ready.lines:
            if self._interrupted() or not self._refill():
                return None
        lines = min(most_lines, self._ready.lines_within(most_items))
        batch, self._ready = self._ready.split(lines)
        return batch

    def close(self) -> None:
        with self._changed:
            self._reading = False
            self._changed.notify_all()

    def _read_ahead(self) -> None:
        try:
            while self._reading and (chunk := self._source.read(_READ_SIZE)):
                with self._changed:
                    self._chunks.append(chunk)
                    self._waiting_bytes += len(chunk)
                    if self._must_pause():
                        self._changed.notify_all()
                    self._changed.wait_for(lambda: not self._reading or not self._must_pause())
        except Exception as error:
            self._failure = error
        finally:
            self.close()

    def _must_pause(self) -> bool:
        return not self._reading or self._waiting_bytes >= self._capacity

    def _refill(self) -> bool:
        """Make ready the whole lines that have come. False if nothing more can come."""
        with self._changed:
            self._changed.wait_for(self._must_pause, _PATIENCE)
            chunks, self._chunks, self._waiting_bytes = self._chunks, [], 0
            reading = self._reading
            self._changed.notify_all()
        if not chunks and not reading:
            self._explain_end()
            # Only at a clean end is a line with no line feed known to be whole.
            if self._failure or self._interrupted() or not self._unfinished_line:
                return False
            chunks = [b"\n"]
        text = b"".join([self._unfinished_line, *chunks])
        start, end = 0, text.rfind(b"\n") + 1
        if self._ready.lines_before == 0 and text.startswith(BOM_UTF8, 0, end):
            start = len(BOM_UTF8)
        self._unfinished_line = text[end : end + 2 * LONGEST_LINE]
        self._ready = Batch.of(memoryview(text)[start:end], self._ready.lines_before)
        return True

    def _explain_end(self) -> None:
        failure, name = self._failure, self._source.name
        if isinstance(failure, TimeoutError):
            self.ending = "timeout"
        elif isinstance(failure, ConnectionError):
            self.ending = "closed"
        elif isinstance(failure, OSError) and failure.strerror:
            raise InputError(f"{name}: {failure.strerror}") from failure
        elif isinstance(failure, OSError | EOFError | zlib.error):
            raise InputError(f"{name}: the archive is truncated or damaged") from failure
        elif failure is not None:
            raise failure
