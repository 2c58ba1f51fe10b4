"""Integers as other programs write them: 12, 12.0, 1e+05 from R, 1.200e+01 from NumPy."""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, u64

INTEGER, TEXT, ROUNDED = range(3)
"""What a field is. A rounded number has lost digits, so it may stand for several ids."""

_SPACE, _HASH, _MINUS, _PLUS, _POINT, _COMMA, _DIGIT_0, _LOWER_E = b" #-+.,0e"
_TOO_LARGE = u64(2**63 + 1)


@inline
def _append_digit(value: np.uint64, digit: int) -> np.uint64:
    return value * u64(10) + u64(digit) if value <= u64(2**63 // 10) else _TOO_LARGE


@inline
def _peek(text: Array, at: int, end: int) -> int:
    return np.int64(text[at]) if at < end else 0  # type: ignore[return-value]


@inline
def _is_digit(byte: int) -> bool:
    return _DIGIT_0 <= byte <= _DIGIT_0 + 9


@inline
def _integer(text: Array, at: int, end: int) -> tuple[np.uint64, int]:
    while _peek(text, at, end) == _SPACE:
        at += 1
    negative = _peek(text, at, end) == _MINUS
    start = at = at + negative
    value = ZERO
    while _is_digit(_peek(text, at, end)):
        value, at = _append_digit(value, text[at] - _DIGIT_0), at + 1
    digits = at - start
    if digits == 0 or (digits > 1 and text[start] == _DIGIT_0):
        return ZERO, TEXT

    places = zeros = 0  # Decimal places up to the last that is not zero, and those after it.
    if _peek(text, at, end) == _POINT or _peek(text, at, end) == _COMMA:
        at += 1
        while _is_digit(_peek(text, at, end)):
            zeros += 1
            if text[at] != _DIGIT_0:
                for _ in range(zeros - 1):
                    value = _append_digit(value, 0)
                value, places, zeros = _append_digit(value, text[at] - _DIGIT_0), places + zeros, 0
            at += 1
        if places + zeros == 0:
            return ZERO, TEXT

    exponent, rounded = 0, False
    if digits == 1 and _peek(text, at, end) | 0x20 == _LOWER_E:
        signed = _peek(text, at + 1, end) == _PLUS
        start = at = at + 1 + signed
        while _is_digit(_peek(text, at, end)) and at < start + 3:
            exponent, at = exponent * 10 + text[at] - _DIGIT_0, at + 1
        if at == start or not (signed or places + zeros):  # 1e5 may be a hexadecimal name.
            return ZERO, TEXT
        for _ in range(exponent - places):
            value = _append_digit(value, 0)
        # Spreadsheets and printf's %g keep six digits of a longer number.
        shortened = signed and places >= 4 and exponent > places + zeros
        rounded = shortened or bool(value > u64(2**53))
    elif zeros == 3 and digits <= 3 and value != ZERO:  # 1.000 may be a thousand.
        return ZERO, TEXT

    last = at
    while _peek(text, at, end) == _SPACE:
        at += 1
    ended = at == end or (at > last and text[at] == _HASH)
    if not ended or places > exponent:
        return ZERO, TEXT
    if rounded:
        return ZERO, ROUNDED
    if not u64(negative) <= value <= u64(2**63) - ONE + u64(negative):
        return ZERO, TEXT
    return ZERO - value if negative else value, INTEGER


@kernel
def read_numerals(offsets: Array, fields: Array, values: Array, kinds: Array) -> None:
    """Fill `kinds` for strings in Arrow's layout, and `values` for those that are integers."""
    for index in range(len(values)):
        start, end = np.int64(offsets[index]), np.int64(offsets[index + 1])
        values[index], kinds[index] = _integer(fields, start, end)  # type: ignore[arg-type]
