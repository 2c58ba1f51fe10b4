"""The fast path of the text reader: lines that start with two plainly written integers."""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, load_word, trailing_zeros, u64

PADDING = b"\n" * 16
"""What must follow the text, since digits are loaded eight at a time."""

_LF, _CR, _QUOTE, _MINUS, _DIGIT_0, _BRACE, _CLOSING_BRACE = b'\n\r"-0{}'
_EACH_BYTE = 0x0101010101010101
_POWERS_OF_TEN = 10 ** np.arange(9, dtype=np.uint64)


@inline
def _ends_line(byte: int) -> bool:
    return (byte == _LF) | (byte == _CR)


@inline
def _short_number(text: Array, at: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The value and length of up to eight leading digits, with no branch per digit."""
    digits = load_word(text, at) ^ u64(_DIGIT_0 * _EACH_BYTE)
    others = ((digits + u64(0x76 * _EACH_BYTE)) | digits) & u64(0x80 * _EACH_BYTE)
    length = trailing_zeros(others) >> u64(3)
    digits <<= (u64(64) - u64(8) * length) & u64(63)
    pairs = (digits * u64(10) + (digits >> u64(8))) & u64(0x00FF00FF00FF00FF)
    fours = (pairs * u64(100) + (pairs >> u64(16))) & u64(0x0000FFFF0000FFFF)
    return (fours * u64(10_000) + (fours >> u64(32))) & u64(0xFFFFFFFF), length


@inline
def _is_plain(text: Array, at: np.uint64, length: np.uint64) -> bool:
    """Whether there are digits, and no zero pads them: 007 is a label."""
    return (length != ZERO) & ((text[at] != _DIGIT_0) | (length == ONE))


@inline
def _long_number(text: Array, at: np.uint64) -> tuple[np.int64, np.uint64, bool]:
    """A signed 64-bit number, where it ends, and whether there was one."""
    negative = text[at] == _MINUS
    start = end = at + u64(negative)
    value, length = ZERO, u64(8)
    while length == u64(8) and _DIGIT_0 <= text[end] <= _DIGIT_0 + 9:
        part, length = _short_number(text, end)
        value, end = value * _POWERS_OF_TEN[length] + part, end + length
    fits = end - start <= u64(19) and u64(negative) <= value < u64(2**63)
    plain = fits and _is_plain(text, start, end - start)
    return np.int64(ZERO - value if negative else value), end, bool(plain)


@kernel
def parse_plain_pairs(text: Array, size: int, delimiter: int, pairs: Array) -> tuple[int, int]:
    """Parse the lines of `text[:size]` up to the first that needs the general reader.

    Returns the number of rows, and the position of that line or else one at or past `size`.
    """
    at = rows = ZERO
    while at < u64(size):
        source, source_length = _short_number(text, at)
        gap = at + source_length
        if text[gap] == delimiter and _is_plain(text, at, source_length):
            target, target_length = _short_number(text, gap + ONE)
            end = gap + ONE + target_length
            if _ends_line(text[end]) and _is_plain(text, gap + ONE, target_length):
                pairs[rows, 0], pairs[rows, 1] = source, target
                at, rows = end + ONE, rows + ONE
                if text[at] == _LF:
                    at += ONE
                continue

        if _ends_line(text[at]):
            at += ONE
            continue
        pairs[rows, 0], gap, plain = _long_number(text, at)
        if not plain or text[gap] != delimiter:
            break
        pairs[rows, 1], end, plain = _long_number(text, gap + ONE)
        if text[end] == delimiter:
            # A quote in a further column may hide a line break, and so may a dictionary.
            dictionary = text[end + ONE] == _BRACE
            while not _ends_line(text[end]) and text[end] != _QUOTE and text[end] != 0:
                end += ONE
            plain = plain and (not dictionary or text[end - ONE] == _CLOSING_BRACE)
        if not plain or not _ends_line(text[end]):
            break
        at, rows = end + ONE, rows + ONE
    return np.int64(rows), np.int64(at)  # type: ignore[return-value]
