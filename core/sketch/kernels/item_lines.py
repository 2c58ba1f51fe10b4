"""Cutting and parsing text that holds one integer a line. The text ends in a line feed."""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, load_word, trailing_zeros, u64

LONGEST_LINE = 1024
"""A longer line is bad whatever it holds, so that a reader need not keep all of it."""

_LF, _CR, _TAB, _SPACE, _MINUS, _PLUS, _DIGIT_0 = b"\n\r\t -+0"
_STRIDE = 1024
_BYTES = 0x0101010101010101
_NOT_PLAIN = ~ZERO
_ITEM, _BLANK, _BAD = range(3)


@kernel
def first_lines(text: Array, most: int) -> tuple[int, int]:
    """The size in bytes of the first `most` lines, and how many there are."""
    at = lines = 0
    while at + _STRIDE <= len(text) and lines + _STRIDE < most:
        feeds = np.uint16(0)  # A narrow sum fills the vectors.
        for offset in range(_STRIDE):
            feeds = np.uint16(feeds + (text[u64(at + offset)] == _LF))
        at, lines = at + _STRIDE, lines + int(feeds)
    while at < len(text) and lines < most:
        at, lines = at + 1, lines + (text[u64(at)] == _LF)
    return at, lines


@kernel
def _line_starts(text: Array, line_count: int) -> Array:
    """Where each line starts, and then where the text ends. Looks at 64 bytes at a time."""
    starts = np.empty(line_count + 1, np.uint64)
    starts[0], line = ZERO, ONE
    whole = len(text) // 64 * 64
    for block in range(0, whole, 64):
        feeds = ZERO
        for offset in range(0, 64, 8):
            word = load_word(text, u64(block + offset)) ^ u64(_LF * _BYTES)
            low_bits = u64(0x7F * _BYTES)
            zeros = ~(((word & low_bits) + low_bits) | word | low_bits)
            feeds |= (zeros * u64(0x0002040810204081) >> u64(56)) << u64(offset)
        while feeds:
            starts[line] = u64(block + 1) + trailing_zeros(feeds)
            line, feeds = line + ONE, feeds & (feeds - ONE)
    for at in range(whole, len(text)):
        starts[line] = at + 1
        line += u64(text[at] == _LF)
    return starts


@inline
def _plain_number(word: np.uint64, length: np.uint64) -> np.uint64:
    """The number on a line of bare digits that fits the word it ends in, or else `_NOT_PLAIN`."""
    fits, returns = length <= u64(8), u64(word >> u64(56) == _CR)
    word, length = word << (returns << u64(3)), length - returns
    word = (word ^ u64(_DIGIT_0 * _BYTES)) & (~ZERO << ((ZERO - length) << u64(3) & u64(63)))
    strays = (word | (word + u64(0x76 * _BYTES))) & u64(0x80 * _BYTES)
    word = (word * u64(10 << 8 | 1)) >> u64(8) & u64(0x00FF00FF00FF00FF)
    word = (word * u64(100 << 16 | 1)) >> u64(16) & u64(0x0000FFFF0000FFFF)
    word = (word * u64(10_000 << 32 | 1)) >> u64(32)
    return word if fits & (length != ZERO) & (strays == ZERO) else _NOT_PLAIN


@inline
def _any_line(text: Array, start: np.uint64, end: np.uint64) -> tuple[np.int64, int]:
    """A line's number, which may have a sign and blanks around it, and the kind of line."""
    while start < end and text[start] in (_SPACE, _TAB, _CR):
        start += ONE
    while start < end and text[end - ONE] in (_SPACE, _TAB, _CR):
        end -= ONE
    if start == end:
        return np.int64(0), _BLANK
    negative = text[start] == _MINUS
    start += u64(negative or text[start] == _PLUS)
    size, good = ZERO, bool(start < end)
    for at in range(start, end):
        digit = u64(text[at]) - u64(_DIGIT_0)
        good &= bool(digit <= u64(9)) & bool(size <= u64(2**63 // 10))
        size = size * u64(10) + digit
    good &= bool(size < u64(2**63) + u64(negative))
    return np.int64(ZERO - size if negative else size), _ITEM if good else _BAD


@kernel
def parse_items(text: Array, line_count: int) -> tuple[Array, Array, int, int]:
    """The items, the line of each, the number of bad lines, and the first of those.

    Lines count from 0, and blank ones are passed over. Short numbers, the usual kind, are
    converted in a loop of their own, which has no branch and so is vectorised.
    """
    starts = _line_starts(text, line_count)
    words = np.empty(line_count, np.uint64)
    for line in range(line_count):
        after = starts[line + 1]
        words[line] = load_word(text, after - u64(9)) if after >= u64(9) else _NOT_PLAIN
    for line in range(line_count):
        words[line] = _plain_number(words[line], starts[line + 1] - starts[line] - ONE)

    items, lines = words.view(np.int64), np.arange(line_count)
    found, bad_lines, first_bad = 0, 0, -1
    for line in range(line_count):
        item = items[line]
        if item < 0:
            start, end = starts[line], starts[line + 1] - ONE
            item, kind = _any_line(text, start, end)
            if kind == _BAD or end - start > u64(LONGEST_LINE):
                first_bad = first_bad if bad_lines else line
                bad_lines += 1
                continue
            if kind == _BLANK:
                continue
        elif found == line:
            found += 1
            continue
        items[u64(found)], lines[u64(found)] = item, line
        found += 1
    return items[:found], lines[:found], bad_lines, first_bad
