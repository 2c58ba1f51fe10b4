"""Delta coding of 64-bit words, as two 32-bit halves that each change little from word to word.

First comes a byte for each word, with the lengths of its two differences, and then the differences.
"""

import numpy as np

from tripeel.core.jit.arrays import Array
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, load_word, store_word, u64

PADDING = 8
"""Differences are stored and loaded a whole word at a time."""
_HALF, _LOW, _BYTE = u64(32), u64(0xFFFFFFFF), u64(8)


@inline
def _zigzag(now: np.uint64, before: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The difference of the low halves, with its sign in the lowest bit; and its bytes."""
    step = (now - before) & _LOW
    step = ((step << ONE) ^ (ZERO - (step >> u64(31)))) & _LOW
    short = u64(step > ZERO) + u64(step > u64(0xFF))
    return step, short + u64(step > u64(0xFFFF)) + u64(step > u64(0xFFFFFF))


@inline
def _advance(before: np.uint64, steps: np.uint64, bits: np.uint64) -> np.uint64:
    step = steps & ((ONE << bits) - ONE)
    return (before + ((step >> ONE) ^ (ZERO - (step & ONE)))) & _LOW


@kernel
def encode(plain: Array, coded: Array) -> np.uint64:
    """`coded` has 9 bytes for each word, and the padding. Returns how many of them it uses."""
    words = at = u64(len(plain)) // _BYTE
    before = ZERO
    for index in range(words):
        word = load_word(plain, index * _BYTE)
        low, low_bytes = _zigzag(word, before)
        high, high_bytes = _zigzag(word >> _HALF, before >> _HALF)
        coded[index] = low_bytes | (high_bytes << u64(3))
        store_word(coded, at, low | (high << (low_bytes * _BYTE)))
        at, before = at + low_bytes + high_bytes, word
    return at


@kernel
def decode(coded: Array, plain: Array) -> None:
    words = at = u64(len(plain)) // _BYTE
    low = high = ZERO
    for index in range(words):
        low_bits, high_bits = (u64(coded[index]) & u64(7)) * _BYTE, u64(coded[index]) & u64(56)
        steps = load_word(coded, at)
        low, high = _advance(low, steps, low_bits), _advance(high, steps >> low_bits, high_bits)
        store_word(plain, index * _BYTE, low | (high << _HALF))
        at += (low_bits + high_bits) // _BYTE
