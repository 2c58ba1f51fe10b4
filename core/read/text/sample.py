"""The first lines of a text file, and the delimiter that they suggest."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from tripeel.core.errors import InputError
from tripeel.core.read.names import well_known_pair
from tripeel.core.read.text.kernels.integers import PADDING
from tripeel.core.read.text.lines import TextStream, decode
from tripeel.core.read.words import WHOLE_NUMBER

DELIMITERS = {"\t": "tab", ",": "comma", ";": "semicolon", "|": "pipe", " ": "space"}

_LINES = 300
_BYTES = 1 << 20
_RUN_BYTES = 1 << 13
_COMMENTS = 1000
_BLANKS = " \t\xa0\x1a"
_QUOTED = rb'(?<![^\r\n,;|\t ])"(?:[^"]++|"")*+"(?![^\r\n,;|\t ])'
_RECORD = re.compile(rb'([#%][^\r\n]*+|(?:[^"\r\n]++|' + _QUOTED + rb'|")*+)(?:\r\r?\n|\r|\n)')
_COMMENT = re.compile(r'[#%]([\s#%]|$)|"[#%][^"]*"[,;\t]*$')
_BINARY_FORMATS = {
    rb"PK\x03\x04": "a zip archive or a workbook",
    rb"(?s).{257}ustar": "a tar archive",
    rb"\xd0\xcf\x11\xe0": "a workbook",
}
_TEXT_FORMATS = {
    r'\{\s*("[^"]*"\s*:|$)|\[\s*([\[{"]|$)': "JSON",
    r"<(\?xml|!doctype|html|graphml|gexf)": "XML or a web page",
    r"\*(vertices|network)\b": "a Pajek file",
    r"graph\s*\[$|creator \"": "GML",
    r"(strict )?(di)?graph\b.*\{": "a Graphviz file",
    r"(c\b.*\n)*p (sp|edge|col|tw) \d+ \d+$": "a DIMACS file",
    r"nodedef>": "a GDF file",
    r">>(graph|sparse|digraph)6<<": "graph6",
    r"t (# )?\d+( \d+)?\nv \d+ ": "a list of t, v and e lines",
    r"dl\s+n\s*=": "a UCINET file",
    r"leda\.graph$": "a LEDA file",
    r"version https://git-lfs": "a Git LFS pointer",
}


@dataclass(frozen=True)
class Line:
    start: int
    end: int
    text: str
    after_gap: bool
    """An empty line comes before it."""
    marked: bool
    """It starts with # or %. Unless a space follows, it may still be a row."""


@dataclass
class Sample:
    lines: list[Line] = field(default_factory=list)
    """Neither empty nor plainly comments."""
    comments: list[Line] = field(default_factory=list)
    declared_delimiter: str | None = None
    whole: bool = True
    """The file has no other lines."""


def read_sample(stream: TextStream) -> Sample:
    """Raises InputError for a file that is plainly no edge list."""
    _refuse_binary(stream)
    sample, size, banner = Sample(), 0, False
    for line in _lines(stream):
        text = line.text.strip(_BLANKS)
        if len(sample.lines) == _LINES or (size > _BYTES and len(sample.lines) > 3):
            sample.whole = False
            break
        if not sample.lines and (declared := re.fullmatch(r'"?sep=(.)"?\W*', line.text, re.I)):
            sample.declared_delimiter = declared[1] if declared[1].isascii() else None
        elif _COMMENT.match(text) or (text[0] == "%" and (banner or is_banner(text))):
            banner = banner or (not sample.lines and is_banner(text))
            sample.comments[_COMMENTS:] = [line]
        else:
            sample.lines.append(line)
            size += len(text)
    top = "\n".join(line.text.strip() for line in sample.lines)
    for pattern, name in _TEXT_FORMATS.items():
        if re.match(pattern, top, re.IGNORECASE | re.MULTILINE):
            raise InputError(f"{stream.input.name}: this looks like {name}, not an edge list")
    # Its vertices and their labels, up to a line of one #, would pass for edges.
    listed = sample.lines and not any(c.start < sample.lines[0].start for c in sample.comments)
    if listed and re.search(r"\.tgf(\.\w+)?$", stream.input.name, re.IGNORECASE):
        raise InputError(f"{stream.input.name}: this is a TGF file; keep only the rows below its #")
    # The vertex that its rows belong to would pass for a comment.
    if sample.comments and re.search(r"\.lgl(\.\w+)?$", stream.input.name, re.IGNORECASE):
        raise InputError(f"{stream.input.name}: this looks like an LGL file, not an edge list")
    return sample


def later_lines(stream: TextStream, start: int, runs: int, count: int) -> tuple[list[str], bool]:
    """Runs of lines from past `start`, and whether they are spread to the end of the file.

    Where seeking would unpack or download, they come from the next megabyte.
    """
    spread = stream.seekable and stream.input.remote is None
    if spread:
        step = (stream.input.size - start) // runs
        places = (start + step * run + step // 2 for run in range(runs))
        size = min(_RUN_BYTES, step // 2)
        parts = [next(stream.chunks(at, size), b"") for at in places] if size else []
    else:
        text = b"".join(islice(stream.chunks(start, _BYTES // 8), 8))
        step = max(1, len(text) // runs)
        parts = [text[at : at + min(_RUN_BYTES, step)] for at in range(0, step * runs, step)]
    # The first line and the last may be cut.
    return [decode(line) for part in parts for line in part.splitlines()[1:-1][:count]], spread


def is_banner(text: str) -> bool:
    return bool(re.match(r"%+\s*matrixmarket\b", text, re.IGNORECASE))


def _refuse_binary(stream: TextStream) -> None:
    head = stream.head(4096)
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", head))
    if b"\0" in head or (controls > len(head) // 32 and decode(head).encode() != head):
        known = (what for pattern, what in _BINARY_FORMATS.items() if re.match(pattern, head))
        what = next(known, "a binary file of no format that tripeel reads")
        raise InputError(f"{stream.input.name}: this is {what}")


def _lines(stream: TextStream) -> Iterator[Line]:
    after_gap = False
    for position, window in stream.windows(0, 1 << 16):
        size = len(window) - len(PADDING)
        at = len(codecs.BOM_UTF8) if window.startswith(codecs.BOM_UTF8) else 0
        position, window, size = position + at, window[at:], size - at
        for record in _RECORD.finditer(window, 0, size + 1):
            text = decode(record[1]).lstrip("\ufeff")
            if text.strip(_BLANKS + ',;|"'):
                end = position + min(record.end(), size)
                marked = text.lstrip(_BLANKS)[0] in "#%"
                yield Line(position + record.start(), end, text, after_gap, marked)
                after_gap = False
            elif record.start() < size:
                after_gap = True


def split(text: str, delimiter: str) -> list[str]:
    """A line's fields, unquoted and trimmed, up to the last that is not empty."""
    if delimiter == " ":
        text = text.replace("\t", " ").strip()
        text = re.sub(r"(\S\s+\S+)\s+\{.*", r"\1", text, count=1) if "{" in text else text
    if '"' in text:
        try:
            fields = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            fields = text.split(delimiter)
    else:
        fields = text.split(delimiter) if delimiter != " " else [*filter(None, text.split(" "))]
    fields = [each.strip(_BLANKS) for each in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def choose_delimiter(sample: Sample, name: str) -> str:
    """The one that gives a known header or integers, or else that splits the lines best."""
    lines = [line for line in sample.lines if not line.marked] or sample.lines
    texts = [line.text for line in lines[:100]]
    tables = {
        each: [row for text in texts if len(row := split(text, each)) > 1]
        for each in DELIMITERS
        if any(each in text for text in texts) or each == " "
    }
    tables = {each: rows for each, rows in tables.items() if rows}
    if not tables:
        return ","
    integers = {each: sum(map(_starts_with_integers, rows)) for each, rows in tables.items()}
    if integers.get("\t", 0) > len(texts) / 2 and any("" in row[:2] for row in tables["\t"]):
        return "\t"  # Taken as white space, the tabs would shift a weight into the empty field.
    best = max(tables, key=integers.__getitem__)
    if integers[best] > len(texts) / 2:
        return best

    # Titles and bad rows may lack the delimiter.
    most = max(map(len, tables.values()))
    enough = max(most - 2 - most // 10, most // 2 + 1)
    for each, rows in tables.items():
        if len(rows) >= min(enough, most // 2) and any(map(well_known_pair, rows[:3])):
            return each
    usual = [each for each, rows in tables.items() if len(rows) >= enough]
    if "\t" in usual or len(usual) == 1:
        return usual[0]
    return _settle({each: tables[each] for each in usual}, name)


def _settle(tables: dict[str, list[list[str]]], name: str) -> str:
    """Choose among delimiters that are on nearly every line."""
    marks = [each for each in tables if each != " "]
    ranks, worded = {}, any(_separates_phrases(tables[each]) for each in marks)
    for each, rows in tables.items():
        sources, targets = ({row[column] for row in rows} for column in (0, 1))
        # Under the right delimiter, some targets are also sources, and ids hold no other.
        shared = len(sources & targets) / len(targets)
        clean = sum(not any(mark in row[0] + row[1] for mark in marks) for row in rows) / len(rows)
        if each != " ":
            ranks[each] = (shared > 0, clean > 0.5, 1)
        elif clean > 0.5 and shared >= 0.25 and not worded:
            # Labels often hold spaces, so these prove least.
            ranks[each] = (True, True, 0)
    best = [each for each, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1:
        either = " or ".join(f"{DELIMITERS[each]}s" for each in best)
        raise InputError(f"{name}: the fields may be separated by {either}; pass --delimiter")
    return best[0]


def _separates_phrases(rows: list[list[str]]) -> bool:
    """Ann May Lee,Bo Ray: first names recur as ids would, but the comma is in no attribute."""
    phrases = sum(
        " " in row[1] and not re.search(r"[(\[{=]|\d,\d", f"{row[0]},{row[1][:1]}") for row in rows
    )
    return len({len(row) for row in rows}) == 1 and phrases > len(rows) / 2


def _starts_with_integers(row: list[str]) -> bool:
    return bool(WHOLE_NUMBER.fullmatch(row[0]) and WHOLE_NUMBER.fullmatch(row[1]))
