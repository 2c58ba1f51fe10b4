"""Peeling edges level by level, as PKT does (Kabir and Madduri, 2017).

An edge's support is the number of its triangles that are still whole. Removing the edge must find
them, which is nearly all the work. Three things make that cheap:

- The search stops once it has found as many as the support says. Lists are sorted by rank, so the
  likely neighbours come first.
- A hub's list is never scanned. It has a row with a bit for every vertex.
- A list drops its removed edges once they are a fixed share of it.

It runs on one thread. Threads that shared each level were no faster on two cores, with atomic
supports or with private ones.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, popcount, prefetch, u64

ROW_BITS = 32
"""A word of a row has so many bits, and above them the place of their first edge in the lists."""
STRIDE = 8
"""A scan reads so many items at a time, so the lists end in as much padding."""
HEAD_FIELDS = 4
"""A list's head has its start, its end, how many of its edges are removed, and padding."""

_START, _END, _REMOVED = 0, 1, 2
_STRETCH = 128
_SEARCH_RATIO = u64(48)
"""A list that is this much longer than the other is searched and not scanned."""
_FIVE, _BIT, _HALF = u64(5), u64(ROW_BITS - 1), u64(32)


@kernel
def fill_lists(
    sources: Codes,
    targets: Codes,
    supports: Array,
    heads: Array,
    neighbors: Codes,
    ids: Array,
    stop: Array,
) -> None:
    """List each edge that is in a triangle at both ends, sorted. `heads` starts as zeros.

    The sources are sorted, so the higher neighbours arrive in order. Read back in order, they
    give the lower ones sorted too. Meanwhile `_REMOVED` serves the lower ones as a cursor.
    """
    for edge in range(len(sources)):
        heads[sources[edge], _REMOVED] += supports[edge] > 0
        heads[targets[edge], _END] += supports[edge] > 0
    start = 0
    for head in heads:
        lower, higher = head[_REMOVED], head[_END]
        head[_START], head[_REMOVED], head[_END] = start, start, start + lower
        start += lower + higher
    for edge in range(len(sources)):
        if stop[0]:
            return
        if supports[edge] > 0:
            at = heads[targets[edge], _END]
            neighbors[at], ids[at] = sources[edge], edge
            heads[targets[edge], _END] = at + 1
    for vertex in range(len(heads)):
        if stop[0]:
            return
        for item in range(heads[vertex, _REMOVED], heads[vertex, _END]):
            at = heads[neighbors[item], _REMOVED]
            neighbors[at], ids[at] = vertex, ids[item]
            heads[neighbors[item], _REMOVED] = at + 1
        heads[vertex, _REMOVED] = 0


@kernel
def fill_rows(heads: Array, neighbors: Codes, rows: Array) -> None:
    for hub in range(len(rows)):
        for at in range(u64(heads[hub, _START]), u64(heads[hub, _END])):
            word = u64(neighbors[at]) >> _FIVE
            known = rows[hub, word] if rows[hub, word] else at << _HALF
            rows[hub, word] = known | (ONE << (u64(neighbors[at]) & _BIT))


@inline
def _break(
    supports: Array, one: np.uint32, other: np.uint32, level: int, queue: Array, tail: np.uint64
) -> tuple[np.uint64, np.uint64]:
    """Take a triangle from its two other edges, if both are there. Returns 1 or 0, and the tail."""
    first, second = supports[one], supports[other]
    whole = np.int32((first | second) >= 0)
    supports[one], supports[other] = first - whole, second - whole
    if first == level + 1 and whole:
        queue[tail] = one
        tail += ONE
    if second == level + 1 and whole:
        queue[tail] = other
        tail += ONE
    return u64(whole), tail


@inline
def _note_removal(
    vertex: np.uint64, heads: Array, neighbors: Codes, ids: Array, supports: Array
) -> None:
    start, end = u64(heads[vertex, _START]), u64(heads[vertex, _END])
    heads[vertex, _REMOVED] += 1
    if u64(heads[vertex, _REMOVED]) * u64(4) > end - start + u64(8):
        kept = start
        for at in range(start, end):
            edge = ids[at]
            neighbors[kept], ids[kept] = neighbors[at], edge
            kept += u64(supports[edge] >= 0)
        heads[vertex, _END], heads[vertex, _REMOVED] = kept, 0


@inline
def _prefetch_list(vertex: np.uint64, heads: Array, neighbors: Codes, ids: Array) -> None:
    for line in range(4):
        item = min(u64(heads[vertex, _START]) + u64(16 * line), u64(heads[vertex, _END]))
        prefetch(neighbors, item)
        prefetch(ids, item)


@inline
def _search(neighbors: Codes, at: np.uint64, end: np.uint64, wanted: np.uint32) -> np.uint64:
    """The last item of a list that is not above the wanted one, or else the first."""
    length = end - at
    while length > ONE:
        half = length >> ONE
        at += half if neighbors[at + half] <= wanted else ZERO
        length -= half
    return at


@inline
def _start_level(
    supports: Array, stretches: Array, count: int, level: int, queue: Array
) -> tuple[int, np.uint64, np.uint32]:
    """Queue the edges at a level, and forget the stretches of edges that are all gone.

    Returns how many stretches are left, the queue's tail, and the least support that it saw.
    """
    left, tail, lowest = 0, ZERO, np.uint32(2**31)
    for index in range(count):
        start = u64(stretches[index])
        end = min(start + u64(_STRETCH), u64(len(supports)))
        least = np.uint32(2**31)
        for edge in range(start, end):
            least = min(least, np.uint32(supports[edge]))
        stretches[left] = start
        left += int(least < 2**31)
        lowest = min(lowest, least)
        if least <= level:
            for edge in range(start, end):
                queue[tail] = edge
                tail += u64(np.uint32(supports[edge]) <= level)
    return left, tail, lowest


@kernel
def peel_edges(
    sources: Codes,
    targets: Codes,
    supports: Array,
    heads: Array,
    neighbors: Codes,
    ids: Array,
    rows: Array,
    hub_ids: Array,
    queue: Array,
    stop: Array,
) -> None:
    """Replace each support by the complement, ~level, of the level at which its edge goes.

    `hub_ids` is a copy of the hubs' part of `ids`, which the rows point into.
    """
    beside = np.zeros(len(heads), np.uint32)  # The marked vertex's edge to each, plus one.
    hits = np.empty(len(heads) + 2 * STRIDE, np.uint32)
    marks = np.empty(len(heads), np.uint32)
    marked, mark_count = u64(len(heads)), ZERO
    stretches = np.arange(0, len(supports), _STRETCH)
    count, level = len(stretches), 0
    while count and not stop[0]:
        count, tail, lowest = _start_level(supports, stretches, count, level, queue)
        head = ZERO
        while head < tail and not stop[0]:
            edge = queue[head]
            head += ONE
            wanted = u64(supports[edge])
            supports[edge] = ~level
            if level == 0:  # These edges are in no list.
                continue
            # Each step fetches what the next one will read, a few edges later.
            soon = u64(queue[min(head + u64(10), tail - ONE)])
            prefetch(sources, soon)
            prefetch(targets, soon)
            prefetch(supports, soon)
            soon = u64(queue[min(head + u64(5), tail - ONE)])
            prefetch(heads, u64(sources[soon]) * u64(HEAD_FIELDS))
            prefetch(heads, u64(targets[soon]) * u64(HEAD_FIELDS))
            soon = u64(queue[min(head + ONE, tail - ONE)])
            _prefetch_list(u64(sources[soon]), heads, neighbors, ids)
            _prefetch_list(u64(targets[soon]), heads, neighbors, ids)
            light, heavy = u64(sources[edge]), u64(targets[edge])
            at, end = u64(heads[light, _START]), u64(heads[light, _END])
            far, far_end = u64(heads[heavy, _START]), u64(heads[heavy, _END])
            if wanted == ZERO:
                pass
            elif heavy < u64(len(rows)):
                # Hits past the end of a list come after all the true ones, and are never used.
                while wanted and at < end:
                    found = ZERO
                    while found < wanted and at < end:
                        for step in range(STRIDE):
                            other = u64(neighbors[at + u64(step)])
                            hits[found] = at + u64(step)
                            found += (rows[heavy, other >> _FIVE] >> (other & _BIT)) & ONE
                        at += u64(STRIDE)
                    for hit in range(found):
                        other = u64(neighbors[hits[hit]])
                        word = rows[heavy, other >> _FIVE]
                        before = popcount(word & ((ONE << (other & _BIT)) - ONE))
                        closing = hub_ids[(word >> _HALF) + before]
                        whole, tail = _break(supports, ids[hits[hit]], closing, level, queue, tail)
                        wanted -= whole
                        if wanted == ZERO:
                            break
            elif far_end - far > _SEARCH_RATIO * (end - at):
                while wanted and at < end:
                    far = _search(neighbors, far, far_end, neighbors[at])
                    if neighbors[far] == neighbors[at]:
                        whole, tail = _break(supports, ids[at], ids[far], level, queue, tail)
                        wanted -= whole
                    at += ONE
            else:
                if marked != light:
                    for mark in range(mark_count):
                        beside[marks[mark]] = 0
                    marked, mark_count = light, end - at
                    for mark in range(mark_count):
                        marks[mark] = neighbors[at + mark]
                        beside[neighbors[at + mark]] = ids[at + mark] + 1
                while wanted and far < far_end:
                    found = ZERO
                    while found < wanted and far < far_end:
                        for step in range(STRIDE):
                            hits[found] = far + u64(step)
                            found += u64(beside[neighbors[far + u64(step)]] != 0)
                        far += u64(STRIDE)
                    for hit in range(found):
                        own = np.uint32(beside[neighbors[hits[hit]]] - 1)
                        whole, tail = _break(supports, own, ids[hits[hit]], level, queue, tail)
                        wanted -= whole
                        if wanted == ZERO:
                            break
            _note_removal(light, heads, neighbors, ids, supports)
            _note_removal(heavy, heads, neighbors, ids, supports)
        level = max(level + 1, int(lowest))
