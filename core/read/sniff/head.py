"""The first lines of a text file, and runs of lines from further on."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from tripeel.core.read.sniff.sample import HEAD_ROWS, RUN_ROWS, RUNS
from tripeel.core.read.sniff.unread import refuse_binary, refuse_unread
from tripeel.core.read.text.fields import BLANKS
from tripeel.core.read.text.lines import TextStream, decode

_BYTES = 1 << 18
_LATER_BYTES = 1 << 20
_RUN_BYTES = 1 << 13
_COMMENTS = 1000
_QUOTED = rb'(?<![^\r\n,;|\t ])"(?:[^"]++|"")*+"(?![^\r\n,;|\t ])'
_RECORD = re.compile(rb'([#%][^\r\n]*+|(?:[^"\r\n]++|' + _QUOTED + rb'|")*+)(?:\r\r?\n|\r|\n)')
_COMMENT = re.compile(r'[#%]([\s#%]|$)|"[#%][^"]*"[,;\t]*$')


@dataclass(frozen=True)
class Line:
    start: int
    end: int
    text: str
    gap: int
    """How many empty lines come before it."""

    @property
    def marked(self) -> bool:
        """It starts with # or %. Unless a space follows, it may still be a row."""
        return self.text.lstrip(BLANKS)[:1] in ("#", "%")


@dataclass
class Head:
    stream: TextStream
    lines: list[Line] = field(default_factory=list)
    """Neither empty nor plainly comments."""
    comments: list[Line] = field(default_factory=list)
    declared_delimiter: str | None = None
    whole: bool = True
    """The file has no other lines."""

    @property
    def name(self) -> str:
        return self.stream.input.name

    @property
    def texts(self) -> list[str]:
        """The lines that cannot be comments, if there are any."""
        return [
            line.text for line in [each for each in self.lines if not each.marked] or self.lines
        ]


def read_head(stream: TextStream, most: int = HEAD_ROWS) -> Head:
    """Raises InputError for a file that is plainly no edge list."""
    refuse_binary(stream)
    head, size, banner = Head(stream), 0, False
    for line in _lines(stream):
        if line is None or len(head.lines) == most or (size > _BYTES and len(head.lines) > 3):
            head.whole = False
            break
        text = line.text.strip(BLANKS)
        if not head.lines and (declared := re.fullmatch(r'"?sep=(.)"?\W*', line.text, re.I)):
            head.declared_delimiter = declared[1] if declared[1].isascii() else None
        elif _COMMENT.match(text) or (text[:1] == "%" and (banner or is_banner(text))):
            banner = banner or (not head.lines and is_banner(text))
            head.comments[_COMMENTS:] = [line]
        else:
            head.lines.append(line)
            size += len(text)
    comment_first = any(
        each.start < line.start for each in head.comments for line in head.lines[:1]
    )
    refuse_unread(head.name, head.texts, comment_first, bool(head.comments))
    return head


def later_lines(stream: TextStream, start: int) -> tuple[list[str], bool]:
    """Runs of lines from past `start`, and whether they are spread to the end of the file.

    Where seeking would unpack or download, they come from the next megabyte.
    """
    spread = stream.seekable and stream.input.remote is None
    if spread:
        step = (stream.input.size - start) // RUNS
        places = (start + step * run + step // 2 for run in range(RUNS))
        size = min(_RUN_BYTES, step // 2)
        parts = [next(stream.chunks(at, size), b"") for at in places] if size else []
    else:
        text = b"".join(islice(stream.chunks(start, _LATER_BYTES // 8), 8))
        step = max(1, len(text) // RUNS)
        parts = [text[at : at + min(_RUN_BYTES, step)] for at in range(0, step * RUNS, step)]
    # The first line and the last may be cut.
    return [decode(line) for part in parts for line in part.splitlines()[1:-1][:RUN_ROWS]], spread


def is_banner(text: str) -> bool:
    return bool(re.match(r"%+\s*matrixmarket\b", text, re.IGNORECASE))


def count_lines(stream: TextStream, most: int) -> int:
    """Those that are neither empty nor comments. Counting stops once it is past `most`."""
    count, last = 0, b"\n"
    for chunk in stream.chunks():
        count += len(re.findall(rb"[\r\n][^\r\n#%\x1a]", last + chunk))
        last = chunk[-1:]
        if count > most:
            break
    return count


def _lines(stream: TextStream) -> Iterator[Line | None]:
    """The lines that are not empty. One that is too long is cut short, and None follows it."""
    position, gap, rest = 0, 0, b""
    for chunk in chain(stream.chunks(0, 1 << 16), [b""]):
        text = rest + (chunk or b"\n")
        end = text.rfind(b"\n") + 1 or text.rfind(b"\r", 0, -2) + 1
        if not end and len(text) > _BYTES:
            start = re.sub(r"[^\s,;|]{0,99}\Z", "", decode(text[:_BYTES]))
            yield from (Line(position, position + len(text), start.lstrip("\ufeff"), gap), None)
            return
        first = len(codecs.BOM_UTF8) if text.startswith(codecs.BOM_UTF8) else 0
        for record in _RECORD.finditer(text, first, end):
            line = decode(record[1]).lstrip("\ufeff")
            if line.strip(BLANKS + ',;|"'):
                stop = min(record.end(), len(rest) + len(chunk))
                yield Line(position + record.start(), position + stop, line, gap)
                gap = 0
            else:
                gap += 1
        position, rest = position + end, text[end:]
