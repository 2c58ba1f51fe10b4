"""Numbering ids in the order in which they first appear, and comparing labels.

Both hash tables probe linearly, and fetch each slot some items before it is needed, since a table
outgrows the processor's inner caches. The caller makes room for all the items to be new. Label k is
`text[offsets[k]:offsets[k + 1]]`, as in Arrow.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import (
    ONE,
    ZERO,
    load_word,
    mix,
    prefetch,
    store_word,
    trailing_zeros,
    u64,
)

SPARE = 8
"""The bytes past the last known label that `number_labels` may write."""

_WORD, _HALF = u64(8), u64(32)
_LOW_HALF = u64(2**32 - 1)
_AHEAD = u64(8)


@inline
def _last_word(text: Array, at: np.uint64, length: np.uint64) -> np.uint64:
    """Up to seven bytes."""
    if at + _WORD <= u64(len(text)):
        return load_word(text, at) & ((ONE << (_WORD * length)) - ONE)
    word = ZERO
    while length:
        length -= ONE
        word = word << _WORD | u64(text[at + length])
    return word


@inline
def _stir(state: np.uint64, word: np.uint64) -> np.uint64:
    state = (state ^ word) * u64(0x9E3779B97F4A7C15)
    return state ^ (state >> _HALF)


@inline
def _hash(text: Array, at: np.uint64, end: np.uint64) -> np.uint64:
    state = _stir(end - at, ZERO)
    while at + _WORD <= end:
        state, at = _stir(state, load_word(text, at)), at + _WORD
    return _stir(_stir(state, _last_word(text, at, end - at)), ZERO)


@inline
def _first_difference(
    one: Array, at: np.uint64, other: Array, also: np.uint64, length: np.uint64
) -> np.uint64:
    """How many of the next `length` bytes are the same in both texts."""
    done = ZERO
    while done + _WORD <= length:
        bits = load_word(one, at + done) ^ load_word(other, also + done)
        # The exit keeps LLVM from vectorising, which costs more than it saves on a short label.
        if bits:
            return done + trailing_zeros(bits) // _WORD
        done += _WORD
    rest = length - done
    bits = _last_word(one, at + done, rest) ^ _last_word(other, also + done, rest)
    return done + trailing_zeros(bits) // _WORD if bits else length


@kernel
def number_labels(
    offsets: Array,
    text: Array,
    good: Array,
    table: Array,
    known_offsets: Array,
    known: Array,
    count: int,
    codes: Codes,
) -> int:
    """Fill `codes`, and return the new number of known labels. `good` has an item for each two.

    A slot of `table` is 0, or a hash above a code plus one. Labels of equal hash are compared.
    """
    items, mask = u64(len(codes)), u64(len(table) - 1)
    for item in range(items):
        codes[item] = _hash(text, u64(offsets[item]), u64(offsets[item + ONE])) >> _HALF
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
                as_long = u64(known_offsets[code + ONE]) - also == length
                if as_long and _first_difference(text, at, known, also, length) == length:
                    break
            slot = (slot + ONE) & mask
        else:
            code, also, done = u64(count), u64(known_offsets[count]), ZERO
            while done + _WORD <= length:
                store_word(known, also + done, load_word(text, at + done))
                done += _WORD
            store_word(known, also + done, _last_word(text, at + done, length - done))
            table[slot], count = hashed << _HALF | (code + ONE), count + 1
            known_offsets[count] = also + length
        codes[item] = code
    return count


@kernel
def number_integers(ids: Array, table: Array, known: Array, count: int, codes: Codes) -> int:
    """`number_labels` for `int64` ids, with slots of the same kind."""
    items, mask = u64(len(codes)), u64(len(table) - 1)
    for item in range(items):
        codes[item] = mix(ids[item]) >> _HALF
    for item in range(items):
        if item + u64(4) * _AHEAD < items:
            prefetch(table, u64(codes[item + u64(4) * _AHEAD]) & mask)
            prefetch(known, (table[u64(codes[item + u64(2) * _AHEAD]) & mask] & _LOW_HALF) - ONE)
        hashed, code = u64(codes[item]), u64(count)
        slot = hashed & mask
        while table[slot]:
            code = (table[slot] & _LOW_HALF) - ONE
            if table[slot] >> _HALF == hashed and known[code] == ids[item]:
                break
            slot = (slot + ONE) & mask
        else:
            code, known[count] = u64(count), ids[item]
            table[slot], count = hashed << _HALF | (code + ONE), count + 1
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


@kernel
def find_ranges(
    offsets: Array, text: Array, cut_offsets: Array, cuts: Array, ranges: Codes
) -> None:
    """For each label, how many of the sorted labels in `cuts` are not above it."""
    for item in range(len(ranges)):
        at = u64(offsets[item])
        length, first, left = u64(offsets[item + 1]) - at, ZERO, u64(len(cut_offsets))
        while left > ONE:
            half = left >> ONE
            also = u64(cut_offsets[first + half - ONE])
            cut_length = u64(cut_offsets[first + half]) - also
            same = _first_difference(text, at, cuts, also, min(length, cut_length))
            if same == min(length, cut_length):
                above = length >= cut_length
            else:
                above = text[at + same] > cuts[also + same]
            first, left = first + half * u64(above), left - half
        ranges[item] = first


@kernel
def leading_words(offsets: Array, text: Array, skipped: int, words: Array) -> None:
    """The eight bytes of each label that follow the skipped ones, with zeros past its end."""
    for item in range(len(words)):
        at = u64(offsets[item] + skipped)
        length = u64(offsets[item + 1]) - at
        words[item] = load_word(text, at) if length >= _WORD else _last_word(text, at, length)


@kernel
def look_up(values: Codes, positions: Codes, found: Codes) -> None:
    """NumPy would first copy the positions to 64 bits."""
    for item in range(len(positions)):
        found[item] = values[positions[item]]


@kernel
def sum_of_label_hashes(pairs: Codes, offsets: Array, text: Array) -> np.uint64:
    """One number for rows of two labels each, whatever the order of the rows and the labels."""
    hashes = np.empty(len(offsets) - 1, np.uint64)
    for label in range(len(hashes)):
        hashes[label] = _hash(text, u64(offsets[label]), u64(offsets[label + 1]))
    total = ZERO
    for row in range(len(pairs)):
        total += mix(mix(hashes[pairs[row, 0]]) ^ hashes[pairs[row, 1]])
    return total
