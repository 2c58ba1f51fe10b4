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

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.bit_rows import GROUP, LINE_BITS, PLANES, count_queue, tally_row
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import LINE_WORDS, ONE, ZERO, prefetch, trailing_zeros, u64

_BITS, _GROUP = u64(LINE_BITS), u64(GROUP)
_AT_OWN, _AT_PARTNER, _AT_THIRD = range(3)
"""The arrays of `counters`, one for each corner of a triangle."""
_AHEAD = u64(3)
_SPARE = u64(2 * GROUP)
"""Past a queue's end, to fill its last group and to look ahead."""
_MOST_SOURCES = 127
"""A queued edge has 16 bits, and one more slot stays empty."""
_BATCH_LINES = 1 << 12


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


@kernel
def add_planes(planes: Array, counters: Array) -> None:
    """Turn the bit-sliced counters back into numbers."""
    for line in range(len(planes) // (PLANES * LINE_WORDS)):
        for plane in range(64):
            for word in range(LINE_WORDS):
                bits = planes[(line * PLANES + plane) * LINE_WORDS + word]
                while bits:
                    hub = u64(line * LINE_BITS + word * 64) + trailing_zeros(bits)
                    counters[hub] += ONE << u64(plane)
                    bits &= bits - ONE


@kernel
def count_at_hubs(
    offsets: Array,
    targets: Codes,
    hubs: tuple[Array, int, int],
    scratch: tuple[Array, Array, Array, Array],
    closing: tuple[Array, Codes] | None,
    counters: tuple[Array, Array, Array] | None,
) -> np.uint64:
    """The triangles u -> v -> w in which u has one of these lists and v one of these rows.

    `hubs` are rows with their first and last rank. With `closing`, the edge u -> w must be in those
    lists instead. `counters` take each triangle at u, counted from the first list, at v, and at w
    in planes. Numba compiles each use on its own, so the plain count pays for neither.
    """
    rows, first_hub, last_hub = hubs[0], u64(hubs[1]), u64(hubs[2])
    own_rows, near, queues, ends = scratch
    steps, sources = u64(len(ends)), u64(len(offsets) - 1)
    width = steps * u64(LINE_WORDS)
    batch = u64(len(own_rows)) // width - ONE
    room = batch * _BITS + _SPARE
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
            if counters is None:
                for index in range(ends[step], ends[step] + _GROUP - ONE):
                    queues[index] = batch * _BITS
                groups = (ends[step] - step * room + _GROUP - ONE) // _GROUP
                starts = start, step * room
                total += count_queue(rows, own_rows, queues, starts, groups, (lines, steps))
            else:
                words = lines * u64(LINE_WORDS)
                for index in range(step * room, ends[step]):
                    coming = start + u64(queues[index + _AHEAD]) % _BITS * words
                    for line in range(lines):
                        prefetch(rows, coming + line * u64(LINE_WORDS))
                    own, hub = u64(queues[index]) // _BITS, u64(queues[index]) % _BITS
                    row = start + hub * words
                    found = tally_row(rows, row, own_rows, own * width, lines, counters[_AT_THIRD])
                    counters[_AT_OWN][base + own] += found
                    counters[_AT_PARTNER][step * _BITS + hub] += found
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
        aligned_zeros((batch + 1) * steps * LINE_WORDS),
        np.empty(last_hub + 1, np.uint32),
        np.zeros(steps * (batch * LINE_BITS + int(_SPARE)), np.uint16),
        np.empty(steps, np.uint64),
    )


def aligned_zeros(words: int) -> Array:
    """Starting on a cache line."""
    spare = np.zeros(words + LINE_WORDS, np.uint64)
    return spare[-(spare.ctypes.data // 8) % LINE_WORDS :][:words]
