"""Giving each distinct label of a block a number, in a hash table that lasts from window to window.

Labels are in Arrow's layout, and eight bytes past the last one can be read.
"""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, load_word, prefetch, u64

_WORD, _HALF = u64(8), u64(32)
_LOW_HALF = u64(2**32 - 1)
_AHEAD = u64(8)


@inline
def _last_word(text: Array, at: np.uint64, length: np.uint64) -> np.uint64:
    """Up to seven bytes."""
    return load_word(text, at) & ((ONE << (_WORD * length)) - ONE)


@inline
def _stir(state: np.uint64, word: np.uint64) -> np.uint64:
    state = (state ^ word) * u64(0x9E3779B97F4A7C15)
    return state ^ (state >> _HALF)


@inline
def _hash(text: Array, at: np.uint64, end: np.uint64) -> np.uint64:
    state = end - at
    while at + _WORD <= end:
        state, at = _stir(state, load_word(text, at)), at + _WORD
    return _stir(_stir(state, _last_word(text, at, end - at)), ZERO) >> _HALF


@inline
def _same(one: Array, at: np.uint64, other: Array, also: np.uint64, length: np.uint64) -> bool:
    end = at + length
    while at + _WORD <= end:
        if load_word(one, at) != load_word(other, also):  # The exit keeps LLVM from vectorising.
            return False
        at, also = at + _WORD, also + _WORD
    return bool(_last_word(one, at, end - at) == _last_word(other, also, end - at))


@kernel
def number_labels(
    offsets: Array,
    text: Array,
    good: Array,
    table: Array,
    known_offsets: Array,
    known: Array,
    count: int,
    codes: Array,
) -> int:
    """Fill `codes` for both labels of each good row, and return the new number of known labels.

    A slot of `table` is 0, or a hash above a code plus one. There must be room for all to be new.
    """
    items, mask = u64(len(codes)), u64(len(table) - 1)
    for item in range(items):
        codes[item] = _hash(text, u64(offsets[item]), u64(offsets[item + ONE]))
    for item in range(items):
        if item + u64(3) * _AHEAD < items:
            # A slot leads to an offset, and that to the label: each is fetched a stage ahead.
            prefetch(table, u64(codes[item + u64(3) * _AHEAD]) & mask)
            prefetch(known_offsets, table[u64(codes[item + u64(2) * _AHEAD]) & mask] & _LOW_HALF)
            after = table[u64(codes[item + _AHEAD]) & mask] & _LOW_HALF
            prefetch(known, u64(known_offsets[after]) - _WORD)
        if not good[item >> ONE]:
            continue
        hashed, at = u64(codes[item]), u64(offsets[item])
        slot, length = hashed & mask, u64(offsets[item + ONE]) - at
        code = u64(count)
        while table[slot]:
            entry = table[slot]
            if entry >> _HALF == hashed:
                code = (entry & _LOW_HALF) - ONE
                also = u64(known_offsets[code])
                if u64(known_offsets[code + ONE]) - also == length and _same(
                    text, at, known, also, length
                ):
                    break
            slot = (slot + ONE) & mask
        else:
            code, also = u64(count), u64(known_offsets[count])
            for byte in range(length):
                known[also + byte] = text[at + byte]
            table[slot], count = hashed << _HALF | (code + ONE), count + 1
            known_offsets[count] = also + length
        codes[item] = code
    return count


@kernel
def move_slots(table: Array, larger: Array) -> None:
    mask = u64(len(larger) - 1)
    for entry in table:
        if entry:
            slot = (entry >> _HALF) & mask
            while larger[slot]:
                slot = (slot + ONE) & mask
            larger[slot] = entry
