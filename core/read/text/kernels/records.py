"""Cutting the two id fields out of saved tuples, such as `(1, 2)` or `Row(src='a', dst='b')`."""

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.read.text.kernels.fields import BARE, BROKEN_ID, MISSING, NESTED, WIDE

_LF, _CR, _SPACE, _COMMA, _SEMICOLON, _BACKSLASH, _HASH, _PERCENT = b"\n\r ,;\\#%"
_APOSTROPHE, _QUOTE, _B, _U = b"'\"bu"
_ROUND, _SQUARE, _CURLY, _ROUND_END, _SQUARE_END, _CURLY_END = b"([{)]}"


@inline
def _opens(byte: int) -> bool:
    return (byte == _ROUND) | (byte == _SQUARE) | (byte == _CURLY)


@inline
def _closes(byte: int) -> bool:
    return (byte == _ROUND_END) | (byte == _SQUARE_END) | (byte == _CURLY_END)


@inline
def _quotes(byte: int) -> bool:
    return (byte == _APOSTROPHE) | (byte == _QUOTE)


@inline
def _value(text: Array, at: int, last: int) -> tuple[int, int, int, int]:
    """Where a value starts and ends, where the comma after it is, and its flags."""
    while at < last and text[at] <= _SPACE:
        at += 1
    opening = at + (((text[at] == _U) | (text[at] == _B)) & _quotes(text[at + 1]))
    if _quotes(text[opening]):
        end = opening + 1
        while end < last and text[end] != text[opening]:
            end += 2 if text[end] == _BACKSLASH else 1
        comma = end + 1
        while comma < last and text[comma] <= _SPACE:
            comma += 1
        if comma == last or (comma < last and text[comma] == _COMMA):
            return opening + 1, end, comma, 0
    comma, depth, flags = at, 0, BARE | (NESTED if _opens(text[at]) else 0)
    while comma < last and (depth > 0 or text[comma] != _COMMA):
        flags |= NESTED if text[comma] == _COMMA else 0
        depth += int(_opens(text[comma])) - int(_closes(text[comma]))
        comma += 1
    end = comma
    while end > at and text[end - 1] <= _SPACE:
        end -= 1
    return at, end, comma, flags | (BROKEN_ID if depth else 0)


@inline
def _copy(text: Array, field: tuple[int, int, int], fields: Array, out: int) -> int:
    at, end, flags = field
    while at < end:
        if text[at] == _BACKSLASH and not flags & BARE:
            at += (text[at + 1] == _BACKSLASH) | _quotes(text[at + 1])
        fields[out] = text[at]
        at, out = at + 1, out + 1
    return out


@kernel
def split_records(
    text: Array,
    size: int,
    shape: tuple[int, int, int, int],
    starts: Array,
    flags: Array,
    offsets: Array,
    fields: Array,
) -> int:
    """Like `split_fields`. The first of `shape` is the mark after each field's name, or 0."""
    key_mark, source_column, target_column, width = shape
    line = rows = out = 0
    offsets[0] = 0
    while line < size:
        at = stop = line
        while (text[stop] != _LF) & (text[stop] != _CR):
            stop += 1
        if text[at] == 0xEF and text[at + 1] == 0xBB and text[at + 2] == 0xBF:
            at += 3
        last = stop - 1
        while last >= at and (text[last] <= _SPACE or text[last] in (_COMMA, _SEMICOLON)):
            last -= 1
        while at < last and text[at] <= _SPACE:
            at += 1
        if at > last or text[at] in (_HASH, _PERCENT):
            line = stop + 1
            continue
        while at < last and not _opens(text[at]):
            at += 1

        source = target = (0, 0, 0)
        column = found = nested = 0
        while at < last and _closes(text[last]):
            at += 1
            while key_mark and at < last and text[at - 1] != key_mark:
                at += 1
            start, end, at, kind = _value(text, at, last)
            if column == source_column:
                source, found = (start, end, kind), found | kind & (BARE | BROKEN_ID)
            if column == target_column:
                target, found = (start, end, kind), found | (kind & BARE) << 1 | kind & BROKEN_ID
            if column in (source_column, target_column):
                nested ^= kind & NESTED  # Two tuples are two vertices.
            column += end > start or at < last
        middle = _copy(text, source, fields, out)
        end = _copy(text, target, fields, middle)
        found |= nested | (WIDE if column > width and found & 3 * BARE else 0)
        starts[rows], flags[rows] = line, found | (MISSING if middle in (out, end) else 0)
        offsets[2 * rows + 1], offsets[2 * rows + 2] = middle, end
        line, rows, out = stop + 1, rows + 1, end
    return rows
