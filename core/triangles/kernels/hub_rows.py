"""Counting the triangles on edges that point at a hub, by intersecting two rows of bits.

Rank 0 has the highest degree and every edge points at a lower rank, so most edges point at a hub:
one of the first few ranks. A hub's targets are all hubs, so its list is also held as a short row
of bits, and one AND compares 512 vertices.

To count at each vertex, an edge's ends are credited once, but the third vertex for each triangle.
So a hub's counter is bit-sliced: plane k holds bit k of 512 counters, and the result of an AND
is added to all of them at once.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import (
    LINE_WORDS,
    ONE,
    ZERO,
    common_bits,
    trailing_zeros,
    u64,
)

LINE_BITS = 64 * LINE_WORDS
_PLANES_AT_ONCE = 6
"""A carry out of this many planes is rare enough for a branch."""
_PLANES = 66
"""64 bits, rounded up to whole steps."""


@inline
def _row_lines(hub: Any) -> np.uint64:
    """A row needs bits for lower ranks only, so the matrix is a staircase of cache lines."""
    return u64(hub) // u64(LINE_BITS) + ONE


@inline
def _row_start(hub: Any) -> np.uint64:
    lines = _row_lines(hub)
    above = u64(LINE_BITS // 2) * lines * (lines - ONE)
    return (above + u64(hub) % u64(LINE_BITS) * lines) * u64(LINE_WORDS)


@kernel
def from_line_start(spare: Array) -> Array:
    """All but a line's worth of the words, starting on a cache line."""
    return spare[-(np.int64(spare.ctypes.data) // 8) % LINE_WORDS :][: len(spare) - LINE_WORDS]


@kernel
def _line_aligned_zeros(words: Any) -> Array:
    return from_line_start(np.zeros(np.int64(words) + LINE_WORDS, np.uint64))


@inline
def _set_bit(row: Array, start: np.uint64, bit: Any) -> None:
    row[start + (u64(bit) >> u64(6))] |= ONE << (u64(bit) & u64(63))


@kernel
def fill_rows(offsets: Array, targets: Codes, hubs: int, rows: Array) -> None:
    for hub in range(u64(hubs)):
        for edge in range(offsets[hub], offsets[hub + ONE]):
            _set_bit(rows, _row_start(hub), targets[edge])


def _tally_row(_typing: Any, rows: Any, _start: Any, own_row: Any, _lines: Any, planes: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        line = ir.VectorType(word, LINE_WORDS)

        def lines_of(kind: Any, array: Any, start: Any) -> Any:
            words = context.make_array(kind)(context, builder, array).data
            return builder.bitcast(builder.gep(words, [start]), line.as_pointer())

        def call(name: str, result: Any, vector: Any) -> Any:
            kind, name = ir.FunctionType(result, [line]), f"llvm.{name}.v{LINE_WORDS}i64"
            function = cgutils.get_or_insert_function(builder.module, kind, name)
            return builder.call(function, [vector])

        def add(carry: Any, lowest: Any) -> None:
            before = builder.block
            ripple, done = builder.append_basic_block("ripple"), builder.append_basic_block("done")
            builder.branch(ripple)
            builder.position_at_end(ripple)
            carry_in, plane_in = builder.phi(line), builder.phi(lowest.type)
            carry_in.add_incoming(carry, before)
            plane_in.add_incoming(lowest, before)
            carry, plane = carry_in, plane_in
            for _ in range(_PLANES_AT_ONCE):
                bits = builder.load(plane, align=8)
                builder.store(builder.xor(bits, carry), plane, align=8)
                carry, plane = builder.and_(bits, carry), builder.gep(plane, [word(1)])
            carry_in.add_incoming(carry, ripple)
            plane_in.add_incoming(plane, ripple)
            overflow = builder.icmp_unsigned("!=", call("vector.reduce.or", word, carry), word(0))
            builder.cbranch(overflow, ripple, done).set_weights([1, 99])
            builder.position_at_end(done)

        both_rows = lines_of(rows, *arguments[:2]), lines_of(own_row, arguments[2], word(0))
        counters = lines_of(planes, arguments[4], word(0))
        sums = cgutils.alloca_once_value(builder, ir.Constant(line, None))
        with cgutils.for_range(builder, arguments[3]) as loop:
            both = builder.and_(
                *(builder.load(builder.gep(row, [loop.index]), align=8) for row in both_rows)
            )
            builder.store(builder.add(builder.load(sums), call("ctpop", line, both)), sums)
            add(both, builder.gep(counters, [builder.mul(loop.index, word(_PLANES))]))
        return call("vector.reduce.add", word, builder.load(sums))

    return types.uint64(rows, types.uint64, own_row, types.uint64, planes), generate


_tally_common_bits = intrinsic(_tally_row)
"""`common_bits`, which also adds one to the bit-sliced counter of each common bit."""


@inline
def _add_planes(planes: Array, lines: np.uint64, tallies: Array) -> None:
    """Turn the bit-sliced counters back into numbers."""
    for line in range(np.int64(lines)):
        for plane in range(64):
            for word in range(LINE_WORDS):
                bits = planes[(line * _PLANES + plane) * LINE_WORDS + word]
                while bits:
                    hub = u64(line * LINE_BITS + word * 64) + trailing_zeros(bits)
                    tallies[hub] += ONE << u64(plane)
                    bits &= bits - ONE


@kernel
def count_at_hubs(
    offsets: Array,
    targets: Codes,
    rows: Array,
    hubs: int,
    first: int,
    last: int,
    closing: tuple[Array, Codes] | None,
    tallies: Array | None,
) -> np.uint64:
    """The triangles u -> v -> w in which u is in [first, last) and v is a hub.

    With `closing`, the edge u -> w must be in those offsets and targets instead. With `tallies`,
    each triangle is also added there at its three ranks. Numba compiles each use on its own, so
    the plain count pays for neither.
    """
    hub_count = u64(hubs)
    own_row = _line_aligned_zeros(_row_lines(hubs) * u64(LINE_WORDS))
    near = np.empty(hubs + 1, np.uint32)
    if tallies is not None:
        planes = _line_aligned_zeros(_row_lines(hubs) * u64(_PLANES * LINE_WORDS))
    total = ZERO
    for source in range(u64(first), u64(last)):
        near_count = ZERO
        for edge in range(offsets[source], offsets[source + ONE]):
            near[near_count] = targets[edge]
            near_count += u64(targets[edge] < hub_count)
        if closing is None:
            for index in range(near_count):
                _set_bit(own_row, ZERO, near[index])
        else:
            closers = closing[1][closing[0][source] : closing[0][source + ONE]]
            for closer in closers:
                _set_bit(own_row, ZERO, min(u64(closer), hub_count))  # No row has that bit.

        before = total
        for index in range(near_count):
            hub = near[index]
            start, lines = _row_start(hub), _row_lines(hub)
            if tallies is None:
                total += common_bits(rows, start, own_row, ZERO, lines)
            else:
                found = _tally_common_bits(rows, start, own_row, lines, planes)
                tallies[hub] += found
                total += found
        if tallies is not None:
            tallies[source] += total - before

        if closing is None:
            for index in range(near_count):
                own_row[u64(near[index]) >> u64(6)] = 0
        else:
            for closer in closers:
                own_row[min(u64(closer), hub_count) >> u64(6)] = 0
    if tallies is not None:
        _add_planes(planes, _row_lines(hubs), tallies)
    return total
