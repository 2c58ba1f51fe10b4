"""From the first lines of text files to their samples: delimiter, titles, header and comments."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

from tripeel.core.errors import InputError, warn
from tripeel.core.read.flags import asked_names
from tripeel.core.read.keys import Key, partition_keys
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.candidates import SURE, UNLIKELY
from tripeel.core.read.sniff.counts import find_matrix_market, metis_score
from tripeel.core.read.sniff.delimiter import choose_delimiter, find_punctuation, list_dialect
from tripeel.core.read.sniff.head import Head, count_lines, later_lines, read_head
from tripeel.core.read.sniff.header import Row, count_titles, find_header, ids_of, usual_width
from tripeel.core.read.sniff.names import (
    are_column_names,
    named_pairs,
    numbered_pairs,
    well_known_pairs,
)
from tripeel.core.read.sniff.sample import HEAD_ROWS, MOST_COLUMNS, MOST_POOLED, Cells, Sample
from tripeel.core.read.sniff.shapes import lists_score
from tripeel.core.read.sniff.sides import TWO_SIDES
from tripeel.core.read.sniff.unread import has_suffix
from tripeel.core.read.text.fields import split
from tripeel.core.read.text.layout import Layout
from tripeel.core.read.text.lines import TextStream
from tripeel.core.read.words import WHOLE_NUMBER, is_label

_FEW_LINES = 10
"""A file with fewer says little of its dialect, so it takes a sibling's where that fits."""
_SIF_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}
_MATRIX_MARKET_NAMES = ("source", "target", "weight", "imaginary")


@dataclass(frozen=True)
class Dialect:
    """What is known of a text file before its shape and its columns are decided."""

    head: Head
    layout: Layout
    rows: list[Row]
    """The titles, the header and then the body."""
    body: list[Row]
    names: Sequence[str] = ()
    """From the header, or from a comment that serves as one."""
    hints: tuple[tuple[str, float], ...] = ()

    @property
    def keys(self) -> list[Key]:
        return [key for key in partition_keys(self.head.name) if key.name not in self.names]

    @property
    def width(self) -> int:
        """The most fields in a row."""
        return max([len(self.names), *(len(row.fields) for row in self.body)])

    def sample(self, options: ReadOptions) -> Sample:
        stream, layout, keys = self.head.stream, self.layout, self.keys
        width = max(self.width, 0 if keys else 2)
        shown = width if options.columns else min(width, MOST_COLUMNS)

        def cells(rows: list[list[str]]) -> list[list[str]]:
            rows = [row[:shown] for row in rows if row != self.names]
            values = [key.text for key in keys]
            return [row + [""] * (shown - len(row)) + values for row in rows] if keys else rows

        def fetch() -> Cells:
            first = cells([row.fields for row in self.body])
            if self.head.whole or width < 3:
                return Cells(first, self.head.whole)
            texts, spread = later_lines(stream, self.head.lines[-1].end)
            later = (layout.split(text) for text in texts if text[:1] not in "#%")
            return Cells(first, False, cells([r for r in later if len(r) == layout.width]), spread)

        def count_rows(most: int) -> int:
            above = len(self.rows) - len(self.body)
            return count_lines(stream, most + above) - above

        names = [*self.names, *[""] * width][:shown] + [key.name for key in keys]
        outer = tuple(range(shown, len(names)))
        return Sample(
            stream.input.name,
            names,
            fetch,
            count_rows,
            keys=outer,
            delimiter=layout.delimiter,
            hints=dict(self.hints),
            width=width,
        )


def find_dialects(streams: Sequence[TextStream], options: ReadOptions) -> list[Dialect]:
    """One for each of the text files of an input. Raises InputError for what is no table."""
    sizes = (HEAD_ROWS if at < MOST_POOLED else 3 * _FEW_LINES for at in range(len(streams)))
    heads = list(map(read_head, streams, sizes))
    dialects: dict[int, Dialect] = {}
    for at in sorted(range(len(heads)), key=lambda at: -len(heads[at].lines)):
        dialects[at] = _dialect(heads[at], options, next(iter(dialects.values()), None))
    found = [dialects[at] for at in range(len(heads))]
    if options.header is not None:
        return found
    if len(found) > 1 and _is_header_alone(found[0], next(iter(dialects.values())), options):
        found[0] = _with_header(found[0])
    return _with_shared_headers(found)


def _dialect(head: Head, options: ReadOptions, sibling: Dialect | None) -> Dialect:
    given = options.delimiter or head.declared_delimiter
    if head.lines and (lists := _as_sif(head, options) or _as_lists(head, options)):
        return lists
    plain = _like_sibling(head, sibling) if sibling and not given else None
    if plain is None:
        marks = find_punctuation(head.texts, given)
        texts = list(map(marks.cleared, head.texts))
        delimiter = "," if marks.records else given or choose_delimiter(texts, head.name)
        plain = Layout(delimiter, punctuation=marks)
    rows = [
        Row(line, plain.split(line.text))
        for line in head.lines
        if plain.punctuation.cleared(line.text)
    ]
    if plain.punctuation.records:
        rows = [row for row in rows if not row.line.marked]
    rows = _without_comments(rows, plain.delimiter)
    if not rows:
        end = head.lines[-1].end if head.lines else sum(map(len, head.stream.chunks()))
        return Dialect(head, Layout(start=end), [], [])
    if plain.punctuation.records:
        return _of_records(head, plain, rows, options)
    edges = options.shape in (None, "edges") and not partition_keys(head.name)
    if edges and sibling is None and all(len(row.fields) < 2 for row in rows):
        place, text = head.stream.locate(rows[0].line.start)
        raise InputError(f"{place}: expected two ids: {text!r}; --delimiter names the separator")
    # A sibling's first row may look like a size line by chance.
    guess = options.header is not False and (sibling is None or has_suffix(head.name, "mtx|mmio"))
    if matrix := find_matrix_market(head, rows, plain.delimiter, guess):
        _check_sides(head.name, bool(matrix.shape and len({*matrix.shape}) > 1), options)
        body = [row for row in rows if row.line.start >= matrix.start]
        layout = replace(plain, width=usual_width(body), **vars(matrix))
        return Dialect(head, layout, rows, body, _MATRIX_MARKET_NAMES[: layout.width])
    konect = any(re.match(r"%\s*bip\b", line.text) for line in head.comments[:1])
    _check_sides(head.name, konect, options)
    return _of_table(head, plain, rows, options)


def _of_table(head: Head, plain: Layout, rows: list[Row], options: ReadOptions) -> Dialect:
    asked, keys = asked_names(options), [key.name for key in partition_keys(head.name)]
    at = None if options.header is False else find_header(rows, asked, keys)
    if options.shape == "two-rows" and len(rows) == 2:
        return Dialect(head, plain, rows, rows)
    titles = at if at is not None else 0 if options.header is False else count_titles(rows)
    layout = replace(plain, titles=titles, start=rows[titles].line.start)
    body = rows[titles:]
    dialect = Dialect(head, replace(layout, width=usual_width(body)), rows, body)
    if (metis := metis_score(head)) > UNLIKELY:
        dialect = replace(dialect, hints=(("metis", metis),))
    if options.header or at is not None:
        return _with_header(dialect)
    return replace(dialect, names=_commented_header(dialect, asked))


def _of_records(head: Head, plain: Layout, rows: list[Row], options: ReadOptions) -> Dialect:
    body = rows[1:] if options.header or count_titles(rows) else rows
    names = plain.punctuation.names(body[0].line.text) if body else []
    start = rows[0].line.start if body is rows else rows[0].line.end
    layout = replace(plain, start=start, width=usual_width(body), header=tuple(names))
    return Dialect(head, layout, rows, body, names)


def _as_lists(head: Head, options: ReadOptions) -> Dialect | None:
    """Neighbour lists that a flag, the suffix or a mark after each vertex shows to be that."""
    asked, texts = options.format == "adjacency", head.texts
    if not asked:
        if options.shape or options.columns or options.header is not None:
            return None
        if any('{"' in text or "{'" in text or text.endswith("{}") for text in texts):
            return None  # These are NetworkX's attributes of edges.
        asked = has_suffix(head.name, "adj|adjlist")
    if not asked and len({re.split(r"[\t,;|]", text)[0] for text in texts}) < len(texts):
        return None  # The quick way to rule out most edge lists.
    marks, delimiter = list_dialect(texts, options.delimiter)
    if not (asked or marks.list_mark):
        return None
    layout = Layout(delimiter, head.lines[0].end if options.header else 0, punctuation=marks)
    rows = [Row(line, layout.split(line.text)) for line in head.lines if not line.marked]
    if not asked and lists_score([row.fields for row in rows], head.whole, marks.list_mark) < SURE:
        return None
    return Dialect(head, layout, rows, rows, hints=(("adjacency", 2 * SURE),))


def _as_sif(head: Head, options: ReadOptions) -> Dialect | None:
    """Cytoscape's SIF has a vertex, a kind of interaction and any number of targets in a row."""
    if options.format != "sif" and (options.shape or options.columns):
        return None
    # The format says that tabs separate if there are any, so that names may hold spaces.
    tabbed = any("\t" in line.text.strip() for line in head.lines)
    delimiter = options.delimiter or ("\t" if tabbed else " ")
    rows = (row for text in head.texts if len(row := split(text, delimiter)) > 1)
    if options.format != "sif" and not _are_sif_rows(rows, has_suffix(head.name, "sif")):
        return None
    names = split(head.lines[0].text, delimiter)
    headed = len(names) == 3 and (
        well_known_pairs(names) == [(0, 2)]
        or (names[1].lower().startswith("interaction") and are_column_names(*names[::2]))
    )
    start = head.lines[0].end if (headed if options.header is None else options.header) else 0
    return Dialect(head, Layout(delimiter, start), [], [], hints=(("sif", 2 * SURE),))


def _are_sif_rows(rows: Iterator[list[str]], named: bool) -> bool:
    first = next(rows, None)
    if first is None:
        return named
    if named:
        return any(len(row) > 2 for row in chain([first], rows))
    return all(
        len(row) > 2 and row[1] in _SIF_KINDS and row[0] not in _SIF_KINDS
        for row in chain([first], rows)
    )


def _like_sibling(head: Head, sibling: Dialect) -> Layout | None:
    """A longer sibling's delimiter and marks, if they give a short file rows of its width."""
    plain = Layout(sibling.layout.delimiter, punctuation=sibling.layout.punctuation)
    if len(head.lines) >= _FEW_LINES or plain.punctuation.list_mark:
        return None
    fits = all(len(plain.split(text)) == sibling.layout.width for text in head.texts)
    if not fits or plain.delimiter != " ":
        return plain if fits else None
    with suppress(InputError):  # Any name may hold a space, so a space proves least.
        return plain if choose_delimiter(head.texts, head.name) in " \t" else None
    return plain


def _with_header(dialect: Dialect) -> Dialect:
    """The first row of its body names the columns."""
    header, *body = dialect.body
    names = _header_names(header, body)
    width = max(usual_width(body), len(names))
    layout = replace(dialect.layout, header=tuple(names), start=header.line.end, width=width)
    return replace(dialect, layout=layout, body=body, names=names)


def _is_header_alone(first: Dialect, longest: Dialect, options: ReadOptions) -> bool:
    """Whether the first file's only row would be a header above the rows of a sibling."""
    if len(first.body) != 1 or first.names or first.hints or first.width != longest.width:
        return False
    return find_header(first.body + longest.body, asked_names(options)) == 0


def _with_shared_headers(dialects: list[Dialect]) -> list[Dialect]:
    """A first row is a header if a sibling starts with the same words in another order."""

    def words(row: Sequence[str]) -> frozenset[str]:
        return frozenset(map(str.casefold, row))

    headers = {words(each.layout.header) for each in dialects if each.layout.header}
    firsts = {tuple(each.body[0].fields) for each in dialects if each.body and not each.names}
    if len(firsts) > 1 and len(shared := set(map(words, firsts))) == 1:
        below = {
            cell.casefold() for each in dialects for row in each.body[1:] for cell in row.fields
        }
        names = shared.pop()
        if len(names) > 2 and below and below.isdisjoint(names) and all(map(is_label, names)):
            headers.add(names)
    return [
        _with_header(each)
        if each.body and not each.names and words(each.body[0].fields) in headers
        else each
        for each in dialects
    ]


def _check_sides(name: str, bipartite: bool, options: ReadOptions) -> None:
    if bipartite and options.bipartite is None:
        warn(f"{name} is bipartite, but {TWO_SIDES}")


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
    if ids and not any(map(is_label, ids)) and len(shaped) - len(plain) <= 10:
        return [row for row in shaped if not _is_comment_among_integers(row, delimiter)]
    return shaped


def _is_comment_among_integers(row: Row, delimiter: str) -> bool:
    """Others are left for the workers, which report them. "#Nodes 34" is a common remark."""
    like_a_row = row.line.marked and delimiter != " " and WHOLE_NUMBER.fullmatch(row.fields[1])
    return row.line.marked and not (like_a_row or well_known_pairs(row.fields))


def _header_names(header: Row, body: list[Row]) -> list[str]:
    names = header.fields
    if len(names) == usual_width(body) + 1 and re.fullmatch(r"[~#%/;*!]{1,2}", names[0]):
        return names[1:]  # It starts with the mark of a comment.
    if usual_width(body) != len(names) + 1:
        return names
    # R writes quoted row names, and no name above them. A printed frame leaves a gap there.
    numbered = all(row.line.text.startswith('"') for row in body) and _counts_rows(body)
    gap = len(header.line.text) - len(header.line.text.lstrip(" "))
    printed = all(row.line.text[:gap].split() == row.fields[:1] for row in body)
    return ["", *names] if numbered or (printed and body) else names


def _commented_header(dialect: Dialect, asked: set[str]) -> list[str]:
    """The names in a comment such as SNAP's "# FromNodeId ToNodeId"."""
    head, layout = dialect.head, dialect.layout
    above = [line for line in head.comments + head.lines if line.start < dialect.rows[0].line.start]
    for line in sorted(above, key=lambda line: -line.start)[:3]:
        names = split(line.text.lstrip("#% \t"), layout.delimiter)
        # Any comment splits into words, so only other delimiters show names of several words.
        likely = named_pairs(names) or (layout.delimiter != " " and numbered_pairs(names))
        wanted = not asked.isdisjoint(map(str.casefold, names))
        if len(names) == layout.width and (wanted or likely):
            return names
    return []


def _counts_rows(body: list[Row]) -> bool:
    firsts = [row.fields[0] for row in body if row.fields]
    return any(firsts == [str(n + base) for n in range(len(firsts))] for base in (0, 1))
