"""How one text file is laid out, worked out on the driver from its first lines."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Literal

from tripeel.core.errors import InputError, warn
from tripeel.core.read.doubts.head import RUN_ROWS, RUNS, Head
from tripeel.core.read.doubts.known import examine
from tripeel.core.read.doubts.shapes import possible_counts
from tripeel.core.read.doubts.sides import TWO_SIDES
from tripeel.core.read.names import (
    id_spaces,
    named_columns,
    named_pairs,
    numbered_pairs,
    pick_columns,
    well_known_pair,
)
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.header import (
    Row,
    count_titles,
    find_header,
    ids_of,
    may_be_header,
    usual_width,
)
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.text.matrix_market import find_matrix_market
from tripeel.core.read.text.punctuation import Punctuation
from tripeel.core.read.text.sample import (
    DELIMITERS,
    Sample,
    choose_delimiter,
    later_lines,
    read_sample,
    split,
)
from tripeel.core.read.words import MISSING_LABELS, NULLS, WHOLE_NUMBER

_WORDS = re.compile(r"[\d .-]*+[^\W\d][\w .-]*+")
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
    shape: tuple[int, int] | None = None
    """Its height and length."""
    symmetric: bool = False
    punctuation: Punctuation = field(default_factory=Punctuation)
    null_words: Literal["missing", "doubtful", "labels"] = "doubtful"
    """What NA and its like are among labels, where they have no quotes."""
    id_spaces: tuple[str, ...] = ()
    """What the header says the sources and the targets are."""
    sided: bool = False
    """Each id is to get the name of its space before it."""
    counts: tuple[int, int] | None = None
    """A first row that may give the numbers of vertices and edges."""
    in_doubt: bool = False

    @property
    def id_names(self) -> tuple[str, ...]:
        return tuple(self.header[at] for at in self.columns if at < len(self.header))

    def describe(self) -> list[str]:
        if self.entries is not None:
            return ["Matrix Market", *["symmetric"] * self.symmetric]
        words = [f"{DELIMITERS.get(self.delimiter, repr(self.delimiter))}-separated"]
        words = ["saved tuples"] if self.punctuation.records else words
        if self.titles:
            words.append("a title" if self.titles == 1 else f"{self.titles} title lines")
        if self.header:
            words.append(f"header ({', '.join(name[:30] for name in self.id_names)})")
        elif self.columns != (0, 1):
            words.append(f"columns {self.columns[0] + 1} and {self.columns[1] + 1}")
        return words + [f"id spaces ({', '.join(self.id_spaces)})"] * self.sided


def detect_layout(
    stream: TextStream, options: ReadOptions, previous: Layout | None = None, quiet: bool = False
) -> Layout:
    """`previous` is the layout of the file before, whose header may stand for this one too.

    With `quiet`, doubts that would be warnings are not raised.
    """
    name, sample = stream.input.name, read_sample(stream)
    punctuation = Punctuation.of(sample, options.delimiter or sample.declared_delimiter)
    sample = punctuation.cleared(sample)
    if not sample.lines:
        return Layout(start=sum(map(len, stream.chunks())))
    if punctuation.records:
        return _record_layout(stream, sample, punctuation, options, quiet)
    delimiter = options.delimiter or sample.declared_delimiter or choose_delimiter(sample, name)
    rows = [Row(line, split(line.text, delimiter)) for line in sample.lines]
    rows = _without_comments(rows, delimiter)
    if not rows:
        return Layout(start=sample.lines[-1].end)
    if all(len(row.fields) < 2 for row in rows):
        place, text = stream.locate(rows[0].line.start)
        raise InputError(f"{place}: expected two ids: {text!r}; --delimiter names the separator")
    plain = Layout(delimiter, punctuation=punctuation)
    if matrix := find_matrix_market(name, sample, rows, delimiter, options.header is not False):
        _check_sides(name, bool(matrix.shape and len({*matrix.shape}) > 1), options)
        return replace(plain, width=usual_width(rows[1:]), **vars(matrix))
    konect = any(re.match(r"%\s*bip\b", line.text) for line in sample.comments[:1])
    _check_sides(name, konect, options)

    at = None if options.header is False else find_header(rows, options.columns)
    titles = at if at is not None else 0 if options.header is False else count_titles(rows)
    if options.header:
        at = titles
    body = rows[titles + (at is not None) :]
    header = [] if at is None else _header_names(rows[at], body)
    width = max(usual_width(body), len(header))
    names = header or _commented_header(sample, rows[0], delimiter, options, width)
    widest = max(width, *(len(row.fields) for row in rows[titles:]))
    plain = replace(plain, width=width, header=tuple(header), titles=titles)
    plain = replace(plain, start=rows[titles].line.start if at is None else rows[at].line.end)
    if not names and previous and previous.header and previous.width == width:
        layout = _with_ids(replace(plain, id_spaces=previous.id_spaces), body, previous.columns)
    else:
        names = names + [""] * (widest - len(names))
        layout = _examined(plain, _head(stream, plain, names, body, sample, options), body, quiet)
    if layout.labelled and titles and not rows[titles].line.after_gap:
        _check_title(stream, rows[titles - 1], width)
    unsure = layout.labelled and at is None and options.header is None and not layout.in_doubt
    if unsure and may_be_header(body, layout.columns):
        return replace(layout, doubtful=tuple(ids_of(body[:1], layout.columns)))
    return layout


def _record_layout(
    stream: TextStream, sample: Sample, punctuation: Punctuation, options: ReadOptions, quiet: bool
) -> Layout:
    rows = [Row(line, punctuation.fields(line.text)) for line in sample.lines if not line.marked]
    body = rows[1:] if options.header or count_titles(rows) else rows
    names = punctuation.names(body[0].line.text) if body else []
    width = usual_width(body)
    start = rows[0].line.start if body is rows else rows[0].line.end
    layout = Layout(start=start, width=width, header=tuple(names), punctuation=punctuation)
    head = _head(stream, layout, names + [""] * (width - len(names)), body, sample, options)
    return _examined(layout, head, body, quiet)


def _head(
    stream: TextStream,
    layout: Layout,
    names: list[str],
    body: list[Row],
    sample: Sample,
    options: ReadOptions,
) -> Head:
    def later() -> tuple[list[list[str]], bool]:
        texts, spread = later_lines(stream, sample.lines[-1].end, RUNS, RUN_ROWS)
        found = (layout.punctuation.split(text, mark) for text in texts if text[:1] not in "#%")
        return [row for row in found if len(row) == layout.width and row != names], spread

    name, mark = stream.input.name, layout.delimiter
    columns = pick_columns(names, options.columns, name)
    rows = [row.fields for row in body if row.fields != names]
    return Head(name, names, columns, options, lambda: (rows, sample.whole), mark, later)


def _examined(layout: Layout, head: Head, body: list[Row], quiet: bool) -> Layout:
    columns, in_doubt = examine(head, quiet)
    spaces = id_spaces([head.names[at] for at in columns]) if head.options.bipartite is None else ()
    layout = replace(layout, in_doubt=in_doubt, counts=possible_counts(head), id_spaces=spaces)
    return _with_ids(layout, body, columns)


def _with_ids(layout: Layout, body: list[Row], columns: tuple[int, int]) -> Layout:
    ids = ids_of(body, columns)
    # Labels among integers are left for the workers to find, so that the user is told.
    words = [each for each in ids if not _NUMBER.fullmatch(each)]
    labelled = any(map(_is_label, words)) and words[0] in ids[:2] and len(words) >= 0.45 * len(ids)
    return replace(
        layout,
        columns=columns,
        width=max(layout.width, max(columns) + 1),
        labelled=labelled,
        recurring=len(set(ids)) <= 0.75 * len(ids),
        null_words=_null_words(body, columns) if labelled else "doubtful",
    )


def _null_words(
    body: list[Row], columns: tuple[int, int]
) -> Literal["missing", "doubtful", "labels"]:
    """R quotes every label but NA. Among codes of two letters, NA is Namibia."""
    labels = [
        (label, row.line.text)
        for row in body
        for label in ids_of([row], columns)
        if label not in MISSING_LABELS
    ]
    plain = [(label, text) for label, text in labels if _WORDS.fullmatch(label)]
    if plain and all(f'"{label}"' in text or f"'{label}'" in text for label, text in plain):
        return "missing"
    codes = sum(bool(re.fullmatch("[A-Z][A-Z0-9]", label)) for label, _ in labels)
    return "labels" if codes >= 0.8 * len(labels) else "doubtful"


def _check_sides(name: str, bipartite: bool, options: ReadOptions) -> None:
    if bipartite and options.bipartite is None:
        warn(f"{name} is bipartite, but {TWO_SIDES}")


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
    if len(plain) == len(rows):
        return rows
    ids = ids_of(plain[len(plain) // 2 :], (0, 1))
    if ids and not any(map(_is_label, ids)) and len(shaped) - len(plain) <= 10:
        return [row for row in shaped if not _is_comment_among_integers(row, delimiter)]
    return shaped


def _is_comment_among_integers(row: Row, delimiter: str) -> bool:
    """Others are left for the workers, which report them. "#Nodes 34" is a common remark."""
    like_a_row = row.line.marked and delimiter != " " and WHOLE_NUMBER.fullmatch(row.fields[1])
    return row.line.marked and not (like_a_row or well_known_pair(row.fields))


def _header_names(header: Row, body: list[Row]) -> list[str]:
    if usual_width(body) != len(header.fields) + 1:
        return header.fields
    # R writes quoted row names, and no name above them. A printed frame leaves a gap there.
    numbered = all(row.line.text.startswith('"') for row in body) and _counts_rows(body)
    gap = len(header.line.text) - len(header.line.text.lstrip(" "))
    printed = all(row.line.text[:gap].split() == row.fields[:1] for row in body)
    return ["", *header.fields] if numbered or (printed and body) else header.fields


def _commented_header(
    sample: Sample, first: Row, delimiter: str, options: ReadOptions, width: int
) -> list[str]:
    """The names in a comment such as SNAP's "# FromNodeId ToNodeId"."""
    above = [line for line in sample.comments + sample.lines if line.start < first.line.start]
    for line in sorted(above, key=lambda line: -line.start)[:3]:
        names = split(line.text.lstrip("#% \t"), delimiter)
        # Any comment splits into words, so only other delimiters show names of several words.
        likely = named_pairs(names) or (delimiter != " " and numbered_pairs(names))
        if len(names) == width and (named_columns(options.columns) or likely):
            return names
    return []


def _counts_rows(body: list[Row]) -> bool:
    firsts = [row.fields[0] for row in body if row.fields]
    return any(firsts == [str(n + base) for n in range(len(firsts))] for base in (0, 1))
