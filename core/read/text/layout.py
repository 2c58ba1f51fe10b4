"""How one text file is laid out, worked out on the driver from its first lines."""

from __future__ import annotations

import re
from dataclasses import dataclass

from tripeel.core.errors import InputError, warn
from tripeel.core.read.names import named_columns, pick_columns, well_known_pair
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.header import (
    NULLS,
    Row,
    count_titles,
    find_header,
    ids_of,
    may_be_header,
    usual_width,
)
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.text.sample import (
    DELIMITERS,
    WHOLE_NUMBER,
    Sample,
    choose_delimiter,
    read_sample,
    split,
)

_NUMBER = re.compile(r"-?(0|[1-9]\d*)([.,]\d+)?([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Layout:
    delimiter: str = ","
    """A space stands for any run of spaces and tabs."""
    start: int = 0
    """Where the rows begin."""
    columns: tuple[int, int] = (0, 1)
    width: int = 2
    """The usual number of fields."""
    header: tuple[str, ...] = ()
    titles: int = 0
    labelled: bool = False
    line_breaks: bool = False
    """A quoted field may run over several lines, so rows can be found only from the top."""
    doubtful: tuple[str, ...] = ()
    """The ids of a first row that may be a header."""
    recurring: bool = False
    """Many ids are in more than one of the first rows."""
    entries: int | None = None
    """The number of rows that a Matrix Market file declares."""
    symmetric: bool = False

    @property
    def id_names(self) -> tuple[str, ...]:
        return tuple(self.header[at] for at in self.columns if at < len(self.header))

    def describe(self) -> list[str]:
        if self.entries is not None:
            return ["Matrix Market", *["symmetric"] * self.symmetric]
        words = [f"{DELIMITERS.get(self.delimiter, repr(self.delimiter))}-separated"]
        if self.titles:
            words.append("a title" if self.titles == 1 else f"{self.titles} title lines")
        if self.header:
            words.append(f"header ({', '.join(name[:30] for name in self.id_names)})")
        elif self.columns != (0, 1):
            words.append(f"columns {self.columns[0] + 1} and {self.columns[1] + 1}")
        return words


def detect_layout(
    stream: TextStream, options: ReadOptions, previous: Layout | None = None
) -> Layout:
    """`previous` is the layout of the file before, whose header may stand for this one too."""
    name, sample = stream.input.name, read_sample(stream)
    if not sample.lines:
        return Layout(start=sum(map(len, stream.chunks())))
    delimiter = options.delimiter or sample.declared_delimiter or choose_delimiter(sample, name)
    rows = [Row(line, split(line.text, delimiter)) for line in sample.lines]
    rows = _without_comments(rows, delimiter)
    if not rows:
        return Layout(start=sample.lines[-1].end)
    if all(len(row.fields) < 2 for row in rows):
        place, text = stream.locate(rows[0].line.start)
        raise InputError(f"{place}: expected two ids: {text!r}; --delimiter names the separator")
    if matrix := _matrix_market(name, sample, rows, delimiter, guess=options.header is not False):
        return matrix

    at = None if options.header is False else find_header(rows, options.columns)
    titles = at if at is not None else 0 if options.header is False else count_titles(rows)
    if options.header:
        at = titles
    body = rows[titles + (at is not None) :]
    header = [] if at is None else _header_names(rows[at], body)
    width = max(usual_width(body), len(header))
    names = header or _commented_header(sample, rows[0], delimiter, options, width)
    widest = max(width, *(len(row.fields) for row in rows[titles:]))
    if not names and previous and previous.header and previous.width == width:
        columns = previous.columns
    elif options.columns or names:
        columns = pick_columns(names + [""] * (widest - len(names)), options.columns, name)
    else:
        columns = (0, 1)
    if options.columns is None:
        _check_first_column(name, header, body, columns)
    if any(re.match(r"%\s*bip\b", line.text) for line in sample.comments[:1]):
        _warn_of_two_sides(name)

    ids = ids_of(body, columns)
    # Labels among integers are left for the workers to find, so that the user is told.
    words = [each for each in ids if not _NUMBER.fullmatch(each)]
    labelled = any(map(_is_label, ids)) and words[0] in ids[:2] and len(words) >= 0.45 * len(ids)
    if labelled and titles and not rows[titles].line.after_gap:
        _check_title(stream, rows[titles - 1], width)
    doubtful = labelled and at is None and options.header is None and may_be_header(body, columns)
    return Layout(
        delimiter,
        start=rows[titles].line.start if at is None else rows[at].line.end,
        columns=columns,
        width=max(width, max(columns) + 1),
        header=tuple(header),
        titles=titles,
        labelled=labelled,
        doubtful=tuple(ids[:2]) if doubtful else (),
        recurring=len(set(ids)) <= 0.75 * len(ids),
    )


def _check_title(stream: TextStream, title: Row, width: int) -> None:
    if len(title.fields) == width and not title.line.marked:
        place, text = stream.locate(title.line.start)
        warn(f"{place}: {text!r} is read as a title; --no-header reads every line as an edge")


def _is_label(text: str) -> bool:
    return bool(text) and not _NUMBER.fullmatch(text) and text.lower() not in NULLS


def _without_comments(rows: list[Row], delimiter: str) -> list[Row]:
    """Among integers, whatever starts with # or % is a comment. Among labels it may be a row."""
    plain = [row for row in rows if not row.line.marked]
    width = usual_width(plain or rows)
    shaped = [
        row
        for row in rows
        if not row.line.marked
        or (len(row.fields) > 1 and (delimiter != " " or len(row.fields) <= width))
    ]
    ids = ids_of(plain[len(plain) // 2 :], (0, 1))
    if ids and not any(map(_is_label, ids)) and len(shaped) - len(plain) <= 10:
        return [row for row in shaped if not _is_comment_among_integers(row, delimiter)]
    return shaped


def _is_comment_among_integers(row: Row, delimiter: str) -> bool:
    """Others are left for the workers, which report them. "#Nodes 34" is a common remark."""
    like_a_row = row.line.marked and delimiter != " " and WHOLE_NUMBER.fullmatch(row.fields[1])
    return row.line.marked and not (like_a_row or well_known_pair(row.fields))


def _header_names(header: Row, body: list[Row]) -> list[str]:
    # R writes quoted row names, and no name above them.
    numbered = all(row.line.text.startswith('"') for row in body) and _counts_rows(body)
    if numbered and usual_width(body) == len(header.fields) + 1:
        return ["", *header.fields]
    return header.fields


def _commented_header(
    sample: Sample, first: Row, delimiter: str, options: ReadOptions, width: int
) -> list[str]:
    """The names in a comment such as SNAP's "# FromNodeId ToNodeId"."""
    above = [line for line in sample.comments + sample.lines if line.start < first.line.start]
    for line in sorted(above, key=lambda line: -line.start)[:3]:
        names = split(line.text.lstrip("#% \t"), delimiter)
        if len(names) == width and (named_columns(options.columns) or well_known_pair(names)):
            return names
    return []


def _counts_rows(body: list[Row]) -> bool:
    firsts = [row.fields[0] for row in body if row.fields]
    return any(firsts == [str(n + base) for n in range(len(firsts))] for base in (0, 1))


def _check_first_column(
    name: str, header: list[str], body: list[Row], columns: tuple[int, int]
) -> None:
    """Speak up if the first two columns are unlikely to be an edge."""
    if columns != (0, 1) or well_known_pair(header):
        return
    numbers = all(WHOLE_NUMBER.fullmatch(each) for row in body for each in row.fields)
    if numbers and len({len(row.fields) for row in body}) > 3:
        warn(f"{name}: this looks like an adjacency list, but only two ids of each row are read")
    elif usual_width(body) > 2 and _counts_rows(body):
        doubt = f"{name}: the first column counts the rows, so it may not be a vertex"
        advice = "pass --columns 2,3 to leave it out, or --columns 1,2 to keep it"
        if header and re.fullmatch(r"(edge|row)?[ _]?(id|no|nr|number)?\.?", header[0].lower()):
            raise InputError(f"{doubt}; {advice}")
        if len(body) >= 10:
            warn(f"{doubt}; {advice}")


def _matrix_market(
    name: str, sample: Sample, rows: list[Row], delimiter: str, guess: bool
) -> Layout | None:
    """Known by its banner or, since some collections drop that, by its size line."""
    banners = (line.text.lower() for line in sample.comments if line.start < rows[0].line.start)
    banner = next((text for text in banners if re.match(r"%+\s*matrixmarket\b", text)), "")
    if "array" in banner.split():
        raise InputError(f"{name}: a dense Matrix Market array is no edge list")
    size, body = rows[0].fields, rows[1:]
    symmetric = bool(re.search("symmetric|hermitian", banner))
    if len(size) != 3 or not all(map(str.isdecimal, size)):
        return Layout(delimiter, rows[0].line.start, symmetric=symmetric) if banner else None
    height, length, entries = map(int, size)
    if not banner:
        ids = ids_of(body, (0, 1))
        inside = all(each.isdecimal() and int(each) <= max(height, length) for each in ids)
        counted = entries == len(body) if sample.whole else entries > len(body)
        narrower = bool(body) and all(len(row.fields) == 2 for row in body)
        named = bool(re.search(r"\.(mtx|mmio)\b", name, re.IGNORECASE))
        signs = counted + narrower + named + (height == length)
        spaced = delimiter in " \t" or named or (counted and narrower)
        if not (guess and inside and spaced and signs >= 2 and (named or height == length)):
            return None
    if height != length:
        _warn_of_two_sides(name)
    width = usual_width(body)
    return Layout(delimiter, rows[0].line.end, width=width, entries=entries, symmetric=symmetric)


def _warn_of_two_sides(name: str) -> None:
    warn(f"{name} is bipartite, but equal ids in its two columns are read as one vertex")
