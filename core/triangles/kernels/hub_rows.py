"""Counting the triangles on edges that point at a hub, by intersecting two rows of bits.

Rank 0 has the highest degree and every edge points at a lower rank, so most edges point at a hub:
one of the first few ranks. A hub's targets are all hubs, so its list is also held as a short row
of bits, and one AND compares 512 vertices. The edges of a batch of sources are queued by the length
of the hub's row, so that the CPU can predict the loops and fetch the rows ahead.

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
    prefetch,
    trailing_zeros,
    u64,
)

LINE_BITS = 64 * LINE_WORDS
_BITS = u64(LINE_BITS)
_AHEAD = u64(3)
_MOST_SOURCES = 64
_BATCH_LINES = 1 << 12
_PLANES_AT_ONCE = 6
"""A carry out of this many planes is rare enough for a branch."""
PLANES = 66
"""64 bits, rounded up to whole steps."""


@inline
def _row_start(hub: Any) -> np.uint64:
    """A row needs bits for lower ranks only, so the matrix is a staircase of cache lines."""
    lines = u64(hub) // u64(LINE_BITS) + ONE
    above = u64(LINE_BITS // 2) * lines * (lines - ONE)
    return (above + u64(hub) % u64(LINE_BITS) * lines) * u64(LINE_WORDS)


@inline
def _set_bit(row: Array, start: np.uint64, bit: Any) -> None:
    row[start + (u64(bit) >> u64(6))] |= ONE << (u64(bit) & u64(63))


@kernel
def fill_rows(offsets: Array, targets: Codes, first: int, last: int, rows: Array) -> None:
    """The offsets and the rows both start at rank `first`."""
    for index in range(u64(last - first)):
        start = _row_start(u64(first) + index) - _row_start(first)
        for edge in range(offsets[index], offsets[index + ONE]):
            _set_bit(rows, start, targets[edge])


def _tally_row(
    _typing: Any, rows: Any, _start: Any, own_row: Any, _also: Any, _lines: Any, planes: Any
) -> Any:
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

        both_rows = lines_of(rows, *arguments[:2]), lines_of(own_row, *arguments[2:4])
        counters = lines_of(planes, arguments[5], word(0))
        sums = cgutils.alloca_once_value(builder, ir.Constant(line, None))
        with cgutils.for_range(builder, arguments[4]) as loop:
            both = builder.and_(
                *(builder.load(builder.gep(row, [loop.index]), align=8) for row in both_rows)
            )
            builder.store(builder.add(builder.load(sums), call("ctpop", line, both)), sums)
            add(both, builder.gep(counters, [builder.mul(loop.index, word(PLANES))]))
        return call("vector.reduce.add", word, builder.load(sums))

    return types.uint64(rows, types.uint64, own_row, types.uint64, types.uint64, planes), generate


_tally_common_bits = intrinsic(_tally_row)
"""`common_bits`, which also adds one to the bit-sliced counter of each common bit."""


@kernel
def add_planes(planes: Array, tallies: Array) -> None:
    """Turn the bit-sliced counters back into numbers."""
    for line in range(len(planes) // (PLANES * LINE_WORDS)):
        for plane in range(64):
            for word in range(LINE_WORDS):
                bits = planes[(line * PLANES + plane) * LINE_WORDS + word]
                while bits:
                    hub = u64(line * LINE_BITS + word * 64) + trailing_zeros(bits)
                    tallies[hub] += ONE << u64(plane)
                    bits &= bits - ONE


@kernel
def count_at_hubs(
    offsets: Array,
    targets: Codes,
    hubs: tuple[Array, int, int],
    scratch: tuple[Array, Array, Array, Array],
    closing: tuple[Array, Codes] | None,
    tallies: tuple[Array, Array, Array] | None,
) -> np.uint64:
    """The triangles u -> v -> w in which u has one of these lists and v one of these rows.

    `hubs` are rows with their first and last rank. With `closing`, the edge u -> w must be in those
    lists instead. `tallies` take each triangle at u, counted from the first list, at v, and at w in
    planes. Numba compiles each use on its own, so the plain count pays for neither.
    """
    rows, first_hub, last_hub = hubs[0], u64(hubs[1]), u64(hubs[2])
    own_rows, near, queues, ends = scratch
    steps, sources = u64(len(ends)), u64(len(offsets) - 1)
    width = steps * u64(LINE_WORDS)
    batch = u64(len(own_rows)) // width
    room = batch * _BITS + _AHEAD
    total = ZERO
    for base in range(ZERO, sources, batch):
        count = batch if base + batch < sources else sources - base
        for step in range(steps):
            ends[step] = step * room
        for slot in range(count):
            found = ZERO
            for edge in range(offsets[base + slot], offsets[base + slot + ONE]):
                near[found] = targets[edge]
                found += u64(targets[edge] < last_hub)
            for index in range(found):
                hub = u64(near[index])
                if closing is None:
                    _set_bit(own_rows, slot * width, hub)
                queues[ends[hub // _BITS]] = slot * _BITS + hub % _BITS
                ends[hub // _BITS] += ONE
            if closing is not None and found:
                for edge in range(closing[0][base + slot], closing[0][base + slot + ONE]):
                    closer = u64(closing[1][edge])  # No row has the bit of the last rank.
                    _set_bit(own_rows, slot * width, closer if closer < last_hub else last_hub)

        for step in range(first_hub // _BITS, steps):
            lines, start = step + ONE, _row_start(step * _BITS) - _row_start(first_hub)
            words = lines * u64(LINE_WORDS)
            for index in range(step * room, ends[step]):
                coming = start + u64(queues[index + _AHEAD]) % _BITS * words
                for line in range(lines):
                    prefetch(rows, coming + line * u64(LINE_WORDS))
                own, hub = u64(queues[index]) // _BITS, u64(queues[index]) % _BITS
                row = start + hub * words
                if tallies is None:
                    total += common_bits(rows, row, own_rows, own * width, lines)
                else:
                    found = _tally_common_bits(rows, row, own_rows, own * width, lines, tallies[2])
                    tallies[0][base + own] += found
                    tallies[1][step * _BITS + hub] += found
                    total += found

        if closing is None:
            for step in range(steps):
                for index in range(step * room, ends[step]):
                    own, hub = u64(queues[index]) // _BITS, u64(queues[index]) % _BITS
                    own_rows[own * width + step * u64(LINE_WORDS) + (hub >> u64(6))] = 0
        else:
            for slot in range(count):
                for edge in range(closing[0][base + slot], closing[0][base + slot + ONE]):
                    closer = u64(closing[1][edge])
                    closer = closer if closer < last_hub else last_hub
                    own_rows[slot * width + (closer >> u64(6))] = 0
    return total


def hub_scratch(last_hub: int) -> tuple[Array, Array, Array, Array]:
    """For `count_at_hubs`: the rows of a batch of sources, and a queue for each length of row."""
    steps = last_hub // LINE_BITS + 1
    batch = max(1, min(_MOST_SOURCES, _BATCH_LINES // steps))
    return (
        aligned_zeros(batch * steps * LINE_WORDS),
        np.empty(last_hub + 1, np.uint32),
        np.zeros(steps * (batch * LINE_BITS + int(_AHEAD)), np.uint16),
        np.empty(steps, np.uint64),
    )


def aligned_zeros(words: int) -> Array:
    """Starting on a cache line."""
    spare = np.zeros(words + LINE_WORDS, np.uint64)
    return spare[-(spare.ctypes.data // 8) % LINE_WORDS :][:words]
