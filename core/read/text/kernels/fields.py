"""The general text reader: cutting the two id fields out of delimited lines."""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ZERO, load_word, store_word, trailing_zeros, u64

MISSING = 1
"""An id is absent or empty, or the line holds a NUL byte."""
BROKEN_ID = 2
"""An id opens a quote that is never closed."""
OPEN_QUOTE = 4
"""Some field's quote is still open at the end of its line."""
SPANS_LINES = 8
"""...and a later line closes it."""
UNFINISHED = 16
"""...or the text ends first."""
WIDE = 32
"""There are more fields than usual."""
MARKED = 64
"""The line starts as a comment does, but has the shape of a row."""
HEADER = 128
BARE = 256
"""The source is not in quotes. The next bit says that of the target."""
NESTED = 1024
"""One id of a saved tuple is itself a tuple or a list."""
OPEN_BRACE = 2048
"""A dictionary of attributes is never closed."""
FULL = 4096
"""The row has the usual number of fields, empty ones included."""

SPARE = 8
"""The bytes past the last field that a copy may write."""

_LF, _CR, _TAB, _SPACE, _QUOTE, _BACKSLASH, _HASH, _PERCENT, _BRACE = b'\n\r\t "\\#%{'
_APOSTROPHE, _CLOSING_BRACE, _COLON, _COMMA = b"'}:,"
_DOS_END_OF_FILE = 0x1A
_EACH_BYTE = u64(0x0101010101010101)


@inline
def _ends_line(byte: int) -> bool:
    return (byte == _LF) | (byte == _CR)


@inline
def _ends_field(byte: int, delimiter: int) -> bool:
    return (byte == delimiter) | _ends_line(byte) | ((byte == _TAB) & (delimiter == _SPACE))


@inline
def _next_stop(text: Array, at: int, delimiter: int) -> int:
    """The next delimiter or control character, sought eight bytes at a time."""
    place = u64(at)
    while True:
        word = load_word(text, place)
        other = word ^ (_EACH_BYTE * u64(delimiter))
        below = ((word - _EACH_BYTE * u64(_CR + 1)) & ~word) | ((other - _EACH_BYTE) & ~other)
        hits = below & (_EACH_BYTE << u64(7))
        if hits:
            return np.int64(place + (trailing_zeros(hits) >> u64(3)))  # type: ignore[return-value]
        place += u64(8)


@inline
def _is_mark(byte: int) -> bool:
    return (byte == _HASH) | (byte == _PERCENT)


@inline
def _is_blank(byte: int, delimiter: int) -> bool:
    return (byte == _SPACE) | (byte == _DOS_END_OF_FILE) | ((byte == _TAB) & (delimiter != _TAB))


@inline
def _is_no_break_space(text: Array, at: int) -> bool:
    return text[at] == 0xC2 and text[at + 1] == 0xA0


@inline
def _skip_blanks(text: Array, at: int, delimiter: int) -> int:
    while _is_blank(text[at], delimiter) or _is_no_break_space(text, at):
        at += 2 if text[at] == 0xC2 else 1
    return at


@inline
def _trim(text: Array, start: int, end: int, delimiter: int) -> int:
    while end > start:
        if _is_blank(text[end - 1], delimiter):
            end -= 1
        elif text[end - 1] == 0xA0 and _is_no_break_space(text, end - 2):
            end -= 2
        else:
            break
    return end


@kernel
def _close_quote(text: Array, opening: int, size: int, delimiter: int) -> tuple[int, int, int]:
    """A quoted field's closing quote, the byte that escapes quotes in it, and flags.

    The escape is 0 if the quotes turn out not to enclose the field.
    """
    flags = at = 0
    # Quotes are doubled in RFC 4180 and follow a backslash in Spark's files. Only when neither
    # reading closes the field on its own line is a line break taken to be part of it.
    for attempt in range(4):
        escape = _BACKSLASH if attempt % 2 else _QUOTE
        if attempt == 2 and not flags:
            break
        at = opening + 1
        while at < size and (attempt >= 2 or not _ends_line(text[at])):
            if text[at] == escape and text[at + 1] == _QUOTE:
                at += 1
            elif text[at] == _QUOTE:
                break
            at += 1
        if text[at] == _QUOTE:
            after = at + 1 if delimiter == _SPACE else _skip_blanks(text, at + 1, delimiter)
            if _ends_field(text[after], delimiter):
                return at, escape, OPEN_QUOTE | SPANS_LINES if attempt >= 2 else 0
        elif attempt != 1:
            flags |= OPEN_QUOTE if attempt == 0 else UNFINISHED
    return at, 0, flags


@inline
def _opens_dictionary(text: Array, at: int) -> bool:
    return text[at] == _BRACE and ((text[at + 1] == _APOSTROPHE) | (text[at + 1] == _QUOTE))


@inline
def _close_dictionary(text: Array, opening: int, size: int) -> tuple[int, int]:
    """Where the row ends whose attributes NetworkX wrote, line breaks and all, and its flags."""
    at = _next_stop(text, opening, _LF)
    if _ends_line(text[at]) and text[at - 1] == _CLOSING_BRACE:
        return at, 0
    at, first_end, depth = opening, 0, 0
    while True:
        while not _ends_line(text[at]):
            empty = text[at] == _BRACE and text[at + 1] == _CLOSING_BRACE
            after_id = text[at - 1] == _SPACE and text[at - 2] not in (_COLON, _COMMA)
            if first_end and after_id and (empty or _opens_dictionary(text, at)):
                return first_end, OPEN_BRACE  # This is the next row.
            depth += int(text[at] == _BRACE) - int(text[at] == _CLOSING_BRACE)
            at += 1
        if depth <= 0 or text[_trim(text, opening, at, _SPACE) - 1] == _CLOSING_BRACE:
            return at, OPEN_QUOTE | SPANS_LINES if first_end else 0
        first_end, at = first_end or at, at + 1
        if at >= size:
            return first_end, OPEN_BRACE | OPEN_QUOTE | UNFINISHED


@inline
def _copy(text: Array, field: tuple[int, int, int], fields: Array, out: int) -> int:
    at, end, escape = field
    if not escape:
        byte = ZERO
        while byte < u64(end - at):  # Up to seven bytes too many, for which there is room.
            store_word(fields, u64(out) + byte, load_word(text, u64(at) + byte))
            byte += u64(8)
        return out + end - at
    while at < end:
        if text[at] == escape and text[at + 1] == _QUOTE:
            at += 1
        fields[out] = text[at]
        at, out = at + 1, out + 1
    return out


@inline
def _holds(fields: Array, start: int, end: int, expected: Array) -> bool:
    if end - start != len(expected):
        return False
    same = 0
    while same < len(expected) and fields[start + same] == expected[same]:
        same += 1
    return same == len(expected)


@inline
def _is_ordinary(byte: int) -> bool:
    """At the edge of a field, it is no part of a blank, a quote or a mark."""
    return (byte > _PERCENT) & (byte != 0xC2) & (byte != 0xA0) & (byte != 0xEF)


@inline
def _plain_pair(text: Array, at: int, delimiter: int) -> tuple[int, int]:
    """Where each id ends, if the line holds two bare ids and nothing else. Otherwise zeros."""
    first = _next_stop(text, at, delimiter)
    if first > at and text[u64(first)] == delimiter:
        second = _next_stop(text, first + 1, delimiter)
        starts = _is_ordinary(text[u64(at)]) & _is_ordinary(text[u64(first + 1)])
        ends = _is_ordinary(text[u64(first - 1)]) & _is_ordinary(text[u64(second - 1)])
        if starts & ends & _ends_line(text[u64(second)]):
            return first, second
    return 0, 0


@kernel
def split_fields(
    text: Array,
    size: int,
    shape: tuple[int, int, int, int],
    header: Array,
    starts: Array,
    flags: Array,
    offsets: Array,
    fields: Array,
) -> int:
    """Find the rows of `text[:size]`, which padding follows, and return their number.

    `shape` is the delimiter, the two id columns and the usual number of fields. `header` is the
    two columns' names, joined. Row k gets `starts[k]` and `flags[k]`, and its ids, unquoted and
    trimmed, become items 2k and 2k + 1 of `offsets` and `fields`, in Arrow's layout.
    """
    delimiter, source_column, target_column, width = shape
    at = rows = out = 0
    offsets[0] = 0
    only_ids = source_column == 0 and target_column == 1 and width == 2
    while at < size:
        line = at
        first, second = _plain_pair(text, at, delimiter) if only_ids else (0, 0)
        if second and second - at - 1 != len(header):  # Most rows, which need none of the rest.
            middle = _copy(text, (at, first, 0), fields, out)
            out = _copy(text, (first + 1, second, 0), fields, middle)
            starts[rows], flags[rows] = line, BARE | BARE << 1 | FULL
            offsets[2 * rows + 1], offsets[2 * rows + 2] = middle, out
            rows, at = rows + 1, second + 1
            continue
        if text[at] == 0xEF and text[at + 1] == 0xBB and text[at + 2] == 0xBF:
            at += 3  # A byte-order mark, left by joining files.
        at = _skip_blanks(text, at, delimiter)
        marked = _is_mark(text[at])
        quoted_mark = text[at] == _QUOTE and _is_mark(text[at + 1])
        limit = size
        if marked:
            limit = at  # A stray quote in a comment must not swallow the rows below.
            while not _ends_line(text[limit]):
                limit += 1
            if text[at + 1] <= _SPACE or _is_mark(text[at + 1]):
                at = limit

        source = target = (0, 0, 0)
        column = filled = found = 0
        attributes = False
        while not _ends_line(text[at]):
            start, end, escape = at, at, 0
            past_ids = column > max(source_column, target_column)
            if past_ids and delimiter == _SPACE and not marked and _opens_dictionary(text, at):
                at, closing = _close_dictionary(text, at, size)
                found |= closing
                break
            if text[at] == _QUOTE:
                end, escape, quoting = _close_quote(text, at, limit, delimiter)
                found |= quoting
                if quoting and not escape and column in (source_column, target_column):
                    found |= BROKEN_ID
            if escape:
                start, at = start + 1, _skip_blanks(text, end + 1, delimiter)
            else:
                at = _next_stop(text, at, delimiter)
                while not _ends_field(text[at], delimiter):
                    found |= MISSING if text[at] == 0 else 0
                    at = _next_stop(text, at + 1, delimiter)
                end = _trim(text, start, at, delimiter)
            if column == source_column:
                source, found = (start, end, escape), found | (0 if escape else BARE)
            if column == target_column:
                target, found = (start, end, escape), found | (0 if escape else BARE << 1)
            is_id = column in (source_column, target_column)
            if delimiter == _SPACE and column >= 2 and not is_id and text[start] == _BRACE:
                attributes = True  # NetworkX writes a dictionary, spaces and all.
            column += 1
            if end > start and not attributes:
                filled = column
            at = _skip_blanks(text, at + (text[at] == delimiter), delimiter)
        at += 1

        prose = marked and filled > width and delimiter == _SPACE
        remark = filled == 1 and (marked or (quoted_mark and not found & OPEN_QUOTE))
        if filled == 0 or prose or remark:
            continue
        middle = _copy(text, source, fields, out)
        end = _copy(text, target, fields, middle)
        found |= MISSING if middle in (out, end) else 0
        found |= (WIDE if filled > width else 0) | (MARKED if marked else 0)
        found |= FULL if column >= width else 0
        if len(header) and _holds(fields, out, end, header):
            found = HEADER
        starts[rows], flags[rows] = line, found
        offsets[2 * rows + 1], offsets[2 * rows + 2] = middle, end
        rows, out = rows + 1, end
    return rows
