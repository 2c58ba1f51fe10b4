"""Integers as decimal text. Arrow's CSV writer, which makes a string of each, is much slower."""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import kernel
from tripeel.core.jit.primitives import ONE, ZERO, u64

_TEN = u64(10)
_LONGEST_CELL = u64(len(f"{-(2**63)},"))
_DIGIT_ZERO, _MINUS, _NEWLINE = (u64(ord(each)) for each in "0-\n")


@kernel
def integer_lines(rows: Array, delimiter: int) -> Array:
    """The bytes of one line for each row of a 2-D `int64` array."""
    text = np.empty(u64(rows.size) * _LONGEST_CELL, np.uint8)
    # A number's last digit is known first, so the text is written from its end.
    at = u64(len(text))
    for row in range(rows.shape[0] - 1, -1, -1):
        ending = _NEWLINE
        for column in range(rows.shape[1] - 1, -1, -1):
            value = rows[u64(row), u64(column)]
            rest = ZERO - u64(value) if value < 0 else u64(value)
            at -= ONE
            text[at], ending = ending, u64(delimiter)
            while True:
                at -= ONE
                text[at], rest = _DIGIT_ZERO + rest % _TEN, rest // _TEN
                if rest == ZERO:
                    break
            if value < 0:
                at -= ONE
                text[at] = _MINUS
    return text[at:]
