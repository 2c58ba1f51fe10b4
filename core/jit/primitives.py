"""The building blocks that kernels share: the edge word, hashing and a few CPU instructions.

Unsigned indices skip numba's wrap-around check. Mixing `uint64` with a signed integer gives a
float, so constants that meet a `uint64` are `uint64` too.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tripeel.core.jit.compiler import inline

u64 = np.uint64
ZERO, ONE = u64(0), u64(1)

MAX_VERTICES = 2**31
UPWARD = u64(1)
"""The direction bit of a row that leads from the lower code to the higher."""
DOWNWARD = u64(2)

LINE_WORDS = 8
"""The words in a cache line, which is also the widest vector."""


@inline
def signed(value: Any) -> int:
    """Numba would turn a sum of signed and unsigned integers into a float."""
    return int(np.int64(value))


@inline
def pack_edge(low: Any, high: Any, directions: Any) -> np.uint64:
    """31 bits for the lower code, 31 for the higher, 2 for directions: sorts as the pair does."""
    return (u64(low) << u64(33)) | (u64(high) << u64(2)) | u64(directions)


@inline
def low_end(edge: np.uint64) -> np.uint64:
    return edge >> u64(33)


@inline
def high_end(edge: np.uint64) -> np.uint64:
    return (edge >> u64(2)) & u64(MAX_VERTICES - 1)


@inline
def directions_of(edge: np.uint64) -> np.uint64:
    return edge & u64(3)


@inline
def ends_of(edge: np.uint64) -> np.uint64:
    """Both ends as one number, the same whichever way the rows pointed."""
    return edge >> u64(2)


@inline
def mix(value: Any) -> np.uint64:
    """The SplitMix64 step: a bijection in which each input bit affects every output bit."""
    word = u64(value) + u64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> u64(27))) * u64(0x94D049BB133111EB)
    return word ^ (word >> u64(31))


@inline
def bucket_of(value: Any, salt: Any, buckets: Any) -> np.uint64:
    """Hash a value to one of `buckets` (under 2**32), by a multiplication and not a division."""
    return ((mix(u64(value) ^ u64(salt)) >> u64(32)) * u64(buckets)) >> u64(32)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


def _popcount(_typing: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.uint64(types.uint64), generate


def _trailing_zeros(_typing: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.uint64(types.uint64), generate


def _load_word(_typing: Any, array: Any, _index: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments)
        return builder.load(builder.bitcast(address, ir.IntType(64).as_pointer()), align=1)

    return types.uint64(array, types.uint64), generate


def _store_word(_typing: Any, array: Any, _index: Any, _word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments[:2])
        builder.store(arguments[2], builder.bitcast(address, ir.IntType(64).as_pointer()), align=1)

    return types.void(array, types.uint64, types.uint64), generate


def emit_prefetch(builder: Any, address: Any) -> None:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    read, every_cache, data = (cgutils.int32_t(flag) for flag in (0, 3, 1))
    builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), read, every_cache, data])


def _prefetch(_typing: Any, array: Any, _index: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        emit_prefetch(builder, _address(context, builder, array, *arguments))

    return types.void(array, types.uint64), generate


popcount = intrinsic(_popcount)
"""popcount(word): how many bits are set."""
trailing_zeros = intrinsic(_trailing_zeros)
"""trailing_zeros(word): the position of the lowest set bit, or 64."""
load_word = intrinsic(_load_word)
"""load_word(array, index): the eight bytes that start there, aligned or not."""
store_word = intrinsic(_store_word)
"""store_word(array, index, word): the reverse."""
prefetch = intrinsic(_prefetch)
"""prefetch(array, index): start loading an item. An index past the end is harmless."""
